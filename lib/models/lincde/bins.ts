import { at, evenlySpaced } from "../../arrays";
import { InputError } from "../../errors";

export type Interval = [low: number, high: number];

export function widened([low, high]: Interval): Interval {
  return [low - 0.02 * (high - low), high + 0.02 * (high - low)];
}

/** As in R, the upper margin is 2% of a range that already has the lower one. */
export function responseInterval([least, most]: Interval, minY?: number, maxY?: number): Interval {
  const low = minY === undefined ? least - 0.02 * (most - least) : Math.min(least, minY);
  return [low, maxY === undefined ? most + 0.02 * (most - low) : Math.max(most, maxY)];
}

export function equalEdges([low, high]: Interval, bins: number): Float64Array {
  const width = (high - low) / bins;
  // Its square must be a double too, or no variance could be.
  const representable = width > 1e-150 && width < 1e150;
  if (representable && width > 4 * Number.EPSILON * Math.max(-low, high))
    return Float64Array.from(evenlySpaced(low, high, bins + 1));
  throw new InputError(
    "BAD_RESPONSE",
    `The range from ${low} to ${high} cannot be cut into ${bins} bins. Rescale the response.`,
  );
}

export function intervalOf(edges: Float64Array): Interval {
  return [at(edges, 0), at(edges, edges.length - 1)];
}

export function midpointsOf(edges: Float64Array): Float64Array {
  return edges.subarray(1).map((edge, bin) => at(edges, bin) + (edge - at(edges, bin)) / 2);
}
