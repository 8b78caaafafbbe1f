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
