import { at } from "../../arrays";
import type { Data } from "../../data/table";
import type { CyclicCrossValidation } from "../../models/lss";
import type { CrossValidation } from "../../resample/risk";
import type { Warning } from "../../warnings";
import { usageError } from "../flags";
import type { Printed } from "../output";
import { splitFormula, type TrainingFlags } from "../training";

export interface FitFlags extends TrainingFlags {
  target?: string;
  ignore?: string[];
  cv?: boolean;
  folds?: number;
  groups?: string;
  time?: string;
}

/** What --cv chose. */
export interface StoppingChoice {
  /** The number of iterations. */
  best: number | Record<string, number>;
  /** The mean held-out loss there. */
  risk: number;
  folds: number;
  warnings: Warning[];
}

export interface Fitted<Model> {
  model: Model;
  validation?: StoppingChoice;
  /** The whole result, from which the report draws the loss along the steps. */
  risk?: CrossValidation | CyclicCrossValidation;
}

/** How one choice of --model is fitted. Everything else follows from the model's description. */
export interface Kind<Model> {
  /** The library checks the options, so they are passed on as they come. */
  fit(data: Data, flags: FitFlags): Promise<Fitted<Model>>;
  /** @default its summary() */
  describe?(model: Model): Printed;
  /** Whether it takes --target, and a column of booleans as two classes. */
  takesTarget?: boolean;
  /** Whether it cross-validates without being asked. */
  tunesItself?: boolean;
  /** Whether a cell may be a curve. */
  takesCurves?: boolean;
  /** Whether its base-learners compete, so that stabsel can select among them. */
  selects?: boolean;
}

export const defaultFolds = 10;
/** How far --cv searches unless --mstop says otherwise. */
export const searchedIterations = 1000;

export function onlyFormula({ formula = [] }: FitFlags): string {
  const [text = ""] = formula;
  if (formula.length === 1 && !splitFormula(text).parameter) return text;
  throw usageError("Only the LSS models take several formulas, or named ones.");
}

export function formulasOf({ formula = [] }: FitFlags): string | Record<string, string> {
  const parts = formula.map(splitFormula);
  if (parts.length === 1 && !at(parts, 0).parameter) return at(parts, 0).formula;
  const named = new Map(parts.map((part) => [part.parameter, part.formula]));
  if (named.size === parts.length && !named.has(undefined)) return Object.fromEntries(named);
  throw usageError(
    'Give one formula for all parameters, or one for each, as in --formula "sigma: y ~ x".',
  );
}
