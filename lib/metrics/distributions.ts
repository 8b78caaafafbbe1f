import { at, positions } from "../arrays";
import { call } from "../native/addon";
import type { IntervalRows, QuantileRows } from "./operations";

/** The mean loss at each probability. */
export function pinballLoss({ y, probabilities, quantiles, weights }: QuantileRows): Float64Array {
  return call("metrics.pinball", { y, probabilities, quantiles, weights });
}

/** Probabilities at which crps() is right to about 1 part in 10,000 for a calibrated normal law. */
export function crpsProbabilities(): number[] {
  return positions(100).map((k) => (k + 0.5) / 100);
}

/**
 * The continuous ranked probability score, which is twice the integral of the pinball loss. The
 * probabilities must rise; each stands for all from 0 to 1 that are nearer to it than to another.
 */
export function crps(rows: QuantileRows): number {
  const { probabilities } = rows;
  const edge = (k: number): number => {
    if (k === 0 || k === probabilities.length) return Math.sign(k);
    return (at(probabilities, k - 1) + at(probabilities, k)) / 2;
  };
  return pinballLoss(rows).reduce((sum, loss, k) => sum + 2 * loss * (edge(k + 1) - edge(k)), 0);
}

/** The share of the weight whose `y` is within its interval, the ends included. */
export function coverage({ y, lower, upper, weights }: IntervalRows): number {
  return call("metrics.coverage", { y, lower, upper, weights });
}
