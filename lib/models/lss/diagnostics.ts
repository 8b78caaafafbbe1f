import { at } from "../../arrays";
import { farFromData, overshooting, riseOfRisk, useScaledSteps } from "../../boost/diagnostics";
import { InputError } from "../../errors";
import { formatNumber } from "../../text/format";
import type { Warn, Warning } from "../../warnings";
import type { JointFit, JointSettings, JointTraining } from "./joint-fit";
import { scaleOf } from "./links";

/** Tries a user's functions where the fit will start, since their faults would pass for divergence. */
export function checkCustomLaw(settings: JointSettings, training: JointTraining, warn: Warn): void {
  const { family, givenOffsets, selection } = settings;
  const { functions } = family;
  if (!functions) return;
  const {
    weights,
    response: { columns },
    offsets,
  } = training;
  const startOf = (k: number): number =>
    Number.isNaN(givenOffsets[k])
      ? functions.start(
          columns.map((column) => column.slice()),
          weights.slice(),
          k,
        )
      : at(givenOffsets, k);
  const eta = family.parameters.map(
    (_, k) => offsets?.[k] ?? new Float64Array(weights.length).fill(startOf(k)),
  );
  const losses = functions.losses(columns, eta);
  const row = losses.findIndex((loss, k) => at(weights, k) > 0 && !Number.isFinite(loss));
  if (row >= 0) {
    throw new InputError(
      "BAD_RESPONSE",
      `At the parameters' starts, the family's loss() is ${losses[row]} for row ${selection.kept?.[row] ?? row}. Check that response, and the starts.`,
    );
  }
  for (const name of functions.wrongGradients(columns, eta)) {
    warn(
      "GRADIENT_DOUBTFUL",
      `The family's ngradient() of ${name} is not the slope of its loss(). It must be minus the derivative of the loss by the predictor, which is on the link scale.`,
    );
  }
}

/** Student's location is sought before its scale is known. */
function doubtfulLocation({ parts }: JointFit): Warning | undefined {
  const { family, offsets, givenOffsets, rowOffsets, stepRule, doubts } = parts;
  if (family.name !== "StudentTLSS") return undefined;
  const scale = Math.exp(at(offsets, 1));
  const sought = stepRule !== "scaled" && givenOffsets.subarray(0, 2).every(Number.isNaN);
  if (scale <= 10 || !sought || rowOffsets) return undefined;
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
