import type { Source } from "../data/variable";
import type { Warning } from "../warnings";

/** What every model on the engine says of how it came about. */
export interface Account {
  formula: string;
  warnings: Warning[];
}

/** How a model was asked for: enough to print it, and to read its training data again. */
export interface Origin extends Account {
  response: string;
  /** The columns that held them. */
  weights?: string;
  oobWeights?: string;
  offset?: Source;
  /** The positions of the validation rows. */
  idxOob?: number[];
}
