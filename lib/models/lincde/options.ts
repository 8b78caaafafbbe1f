import { isArrayLike } from "../../arrays";
import type { Factor } from "../../data/factor";
import { InputError } from "../../errors";
import { limits } from "../../limits";
import { type RunOptions, runChecks } from "../../native/jobs";
import {
  arrayOf,
  boolean,
  type Check,
  type Checked,
  integer,
  number,
  oneOf,
  optional,
  readOptions,
  refuse,
  seed,
  withDefault,
} from "../../options";
import type { TuningOptions } from "../../persist/tuning";
import type { Warn } from "../../warnings";

/** The covariates as a user's function gets them: a column for each, by name. */
export type Covariates = Record<string, Float64Array | Factor>;

/** A mean model of the user's. Any fitted model of statboost is one. */
export interface CenteringModel {
  /** The mean response of each row. */
  predict(x: Covariates): ArrayLike<number>;
}

// As methods, these may declare the columns they read: (x: { age: Float64Array }, y) => ...
/** The functions that a user may supply. */
interface UserFunctions {
  /** See PriorFunction. */
  prior(x: Covariates, y: Float64Array): ArrayLike<number>;
  /** See CenteringFunction. */
  centering(y: Float64Array, x: Covariates): CenteringModel | Promise<CenteringModel>;
}

/** A row of basis functions for each response value. */
export type BasisFunction = (y: Float64Array) => readonly ArrayLike<number>[];
/** The density of each row's `y`, given its covariates. */
export type PriorFunction = UserFunctions["prior"];
/** Fits a mean model. */
export type CenteringFunction = UserFunctions["centering"];

/** What lincdeBoost takes. */
export interface LincdeOptions extends RunOptions, TuningOptions {
  /**
   * The candidate cuts: a count of at least 3, or for each covariate a count or a list of points
   * that includes both ends. Categories have no use for theirs. @default 20
   */
  splitPoint?: number | ArrayLike<number | ArrayLike<number>>;
  /** The sufficient statistics: smooth splines, (y, y²), or your own. @default "nsTransform" */
  basis?: "nsTransform" | "Gaussian" | BasisFunction;
  /** The number of splines. @default 10 */
  splineDf?: number;
  /**
   * The lower end of the density's range, lowered to hold every response.
   * @default the least, less 2% of their range
   */
  minY?: number;
  /** The upper end, raised likewise. @default the largest response, plus 2% of their range */
  maxY?: number;
  /** The number of equal bins between those ends. @default 40 */
  numberBin?: number;
  /**
   * "log" makes the bins equal in log y, for a positive and skewed response. The basis, the named
   * priors and centering then work on log y; all results stay on the scale of y. @default "linear"
   */
  binScale?: "linear" | "log";
  /** Sets the ridge on the splines, and is that of the test of a split. null is the size of the basis. @default 4 */
  df?: number | null;
  /** A positive factor on the ridge of each basis function. @default all 1 */
  penalty?: ArrayLike<number>;
  /** "path" takes the point of glmnet's path that is nearest to the ridge, as R does. @default "exact" */
  ridge?: "exact" | "path";
  /** The density that boosting starts from. @default "Gaussian" */
  prior?: "Gaussian" | "uniform" | "LindseyMarginal" | PriorFunction;
  /** The most splits in a tree; 0 fits the marginal density. @default 1 */
  depth?: number;
  /** The most trees. "auto" grows deeper ones, and chooses it by cross-validation. @default 100 */
  nTrees?: number | "auto";
  /** The share of each tree that is kept, in (0, 1]. @default 0.1 */
  shrinkage?: number;
  /** The fewest rows in a leaf. @default 20 */
  terminalSize?: number;
  /** The level at which a split must be significant, in (0, 1]. With 1 boosting never stops early. @default 0.2 */
  alpha?: number;
  /** The share of rows drawn for each tree, in (0, 1]. @default 1 */
  subsample?: number;
  /** The positions of each tree's rows, in place of random draws. */
  subsamples?: readonly ArrayLike<number>[];
  /** Fits a mean first, and the density to its residuals. @default false */
  centering?: boolean;
  /** @default "randomForest" */
  centeringMethod?: "randomForest" | "linearRegression" | CenteringFunction;
  /** The number of trees in the forest. @default 500 */
  ntree?: number;
  /** The covariates tried at each of its nodes. @default a third of them */
  mtry?: number;
  /** It splits no node of this many rows or fewer. @default 5 */
  nodesize?: number;
  /** For the subsamples and the forest. @default random */
  seed?: number;
  /** Prints the mean training log-density to stderr every 10 trees. @default false */
  verbose?: boolean;
}

declare module "../../persist/loader" {
  interface LoadOptions {
    /** The basis function that a density was fitted with. Its saved form lists what it `needs`. */
    basis?: BasisFunction;
    /** The prior function that a density was fitted with. */
    prior?: PriorFunction;
    /** What the user's centeringMethod returned. */
    centeringModel?: CenteringModel;
  }
}

