import type { DenseMatrix, FoldResult, Numbers } from "../../../binding";
import type { TreeVariable } from "../../data/variable";

type PriorDescription =
  | { kind: "Gaussian"; mean: number; sd: number }
  | { kind: "LindseyMarginal"; probabilities: Float64Array }
  | { kind: "uniform" | "function" };

/** What a fit and each of its refits are told alike. */
export interface Settings {
  df: number;
  /** Whether `df` sets a ridge. */
  penalised: boolean;
  penalty?: Float64Array;
  ridge: "exact" | "path";
  depth: number;
  shrinkage: number;
  terminalSize: number;
  alpha: number;
  subsample: number;
  /** Positions among the rows that were kept. */
  subsamples?: Float64Array[];
  seed: number;
}

interface Regression {
  variables: TreeVariable[];
  columns: Float64Array[];
  y: Float64Array;
}

export interface DensityProblem extends Regression, Settings {
  edges: Float64Array;
  z: DenseMatrix;
  splitPoint: ({ count: number } | { cuts: Float64Array })[];
  prior: PriorDescription["kind"];
  /** For a function: for each bin, every row's density at its midpoint. */
  priorDensities?: Float64Array[];
  nTrees: number;
  /** For bins of log y, whose log densities are to be those of y. */
  logY?: Float64Array;
}

export interface DensitySolution {
  prior: PriorDescription;
  ridge: number;
  cuts: Float64Array[];
  trees: Float64Array[];
  marginal?: Float64Array;
  /** Mean log densities: of the prior, and after each tree or the marginal fit. */
  logLikelihood: Float64Array;
}

export interface LinearMean {
  offset: number;
  /** One for a number, and one for each level of a category. */
  means: Float64Array;
  slopes: Float64Array;
}

export interface ForestMean {
  offset: number;
  trees: Float64Array[];
}

interface MeanFit {
  importance: Float64Array;
  /** Of the training rows; out of bag for a forest. */
  centres: Float64Array;
}

export interface MeanQuestion {
  columns: Float64Array[];
  rows: number;
  /** For a forest: whether these are the training rows. */
  training?: boolean;
}

export type DensityAsked =
  | { what: "density" | "logDensity" | "cdf" | "mean" | "variance" | "cellProb" }
  /** The number of rows that can be judged, then their summed log density after each tree. */
  | { what: "history" }
  | { what: "quantiles" | "curves"; points: Numbers }
  | { what: "sample"; count: number; seed: number };

type DensityQuestion = DensityAsked & {
  columns: Float64Array[];
  rows: number;
  edges: Float64Array;
  z: DenseMatrix;
  priorDensities?: Float64Array[];
  centres?: Float64Array;
  y?: Float64Array;
  /** Whether `edges` and `centres` are those of log y. */
  logarithmic: boolean;
};

/** `left` is 0 at a leaf. `sides` has 0 (left), 1 or 2 (neither) for each level. */
export type NativeNode = Record<"size" | "left" | "variable" | "cut" | "gain", number> &
  Record<"beta" | "sides", Float64Array>;

declare module "../../../binding" {
  interface Operations {
    "lincde.splineTransform"(request: { size: number }): DenseMatrix;
    /** `places` run from 0 at the first midpoint to 1 at the last. */
    "lincde.splineBasis"(request: { transform: DenseMatrix; places: Float64Array }): DenseMatrix;
    "lincde.prior"(request: {
      prior: PriorDescription;
      edges: Float64Array;
      y: Float64Array;
      logarithmic: boolean;
    }): Float64Array;
    "lincde.fit"(
      request: DensityProblem & { report?: (state: { trees: number; mean: number }) => void },
    ): DensitySolution & {
      /** The number of rows whose own bin has the prior 0. */
      ruledOut: number;
    };
    "lincde.refit"(
      request: DensityProblem & { folds: Float64Array[]; keepSteps?: boolean },
    ): FoldResult<{ heldOut: Float64Array; solution?: DensitySolution }>[];
    "lincde.marginalLikelihood"(
      request: Pick<DensityProblem, "y" | "edges" | "z" | "ridge" | "penalty">,
    ): number;
    "lincde.fitLinear"(request: Regression): LinearMean & MeanFit;
    "lincde.fitForest"(
      request: Regression & Record<"ntree" | "mtry" | "nodesize" | "seed", number>,
    ): ForestMean & MeanFit;
  }

  interface Evaluators {
    "lincde.predictor"(request: {
      variables: TreeVariable[];
      prior: PriorDescription;
      edges: Float64Array;
      size: number;
      shrinkage: number;
      trees: Float64Array[];
      marginal?: Float64Array;
    }): {
      (question: { what: "trees" }): NativeNode[][];
      /** `values` runs row after row; `outside` counts the responses beyond the edges. */
      (question: DensityQuestion): { values: Float64Array; outside: number };
    };
    "lincde.linear"(
      request: LinearMean & { variables: TreeVariable[] },
    ): (question: MeanQuestion) => Float64Array;
    "lincde.forest"(
      request: ForestMean & { variables: TreeVariable[]; seed: number },
    ): (question: MeanQuestion) => Float64Array;
  }
}
