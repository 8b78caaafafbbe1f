import type { Fit } from "../../boost/fit";
import { InputError } from "../../errors";
import { call } from "../../native/addon";

/** Survival curves, which step down at the times given. */
export interface SurvivalCurves {
  /** The distinct times of the training events. */
  time: Float64Array;
  /** The weight of the events at each. */
  nEvent: Float64Array;
  /** One curve for each new row, or a single one at the mean predictor. */
  surv: Float64Array[];
}

/** Breslow's estimate. `predict` gives the predictor of the new rows, if there are any. */
export function survivalCurves(
  fit: Fit,
  predict: (() => Float64Array) | undefined,
): SurvivalCurves {
  const { name } = fit.parts.family;
  if (name !== "coxPH")
    throw new InputError("UNSUPPORTED", `survFit() needs the family coxPH, not ${name}.`);
  const { response, weights } = fit.training("survFit()");
  return call("loss.survival", {
    response,
    weights,
    f: fit.fitted("survFit()"),
    others: predict?.(),
  });
}
