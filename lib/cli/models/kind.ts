import { at, firstSmallest } from "../../arrays";
import type { Columns } from "../../data/read/table";
import type { CyclicCrossValidation } from "../../models/lss";
import { cv, type Folds, type Resamplable, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import type { Warning } from "../../warnings";
import { usageError } from "../flags";
import type { NamedColumns, Printed } from "../output";
import { splitFormula, type TrainingFlags } from "../training";

export interface FitFlags extends TrainingFlags {
  target?: string;
  ignore?: string[];
  cv?: boolean;
  folds?: number;
}

/** What a cross-validation chose. */
export interface StoppingChoice {
  /** The number of iterations. */
  best: number | Record<string, number>;
  /** The mean held-out loss there. */
  risk: number;
  folds: number;
  warnings: Warning[];
}

interface Fitted<Model> {
  model: Model;
  validation?: StoppingChoice;
  /** The whole result, which spares the report a second cross-validation. */
  risk?: CrossValidation | CyclicCrossValidation;
}

export interface PredictRequest {
  type?: string;
  quantiles?: number[];
  /** For the model's predict(). */
  options: Record<string, unknown>;
}

/** What the command line needs to know of one kind of model. */
export interface Kind<Model> {
  /** The library checks the options, so they are passed on as they come. */
  fit(data: Columns, flags: FitFlags): Promise<Fitted<Model>>;
  /** The choices of --type; "quantile" among them stands for --quantiles. */
  types: readonly string[];
  /** The columns that this --type reads besides the covariates. */
  furtherColumns?(model: Model, type: string | undefined): string[];
  predict(model: Model, data: Columns, request: PredictRequest): NamedColumns;
  describe(model: Model): Printed;
}

export const defaultFolds = 10;
/** How far --cv searches unless --mstop says otherwise. */
export const searchedIterations = 1000;

export function searched({ cv }: FitFlags): { mstop?: number } {
  return cv ? { mstop: searchedIterations } : {};
}

export function foldsFor(model: Resamplable, { folds, seed }: FitFlags): Folds {
  const most = Math.min(defaultFolds, model[resampledRows]().weights.length);
  return cv(model, { type: "kfold", B: folds ?? most, seed });
}

export function stoppingChoice(
  result: Pick<CrossValidation, "mean" | "risk" | "warnings"> & { mstop: StoppingChoice["best"] },
): StoppingChoice {
  const { mstop: best, mean, risk, warnings } = result;
  return { best, risk: at(mean, firstSmallest(mean)), folds: risk.length, warnings };
}

export function onlyFormula({ formula = [] }: FitFlags): string {
  const [text = ""] = formula;
  if (formula.length === 1 && !splitFormula(text).parameter) return text;
  throw usageError("Only the LSS models take several formulas, or named ones.");
}

export function printed(result: object): Printed {
  return { text: String(result), data: result };
}
