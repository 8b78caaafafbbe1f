// The native surface. Requests and results are plain data: JSON with Float64Arrays. The addon checks
// every size and index again, so a request may come from a file. A job borrows the Float64Arrays of
// its request until it ends, so they must be arrays that no user can reach.

export interface Addon {
  /** Sets the process-wide thread budget and memory limit (bytes). Returns the SIMD level in use. */
  configure(limits: { threads: number; memory: number }): string;
  /** Columns of zeros, in memory that is quick to fill. `what` names them if they would not fit. */
  allocate(count: number, length: number, what: string): Float64Array[];
  /** Runs an operation on the calling thread. */
  call<Name extends keyof Operations>(name: Name, request: Request<Name>): Result<Name>;
  /** Runs it on a thread of its own. With `threads` 0 it takes a share of the budget. */
  start<Name extends keyof Operations>(
    name: Name,
    request: Request<Name>,
    threads: number,
    onProgress?: (progress: Progress) => void,
  ): { result: Promise<Result<Name>>; cancel(): void };
  /** Parses a request once, for any number of questions. */
  compile<Name extends keyof Evaluators>(
    name: Name,
    request: Parameters<Evaluators[Name]>[0],
  ): ReturnType<Evaluators[Name]>;
  /** Cancels this thread's jobs and waits for them. */
  stopAll(): void;
}

export type Request<Name extends keyof Operations> = Parameters<Operations[Name]>[0];
export type Result<Name extends keyof Operations> = ReturnType<Operations[Name]>;

/** How far a job has come, in iterations or in folds. */
export interface Progress {
  /** The units finished so far. */
  done: number;
  /** The units planned. */
  total: number;
  /** The current risk, where the unit is an iteration. */
  risk?: number;
}

export interface Operations {
  /** One question to an evaluator, as an operation that a job can run. */
  "evaluator.ask"(request: {
    evaluator: keyof Evaluators;
    request: object;
    question: object;
  }): unknown;

  /** With `into`, the columns are copied there on the way. */
  "data.summarise"(request: {
    columns: Columns;
    into?: Float64Array[];
  }): Record<"minimum" | "maximum" | "mean" | "missing", Float64Array>;
  "data.totals"(request: {
    values: Float64Array;
    weights?: Float64Array;
  }): Record<"sum" | "squares" | "zeros", number>;
  /** The first row that is infinite or outside the domain, or -1. Missing values pass. */
  "data.firstOutside"(request: { values: Float64Array } & Domain): number;
  "data.countLevels"(request: {
    codes: Float64Array;
    levels: number;
    weights?: Float64Array;
  }): Float64Array;
  "data.completeRows"(request: { columns: Columns; rows: number }): Float64Array;
  "data.take"(request: { values: Numbers; positions: Numbers }): Float64Array;
  "data.apply"(request: { name: string; left: Numbers; right?: Numbers }): Float64Array;
  "data.rescaleWeights"(request: { weights: Float64Array }): Float64Array;
  "data.heldOutWeights"(request: { weights: Float64Array; fold: Float64Array }): Float64Array;
  "data.rowQuantiles"(request: {
    columns: Columns;
    probabilities: Numbers;
    skipMissing?: boolean;
  }): Float64Array[];

  "basis.matrix"(request: { matrix: MatrixDescription }): DenseMatrix;
  "basis.eigenvalues"(request: { matrix: MatrixDescription }): Float64Array;
  "basis.design"(request: { basis: BasisDescription; columns: Columns; rows: number }): DenseMatrix;
  "basis.matern"(request: { smoothness: number }): RadialProfile;
  "basis.means"(request: { basis: BasisDescription; columns: Columns; rows: number }): Float64Array;

  "loss.evaluate"(request: LossAt & { response: Response; weights: Float64Array }): {
    gradient: Float64Array;
    risk: number;
  };
  "loss.response"(request: LossAt & { levels: number }): Float64Array[];
  /** For the family rcg. `design` plus `centres` is the model matrix. */
  "loss.waldTests"(
    request: Omit<LossAt, "family"> & {
      response: Response;
      design: DenseMatrix;
      centres: Numbers;
      coefficients: Numbers;
    },
  ): Record<"standardErrors" | "pValues", Float64Array>;
  "loss.mostProbable"(request: { columns: Float64Array[] }): Float64Array;

  /** With `path`, goes on from its last step. */
  "boost.fit"(
    request: BoostProblem & { oobWeights?: Float64Array; path?: Path; diagnose?: boolean },
  ): Solution & { terms: TermDescription[]; doubt?: Doubt };
  "boost.refit"(
    request: BoostProblem & { folds: Float64Array[]; keepSteps: boolean; heldOut: boolean },
  ): FoldResult<Solution & { heldOutWeight: number }>[];
  /** A fold without weights is a bootstrap sample. `innerFolds` of its own samples say where it stops. */
  "boost.bootstrap"(
    request: BoostProblem & {
      folds: { stream: number; weights?: Float64Array }[];
      seed: number;
      innerFolds: number;
    },
  ): FoldResult<Solution>[];
  /** Without `ownHat`, squared error stands in for the family. */
  "boost.hat"(
    request: Omit<BoostProblem, "mstop" | "stepRule" | "optimizer"> & {
      optimizer: Pick<OptimizerDescription, "kind">;
      path: Path;
      iteration: number;
      diagonal: boolean;
      ownHat: boolean;
    },
  ): {
    trace: Float64Array;
    diagonal: Float64Array;
  };
  /** Checks the terms and the steps, and counts the base-learners. */
  "boost.check"(request: PredictorAt): number;
  /** For each base-learner its coefficients, iteration after iteration unless summed. */
  "boost.coefficients"(
    request: PredictorAt & { learners: Numbers; aggregate: Aggregate },
  ): Float64Array[];

