import type { ColumnInput } from "../../data/column";
import { type PerRowInput, perRow } from "../../data/weights";
import { InputError } from "../../errors";
import { limits } from "../../limits";
import type { RunOptions } from "../../native/jobs";
import {
  anything,
  arrayOf,
  boolean,
  type Check,
  type Checked,
  integer,
  nested,
  number,
  optional,
  refuse,
  seed,
  withDefault,
} from "../../options";
import type { TuningOptions } from "../../persist/tuning";
import { type ResampleOptions, resampleChecks } from "../../resample/run";

/** Limits on a tree's growth, as in R's rpart.control(). The defaults are for a field left out. */
export interface BtTreeControl {
  /** The fewest rows in a node that is split. @default 20, or 3 times `minbucket` */
  minsplit: number;
  /** The fewest rows in a leaf. @default a third of `minsplit` */
  minbucket: number;
  /** The least fall in risk for each split, as a share of the root's. -Infinity keeps all. @default 0.01 */
  cp: number;
  /** Must equal `interactionDepth` unless that is null. @default interactionDepth, else 30 */
  maxdepth: number;
  /** The most competitors of a split that count for influence. @default 4 */
  maxcompete: number;
  /** The most surrogates of a split. @default 5 */
  maxsurrogate: number;
}

/** What both bt() and more() take. */
export interface BtMoreOptions extends RunOptions {
  /** Prints the errors of iterations 1 to 10, of every tenth to 100 and every hundredth to stderr. @default false */
  isVerbose?: boolean;
  /** Each tree's training rows, in place of random draws; as many as `bagFraction` gives. */
  bags?: readonly ArrayLike<number>[];
  /** Each tree's covariates by position, in place of random draws; `colsampleBytree` of them. */
  columns?: readonly ArrayLike<number>[];
}

/** The options of bt(). */
export interface BtOptions extends BtMoreOptions, ResampleOptions, TuningOptions {
  /** Positive. For counts, the response is count / exposure and the weight is the exposure. @default 1 each */
  weights?: PerRowInput;
  /** 0 normal, 1 Poisson, between 1 and 2 compound Poisson, 2 gamma, 3 inverse Gaussian. @default 1 */
  tweediePower?: number;
  /** Cuts each tree back by cost-complexity; with false, to its splits of largest gain. @default true */
  abt?: boolean;
  /** The number of trees. "auto" takes small steps and large leaves, and chooses it by cross-validation. @default 100 */
  nIter?: number | "auto";
  /** The share of rows, from the top, that train. The rest validate. @default 1 */
  trainFraction?: number;
  /** A tree's greatest depth and its most splits. With null, `treeControl` alone decides. @default 4 */
  interactionDepth?: number | null;
  /** The share of each tree's step that is kept, in (0, 1]. @default 1 */
  shrinkage?: number;
  /** The share of the training rows drawn for each tree. @default 1 */
  bagFraction?: number;
  /** The number of covariates drawn for each tree. @default all */
  colsampleBytree?: number;
  /** Keeps the rows, for more() and for predict() without new data. @default true */
  keepData?: boolean;
  /** Above 1, cross-validates on so many random folds of the training rows. @default 1 */
  cvFolds?: number;
  /** A label of its fold for each training row, or each row; or the column that has them. Overrides `cvFolds`. */
  foldsId?: string | ColumnInput;
  /** R's name for `threads`. @default that of `threads` */
  nCores?: number;
  /** @default { minsplit: 2, minbucket: 1, cp: -Infinity, maxdepth: interactionDepth ?? 10 } */
  treeControl?: Partial<BtTreeControl>;
  /** Cuts numbers only between at most so many bins of equal counts. @default every cut is tried */
  maxBins?: number;
  /** For bags, columns and folds. @default random */
  seed?: number;
}

