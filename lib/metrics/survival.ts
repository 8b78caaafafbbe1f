import { call } from "../native/addon";
import type { SurvivalRows } from "./operations";

/**
 * Harrell's C: of the pairs whose order in time is known, the share that `risk` puts in that order.
 * A pair counts by the product of its weights, and half if its risks are tied. NaN without a pair.
 */
export function concordance({ time, status, risk, weights, start, strata }: SurvivalRows): number {
  return call("metrics.concordance", { time, status, risk, weights, start, strata });
}