  /** Fills zeros with each fold's weights. "dealt" is k-fold with sizes that differ by at most 1. */
  "resample.draw"(request: {
    type: "bootstrap" | "kfold" | "dealt" | "subsampling";
    weights: Float64Array;
    strata?: Float64Array;
    /** For "subsampling". */
    share?: number;
    seed: number;
    /** Draws just this one of `count` folds, into the one array. */
    only?: { fold: number; count: number };
    into: Float64Array[];
  }): null;
}

export interface Evaluators {
  "boost.predictor"(request: PredictorAt): {
    (question: PredictorQuestion): Float64Array;
    (question: PredictorQuestion & { path: "cumsum" | "none" }): Float64Array[];
  };
}

export type Numbers = Float64Array | readonly number[];
/** A value at the current iteration, its value after each iteration, or each iteration's change. */
export type Aggregate = "sum" | "cumsum" | "none";
export type FoldResult<Success> = Success | { failure: string };

/** Categories are their level's position, -1 if unseen; missing is NaN; null is an unneeded column. */
export type Columns = readonly (Float64Array | null)[] | { rows: number; values: Float64Array };

export interface Domain {
  lowest?: number;
  highest?: number;
  /** Whether the ends are excluded. */
  open?: boolean;
  whole?: boolean;
}

/** Column after column. */
export interface DenseMatrix {
  rows: number;
  columns: number;
  values: Float64Array;
}

export type MatrixDescription =
  | {
      kind: "given";
      rows: number;
      columns: number;
      values: Numbers;
      /** With these the matrix is sparse; without, `values` runs column after column. */
      rowIndex?: Numbers;
      columnIndex?: Numbers;
    }
  | { kind: "identity"; size: number }
  | { kind: "differences"; size: number; order: number; cyclic?: boolean }
  /** M'M. */
  | { kind: "squared"; matrix: MatrixDescription }
  | { kind: "scaled"; factor: number; matrix: MatrixDescription }
  | { kind: "kronecker"; left: MatrixDescription; right: MatrixDescription }
  | { kind: "sum" | "stack" | "blocks"; parts: MatrixDescription[] };

/** A function of the distance r: exp(-r) times a polynomial, or a sum of weight exp(-rate r²). */
export type RadialProfile =
  { polynomial: Float64Array } | { weights: Float64Array; rates: Float64Array };

/** The kinds of basis, by name. */
export interface Bases {
  intercept: object;
  linear: { columns: Numbers; centres?: Numbers };
  /** A column for each level from `first` on. */
  indicator: { column: number; levels: number; first: 0 | 1 };
  /** `knots` is the whole sequence, with `degree` of them beyond each boundary. */
  spline: { column: number; knots: Numbers; degree: number; outside: "linear" | "clamp" };
  /** Matern correlations with the `knots`, which come one after another, times `root`. */
  radial: {
    columns: Numbers;
    knots: Numbers;
    smoothness: number;
    theta: number;
    root: DenseMatrix;
  };
  beside: { parts: BasisDescription[] };
  /** Row i is left[i] ⊗ right[i]. */
  rowTensor: { left: BasisDescription; right: BasisDescription };
  /** right ⊗ left, each on its own margin. */
  grid: { left: BasisDescription; right: BasisDescription };
  /** Row i is the row of `basis`, which has columns of its own length, that `column` names. */
  indexed: { basis: BasisDescription; column: number };
  transform: { basis: BasisDescription; matrix: MatrixDescription };
  /** Fits on `basis`, and reports `matrix` (unit upper triangular) times its coefficients. */
  reported: { basis: BasisDescription; matrix: MatrixDescription };
  /** Recipes, which a fit returns as transforms. */
  penalisedByDifferences: { basis: BasisDescription; differences: MatrixDescription };
  penalisedBySpectrum: { basis: BasisDescription; penalty: MatrixDescription; nullity: number };
}

export type BasisDescription = { [Kind in keyof Bases]: { kind: Kind } & Bases[Kind] }[keyof Bases];

/** `df`, if given, overrides `lambda`. */
export interface Penalised {
  basis: BasisDescription;
  penalty: MatrixDescription;
  df?: number;
  lambda?: number;
}

