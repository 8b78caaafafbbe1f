import { at } from "../../arrays";
import { farFromData, overshooting, riseOfRisk, useScaledSteps } from "../../boost/diagnostics";
import { formatNumber } from "../../text/format";
import type { Warning } from "../../warnings";
import { scaleOf } from "./families";
import type { JointFit } from "./joint-fit";

/** Student's location is sought before its scale is known. */
function doubtfulLocation({ parts }: JointFit): Warning | undefined {
  const { family, offsets, givenOffsets, stepRule, doubts } = parts;
  const scale = Math.exp(at(offsets, 1));
  const sought = stepRule !== "scaled" && givenOffsets.subarray(0, 2).every(Number.isNaN);
  if (family !== "StudentTLSS" || scale <= 10 || !sought) return undefined;
  const slow = doubts?.[0]?.pace ? ", and its steps are tiny" : "";
  return {
    code: "OFFSET_DOUBTFUL",
    message: `The start of mu was sought with sigma = 1, but sigma is near ${formatNumber(scale, 3)}${slow}. ${useScaledSteps}.`,
  };
}

/** Tells where the fit in view suffers from the unit of the response or from its step length. */
export function diagnose(fit: JointFit): Warning[] {
  const { path, total, stepRule, fellBack, doubts = [] } = fit.parts;
  const steps = { path, mstop: total, stepRule };
  const aside = stepRule === "scaled" ? "" : " Scaled steps need no stabilization.";
  const warnings = overshooting(steps, riseOfRisk(steps)).map(({ code, message }) => ({
    code,
    message: message + aside,
  }));
  if (fellBack) {
    warnings.push({
      code: "MAD_ZERO",
      message:
        'The MAD of a gradient was near 0, as when over half of it is tied; "L2" stabilised those updates.',
    });
  }
  // One parameter that is far off takes the others with it, so only the first is named.
  const position = total > 0 ? doubts.findIndex(Boolean) : -1;
  const [doubt, parameter] = [doubts[position], fit.parameters[position]];
  const far =
    doubtfulLocation(fit) ??
    (doubt && parameter && farFromData(doubt, parameter.name, scaleOf(parameter)));
  return far ? [...warnings, far] : warnings;
}
