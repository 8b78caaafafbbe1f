import type { Numbers } from "../../binding";
import { at } from "../arrays";
import { call } from "../native/addon";
import type { CalibrationBins, ClassRows, NumericRows, RocCurve } from "./operations";

/** Of one class against the rest, in at most 200 points. It has none unless both occur. */
export function rocCurve({ codes, probabilities, weights }: ClassRows, positive = 1): RocCurve {
  const probability = at(probabilities, positive);
  return call("metrics.roc", { codes, probability, positive, weights });
}

/**
 * Bins of about equal weight along the predictions; fewer than asked if many are tied, since those
 * stay together. For a class, `y` is 1 on its rows and 0 elsewhere.
 */
export function calibrationBins(
  { y, prediction, weights }: NumericRows,
  bins = 10,
): CalibrationBins {
  return call("metrics.calibration", { y, prediction, weights, bins });
}

/** R's type 7. Whole weights count as repeated rows, and others are rescaled as for a fit. */
export function weightedQuantiles(
  values: Float64Array,
  probabilities: Numbers,
  weights?: Float64Array,
): Float64Array {
  return call("metrics.quantiles", { values, probabilities, weights });
}