/** When a conditional inference tree splits a node. */
export interface TreeControls {
  /** What a split is judged by: its statistic, 1 - p, or that adjusted for the variables tried. @default "Teststatistic" */
  testtype: "Teststatistic" | "Univariate" | "Bonferroni";
  /** What that must exceed. @default 0 */
  mincriterion: number;
  /** The least weight of a node that is split. @default 10 */
  minsplit: number;
  /** The least weight of a leaf. @default 4 */
  minbucket: number;
  /** @default 1 in btree, and 2 in blackboost */
  maxdepth: number;
}

/** The kinds of term, by name. */
export interface Terms {
  ridge: Penalised;
  /**
   * Each step keeps `constraints` times its coefficients at or above 0. `endPenalty` is added to
   * the penalty once lambda is settled.
   */
  constrained: Penalised & { constraints: MatrixDescription; endPenalty?: MatrixDescription };
  /** On a "grid". Each margin's penalty gets the lambda for its own df, and their sum that for `df`. */
  anisotropic: {
    basis: BasisDescription;
    df: number;
    margins: Record<"left" | "right", { penalty: MatrixDescription; df: number }>;
  };
  /** Every column of the basis is a base-learner of its own. */
  columns: { basis: BasisDescription };
  /** A conditional inference tree. `levels` is 0 for numbers; `by` is a column of 0 and 1. */
  tree: {
    variables: { column: number; levels: number; ordered: boolean }[];
    by?: number;
    controls: TreeControls;
    /**
     * In place of the tests: up to so many `leaves` by the best cuts, on a `share` of the rows, with
     * `shrinkage` added to each leaf's weight. Of the controls only `minbucket` then counts.
     */
    greedy?: { leaves: number; share: number; shrinkage: number };
  };
}

export type TermDescription = {
  [Kind in keyof Terms]: { kind: Kind; name: string } & Terms[Kind];
}[keyof Terms];

export interface FamilyDescription {
  name: string;
  [argument: string]: unknown;
}

export interface Response {
  columns: Float64Array[];
  levels?: number;
}

export interface LossAt {
  family: FamilyDescription;
  f: Float64Array;
  state: Float64Array;
}

/** The kinds of optimizer, by name. */
export interface Optimizers {
  descent: object;
}

export type OptimizerDescription = {
  [Kind in keyof Optimizers]: { kind: Kind } & Optimizers[Kind];
}[keyof Optimizers];

/** The rules for ending early, by name. */
export interface Stoppings {
  risingRisk: object;
  distinctLearners: { count: number };
}

export type StoppingDescription = {
  [Kind in keyof Stoppings]: { kind: Kind } & Stoppings[Kind];
}[keyof Stoppings];

/**
 * How long a step is. "fixed" is `nu` times the base-learner's fit to the gradient, as in R.
 * "guarded" is the same, but shortens a step that would overshoot. "scaled" is the share `nu` of the
 * best step, from the best constant, and does not depend on the unit of the response.
 */
export type StepRule = "guarded" | "scaled" | "fixed";

/** Why fixed steps have left a predictor far from its data. */
export interface Doubt {
  /** What is left of the error of its start. */
  shift?: number;
  /** Its steps as a share of those that `nu` asks for. */
  pace?: number;
}

export interface BoostProblem {
  columns: Columns;
  terms: TermDescription[];
  family: FamilyDescription;
  response: Response;
  weights: Float64Array;
  /** Absent for the family's own. */
  offset?: number | Float64Array;
  nu: number;
  /** Absent for "guarded". */
  stepRule?: StepRule;
  mstop: number;
  optimizer: OptimizerDescription;
  stopping?: StoppingDescription;
}

export interface Path {
  /** The base-learner of each step. */
  learners: Float64Array;
  /** Where each step's part of `parameters` ends. The step length is already applied. */
  ends: Float64Array;
  parameters: Float64Array;
  /** These have an entry, or for `states` a block, for the start and one after each step. */
  risk: Float64Array;
  oobRisk?: Float64Array;
  states: Float64Array;
  /** The step rule's factor on each step; absent while all are 1. */
  scales?: Float64Array;
  /** For each predictor, the constant that scaled steps start from where the offset cannot hold it. */
  start?: Float64Array;
}

export interface Smoothing {
  lambda: number;
  df: number;
  /** The df at lambda = 0. */
  rank: number;
  columns: number;
  /** The df that no lambda removes; present when df was asked for. */
  unpenalised?: number;
  /** Whether its columns are so nearly dependent that their coefficients mean little. */
  collinear?: boolean;
  /** The lambdas of an anisotropic term's margins, and whether the weights had a part in them. */
  margins?: { left: number; right: number; weighted: boolean };
}

export interface Solution {
  /** Absent if one was given for each row. */
  offset?: number;
  path: Path;
  smoothing: (Smoothing | null)[];
}

export interface PredictorAt {
  terms: TermDescription[];
  path: Pick<Path, "learners" | "ends" | "parameters" | "momentum" | "start">;
  iteration: number;
}

export interface PredictorQuestion {
  columns: Columns;
  rows: number;
  /** The path's own start is added to it. */
  offset?: number | Float64Array;
  /** Only this base-learner's part. */
  learner?: number;
}
