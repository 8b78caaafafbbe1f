// What every model says of itself. Code outside lib/models knows a model by this alone.
import type { FoldResult } from "../../binding";
import type { UnseenLevels } from "../data/encode";
import type { Source, Variable } from "../data/variable";
import type { PerRowInput } from "../data/weights";
import type { Outcome } from "../families/outcome";
import type { RunOptions } from "../native/jobs";
import type { Folds, ResampledRows } from "../resample/folds";
import type { CrossValidation } from "../resample/risk";
import type { ResampleOptions } from "../resample/run";
import type { Warning } from "../warnings";
import type { Equation } from "./equation";
import type { Observed, Predicted } from "./rows";

export interface Target {
  /** As a reader knows it: "price" for `factor(price)` too. */
  name: string;
  /** The columns that it is read from. */
  columns: string[];
  outcome: Outcome;
  classes?: readonly string[];
  /** For survival: set if rows are compared only within their strata. */
  stratified?: boolean;
}

/** The columns that a model reads besides its target. */
export interface Inputs {
  /** What new rows must supply, the offset apart. */
  variables: readonly Variable[];
  /** Columns whose cells are arrays, and the grids and ids that go with them. */
  curves?: string[];
  offset?: Source;
  /** The column that weighted the training rows. */
  weights?: string;
  /** Any further columns that loadModel() needs with the training data. */
  others?: string[];
}

/** How new rows are read. A model refuses those that it has no use for. */
export interface RowOptions {
  /** What a category that training never saw does. @default as in the model's predict() */
  unseenLevels?: UnseenLevels;
  /**
   * For a model fitted with an offset for each row: that of the new rows, or 0 to leave it out.
   * @default the column that held it in training
   */
  offset?: number | PerRowInput;
  /** For location, scale and shape: the same by parameter, and on its own scale. */
  offsets?: Readonly<Record<string, number | PerRowInput>>;
  /** For a mixed model: whether a row of a known cluster gets its random effects. @default true */
  RE?: boolean;
  /** For fdboost: grids that are not in the data. @default those of the training data */
  objects?: Readonly<Record<string, unknown>>;
  /** Told of what is doubtful in the rows, such as values beyond those of training. */
  onWarning?: (warning: Warning) => void;
}

/** The best prediction that ignores every column. Plain data. */
export interface Baseline {
  /** The one number, or each class's share. With exposures, the number is a rate. */
  values: Float64Array;
  /** For a whole distribution: the quantiles of the target at evenly spaced probabilities, 0 to 1. */
  quantiles?: Float64Array;
}

/** The metrics that a model is summed up by; each outcome has one. */
export type Measure =
  "rmse" | "mae" | "pinball" | "expectileError" | "crps" | "logLoss" | "concordance" | "auc";

/** How well a model predicts rows that it was not fitted to. It prints as text, and is plain data. */
export interface HeldOutError {
  /** The metric, as evaluate() names it. All but logLoss, concordance and auc are in the target's unit. */
  measure: Measure;
  /** The model's value. Less is better, except for concordance and auc. */
  error: number;
  /** That of the best constant. */
  baseline: number;
  /** Whether the model is better than the constant by more than the folds' scatter explains. */
  beatsBaseline: boolean;
  /** The number of folds. */
  folds: number;
  /** How they were drawn, such as "kfold", "group" or "forward". */
  type: string;
}

/** What was found in choosing a model's number of steps. */
export interface Tuning extends HeldOutError {
  /** The steps chosen. The figures hold only there. */
  steps: number;
  /** The folds' mean loss along the steps that were judged, which rise. */
  grid: Float64Array;
  risk: Float64Array;
}

/** A model that was fitted anew on one fold. */
export interface Refit<Model> {
  model: Model;
  /** The fold's weight for each training row. */
  weights: Float64Array;
  /** Of all training rows, held out or not. */
  predicted(): Predicted;
}

/** What a model can do while it has its training rows. */
export interface TrainingRows<Model> {
  observed: Observed;
  /** What folds are drawn over: rows, or curves. */
  units: ResampledRows;
  /** What an offset on a log scale multiplies each row's prediction by. */
  exposure?: Float64Array;
  /** The model's own predictions of these rows. */
  predicted(): Predicted;
  /** The held-out loss from the start up to `reach` steps, the model's own among them. */
  judge(folds: Folds, reach: number, options: ResampleOptions): Promise<CrossValidation>;
  /** Fits as many steps as the model has under each fold's weights. */
  refit(folds: Folds, options: ResampleOptions): Promise<FoldResult<Refit<Model>>[]>;
  /** The model at any number of steps. This one is unchanged. */
  withSteps(steps: number, options: RunOptions): Promise<Model>;
  /** One row and the options with which the model's explain() takes it. */
  example?(position: number): { row: object; options?: RowOptions };
}

/** Where the entries of a prediction lie, if they are the points of curves. */
export interface CurvePoints {
  /** The number of curves. */
  count: number;
  /** For each entry, the position of its curve and its time. */
  curve: Float64Array;
  times: Float64Array;
  /** For each entry, NaN where the observed value only stands in for a missing one, and else 0. */
  gaps?: Float64Array;
  nameOf(curve: number): string;
}

/** What a model tells of a target that is a curve. */
export interface ResponseCurves {
  /** The name of the time. */
  time: string;
  ofTraining(): CurvePoints;
  ofData(data: unknown, objects?: Readonly<Record<string, unknown>>): CurvePoints;
}

export interface Description<Model> {
  readonly target: Target;
  readonly inputs: Inputs;
  /** What its own predict() takes as `type`, classes apart; the first is the prediction. @default response, link */
  readonly scales?: readonly string[];
  /** Iterations or trees; for a model of several parameters, the updates of all. */
  readonly steps: number;
  /** Whether its predictions have quantiles. @default whether its outcome is a distribution */
  readonly hasQuantiles?: boolean;
  /** Set if its predictions bring a constant that has the model's offsets. */
  readonly constantHasOffsets?: boolean;
  /** The best constant of the training rows, where that is what the fit started from. */
  readonly start?: Baseline;
  /** What the model found by cross-validation while it was fitted, if it does that by itself. */
  readonly tuning?: Tuning;
  /** Absent in a model loaded without its data. */
  readonly training?: TrainingRows<Model>;
  /** The prediction as plain data, if the model can be exported. Refuses a term that cannot. */
  readonly equation?: () => Equation;
  readonly curves?: ResponseCurves;
  /** One row object as a table of one row. Any table stays as it is. */
  asTable(newdata: unknown): unknown;
  predict(data: unknown, options: RowOptions): Predicted;
  /** The target of `data`, coded as in training, with an entry for each of predict()'s. */
  observe(data: unknown, weights: PerRowInput | undefined, options: RowOptions): Observed;
}
