import { at } from "../../arrays";
import { cellsOf } from "../../boost/contribution";
import { type Explanation, explanation, oneRow } from "../../boost/explain";
import { classProbabilities, type PredictionType } from "../../boost/prediction";
import type { CodedRows } from "../../boost/predictor";
import type { UnseenLevels } from "../../data/encode";
import { Table } from "../../data/table";
import { InputError, listed, quote } from "../../errors";
import {
  boolean,
  type Checked,
  oneOf,
  oneOrMore,
  optional,
  readOptions,
  text,
  withDefault,
} from "../../options";
import type { Warn, Warning } from "../../warnings";
import { onWarning, warningsTo } from "../../warnings";
import { designOf } from "./factory";
import { codeInputs, type FeatureSource, fromPart, fromTable } from "./inputs";
import { startOfScores } from "./loggers";
import { respond, withoutOffset } from "./losses";
import { classesAt } from "./response";
import { asTable, type ColumnTable } from "./rows";
import { fitOf, type Learner, learnerNamed, type State, trainingRows } from "./state";
import { inEngineOrder } from "./structure";

/** How a Compboost model reads new rows. */
export interface CompboostNewDataOptions {
  /** What a category that training never saw does. @default "zero", with a warning */
  unseenLevels?: UnseenLevels;
  /** Told of unseen categories and of an offset left out. @default they join the model's warnings */
  onWarning?: (warning: Warning) => void;
}

/** The options of a Compboost model's predict(). */
export interface CompboostPredictOptions extends CompboostNewDataOptions {
  /** The score, the response's scale, each class's probability, or the class. @default "link" */
  type?: PredictionType;
  /** The same as `type: "response"`: with classes, the probability of the positive one. @default false */
  asResponse?: boolean;
}

/** The type of a prediction follows from its options. */
export type CompboostPrediction<Options> = Options extends { type: "class" }
  ? string[]
  : Options extends { type: "probabilities" }
    ? Record<string, Float64Array>
    : Float64Array;

export const newDataChecks = {
  unseenLevels: withDefault(oneOf("error", "zero", "missing"), "zero"),
  onWarning,
};

const predictChecks = {
  type: optional(oneOf("link", "response", "probabilities", "class")),
  asResponse: optional(boolean),
  ...newDataChecks,
};

const defaults = readOptions("predict", {}, predictChecks);

/** New rows, and where their warnings go. */
export class NewRows {
  readonly table: Table;
  readonly source: FeatureSource;

  constructor(state: State, table: Table, options: Checked<typeof newDataChecks>, warn: Warn) {
    this.table = table;
    this.source = fromTable(
      state,
      table,
      options.unseenLevels,
      warningsTo(options.onWarning) ?? warn,
    );
  }
}

/** The base-learners that have entered the model, with their positions in the engine. */
function entered(state: State): { learner: Learner; position: number }[] {
  const ordered = inEngineOrder(state.learners);
  const { used } = fitOf(state, "Predicting").predictor;
  return used.map((position) => ({ learner: at(ordered, position), position }));
}

function coded(state: State, source: FeatureSource, rows: number): CodedRows {
  const learners = entered(state).map(({ learner }) => learner);
  return { columns: codeInputs(state, learners, source), rows };
}

/** The part of each base-learner that has entered the model and passes `wanted`, by name. */
export function effects(
  state: State,
  source: FeatureSource,
  rows: number,
  wanted: (learner: Learner) => boolean = () => true,
): Map<string, Float64Array> {
  const chosen = entered(state).filter(({ learner }) => wanted(learner));
  const columns = codeInputs(
    state,
    chosen.map(({ learner }) => learner),
    source,
  );
  const { predictor } = fitOf(state, "Predicting");
  return new Map(
    chosen.map(({ learner, position }) => [
      learner.name,
      predictor.evaluate({ columns, rows }, undefined, position),
    ]),
  );
}

export function trainingScores(state: State): Float64Array {
  const purpose = "Predicting without new data";
  trainingRows(state, purpose);
  return fitOf(state, purpose).fitted(purpose);
}

