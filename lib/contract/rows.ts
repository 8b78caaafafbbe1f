// What was observed and what is predicted, as arrays with an entry for each row.
import { at, concatenate, positions } from "../arrays";
import { multiplied, take } from "../data/values";

export interface Observed {
  /** The number, the time, or the position of the class. NaN where it is missing. */
  y: Float64Array;
  /** For survival: 1 for an event, and 0 for a censored time. */
  status?: Float64Array;
  /** For survival: the time after which each row is at risk, and the code of its stratum. */
  start?: Float64Array;
  strata?: Float64Array;
  weights: Float64Array;
}

/** NaN where a needed value is missing. */
export interface Predicted {
  /** On the response's scale. With classes, the position of the one that the model chooses. */
  values: Float64Array;
  /** For each class, every row's probability; both of two. */
  probabilities?: Float64Array[];
  /** In their place, for two classes: a score that is above 0 for the second. */
  scores?: Float64Array;
  /** For a whole distribution: at each probability, the quantile of every row, or of `rows`. */
  quantiles?(probabilities: readonly number[], rows?: Float64Array): Float64Array[];
  /** Those of a distribution, by name. */
  parameters?: Record<string, Float64Array>;
  /** For shares of a whole: the mean of each, by the name of its column. */
  shares?: Record<string, Float64Array>;
  /** Minus the log of the density that each row's law gives to its target. */
  losses?(): Float64Array;
  /** The same law with its best constants, where that takes the place of the Baseline. */
  constant?(): Predicted;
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

/** The columns that `like` has, each made anew from its name. */
function observedLike(like: Observed, column: (name: keyof Observed) => Float64Array): Observed {
  const own = (name: keyof Observed) => like[name] && column(name);
  const survival = { status: own("status"), start: own("start"), strata: own("strata") };
  return { y: column("y"), weights: column("weights"), ...survival };
}

export function observedAt(observed: Observed, rows: Float64Array): Observed {
  return observedLike(observed, (name) => take(observed[name] ?? [], rows));
}

/** For each class, what ranks the rows by it: its probability, or the score with its sign. */
export function rankingsOf({ probabilities = [], scores }: Predicted): Float64Array[] {
  return scores ? [multiplied(scores, [-1]), scores] : probabilities;
}

export function predictedAt(predicted: Predicted, rows: Float64Array): Predicted {
  const { values, probabilities, scores, quantiles, losses, constant, exposure } = predicted;
  const chosen = (column: Float64Array): Float64Array => take(column, rows);
  return {
    values: chosen(values),
    probabilities: probabilities?.map(chosen),
    scores: scores && chosen(scores),
    quantiles:
      quantiles && ((wanted, among) => quantiles(wanted, among ? take(rows, among) : rows)),
    losses: losses && (() => chosen(losses())),
    constant: constant && (() => predictedAt(constant(), rows)),
    exposure: exposure && chosen(exposure),
  };
}

function stacked(parts: readonly Float64Array[][]): Float64Array[] {
  return positions(at(parts, 0).length).map((k) => concatenate(parts.map((part) => at(part, k))));
}

function joinedPredictions(parts: readonly Predicted[]): Predicted {
  const { probabilities, scores, quantiles, losses } = at(parts, 0);
  return {
    values: concatenate(parts.map(({ values }) => values)),
    probabilities: probabilities && stacked(parts.map((part) => part.probabilities ?? [])),
    scores: scores && concatenate(parts.flatMap((part) => (part.scores ? [part.scores] : []))),
    losses:
      losses && (() => concatenate(parts.flatMap((part) => (part.losses ? [part.losses()] : [])))),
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
  return {
    observed: observedLike(at(parts, 0).observed, column),
    predicted: joinedPredictions(parts.map(({ predicted }) => predicted)),
    baseline: joinedPredictions(parts.map(({ baseline }) => baseline)),
  };
}
