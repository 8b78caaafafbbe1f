import type {
  BasisDescription,
  Columns,
  DenseMatrix,
  FamilyDescription,
  MatrixDescription,
  Path,
  Response,
  StoppingDescription,
} from "../../binding";

/** Equally spaced points, both ends included. */
export interface Bins {
  low: number;
  high: number;
  points: number;
}

export type PathSteps = Pick<Path, "learners" | "ends" | "parameters">;

/** The risk has gained at most `tolerance` of itself in each of the last `patience` iterations. */
interface Plateau {
  /** The position of a logger. Without, the out-of-bag risk. */
  log?: number;
  tolerance: number;
  patience: number;
}

export type LoggerDescription =
  | { kind: "time" | "trainingRisk" }
  | {
      kind: "risk";
      family: FamilyDescription;
      response: Response;
      weights: Float64Array;
      /** Absent for the training rows. */
      columns?: Columns;
      /** Where other rows start; absent for the model's constant. */
      offset?: number | Float64Array;
    };

/** What a fit records besides its steps. A resumed fit needs the same loggers. */
export interface Monitoring {
  loggers?: LoggerDescription[];
  /** With `loggers`: called after the first iteration and each multiple of `every`. */
  trace?: {
    every: number;
    report(entry: { iteration: number; risk: number; logs: Float64Array }): void;
  };
}

/** Fits a custom base-learner to the negative gradient. */
export type FitCallback = (
  question: Record<"gradient" | "weights", Float64Array>,
) => Record<"coefficients" | "fitted", Float64Array>;

declare module "../../binding" {
  interface Operations {
    /** Each value's nearest point, halves up. */
    "data.bin"(request: Bins & { values: Float64Array }): Float64Array;
    /** The rotation that makes `basis` orthogonal to `against`, and the penalty after it. */
    "basis.centre"(request: {
      basis: BasisDescription;
      against: BasisDescription;
      penalty: MatrixDescription;
      columns: Columns;
      weights: Float64Array;
    }): Record<"rotation" | "penalty", DenseMatrix>;
  }

  interface Bases {
    /** A spline with the same values, held by bin where its column lies on the bins. */
    binned: Bins & { basis: BasisDescription };
  }

  interface Terms {
    /** A line in a binned column, whose slope takes its mean and spread from the column `raw`. */
    binnedLine: { basis: BasisDescription; raw: number; centre: number };
    custom: { basis: BasisDescription; fit?: FitCallback };
  }

  interface Optimizers {
    lineSearch: object;
    annealing: { least: number; most: number; period: number; iterations: number };
    /** Plain descent after `iterations`. */
    momentum: { momentum: number; iterations?: number };
    /** Momentum until a plateau, and plain descent from just before that began. */
    hybrid: Plateau & { momentum: number };
  }

  interface Stoppings {
    /** With `afterMomentum`, iterations that have momentum do not count. */
    plateau: Plateau & { afterMomentum?: boolean };
    /** A logger, or else the number of iterations, has reached `value`. */
    reached: { log?: number; value: number };
    any: { parts: StoppingDescription[] };
    all: { parts: StoppingDescription[] };
  }

  interface BoostProblem extends Monitoring {
    /** Refuses a df above the rank of its design, in place of fitting it unpenalised. */
    strictDf?: boolean;
  }

  interface Path {
    /** The steps of the momentum model, one for each iteration that had momentum. */
    momentum?: PathSteps;
    /** The factor on nu in each step, if the optimizer varies it. */
    stepSizes?: Float64Array;
    /** For each logger an entry for the start and one after each step. */
    logs?: Float64Array[];
  }
}
