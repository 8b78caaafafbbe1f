import { binRoot } from "../../boost/binning";
import { limits } from "../../limits";
import {
  arrayOf,
  boolean,
  type Check,
  integer,
  number,
  oneOf,
  optional,
  refuse,
  text,
  withDefault,
} from "../../options";
import { type Spacing, spacing } from "../../terms/spline";
import { type Variant, type VariantOption, variant } from "../../variant";
import { type CustomBaselearner, customChecks } from "./custom-learner";

/** What the base-learners of numbers take. */
interface Binned {
  /** Rounds the feature, for training only, to rows^(1/binRoot) points. @default 0, no binning */
  binRoot?: number;
}

/** The arguments of a P-spline. */
export interface SplineArguments extends Binned {
  /** @default 3 */
  degree?: number;
  /** The number of inner knots. @default 20 */
  nKnots?: number;
  /** "quantile" puts them at quantiles of the distinct values. @default "equal" */
  spacing?: Spacing;
  /** Lambda, unless `df` is given. @default 2 */
  penalty?: number;
  /** The degrees of freedom to solve lambda for; more than `differences`. @default 0, use `penalty` */
  df?: number;
  /** The order of the differences that are penalised. @default 2 */
  differences?: number;
  /** R's choice of solver. Both give the same fit, and there is one solver here. */
  cacheType?: "cholesky" | "inverse";
}

/** The types that have no parts. */
interface SimpleArguments {
  /** Unpenalised powers of a number. */
  polynomial: Binned & {
    /** @default 1 */
    degree?: number;
    /** @default true */
    intercept?: boolean;
  };
  /** A penalised spline of a number. */
  pSpline: SplineArguments;
  /** An effect for every level, fitted together. */
  categoricalRidge: {
    /** @default 0, no penalty */
    df?: number;
  };
  /** The effect of one level. */
  categoricalBinary: {
    /** Only this level; needed in a part. @default a base-learner for each level */
    level?: string;
  };
  /** Your own, from functions. */
  custom: CustomBaselearner;
}

/** Two base-learners, each a name or `{ name, ... }`. */
type Pair<Arguments> = readonly [VariantOption<Arguments>, VariantOption<Arguments>];

/** The types that can be a part of a tensor. */
interface MarginArguments extends SimpleArguments {
  /** A base-learner less the span of another. */
  centered: {
    /** A base-learner, and the one whose span is removed from it. */
    parts: Pair<SimpleArguments>;
  };
}

/** The arguments of each type of base-learner. */
export interface BaselearnerArguments extends MarginArguments {
  /** The row-wise product of two base-learners. */
  tensor: {
    /** A base-learner for each of the two features. */
    parts: Pair<MarginArguments>;
    /** Whether one lambda, solved for the product of the parts' df, serves both. @default false */
    isotrop?: boolean;
  };
}

/** The types that addBaselearner() takes. */
export type BaselearnerType = keyof BaselearnerArguments;

/** addTensor()'s. The spline arguments go to each numeric feature. */
export interface TensorArguments extends SplineArguments {
  /** The df of each margin, in place of `df1` and `df2`. */
  df?: number;
  /** The df of the first margin. @default 0, use `penalty`; no penalty for categories */
  df1?: number;
  /** The df of the second. @default as for `df1` */
  df2?: number;
  /** Whether one lambda, solved for df1 times df2, serves both margins. @default false */
  isotrop?: boolean;
}

export const degreesOfFreedom = withDefault(number({ atLeast: 0 }), 0);

export const splineChecks = {
  degree: withDefault(integer({ atLeast: 0, atMost: 10 }), 3),
  nKnots: withDefault(integer({ atLeast: 0, atMost: limits.knots }), 20),
  spacing,
  penalty: withDefault(number({ atLeast: 0 }), 2),
  df: degreesOfFreedom,
  differences: withDefault(integer({ atLeast: 0, atMost: 6 }), 2),
  binRoot,
  cacheType: optional(oneOf("cholesky", "inverse")),
};

function pairOf<Item>(check: Check<Item>): Check<[Item, Item]> {
  return (value, name) => {
    const [first, second, ...others] = arrayOf(check)(value, name);
    return first && second && others.length === 0
      ? [first, second]
      : refuse(name, "two base-learners", value);
  };
}

const prefix = "Baselearner";

const simple = {
  polynomial: {
    degree: withDefault(integer({ atLeast: 1, atMost: 10 }), 1),
    intercept: withDefault(boolean, true),
    binRoot,
  },
  pSpline: splineChecks,
  categoricalRidge: { df: degreesOfFreedom },
  categoricalBinary: { level: optional(text) },
  custom: customChecks,
};
const margins = { ...simple, centered: { parts: pairOf(variant(prefix, simple)) } };
const all = {
  ...margins,
  tensor: { parts: pairOf(variant(prefix, margins)), isotrop: withDefault(boolean, false) },
};

/** A type of base-learner with its defaults filled in. */
export type LearnerSpec = Variant<typeof all>;
export type SpecOf<Name extends BaselearnerType> = Extract<LearnerSpec, { name: Name }>;

export const learnerSpec: Check<LearnerSpec> = variant(prefix, all);
