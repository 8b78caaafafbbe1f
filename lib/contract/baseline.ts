// The best prediction that ignores every column, which every model is compared with.
import { at, evenlySpaced } from "../arrays";
import { multiplied, ones, total } from "../data/values";
import { weightedQuantiles } from "../metrics/curves";
import { expectileOf, meanOf } from "../metrics/numbers";
import { call } from "../native/addon";
import type { Baseline, Target } from "./description";
import type { Observed, Predicted } from "./rows";

const quantileCount = 101;

/** `exposure` makes the constant a rate. */
export function bestConstant(
  { outcome, classes = [] }: Target,
  { y, weights }: Observed,
  exposure?: Float64Array,
): Baseline {
  const one = (value: number): Baseline => ({ values: Float64Array.of(value) });
  switch (outcome.type) {
    case "classes": {
      const counts = call("data.countLevels", { codes: y, levels: classes.length, weights });
      return { values: multiplied(counts, [1 / total(counts)]) };
    }
    case "survival":
    case "likelihood":
      return one(1);
    case "quantile":
      return { values: weightedQuantiles(y, [outcome.probability], weights) };
    case "expectile":
      return one(expectileOf({ y, weights }, outcome.probability));
    case "mean":
      return one(meanOf(y, weights) / (exposure ? meanOf(exposure, weights) : 1));
    case "distribution": {
      const quantiles = weightedQuantiles(y, evenlySpaced(0, 1, quantileCount), weights);
      return { ...one(meanOf(y, weights)), quantiles };
    }
  }
}

/** Whether a baseline has what this target's metrics read. */
export function suits({ values, quantiles }: Baseline, { outcome, classes }: Target): boolean {
  const size = outcome.type === "classes" ? classes?.length : 1;
  const points = outcome.type === "distribution" ? quantileCount : undefined;
  return values.length === size && quantiles?.length === points;
}

function interpolated(quantiles: Float64Array, probability: number): number {
  const place = probability * (quantiles.length - 1);
  const below = Math.min(Math.floor(place), quantiles.length - 2);
  const [low, high] = [at(quantiles, below), at(quantiles, below + 1)];
  return low + (place - below) * (high - low);
}

/** What the constant predicts for the rows that a model has predicted. */
export function constantPrediction(
  { values, quantiles }: Baseline,
  { values: { length }, probabilities, scores, constant, exposure }: Predicted,
): Predicted {
  if (constant) return constant();
  const filled = (value: number, rows = length): Float64Array => ones(rows).fill(value);
  if (probabilities || scores) {
    const commonest = values.indexOf(Math.max(...values));
    if (scores) return { values: filled(commonest), scores: filled(commonest) };
    return { values: filled(commonest), probabilities: Array.from(values, (p) => filled(p)) };
  }
  return {
    values: multiplied(filled(at(values, 0)), exposure),
    quantiles:
      quantiles &&
      ((wanted, rows) => wanted.map((p) => filled(interpolated(quantiles, p), rows?.length))),
  };
}
