import type { Columns, FoldResult, Numbers } from "../../../binding";
import type { TreeShapley } from "../../boost/tree-shares";
import type { TreeVariable } from "../../data/variable";

interface TreeSettings {
  minsplit: number;
  minbucket: number;
  maxdepth: number;
  cp: number;
  maxcompete: number;
  maxsurrogate: number;
  /** The most splits that a tree keeps; null for all. */
  splits: number | null;
  adaptive: boolean;
}

export interface TreeProblem {
  columns: Float64Array[];
  variables: TreeVariable[];
  y: Float64Array;
  weights: Float64Array;
  /** The rows after these validate. */
  trainingRows: number;
  power: number;
  tree: TreeSettings;
  maxBins?: number;
  iterations: number;
  shrinkage: number;
  bagFraction: number;
  columnCount: number;
  seed: number;
  /** For each tree, in place of random draws. */
  bags?: Float64Array[];
  columnDraws?: Float64Array[];
}

/** Trees in flat form, one after another, and where each ends. */
interface Trees {
  trees: Float64Array;
  ends: Float64Array;
}

export interface Boosted extends Trees {
  init: { fit: number; trainingError: number; validationError?: number };
  /** Records of five: tree, covariate, and the gains of its splits, competitors and surrogates. */
  credits: Float64Array;
  trainingError: Float64Array;
  validationError?: Float64Array;
  oobImprovement?: Float64Array;
}

export interface NativeRule {
  variable: number;
  /** For numbers: those below it go left if `lowerLeft`, else right. */
  cut: number;
  lowerLeft: boolean;
  /** For each level: 0 left, 1 right, 2 neither. */
  sides: Float64Array;
}

interface NativeNode {
  /** 0 at a leaf; the right child is the next node. */
  left: number;
  size: number;
  value: number;
  risk: number;
  gain: number;
  /** The split, and then its surrogates. */
  rules: NativeRule[];
}

export interface EnsembleQuestion {
  columns: Columns;
  rows: number;
  /** Numbers of trees, rising. */
  counts: Numbers;
  single: boolean;
  response: boolean;
  /** Whether a row with a level never seen gets NaN. */
  blankUnseen: boolean;
}

declare module "../../../binding" {
  interface Operations {
    /** `log` is told [iteration, training error, validation error] now and then. */
    "bt.fit"(
      request: TreeProblem & {
        start?: { iteration: number; scores: Float64Array };
        log?: (line: Float64Array) => void;
      },
    ): Boosted & { scores: Float64Array };
    /**
     * Each fold holds out the training rows that `foldOf` gives its number, or has `weights` as any
     * model's folds do. Of those only the sign counts: a row trains under its own weight.
     */
    "bt.refit"(
      request: TreeProblem & {
        foldOf?: Float64Array;
        folds: { number: number; weights?: Float64Array }[];
      },
    ): FoldResult<Boosted & { validationError: Float64Array }>[];
    "bt.deviance"(request: {
      y: Float64Array;
      mu: Float64Array;
      weights: Float64Array;
      power: number;
    }): Float64Array;
  }

  interface Evaluators {
    "bt.ensemble"(
      request: Trees & { variables: TreeVariable[]; initFit: number; shrinkage: number },
    ): {
      (question: EnsembleQuestion): Float64Array[];
      (question: { describe: number }): NativeNode[];
      /** For one coded row, and the first `count` trees. */
      (question: { explain: Numbers; count: number }): TreeShapley;
    };
  }
}
