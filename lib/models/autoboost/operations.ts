import type { Columns, Numbers } from "../../../binding";

/** Knots for one numeric column. */
export interface Axis {
  /** Values of the column, from its least to its greatest. */
  knots: Float64Array;
  /** Where each lies from 0 to 1, mostly by rank. */
  places: Float64Array;
  /** The mean of each knot's linear spline over the rows. */
  shares: Float64Array;
}

/** The least or greatest value of a column and the one next to it, and how many rows have each. */
export type End = Record<"value" | "count" | "next" | "nextCount", number>;

/** A numeric column, without its missing values. */
export interface Profile {
  present: number;
  distinct: number;
  whole: boolean;
  median: number;
  mode: number;
  modeCount: number;
  /** Absent unless the column varies. */
  lowest?: End;
  highest?: End;
  /** One for each size asked for; none unless the column varies. */
  axes: Axis[];
}

/** What a model leaves unexplained, and the variables that may explain it, in bins. */
export interface Residuals {
  columns: Columns;
  variables: ({ column: number } & ({ knots: Numbers } | { levels: number }))[];
  gradient: Float64Array;
  curvature: Float64Array;
  weights: Float64Array;
}

declare module "../../../binding" {
  interface Operations {
    "autoboost.profile"(request: { columns: Columns; sizes: Numbers }): Profile[];
    /** For each pair of `variables`, a score of interaction that is about chi-squared(1) by chance. */
    "autoboost.screen"(request: Residuals & { firsts: Numbers; seconds: Numbers }): Float64Array;
    /**
     * For each set of `variables`, how alike the residuals within its cells are; by chance about
     * standard normal. Up to `most` sets are picked in turn, each for what the earlier ones leave.
     */
    "autoboost.cells"(
      request: Residuals & { sets: Numbers[]; most: number },
    ): Record<"scores" | "picked", Float64Array>;
    /**
     * The sum of independent gains in standard errors: as they are, and with the largest clipped.
     * `units` counts those that are not 0.
     */
    "autoboost.compare"(request: {
      gains: Float64Array;
    }): Record<"plain" | "clipped" | "units", number>;
    /**
     * A code for each row that identical rows share, the number of codes, and that number if the
     * columns were unrelated.
     */
    "autoboost.identical"(request: { columns: Columns }): {
      codes: Float64Array;
      distinct: number;
      byChance: number;
    };
    /** For each key, the other columns that never differ among rows with the same value of it. */
    "autoboost.determined"(request: { columns: Columns; keys: Numbers }): Float64Array[];
  }

  interface Optimizers {
    /** All terms compete every `round` steps, and up to `size` of the best take them in turn. */
    shortlist: {
      round: number;
      size: number;
      /** The terms of trees wait for the iteration `from`, and then take all steps. */
      trees?: { from: number; nu: number };
    };
  }

  interface Stoppings {
    stalled: { least: number; tolerance: number };
  }
}
