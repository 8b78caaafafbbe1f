import type { Source } from "../data/variable";
import type { Warning } from "../warnings";

/** What every model on the engine says of how it came about. */
export interface FitHistory {
  formula: string;
  warnings: Warning[];
}

/** How a model was asked for: enough to print it, and to read its training data again. */
export interface Origin extends FitHistory {
  response: string;
  /** The names of the columns of weights, if they were columns and not arrays. */
  weights?: string;
  oobWeights?: string;
  offset?: Source;
  /** The positions of the validation rows. */
  idxOob?: number[];
}
