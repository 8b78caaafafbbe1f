import { at, positions } from "../arrays";
import { unseenLevels } from "../data/encode";
import { numberOrPerRow, offsetsByName } from "../data/weights";
import { InputError } from "../errors";
import { boolean, number, oneOrMore, optional, readOptions, record, refuse } from "../options";
import { onWarning } from "../warnings";
import type { Description, RowOptions } from "./description";
import type { Predicted } from "./rows";

/** The options of predictRows(). */
export interface PredictRowsOptions extends RowOptions {
  /** For a model of a whole distribution. @default [0.05, 0.5, 0.95] for a density, else none */
  quantiles?: number | ArrayLike<number>;
}

/** One row's prediction on the response's scale, ready for JSON. What is missing is null. */
export interface RowPrediction<Value = number> {
  /** For a number: the mean, or what else the family fits, such as a quantile. Under the family auc, the score. */
  prediction?: Value | null;
  /** For classes: the most probable. It is a boolean if the target was. */
  class?: string | boolean | null;
  /** For classes: the probability of each, by its label. */
  probabilities?: Record<string, Value | null>;
  /** For location, scale and shape: each parameter by name. */
  parameters?: Record<string, number | null>;
  /** For shares of a whole: the mean of each, by the name of its column. */
  shares?: Record<string, number | null>;
  /** For a distribution: its quantiles, by their probability. */
  quantiles?: Record<string, number | null>;
}

export const rowOptionChecks = {
  unseenLevels: optional(unseenLevels),
  offset: optional(numberOrPerRow),
  offsets: optional(offsetsByName),
  RE: optional(boolean),
  objects: optional(record),
  onWarning,
};

const checks = {
  ...rowOptionChecks,
  quantiles: optional(oneOrMore(number({ above: 0, below: 1 }))),
};
export const usualQuantiles = [0.05, 0.5, 0.95];

type Cell = number | null | (number | null)[];

/** Reads one row of a column: a value, or for curves on a grid one for each time. */
function cellReader({ curves }: Predicted): (column: Float64Array, row: number) => Cell {
  const cell = (value: number): number | null => (Number.isFinite(value) ? value : null);
  if (curves === undefined) return (column, row) => cell(at(column, row));
  return (column, row) =>
    positions(column.length / curves).map((time) => cell(at(column, time * curves + row)));
}

/** `booleans` is whether the two classes stand for false and true. */
export function classLabels(classes: readonly string[], booleans = false): (string | boolean)[] {
  return classes.map((label) => (booleans ? label === "1" || label === "true" : label));
}

export function predictRows(
  description: Description<unknown>,
  booleans: boolean,
  newdata: unknown,
  given: unknown,
): object[] {
  const { quantiles: asked, ...options } = readOptions("predictRows", given, checks);
  if (newdata == null) refuse("The rows to predict", "a row object or a table", newdata);
  const predicted = description.predict(description.asTable(newdata), options);
  const { values, probabilities, scores, parameters, shares: means, quantiles, curves } = predicted;
  if (asked && !quantiles)
    throw new InputError(
      "BAD_OPTION",
      parameters
        ? "The model's family has no quantiles."
        : "quantiles applies only to a model of a whole distribution.",
    );
  const read = cellReader(predicted);
  const named = (names: readonly unknown[], columns: readonly Float64Array[]) => (row: number) =>
    Object.fromEntries(names.map((name, k) => [String(name), read(at(columns, k), row)]));
  const rows = positions(curves ?? values.length);

  if (probabilities || scores) {
    const { classes = [] } = description.target;
    const labels = classLabels(classes, booleans);
    const labelOf = (code: number | null) => labels[code ?? -1] ?? null;
    const shares = named(labels, probabilities ?? []);
    return rows.map((row) => {
      const chosen = read(values, row);
      const label = Array.isArray(chosen) ? chosen.map(labelOf) : labelOf(chosen);
      if (scores) return { class: label, prediction: read(scores, row) };
      return { class: label, probabilities: shares(row) };
    });
  }
  const wanted = asked ?? (parameters ? [] : usualQuantiles);
  const ofLaw = parameters && named(Object.keys(parameters), Object.values(parameters));
  const points = quantiles && wanted.length > 0 && named(wanted, quantiles(wanted));
  const ofShares = means && named(Object.keys(means), Object.values(means));
  const hasNumber = description.target.outcome.type !== "likelihood";
  return rows.map((row) => ({
    ...(hasNumber && { prediction: read(values, row) }),
    ...(ofShares && { shares: ofShares(row) }),
    ...(ofLaw && { parameters: ofLaw(row) }),
    ...(points && { quantiles: points(row) }),
  }));
}
