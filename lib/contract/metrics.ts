// Which metrics each outcome has, and the one that sums a model up.
import { at } from "../arrays";
import { indicator, multiplied, ones } from "../data/values";
import type { Outcome } from "../families/outcome";
import { tails } from "../intervals";
import { classMetrics } from "../metrics/classes";
import { coverage, crps, pinballLoss } from "../metrics/distributions";
import {
  expectileError,
  meanDeviance,
  meanOf,
  normalisedGini,
  numericErrors,
} from "../metrics/numbers";
import { concordance } from "../metrics/survival";
import type { Measure, Target } from "./description";
import { type Observed, type Predicted, rankingsOf } from "./rows";

/** Those that suit the target are present. docs/evaluating.md defines them. */
export interface Metrics {
  /** For any number: the root of the mean squared error. */
  rmse?: number;
  /** The mean absolute error. */
  mae?: number;
  /** The share of the variance of these rows that is accounted for. */
  r2?: number;
  /** For counts and costs: the mean Poisson, Tweedie or gamma deviance. */
  deviance?: number;
  /** How well the predictions order the rows, from 0 for a constant to 1. */
  gini?: number;
  /** For classes: the mean of minus the log of the true class's probability. For a law of times, of shares or of your own: of its density. */
  logLoss?: number;
  /** The area under the ROC curve; with three or more classes, the mean of each against the rest. */
  auc?: number;
  /** The area under the precision-recall curve, of the same classes. */
  averagePrecision?: number;
  /** The squared error of the probabilities. */
  brier?: number;
  /** The share of the rows whose class is the one predicted. */
  accuracy?: number;
  /** The weight of the rows, as `[observed][predicted]` in the order of `classes`. */
  confusion?: number[][];
  /** For survival: Harrell's C among the rows of a stratum that are at risk together. A constant has 0.5. */
  concordance?: number;
  /** For a quantile its pinball loss; for a distribution, the mean at the median and the interval's ends. */
  pinball?: number;
  /** For a distribution: the continuous ranked probability score. */
  crps?: number;
  /** The share of the rows within a distribution's interval, or at or below a quantile. */
  coverage?: number;
  /** For an expectile: the root of the asymmetric squared error, which at 0.5 is the RMSE. */
  expectileError?: number;
}

export const usualLevel = 0.9;

export const measureNames: Record<Measure, string> = {
  rmse: "RMSE",
  mae: "MAE",
  pinball: "pinball loss",
  expectileError: "expectile error",
  crps: "CRPS",
  logLoss: "log loss",
  concordance: "concordance",
  auc: "AUC",
};

/** Whether it is the share of pairs that are put in the right order, so that more is better. */
export function isRanking(measure: string): boolean {
  return measure === "concordance" || measure === "auc";
}

export function measureOf(outcome: Outcome): Measure {
  if (outcome.type === "quantile") return outcome.probability === 0.5 ? "mae" : "pinball";
  if (outcome.type === "classes" && outcome.scored) return "auc";
  const measures = {
    mean: "rmse",
    expectile: "expectileError",
    distribution: "crps",
    classes: "logLoss",
    likelihood: "logLoss",
    survival: "concordance",
  } as const;
  return measures[outcome.type];
}

function ofClasses({ y, weights }: Observed, predicted: Predicted): Metrics {
  const [{ values }, probabilities] = [predicted, rankingsOf(predicted)];
  const all = classMetrics({ codes: y, probabilities, weights });
  const scores = predicted.scores ? { auc: all.auc, averagePrecision: all.averagePrecision } : all;
  // A model may choose its class at a threshold of its own.
  const votes = probabilities.map((_, k) => indicator(values, k));
  const { accuracy, confusion } = classMetrics({ codes: y, probabilities: votes, weights });
  return { ...scores, accuracy, confusion: confusion.map((row) => [...row]) };
}

function ofDistribution(observed: Observed, { quantiles }: Predicted, level: number): Metrics {
  if (!quantiles) return {};
  const probabilities = [...tails(level), 0.5];
  const ends = quantiles(probabilities);
  const losses = pinballLoss({ ...observed, probabilities, quantiles: ends });
  return {
    pinball: losses.reduce((sum, loss) => sum + loss / losses.length, 0),
    crps: crps(observed, quantiles),
    coverage: coverage({ ...observed, lower: at(ends, 0), upper: at(ends, 1) }),
  };
}

/** Of complete rows. `level` is that of a distribution's interval. */
export function metricsOf(
  { outcome }: Target,
  observed: Observed,
  predicted: Predicted,
  level = usualLevel,
): Metrics {
  const { y, weights, status = ones(y.length) } = observed;
  const { values } = predicted;
  if (outcome.type === "classes") return ofClasses(observed, predicted);
  const ofLaw = predicted.losses && { logLoss: meanOf(predicted.losses(), weights) };
  // Quantiles cannot be judged by censored times.
  if (outcome.type === "likelihood")
    return { ...ofLaw, ...(!observed.status && ofDistribution(observed, predicted, level)) };
  if (outcome.type === "survival") {
    const risk = multiplied(values, [outcome.rises === "time" ? -1 : 1]);
    return { concordance: concordance({ ...observed, time: y, status, risk }), ...ofLaw };
  }
  const rows = { y, prediction: values, weights };
  const errors = numericErrors(rows);
  if ("probability" in outcome) {
    const { probability } = outcome;
    if (outcome.type === "expectile")
      return { ...errors, expectileError: expectileError(rows, probability) };
    const losses = pinballLoss({ y, weights, probabilities: [probability], quantiles: [values] });
    const below = coverage({ y, weights, lower: y, upper: values });
    return { ...errors, pinball: at(losses, 0), coverage: below };
  }
  const { power } = outcome;
  return {
    ...errors,
    ...(power && { deviance: meanDeviance(rows, power), gini: normalisedGini(rows) }),
    ...ofDistribution(observed, predicted, level),
  };
}
