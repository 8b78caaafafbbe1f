import type { RowSelection } from "../../data/frame";
import type { Variable } from "../../data/variable";
import type { Warning } from "../../warnings";
import type { Boosted } from "./operations";
import type { BtSettings } from "./options";
import type { Rows } from "./rows";

/** What a fit found for each training row. It is saved only together with the rows. */
export interface RowResults {
  fittedValues: Float64Array;
  weights: Float64Array;
  folds?: Float64Array;
  cvFitted?: Float64Array;
}

/** A whole model as plain data. Nothing in it is ever changed. */
export interface State {
  formula: string;
  response: string;
  /** The column that held the weights, true if they were an array, false if there were none. */
  weights: string | boolean;
  variables: Variable[];
  settings: BtSettings;
  trainingRows: number;
  validationRows: number;
  boosted: Boosted;
  cvError?: Float64Array;
  warnings: Warning[];
  rows?: Rows;
  /** Which of the user's rows those are. It is not saved. */
  selection?: RowSelection;
  results?: RowResults;
}

export const creditWidth = 5;