export const densityLimits = {
  bins: 10_000,
  basisFunctions: 200,
  cuts: 60_000,
  trees: 100_000,
  points: 100_000,
} as const;

const treeCount = integer({ atLeast: 0, atMost: densityLimits.trees });

function namedOrFunction<Signature>() {
  return <const Names extends readonly string[]>(
    ...names: Names
  ): Check<Names[number] | Signature> =>
    (value, name) =>
      typeof value === "function"
        ? (value as Signature)
        : (names.find((known) => known === value) ??
          refuse(name, `"${names.join('", "')}" or a function`, value));
}

/** Rising numbers, from `least` to `most` of them. */
export function rising(least: number, most: number): Check<Float64Array> {
  return (value, name) => {
    if (!isArrayLike(value) || value.length < least || value.length > most)
      refuse(name, `from ${least} to ${most} rising numbers`, value);
    const points = arrayOf(number())(value, name);
    const fall = points.findIndex((point, k) => point <= (points[k - 1] ?? -Infinity));
    if (fall >= 0) refuse(`${name}[${fall}]`, "above the one before", points[fall]);
    return Float64Array.from(points);
  };
}

const cutCount = integer({ atLeast: 3, atMost: densityLimits.cuts });

/** A count, or the cuts themselves: the given points without their ends. */
const cutsOfOne: Check<number | Float64Array> = (value, name) =>
  isArrayLike(value)
    ? rising(2, densityLimits.cuts)(value, name).slice(1, -1)
    : cutCount(value, name);

const splitPoint: Check<number | (number | Float64Array)[]> = (value, name) =>
  isArrayLike(value) ? arrayOf(cutsOfOne)(value, name) : cutCount(value, name);

const df: Check<number | null> = (value, name) =>
  value === null ? null : number({ atLeast: 0, atMost: 1e6 })(value, name);

const share = number({ above: 0, atMost: 1 });
const size = integer({ atLeast: 1, atMost: 2 ** 31 - 1 });

const checks = {
  splitPoint: withDefault(splitPoint, 20),
  basis: withDefault(namedOrFunction<BasisFunction>()("nsTransform", "Gaussian"), "nsTransform"),
  splineDf: optional(integer({ atLeast: 1, atMost: densityLimits.basisFunctions })),
  minY: optional(number()),
  maxY: optional(number()),
  numberBin: withDefault(integer({ atLeast: 2, atMost: densityLimits.bins }), 40),
  binScale: withDefault(oneOf("linear", "log"), "linear"),
  df: withDefault(df, 4),
  penalty: optional(arrayOf(number({ above: 0 }))),
  ridge: withDefault(oneOf("exact", "path"), "exact"),
  prior: withDefault(
    namedOrFunction<PriorFunction>()("Gaussian", "uniform", "LindseyMarginal"),
    "Gaussian",
  ),
  depth: withDefault(integer({ atLeast: 0, atMost: limits.iterations }), 1),
  nTrees: withDefault(treeCount, 100),
  shrinkage: withDefault(share, 0.1),
  terminalSize: withDefault(size, 20),
  alpha: withDefault(share, 0.2),
  subsample: withDefault(share, 1),
  subsamples: optional(arrayOf(arrayOf(integer({ atLeast: 0 })))),
  centering: withDefault(boolean, false),
  centeringMethod: optional(
    namedOrFunction<CenteringFunction>()("randomForest", "linearRegression"),
  ),
  ntree: optional(integer({ atLeast: 1, atMost: densityLimits.trees })),
  mtry: optional(size),
  nodesize: optional(size),
  seed,
  verbose: withDefault(boolean, false),
  ...runChecks,
};

export type CheckedOptions = Checked<typeof checks>;

export function readLincdeOptions(given: unknown, warn: Warn): CheckedOptions {
  const options = readOptions("lincdeBoost", given, checks);
  const { centering, centeringMethod = "randomForest", minY, maxY } = options;
  for (const name of ["ntree", "mtry", "nodesize"] as const) {
    if (options[name] === undefined || (centering && centeringMethod === "randomForest")) continue;
    throw new InputError("BAD_OPTION", `${name} applies only to centering by "randomForest".`);
  }
  if (minY !== undefined && maxY !== undefined && minY >= maxY)
    refuse("maxY", `above minY, which is ${minY}`, maxY);
  for (const [name, end] of Object.entries({ minY, maxY })) {
    if (options.binScale === "log" && end !== undefined && end <= 0)
      refuse(name, 'positive with binScale "log"', end);
  }
  // R's manual allows these three, so they only earn a warning.
  if (!centering && options.centeringMethod !== undefined)
    warn("OPTION_UNUSED", "centeringMethod is not used: it needs centering: true.");
  if (centering && (minY ?? maxY) !== undefined)
    warn(
      "OPTION_UNUSED",
      "Under centering minY and maxY affect only errorReduction, not the density.",
    );
  if (options.splineDf !== undefined && options.basis !== "nsTransform")
    warn("OPTION_UNUSED", 'splineDf is not used: it applies to the basis "nsTransform".');
  return options;
}
