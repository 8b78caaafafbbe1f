import type {
  Columns,
  Path,
  Response,
  StepRule,
  StoppingDescription,
  TermDescription,
} from "../../../binding";
import type { CustomRequest } from "./custom";
import type { LssFamilyName } from "./families";
import type { LinkName } from "./links";

/** The spread that each gradient is divided by: its median absolute deviation, or its root mean square. */
export type Stabilization = "none" | "MAD" | "L2";

type LssMethod = { kind: "cyclic"; counts: number[] } | { kind: "noncyclic"; lagged: boolean };

export type LawRequest = { name: LssFamilyName } | CustomRequest;

/** Lists run over the parameters. A path numbers the base-learners of all of them in one run. */
export interface LssProblem {
  family: LawRequest;
  stabilization: Stabilization;
  columns: Columns;
  response: Response;
  weights: Float64Array;
  terms: TermDescription[][];
  nu: number[];
  stepRule?: StepRule;
  /** On the link scale; NaN for the family's own. */
  offsets: Float64Array;
  /** What a predictor has in each row besides its constant. */
  rowOffsets?: (Float64Array | null)[];
  method: LssMethod;
  /** The total of updates. */
  mstop: number;
  stopping?: StoppingDescription;
}

interface Compared {
  /** Asks for the best constants of all predictors, on top of any offsets by row. */
  baseline?: boolean;
}

declare module "../../../binding" {
  interface Operations {
    /** With `path`, goes on from its last step. `givenOffsets` are the user's, which are not doubted. */
    "lss.fit"(
      request: LssProblem &
        Compared & { path?: Path; givenOffsets: Float64Array; oobWeights?: Float64Array },
    ): {
      baseline?: Float64Array;
      doubts: (Doubt | null)[];
      offsets: Float64Array;
      path: Path;
      terms: TermDescription[][];
      smoothing: (Smoothing | null)[][];
      /** Whether the L2 norm stood in for a MAD of 0. */
      fellBack: boolean;
    };
    "lss.refit"(
      request: LssProblem &
        Compared & { folds: Float64Array[]; heldOut: boolean; keepSteps?: boolean },
    ): FoldResult<{
      path: Path;
      offsets: Float64Array;
      baseline?: Float64Array;
      heldOutWeight: number;
    }>[];
    /** The held-out risk of the cyclic fit for each point of `grid`, whose counts follow each other. */
    "lss.gridRisk"(
      request: Omit<LssProblem, "method" | "mstop"> & { folds: Float64Array[]; grid: Float64Array },
    ): FoldResult<{ risk: Float64Array; heldOutWeight: number }>[];
    "lss.losses"(request: {
      family: LawRequest;
      response: Response;
      predictors: Float64Array[];
    }): Float64Array;
    "lss.respond"(request: { link: LinkName; f: Float64Array }): Float64Array;
    /** For each probability, the quantile of each row. */
    "lss.quantiles"(request: {
      family: LawRequest;
      parameters: Float64Array[];
      probabilities: Float64Array;
    }): Float64Array[];
  }
}
