import type { Column } from "../../data/column";

/** The negative class, then the positive. */
export type Classes = [negative: string, positive: string];

/** Complete rows in memory of our own. */
export interface Part {
  /** By feature. A logger's rows may lack some. */
  columns: (Column | null)[];
  /** With classes, 1 for the positive one and 0 for the other. */
  y: Float64Array;
  weights: Float64Array;
  offset?: Float64Array;
}
