import { bestConstant } from "../contract/baseline";
import { heldOutSentence, printableError } from "../contract/cross-validation";
import type { Baseline, Description, HeldOutError, Tuning } from "../contract/description";
import { type EvaluateOptions, type Evaluation, evaluate } from "../contract/evaluate";
import { importanceByColumn, type VariableImportance } from "../contract/importance";
import { type PredictRowsOptions, predictRows, type RowPrediction } from "../contract/predict-rows";
import type { Presentation } from "../contract/presentation";
import type { Data } from "../data/table";
import { boolean, readOptions, withDefault } from "../options";
import { copied } from "../realm";
import type { Folds } from "../resample/folds";
import { inspect, warningLines } from "../text/format";
import type { Warning } from "../warnings";
import { type Json, toPlainRecord } from "./plain";

export const formatVersion = 1;

/** A model as plain JSON. Give it, or its text, to loadModel(). */
export interface SavedModel<Kind extends string = string> {
  /** Marks the file as one of this library's. */
  format: "statboost";
  /** The version of the format. */
  version: number;
  /** The function that fitted the model. */
  kind: Kind;
  [field: string]: Json;
}

/** The options of serialize(). */
export interface SerializeOptions {
  /** Whether to include the training rows, so that the loaded model can do all this one can. @default false */
  data?: boolean;
}

/** The key under which a model gives its Description. */
export const described = Symbol("described");

/** The key under which a model gives its Presentation, for the plots and the report. */
export const presented = Symbol("presented");

/** What is known of a model of any kind beside its fit. */
export interface ModelRecord {
  /** Set if the two classes were false and true. */
  booleanTarget?: true;
  baseline?: Baseline;
  tuning?: Tuning & { warnings: Warning[] };
  /** Those that tuned it. They are not saved. */
  folds?: Folds;
}

const records = new WeakMap<object, ModelRecord>();

export function recordOf(model: Model): ModelRecord {
  return records.get(model) ?? {};
}

export function withRecord<Own extends Model>(model: Own, added: ModelRecord): Own {
  records.set(model, { ...recordOf(model), ...added });
  return model;
}

export function descriptionOf(model: Model): Description<Model> {
  return model[described]();
}

/** The best constant of the training rows. A file of an earlier release may not tell it. */
export function baselineOf(model: Model): Baseline | undefined {
  const known = recordOf(model).baseline;
  if (known) return known;
  const description = descriptionOf(model);
  const { target, training } = description;
  if (!training) return description.start;
  const baseline = bestConstant(target, training.observed, training.exposure);
  withRecord(model, { baseline });
  return baseline;
}

/** The figures of a search hold only at the steps that it chose. */
function searchOf(model: Model): ModelRecord["tuning"] {
  const { tuning } = recordOf(model);
  return tuning && tuning.steps === descriptionOf(model).steps ? tuning : undefined;
}

export function tuningOf(model: Model): Tuning | undefined {
  return searchOf(model) ?? descriptionOf(model).tuning;
}

/** Left out where loading can find it again: from the rows, or from where the fit started. */
function savedBaseline(model: Model, withData: boolean): Baseline | undefined {
  if (withData) return undefined;
  const [baseline, start] = [baselineOf(model), descriptionOf(model).start];
  const isStart = baseline?.values.every(
    (value, k) => Math.abs(value - Number(start?.values[k])) <= 1e-9 * Math.abs(value),
  );
  return isStart ? undefined : baseline;
}

/** What every fitted model has. */
export abstract class Model<Kind extends string = string> {
  /** Models come from the fitting functions and from loadModel(). */
  constructor() {
    // Structured cloning copies only own properties, and loadModel() knows to look in this one.
    Object.defineProperty(this, "saved", { enumerable: true, get: () => this.serialize() });
  }

  /** The function that fitted it. */
  abstract get kind(): Kind;
  /** As its R package predicts. predictRows() is the same for all models. */
  abstract predict(newdata: Data): object;
  /** The model in brief, as plain data that prints as text. */
  abstract summary(): object;
  /** What each term adds to one row's prediction. */
  abstract explain(row: object, options?: object): object;
  /** Refits on folds of the training rows, and judges each number of steps on the rows held out. */
  abstract cvrisk(options?: object): Promise<object>;
  /** The model after that many steps. This one is unchanged. */
  abstract at(steps: number): Model<Kind>;
  abstract [described](): Description<Model>;
  abstract [presented](): Presentation<Model>;

  /** Those of the fit itself. */
  protected abstract get fitWarnings(): Warning[];
  /** The printed model, without what choosing its steps found. */
  protected abstract brief(): string;

  /** The fields of the saved form. They may hold Float64Arrays and numbers that are not finite. */
  protected abstract savedFields(withData: boolean): object;

  /** What was reduced, dropped or doubtful. */
  get warnings(): Warning[] {
    return [...this.fitWarnings, ...copied(searchOf(this)?.warnings ?? [])];
  }

  /** The error on held-out rows, if cross-validation chose the model's present number of steps. */
  get heldOutError(): HeldOutError | undefined {
    const tuning = tuningOf(this);
    return tuning && printableError(tuning);
  }

  /** For one row object or any table, a plain object for each row, on the response's scale. */
  predictRows(newdata: Data, options?: PredictRowsOptions): RowPrediction[] {
    const booleans = recordOf(this).booleanTarget ?? false;
    return predictRows(this[described](), booleans, newdata, options);
  }

  /** How well the model predicts `data`, which must have the target, beside the best constant. */
  evaluate(data: Data, options?: EvaluateOptions): Evaluation {
    return evaluate(this[described](), baselineOf(this), data, options);
  }

  /**
   * Each column's share of the improvement in fit, the largest first. The shares sum to 1, and a
   * column that did nothing is left out. A term of several columns is divided among them.
   */
  importance(): VariableImportance[] {
    return importanceByColumn(this[presented]().terms(true));
  }

  /** The model in brief, as console.log shows it. */
  toString(): string {
    const [text, search] = [this.brief(), searchOf(this)];
    if (!search) return text;
    const untold = warningLines(search.warnings).filter((line) => !text.includes(line));
    const lines = text.split("\n");
    const warned = lines.findIndex((line) => line.startsWith("Warning: "));
    lines.splice(warned < 0 ? lines.length : warned, 0, heldOutSentence(search));
    return [...lines, ...untold].join("\n");
  }

  /** `other` is this model at other steps, and knows what this one does of its training. */
  protected sharingRecord<Other extends Model>(other: Other): Other {
    return withRecord(other, recordOf(this));
  }

  /** The model as plain JSON, for loadModel(). */
  serialize(options?: SerializeOptions): SavedModel<Kind> {
    const { data } = readOptions("serialize", options, { data: withDefault(boolean, false) });
    return {
      format: "statboost",
      version: formatVersion,
      kind: this.kind,
      ...toPlainRecord({
        ...this.savedFields(data),
        booleanTarget: recordOf(this).booleanTarget,
        baseline: savedBaseline(this, data),
        tuning: searchOf(this),
      }),
    };
  }

  /** The saved form without the training rows; JSON.stringify() calls this. */
  toJSON(): SavedModel<Kind> {
    return this.serialize();
  }

  [inspect](): string {
    return this.toString();
  }
}
