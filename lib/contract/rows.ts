// What was observed and what is predicted, as arrays with an entry for each row.
import { at, concatenate, positions } from "../arrays";
import { take } from "../data/values";

export interface Observed {
  /** The number, the time, or the position of the class. NaN where it is missing. */
  y: Float64Array;
  /** For survival: 1 for an event, and 0 for a censored time. */
  status?: Float64Array;
  weights: Float64Array;
}

/** NaN where a needed value is missing. */
export interface Predicted {
  /** On the response's scale. With classes, the position of the one that the model chooses. */
  values: Float64Array;
  /** For each class, every row's probability; both of two. */
  probabilities?: Float64Array[];
  /** For a whole distribution: at each probability, the quantile of every row, or of `rows`. */
  quantiles?(probabilities: readonly number[], rows?: Float64Array): Float64Array[];
  /** Those of a distribution, by name. */
  parameters?: Record<string, Float64Array>;
  /** What an offset on a log scale multiplies each prediction by. */
  exposure?: Float64Array;
  /** Set if the entries are the points of this many curves on one grid, the curve running fastest. */
  curves?: number;
}

/** Complete rows, with the predictions of a model and of the best constant. */
export interface Compared {
  observed: Observed;
  predicted: Predicted;
  baseline: Predicted;
}

export function observedAt({ y, status, weights }: Observed, rows: Float64Array): Observed {
  return { y: take(y, rows), status: status && take(status, rows), weights: take(weights, rows) };
}

export function predictedAt(predicted: Predicted, rows: Float64Array): Predicted {
  const { values, probabilities, quantiles, exposure } = predicted;
  const chosen = (column: Float64Array): Float64Array => take(column, rows);
  return {
    values: chosen(values),
    probabilities: probabilities?.map(chosen),
    quantiles:
      quantiles && ((wanted, among) => quantiles(wanted, among ? take(rows, among) : rows)),
    exposure: exposure && chosen(exposure),
  };
}

function stacked(parts: readonly Float64Array[][]): Float64Array[] {
  return positions(at(parts, 0).length).map((k) => concatenate(parts.map((part) => at(part, k))));
}

function joinedPredictions(parts: readonly Predicted[]): Predicted {
  const { probabilities, quantiles } = at(parts, 0);
  return {
    values: concatenate(parts.map(({ values }) => values)),
    probabilities: probabilities && stacked(parts.map((part) => part.probabilities ?? [])),
    quantiles:
      quantiles &&
      ((wanted, rows) =>
        stacked(parts.map((part) => part.quantiles?.(wanted) ?? [])).map((all) =>
          rows ? take(all, rows) : all,
        )),
  };
}

/** The rows of several folds, one fold after another. */
export function joinedRows(parts: readonly Compared[]): Compared {
  const column = (name: keyof Observed): Float64Array =>
    concatenate(parts.flatMap(({ observed }) => [observed[name] ?? new Float64Array(0)]));
  const status = at(parts, 0).observed.status && column("status");
  return {
    observed: { y: column("y"), status, weights: column("weights") },
    predicted: joinedPredictions(parts.map(({ predicted }) => predicted)),
    baseline: joinedPredictions(parts.map(({ baseline }) => baseline)),
  };
}
