import { number, withDefault } from "./options";

/** Limits that hold each row's new response with probability `level`, if the fitted law is right. */
export interface PredictionIntervals {
  /** The coverage. */
  level: number;
  /** The lower limit of each row. */
  lower: Float64Array;
  /** The upper limit of each row. */
  upper: Float64Array;
}

/** The option `level` of intervals. */
export const level = withDefault(number({ above: 0, below: 1 }), 0.95);

/** The probabilities at the ends of the central interval that holds `coverage`. */
export function tails(coverage: number): [number, number] {
  return [(1 - coverage) / 2, (1 + coverage) / 2];
}
