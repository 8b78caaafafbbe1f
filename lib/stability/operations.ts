import type { Columns } from "../../binding";

/** The families of glmnet() and its fit functions. */
export type LassoFamily = "gaussian" | "binomial" | "poisson";

/** With `lambda`, which must fall, the rest of the grid's settings do not apply. */
interface GridSettings {
  family: LassoFamily;
  standardize: boolean;
  lambda?: Float64Array;
  nlambda?: number;
  lambdaMinRatio?: number;
  dfmax?: number;
  pmax?: number;
}

export type SelectionRule =
  | { kind: "leastAngle"; stepwise: boolean; steps: number }
  /** The columns of the last point. */
  | { kind: "grid"; settings: GridSettings }
  /** The `count` largest coefficients of the last point. */
  | { kind: "largest"; settings: GridSettings; count: number };

/** Positions of columns. Those that are not 0 at step s are `members` up to `ends[s]`. */
export interface SparseSelection {
  selected: Float64Array;
  path?: { members: Float64Array; ends: Float64Array };
}

interface LassoProblem {
  columns: Columns;
  response: Float64Array;
}

interface Points {
  lambda: Float64Array;
  beta: Float64Array[];
  intercept: Float64Array;
  deviance: Float64Array;
}

declare module "../../binding" {
  interface Operations {
    "lasso.leastAngle"(
      request: LassoProblem & { stepwise: boolean; steps: number },
    ): Points & { actions: { column: number; enters: boolean }[][] };
    "lasso.grid"(
      request: LassoProblem & { settings: GridSettings },
    ): Points & { nullDeviance: number };
    "lasso.select"(request: LassoProblem & { rule: SelectionRule }): SparseSelection;
    /** A fold holds the rows where it is positive. */
    "lasso.reselect"(
      request: LassoProblem & { rule: SelectionRule; folds: Float64Array[] },
    ): FoldResult<SparseSelection>[];
    /** The largest P(X >= threshold) among r-concave laws on 0 to `top` with this mean. */
    "resample.concaveTail"(request: {
      mean: number;
      threshold: number;
      top: number;
      r: -0.5 | -0.25;
    }): number;
  }
}
