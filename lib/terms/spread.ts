import type { Numbers } from "../../binding";
import { call } from "../native/addon";

/** What the fullest few intervals of a range hold. A long column is judged by a sample. */
export interface Crowding {
  /** Of the rows. */
  share: number;
  /** The number of distinct values in them, and in all the intervals. */
  distinct: number;
  allDistinct: number;
}

declare module "../../binding" {
  interface Operations {
    /** Evenly spaced quantiles of the distinct values, without the two ends. */
    "data.distinctQuantiles"(request: { values: Float64Array; count: number }): Float64Array;
    /** Nothing if the `fullest` intervals hold less than `share` of the rows. */
    "data.crowding"(request: {
      values: Float64Array;
      breaks: Numbers;
      fullest: number;
      share: number;
    }): Crowding | null;
  }
}

/** Nothing unless the `fullest` intervals between the `breaks` hold `share` of the rows. */
export function crowding(
  values: Float64Array,
  breaks: Numbers,
  fullest: number,
  share: number,
): Crowding | undefined {
  return call("data.crowding", { values, breaks, fullest, share }) ?? undefined;
}

/** Up to `count` rising knots with equally many of the distinct values between each two. */
export function quantileKnots(
  values: Float64Array,
  count: number,
  [low, high]: readonly [number, number],
): number[] {
  // Values that differ only by rounding can still give one knot twice.
  const distinct = new Set(call("data.distinctQuantiles", { values, count }));
  return [...distinct].filter((knot) => knot > low && knot < high).sort((a, b) => a - b);
}
