// A model's prediction as plain data, for code that writes it in another language.
import type { Bases, RadialProfile } from "../../binding";
import type { Source, Variable } from "../data/variable";

/** A basis of the variables themselves. `column` is a position among the equation's variables. */
export type Margin =
  | {
      [Kind in "linear" | "indicator" | "spline"]: { type: Kind; size: number } & Bases[Kind];
    }["linear" | "indicator" | "spline"]
  | ({ type: "radial"; size: number; profile: RadialProfile } & Pick<
      Bases["radial"],
      "columns" | "knots" | "theta"
    >);

/** The tensor product of its margins times its coefficients. Without margins it is a constant. */
export interface Product {
  margins: Margin[];
  /** The last margin runs fastest. */
  coefficients: Float64Array;
}

/** Sends a row to child 0 or 1. It cannot place a missing value, or a level that it does not list. */
export type Rule = { column: number } & (
  | { cut: number /** The child of values up to the cut. */; lower: number }
  | { /** The levels of each child. */ levels: number[][] }
);

export interface TreeNode {
  value: number;
  split?: {
    /** The first that can place a row decides. */
    rules: Rule[];
    /** The child of a row that none can place. Without, the row takes this node's value. */
    fallback?: number;
    children: TreeNode[];
  };
}

/** One base-learner, or all the selected columns of one term of a linear model. */
export interface Summand {
  name: string;
  /** The variables that it reads. */
  variables: number[];
  /** Those whose unseen levels contribute 0 without complaint. */
  random: number[];
  /** The periods of its cyclic splines, outside which a row is refused. */
  periods: { variable: number; low: number; high: number }[];
  products: Product[];
  /** Trees route a missing value of their `variables`, and their sum is multiplied by `by`. */
  forest?: { trees: TreeNode[]; variables: number[]; by?: number };
}

/** From the predictor to the prediction, or to the probabilities of the classes. */
export type InverseLink =
  | { type: "identity"; floor?: number }
  | { type: "exp" | "halfLogit" | "logit" | "probit" | "cloglog" | "cauchit" | "log" }
  /** A predictor for each class but the last. */
  | { type: "softmax" }
  | { type: "cumulativeLogit"; thresholds: number[] }
  /** The mean of a negative binomial count, given that it is not 0. */
  | { type: "truncatedMean"; dispersion: number }
  /** The weighted mean of 1 / (1 + exp(f - node)). */
  | { type: "logisticMixture"; nodes: number[]; weights: number[] };

export interface Equation {
  /** One with a `margin` has a value for each predictor, and is not read from the row. */
  variables: readonly Variable[];
  summands: Summand[];
  /** A constant for each predictor, on top of the offset. */
  starts: number[];
  /** Undefined if training had one for each row, and no column held it. */
  offset: number | Source | undefined;
  link: InverseLink;
}
