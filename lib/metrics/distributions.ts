import { positions } from "../arrays";
import { call } from "../native/addon";
import type { IntervalRows, QuantileRows } from "./operations";

/** The mean loss at each probability. */
export function pinballLoss({ y, probabilities, quantiles, weights }: QuantileRows): Float64Array {
  return call("metrics.pinball", { y, probabilities, quantiles, weights });
}

const crpsPoints = 100;
const crpsBatch = 10;

/**
 * The continuous ranked probability score, which is twice the integral of the pinball loss. The
 * midpoint rule makes it right to about 1 part in 10,000 for a calibrated normal law.
 */
export function crps(
  rows: Pick<QuantileRows, "y" | "weights">,
  quantilesAt: (probabilities: readonly number[]) => Float64Array[],
): number {
  // In batches, so that few columns of quantiles are held at once.
  const losses = positions(crpsPoints / crpsBatch).flatMap((batch) => {
    const probabilities = positions(crpsBatch).map(
      (k) => (batch * crpsBatch + k + 0.5) / crpsPoints,
    );
    return [...pinballLoss({ ...rows, probabilities, quantiles: quantilesAt(probabilities) })];
  });
  return losses.reduce((sum, loss) => sum + (2 * loss) / crpsPoints, 0);
}

/** The share of the weight whose `y` is within its interval, the ends included. */
export function coverage({ y, lower, upper, weights }: IntervalRows): number {
  return call("metrics.coverage", { y, lower, upper, weights });
}
