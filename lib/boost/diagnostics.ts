import type { Doubt, Path, StepRule } from "../../binding";
import { at } from "../arrays";
import { multiplied } from "../data/values";
import type { Family } from "../families/family";
import { type Steps, step } from "../native/steps";
import { copied } from "../realm";
import { formatNumber, plural } from "../text/format";
import type { Warn, Warning } from "../warnings";
import { constantModel } from "./constant";
import type { Fit } from "./fit";
import type { Training } from "./training";

export const useScaledSteps = 'Set stepRule: "scaled"';

/** The steps in view, and how they came about. */
export interface StepsInView {
  path: Path;
  mstop: number;
  stepRule?: StepRule;
}

/** A step too long for the loss makes it climb long before anything overflows. This tells by how much. */
export function riseOfRisk({ path, mstop }: StepsInView, divisor = 1): string | undefined {
  const risk = path.risk.subarray(0, mstop + 1);
  const [first, last] = [at(risk, 0), at(risk, mstop)];
  const least = risk.reduce((lowest, value) => Math.min(lowest, value));
  if (last - least <= 0.5 * (first - least) + 1e-9 * Math.abs(first)) return undefined;
  return `The training risk rose from ${formatNumber(least / divisor)} to ${formatNumber(last / divisor)}.`;
}

export function shortenedSteps({ path, mstop, stepRule }: StepsInView): number {
  if (stepRule === "scaled") return 0;
  return path.scales?.subarray(0, mstop).filter((scale) => scale !== 1).length ?? 0;
}

/** `where` completes "would have overshot". */
export function shortening(where: string): Warning {
  const message = `A fixed step is too long for this response: it would have overshot ${where}, and was shortened to the best step, without shrinkage. ${useScaledSteps}.`;
  return { code: "STEP_SHORTENED", message };
}

/** Tells of steps that were too long. `rise` describes a risk that has climbed. */
export function overshooting(
  steps: StepsInView,
  rise: string | undefined,
  stepOption = "nu",
): Warning[] {
  const count = shortenedSteps(steps);
  if (count > 0 && !rise) return [shortening(`in ${count} of ${plural(steps.mstop, "iteration")}`)];
  const advice =
    steps.stepRule === "scaled"
      ? `Use a smaller ${stepOption}.`
      : `${useScaledSteps}, or use a smaller ${stepOption}.`;
  return rise ? [{ code: "RISK_ROSE", message: `${rise} ${advice}` }] : [];
}

/** `subject` is the fit or a parameter, and `scale` what its predictor is. */
export function farFromData({ shift, pace }: Doubt, subject: string, scale: string): Warning {
  const causes = [
    shift && `its start is wrong, which leaves the ${scale} off by about ${formatNumber(shift, 2)}`,
    pace && `its steps are tiny for this response, ${formatNumber(pace, 2)} of what they should be`,
  ];
  return {
    code: shift ? "OFFSET_DOUBTFUL" : "RISK_STALLED",
    message: `${subject} is still far from its data because ${causes.filter(Boolean).join(", and ")}. ${useScaledSteps}.`,
  };
}

/** The warnings of the set-up, and then those of the steps in view. */
export function warningsOf(
  { parts }: Fit,
  earlier: readonly Warning[],
  ofLongSteps = overshooting(parts, riseOfRisk(parts)),
): Warning[] {
  const { doubt, family, mstop } = parts;
  const far = doubt && mstop > 0 ? [farFromData(doubt, "The fit", family.scale)] : [];
  // Files of the first release hold RISK_ROSE among the others.
  const isNew = ({ code }: Warning): boolean => !earlier.some((other) => other.code === code);
  return [...copied(earlier), ...[...ofLongSteps, ...far].filter(isNew)];
}

/** An offset of whole log-odds counts double where the predictor is half of them. The rows tell which it is. */
export function* warnOfDoubledOffset(
  family: Family,
  { response, weights, offset }: Training,
  warn: Warn,
): Steps<void> {
  if (!offset || family.scale !== "half log-odds") return;
  const riskAt = function* (given: Float64Array): Steps<number> {
    const { path } = yield* step("boost.fit", {
      ...constantModel,
      stepRule: "scaled",
      family: family.description,
      response,
      weights,
      offset: given,
    });
    return at(path.risk, 0);
  };
  if ((yield* riskAt(multiplied(offset, [0.5]))) > (yield* riskAt(offset)) - 1) return;
  warn(
    "OFFSET_DOUBLED",
    `The family ${family.name} fits half the log-odds, so an offset of log-odds counts twice. ` +
      'Halve the offset, or use the family {"name":"binomial","type":"glm"}.',
  );
}
