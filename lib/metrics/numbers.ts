import { combined, multiplied, ones, total } from "../data/values";
import { call } from "../native/addon";
import type { NumericErrors, NumericRows } from "./operations";

export function numericErrors({ y, prediction, weights }: NumericRows): NumericErrors {
  return call("metrics.errors", { y, prediction, weights });
}

/**
 * The weighted mean of the Tweedie deviance. `power` is 0 or at least 1: 1 for Poisson, 2 for gamma.
 * NaN if that law cannot have a row's `y`, or its prediction as the mean.
 */
export function meanDeviance({ y, prediction, weights }: NumericRows, power: number): number {
  return call("metrics.deviance", { y, prediction, weights, power });
}

/**
 * The Gini index of the Lorenz curve in the order of the predictions, over that in the order of `y`.
 * Tied rows share their place, so a constant prediction has 0. NaN if `y` is constant.
 */
export function normalisedGini({ y, prediction, weights }: NumericRows): number {
  return call("metrics.gini", { y, prediction, weights });
}

export function meanOf(values: Float64Array, weights = ones(values.length)): number {
  return call("data.totals", { values, weights }).sum / total(weights);
}

/** Rows above their prediction count by `probability`, and the others by the rest. */
function asymmetricWeights({ y, prediction, weights }: NumericRows, probability: number) {
  const above = multiplied(combined(y, ">", prediction), [2 * probability - 1]);
  return multiplied(combined(above, "+", [1 - probability]), weights);
}

/** The root of twice the asymmetric squared error, so that at 0.5 it is the RMSE. */
export function expectileError(rows: NumericRows, probability: number): number {
  const weights = asymmetricWeights(rows, probability);
  const share = total(weights) / total(rows.weights ?? ones(weights.length));
  return numericErrors({ ...rows, weights }).rmse * Math.sqrt(2 * share);
}

/** By reweighted means, which are Newton's steps and end once no row changes sides. */
export function expectileOf(rows: Omit<NumericRows, "prediction">, probability: number): number {
  let value = meanOf(rows.y, rows.weights);
  for (let step = 0, last = Number.NaN; step < 100 && value !== last; step++) {
    last = value;
    const prediction = Float64Array.of(value);
    value = meanOf(rows.y, asymmetricWeights({ ...rows, prediction }, probability));
  }
  return value;
}
