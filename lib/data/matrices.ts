import type { ColumnInput } from "./column";
import type { Data } from "./table";

/** Covariates and a response, for fitting without a formula. */
export interface Matrices {
  /** A table, or an array of rows of numbers, whose columns are then V1, V2 and so on. */
  x: Data;
  /** The response of each row. */
  y: ColumnInput;
}

/** The name under which the `y` of `{ x, y }` joins its `x`. */
export const matrixResponse = "(response)";
