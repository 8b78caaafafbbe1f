import type {
  Columns,
  Path,
  Response,
  StepRule,
  StoppingDescription,
  TermDescription,
} from "../../../binding";
import type { LssFamilyName } from "./families";

/** The spread that each gradient is divided by: its median absolute deviation, or its root mean square. */
export type Stabilization = "none" | "MAD" | "L2";

type LssMethod = { kind: "cyclic"; counts: number[] } | { kind: "noncyclic"; lagged: boolean };

/** Lists run over the parameters. A path numbers the base-learners of all of them in one run. */
export interface LssProblem {
  family: LssFamilyName;
  stabilization: Stabilization;
  columns: Columns;
  response: Response;
  weights: Float64Array;
  terms: TermDescription[][];
  nu: number[];
  stepRule?: StepRule;
  /** On the link scale; NaN for the family's own. */
  offsets: Float64Array;
  method: LssMethod;
  /** The total of updates. */
  mstop: number;
  stopping?: StoppingDescription;
}

declare module "../../../binding" {
  interface Operations {
    /** With `path`, goes on from its last step. `givenOffsets` are the user's, which are not doubted. */
    "lss.fit"(request: LssProblem & { path?: Path; givenOffsets: Float64Array }): {
      doubts: (Doubt | null)[];
      offsets: Float64Array;
      path: Path;
      terms: TermDescription[][];
      smoothing: (Smoothing | null)[][];
      /** Whether the L2 norm stood in for a MAD of 0. */
      fellBack: boolean;
    };
    "lss.refit"(
      request: LssProblem & { folds: Float64Array[]; heldOut: boolean; keepSteps?: boolean },
    ): FoldResult<{ path: Path; offsets: Float64Array; heldOutWeight: number }>[];
    /** The held-out risk of the cyclic fit for each point of `grid`, whose counts follow each other. */
    "lss.gridRisk"(
      request: Omit<LssProblem, "method" | "mstop"> & { folds: Float64Array[]; grid: Float64Array },
    ): FoldResult<{ risk: Float64Array; heldOutWeight: number }>[];
    "lss.risk"(request: {
      family: LssFamilyName;
      response: Float64Array;
      weights: Float64Array;
      predictors: Float64Array[];
    }): number;
    "lss.respond"(request: {
      family: LssFamilyName;
      parameter: number;
      f: Float64Array;
    }): Float64Array;
    /** For each probability, the quantile of each row. */
    "lss.quantiles"(request: {
      family: LssFamilyName;
      parameters: Float64Array[];
      probabilities: Float64Array;
    }): Float64Array[];
  }
}
