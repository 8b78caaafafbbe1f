import type { Source } from "../data/variable";
import type { Warning } from "../warnings";

export type BoostedKind = "glmboost" | "gamboost" | "mboost" | "blackboost" | "autoboost";

/** How a model was asked for: enough to print it, and to read its training data again. */
export interface Origin {
  formula: string;
  response: string;
  /** The columns that held them. */
  weights?: string;
  oobWeights?: string;
  offset?: Source;
  /** The positions of the validation rows. */
  idxOob?: number[];
  warnings: Warning[];
}

/** The column that an option names, if it names one. */
export function columnName(option: unknown): string | undefined {
  return typeof option === "string" ? option : undefined;
}
