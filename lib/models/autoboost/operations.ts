/** Knots for one numeric column. */
export interface Axis {
  /** Values of the column, from its least to its greatest. */
  knots: Float64Array;
  /** Where each lies from 0 to 1, mostly by rank. */
  places: Float64Array;
  /** The mean of each knot's linear spline over the rows. */
  shares: Float64Array;
}

/** A numeric column, without its missing values. */
export interface Profile {
  present: number;
  distinct: number;
  whole: boolean;
  median: number;
  mode: number;
  modeCount: number;
  /** One for each size asked for; none unless the column varies. */
  axes: Axis[];
}

declare module "../../../binding" {
  interface Operations {
    "autoboost.profile"(request: { columns: Columns; sizes: Numbers }): Profile[];
    /** For each pair of `variables`, a score of interaction that is about chi-squared(1) by chance. */
    "autoboost.screen"(request: {
      columns: Columns;
      variables: ({ column: number } & ({ knots: Numbers } | { levels: number }))[];
      firsts: Numbers;
      seconds: Numbers;
      gradient: Float64Array;
      curvature: Float64Array;
      weights: Float64Array;
    }): Float64Array;
  }

  interface Optimizers {
    /** All terms compete every `round` steps, and up to `size` of the best take them in turn. */
    shortlist: { round: number; size: number };
  }

  interface Stoppings {
    stalled: { least: number; tolerance: number };
  }
}
