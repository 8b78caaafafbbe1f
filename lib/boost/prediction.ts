import type { Aggregate } from "../../binding";
import { at, concatenate } from "../arrays";
import { type UnseenLevels, unseenLevels } from "../data/encode";
import { refuseInfinite } from "../data/operands";
import type { Table } from "../data/table";
import { combined } from "../data/values";
import { expressionOf, type Source } from "../data/variable";
import { numberOrPerRow, type PerRowInput } from "../data/weights";
import { InputError } from "../errors";
import { name } from "../formula/syntax";
import { call } from "../native/addon";
import { type Check, oneOf, optional, withDefault } from "../options";
import type { Warning } from "../warnings";
import { onWarning } from "../warnings";
import type { Fit } from "./fit";
import { readOffset, repeatOffset } from "./training";

/** How new rows are read. */
export interface NewDataOptions {
  /**
   * What a category that training never saw does. Under brandom it always gives 0.
   * @default "error", but autoboost pools it with the rare ones and warns
   */
  unseenLevels?: UnseenLevels;
  /**
   * For a model fitted with an offset for each row: that of the new rows, or 0 to leave it out.
   * @default the column that held it in training
   */
  offset?: number | PerRowInput;
  /** Told when a spline is extrapolated, or an unseen category pooled. */
  onWarning?: (warning: Warning) => void;
}

export const offsetOption = optional(numberOrPerRow);

/** For a model that takes no offset with new rows. */
export const rowChecks = {
  unseenLevels,
  onWarning,
};
export const newDataChecks = {
  ...rowChecks,
  // The default is left to each variable, since autoboost's pool what they have not seen.
  unseenLevels: optional(unseenLevels),
  offset: offsetOption,
};

export const aggregate: Check<Aggregate> = withDefault(oneOf("sum", "cumsum", "none"), "sum");

/** The offset of new rows. `constant` is the model's, and is undefined if it has one for each row. */
export function newOffset(
  model: { constant: number | undefined; source: Source | undefined; predictors: number },
  given: NewDataOptions["offset"],
  table: Table,
  entries: number,
): number | Float64Array {
  if (model.constant !== undefined) {
    if (given === undefined) return model.constant;
    throw new InputError(
      "BAD_OPTION",
      "offset applies only to a model that was fitted with an offset for each row.",
    );
  }
  if (typeof given === "number") return given;
  const source =
    typeof given === "string"
      ? name(given)
      : (given ?? (model.source && expressionOf(model.source)));
  if (!source) {
    throw new InputError(
      "BAD_OPTION",
      "The model was fitted with an offset for each row. Give that of the new rows as offset, or offset: 0.",
    );
  }
  const offset = readOffset(source, table);
  const { values } = offset.column;
  refuseInfinite(offset.name, values);
  if (values.length * model.predictors === entries) return repeatOffset(values, model.predictors);
  throw new InputError(
    "BAD_OPTION",
    `offset has ${values.length} values, but there are ${entries / model.predictors} rows.`,
  );
}

function levelsOf(fit: Fit, type: string): string[] {
  if (fit.parts.levels) return fit.parts.levels;
  throw new InputError(
    "BAD_OPTION",
    `type "${type}" needs a response with classes; the family is ${fit.parts.family}.`,
  );
}

function respond(fit: Fit, f: Float64Array): Float64Array[] {
  return fit.parts.family.respond(f, fit.state, fit.parts.levels?.length ?? 0);
}

/** Each class's probability, from one array for each class or from the second's alone. */
export function classProbabilities(
  levels: readonly string[],
  columns: readonly Float64Array[],
): Record<string, Float64Array> {
  const complete =
    columns.length > 1
      ? columns
      : [call("data.apply", { name: "-", left: [1], right: at(columns, 0) }), ...columns];
  return Object.fromEntries(levels.map((level, k) => [level, at(complete, k)]));
}

/** "" where the prediction is missing. */
function labelled(levels: readonly string[], codes: Float64Array): string[] {
  return Array.from(codes, (code) => levels[code] ?? "");
}

/** The first most probable class of each row. */
function mostProbable(levels: readonly string[], columns: Float64Array[]): string[] {
  return labelled(levels, call("loss.mostProbable", { columns }));
}

/** The position of each row's class, which is the second where its score is above 0. */
export function classesOfScores(scores: Float64Array): Float64Array {
  return combined(scores, ">", [0]);
}

/** The predictor, the response's scale, each class's probability, or the most probable class. */
export type PredictionType = "link" | "response" | "probabilities" | "class";

export const predictionType: Check<PredictionType> = withDefault(
  oneOf("link", "response", "probabilities", "class"),
  "link",
);

/** Only the whole predictor has a scale other than its own. */
export function checkWholePredictor(options: {
  type: PredictionType;
  which: unknown;
  aggregate: Aggregate;
}): void {
  if (options.type === "link" || (options.which === undefined && options.aggregate === "sum"))
    return;
  throw new InputError(
    "BAD_OPTION",
    `type "${options.type}" needs the whole predictor: leave out which and aggregate.`,
  );
}

export function onScale(
  fit: Fit,
  f: Float64Array,
  type: PredictionType,
): Float64Array | Record<string, Float64Array> | string[] {
  if (type === "link") return f;
  if (type === "response") return concatenate(respond(fit, f));
  const levels = levelsOf(fit, type);
  if (fit.parts.family.scoresClasses) {
    if (type === "class") return labelled(levels, classesOfScores(f));
    throw new InputError(
      "UNSUPPORTED",
      `The family ${fit.parts.family.name} gives scores, and no probabilities. For those, use the family binomial.`,
    );
  }
  if (fit.parts.family.description.hasResponse === false) {
    throw new InputError(
      "UNSUPPORTED",
      `type "${type}" needs a custom family's response(), to give probabilities.`,
    );
  }
  return (type === "class" ? mostProbable : classProbabilities)(levels, respond(fit, f));
}