/** The arguments of a fit, with the defaults filled in. */
export interface BtSettings {
  /** The power of the variance function. */
  tweediePower: number;
  /** Whether trees are cut back by cost-complexity. */
  abt: boolean;
  /** The share of rows, from the top, that train. */
  trainFraction: number;
  /** A tree's greatest depth and its most splits; null if `treeControl` alone decides. */
  interactionDepth: number | null;
  /** The share of each tree's step that is kept. */
  shrinkage: number;
  /** The share of the training rows drawn for each tree. */
  bagFraction: number;
  /** The number of covariates drawn for each tree. */
  colsampleBytree: number;
  /** The limits on a tree's growth. */
  treeControl: BtTreeControl;
  /** Absent if every cut was tried. */
  maxBins?: number;
  /** The one given or drawn; it repeats the fit. */
  seed: number;
}

export const deepestTree = 30;
/** Also the most categories of a covariate. */
export const mostBins = 65_535;

const share = withDefault(number({ above: 0, atMost: 1 }), 1);
const depth = integer({ atLeast: 1, atMost: deepestTree });
const rowCount = integer({ atLeast: 0, atMost: 2 ** 29 });
const draws = optional(arrayOf(arrayOf(integer({ atLeast: 0 }))));

export const treeCount = integer({ atLeast: 0, atMost: limits.iterations });

export const tweediePower: Check<number> = (value, name) => {
  const power = withDefault(number(), 1)(value, name);
  return power === 0 || power >= 1 ? power : refuse(name, "0 or at least 1", value);
};

const treeControl = nested({
  minsplit: optional(rowCount),
  minbucket: optional(rowCount),
  // JSON turns -Infinity into null.
  cp: withDefault(
    (cp, name) => (cp === -Infinity || cp === null ? -Infinity : number()(cp, name)),
    0.01,
  ),
  maxdepth: optional(depth),
  maxcompete: withDefault(rowCount, 4),
  maxsurrogate: withDefault(rowCount, 5),
});

export const moreChecks = { isVerbose: withDefault(boolean, false), bags: draws, columns: draws };

export const btChecks = {
  weights: optional(perRow),
  tweediePower,
  abt: withDefault(boolean, true),
  nIter: withDefault(treeCount, 100),
  trainFraction: share,
  interactionDepth: withDefault((value, name) => (value === null ? null : depth(value, name)), 4),
  shrinkage: share,
  bagFraction: share,
  colsampleBytree: optional(integer({ atLeast: 1 })),
  keepData: withDefault(boolean, true),
  cvFolds: optional(integer({ atLeast: 1, atMost: limits.folds })),
  foldsId: anything,
  nCores: resampleChecks.threads,
  treeControl: optional(treeControl),
  maxBins: optional(integer({ atLeast: 2, atMost: mostBins })),
  seed,
  ...moreChecks,
  ...resampleChecks,
};

export type CheckedOptions = Checked<typeof btChecks>;

function completeControl({ treeControl: given, interactionDepth }: CheckedOptions): BtTreeControl {
  const control =
    given ??
    treeControl({ minsplit: 2, cp: -Infinity, maxdepth: interactionDepth ?? 10 }, "treeControl");
  const { minsplit = control.minbucket === undefined ? 20 : 3 * control.minbucket } = control;
  const { minbucket = Math.round(minsplit / 3), maxdepth = interactionDepth ?? deepestTree } =
    control;
  if (maxdepth === (interactionDepth ?? maxdepth))
    return { ...control, minsplit, minbucket, maxdepth };
  throw new InputError(
    "BAD_OPTION",
    `maxdepth is ${maxdepth}, but interactionDepth is ${interactionDepth}. Make them equal, or set interactionDepth to null.`,
  );
}

export function settingsOf(options: CheckedOptions, covariates: number): BtSettings {
  const { tweediePower, abt, trainFraction, interactionDepth, shrinkage, bagFraction } = options;
  const { colsampleBytree = covariates, maxBins, seed } = options;
  if (colsampleBytree > covariates)
    refuse("colsampleBytree", `a count of covariates, from 1 to ${covariates}`, colsampleBytree);
  return {
    tweediePower,
    abt,
    trainFraction,
    interactionDepth,
    shrinkage,
    bagFraction,
    colsampleBytree,
    treeControl: completeControl(options),
    maxBins,
    seed,
  };
}