/** They start where the logger oob_risk has them start. */
export function validationScores(state: State): Float64Array {
  const { oob, train } = trainingRows(state, "The validation scores");
  const { fit, setup } = state;
  if (!fit || !oob) return new Float64Array((oob ?? train).y.length);
  const { lossOob: loss = withoutOffset(setup.loss), oobOffset } = setup.stopArgs;
  const start = startOfScores(state, { loss, oobOffset }, oob, false) ?? fit.parts.offset;
  return fit.predictor.evaluate(coded(state, fromPart(state, oob), oob.y.length), start);
}

function newScores(
  state: State,
  newdata: unknown,
  options: Checked<typeof newDataChecks>,
  warn: Warn,
): Float64Array {
  const { predictor, parts } = fitOf(state, "predict()");
  if (parts.offset === undefined)
    (warningsTo(options.onWarning) ?? warn)(
      "OFFSET_LEFT_OUT",
      "The model has an offset for each row, which predictions of new rows leave out.",
    );
  const quick = predictor.codeQuickly(newdata);
  if (quick) return predictor.evaluate(quick, parts.offset ?? 0);
  const { table, source } = new NewRows(state, new Table(newdata), options, warn);
  return predictor.evaluate(coded(state, source, table.rows), parts.offset ?? 0);
}

export function predict(state: State, newdata: unknown, given: unknown, warn: Warn): unknown {
  const options =
    given === undefined
      ? defaults
      : readOptions(
          "predict",
          typeof given === "boolean" ? { asResponse: given } : given,
          predictChecks,
        );
  if (options.type !== undefined && options.asResponse !== undefined)
    throw new InputError("BAD_OPTION", "Give type or asResponse, not both.");
  const type = options.type ?? (options.asResponse ? "response" : "link");
  const f = newdata == null ? trainingScores(state) : newScores(state, newdata, options, warn);
  if (type === "link") return f;
  const { classes, threshold } = state.setup;
  const values = respond(f, classes);
  if (type === "response") return values;
  if (!classes) throw new InputError("BAD_OPTION", `type "${type}" needs a target with classes.`);
  return type === "class"
    ? classesAt(values, classes, threshold)
    : classProbabilities(classes, [values]);
}

export function explain(state: State, row: unknown, given: unknown, warn: Warn): Explanation {
  const options = readOptions("explain", given, newDataChecks);
  const { predictor, parts, constant = 0 } = fitOf(state, "explain()");
  const { table, source } = new NewRows(state, oneRow(predictor, row), options, warn);
  const { features, classes, target } = state.setup;
  const contributions = Array.from(effects(state, source, 1), ([term, effect]) => {
    const names = learnerNamed(state, term).features.map((feature) => at(features, feature).name);
    return { term, values: cellsOf(table, names), contribution: at(effect, 0) };
  });
  const f = predictor.evaluate(coded(state, source, 1), parts.offset ?? 0);
  return explanation({
    scale: classes
      ? `log-odds of ${quote(classes[1])} against ${quote(classes[0])}`
      : `score of ${quote(target)}`,
    offset: constant,
    contributions,
    link: at(f, 0),
    response: at(respond(f, classes), 0),
    ...(classes && { class: classes[1] }),
  });
}

export function designs(
  state: State,
  { table, source }: NewRows,
  names: unknown,
  warn: Warn,
): Record<string, number[][]> {
  const { features, target } = state.setup;
  const known = new Set([target, ...features.map(({ name }) => name)]);
  const unknown = table.names().filter((name) => !known.has(name));
  if (unknown.length > 0)
    warn("UNKNOWN_COLUMNS", `The training data had no column ${listed(unknown)}.`);
  const chosen =
    names == null
      ? state.learners.filter((learner) =>
          learner.features.every((feature) => table.has(at(features, feature).name)),
        )
      : oneOrMore(text)(names, "blnames").map((name) => learnerNamed(state, name));
  const columns = codeInputs(state, chosen, source);
  return Object.fromEntries(
    chosen.map((learner) => [learner.name, designOf(learner, columns, table.rows)]),
  );
}

/** Copies of the columns that base-learners read, or before there are any, of all features. */
export function usedColumns({ setup, learners }: State, newdata: unknown): ColumnTable {
  const table = new Table(newdata);
  const used = new Set(learners.flatMap(({ features }) => features));
  const columns = setup.features.map(({ name }, j) =>
    used.has(j) || (used.size === 0 && table.has(name)) ? table.column(name) : null,
  );
  return asTable(setup.features, columns);
}
