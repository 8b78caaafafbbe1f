// A model's error on rows that it was not fitted to, by refitting it on folds.

import { at, evenlySpaced, positions } from "../arrays";
import { FitError } from "../errors";
import { call } from "../native/addon";
import type { Folds } from "../resample/folds";
import { type ResampleOptions, separateFailures } from "../resample/run";
import { nextTurn } from "../system";
import { formatNumber, plural, printable } from "../text/format";
import type { Warn } from "../warnings";
import { bestConstant, constantPrediction } from "./baseline";
import type { HeldOutError, Measure, Target, TrainingRows } from "./description";
import { judgedRows } from "./evaluate";
import { isRanking, measureNames, measureOf, metricsOf } from "./metrics";
import {
  type Compared,
  joinedRows,
  type Observed,
  observedAt,
  type Predicted,
  predictedAt,
} from "./rows";

const mostGridPoints = 300;

/** The steps at which to judge a path, from 0 to `reach`, with the model's `own` among them. */
export function stepsToJudge(reach: number, own: number): number[] {
  const spaced = evenlySpaced(0, reach, Math.min(reach, mostGridPoints) + 1).map(Math.round);
  return [...new Set([...spaced, Math.min(own, reach)])].sort((a, b) => a - b);
}

interface FoldScore {
  error: number;
  baseline: number;
}

/** Folds count alike and roots are averaged as their squares, so that the figure is that of cvrisk(). */
function pooled(measure: Measure, scores: readonly FoldScore[], type: string): HeldOutError {
  const power = measure === "rmse" || measure === "expectileError" ? 2 : 1;
  const sign = isRanking(measure) ? -1 : 1;
  const mean = (of: (score: FoldScore) => number): number =>
    scores.reduce((sum, score) => sum + of(score) / scores.length, 0);
  const gain = ({ error, baseline }: FoldScore): number => sign * (baseline - error);
  const scatter = Math.sqrt(mean((score) => (gain(score) - mean(gain)) ** 2));
  const standardError = scatter / Math.sqrt(Math.max(1, scores.length - 1));
  const error = mean((score) => score.error ** power) ** (1 / power);
  const baseline = mean((score) => score.baseline ** power) ** (1 / power);
  const better = sign * (baseline - error) > 1e-6 * Math.abs(baseline);
  const beatsBaseline = better && mean(gain) > 2 * standardError;
  return { measure, error, baseline, beatsBaseline, folds: scores.length, type };
}

export interface HeldOut<Model> {
  figure: HeldOutError;
  /** The held-out rows of every fold, each with the predictions of the fit that left it out. */
  rows: Compared;
  refits: Model[];
}

export async function crossValidate<Model>(
  target: Target,
  training: TrainingRows<Model>,
  folds: Folds,
  options: ResampleOptions,
  warn: Warn,
): Promise<HeldOut<Model>> {
  const { observed } = training;
  const { fitted } = separateFailures(await training.refit(folds, options), warn);
  const measure = measureOf(target.outcome);
  const parts: Compared[] = [];
  const scores: FoldScore[] = [];
  for (const refit of fitted) {
    await nextTurn();
    options.signal?.throwIfAborted();
    const all = refit.predicted();
    const weights = call("data.heldOutWeights", { weights: observed.weights, fold: refit.weights });
    const { rows } = judgedRows({ ...observed, weights }, all);
    if (rows.length === 0) continue;
    const constant = bestConstant(target, { ...observed, weights: refit.weights }, all.exposure);
    const [held, predicted] = [observedAt({ ...observed, weights }, rows), predictedAt(all, rows)];
    const baseline = constantPrediction(constant, predicted);
    parts.push({ observed: held, predicted, baseline });
    const both = [predicted, baseline].map((one) => Number(metricsOf(target, held, one)[measure]));
    if (both.every(Number.isFinite)) scores.push({ error: at(both, 0), baseline: at(both, 1) });
  }
  if (scores.length === 0)
    throw new FitError("FOLDS_FAILED", "No fold holds out rows enough to judge the model by.");
  return {
    figure: pooled(measure, scores, folds.type),
    rows: joinedRows(parts),
    refits: fitted.map(({ model }) => model),
  };
}

/** The same figure for rows of a test set. Interleaved parts of them tell how much it scatters. */
export function errorOnRows(
  target: Target,
  { observed, predicted, baseline }: Compared,
): HeldOutError {
  const measure = measureOf(target.outcome);
  const scoreOf = (held: Observed, both: Predicted[]): FoldScore => {
    const [own, constant] = both.map((one) => Number(metricsOf(target, held, one)[measure]));
    return { error: Number(own), baseline: Number(constant) };
  };
  const { length } = observed.y;
  const count = Math.max(1, Math.min(10, Math.floor(length / 10)));
  const parts = positions(count).map((first) => {
    const size = Math.ceil((length - first) / count);
    const rows = Float64Array.from({ length: size }, (_, k) => first + k * count);
    return scoreOf(
      observedAt(observed, rows),
      [predicted, baseline].map((one) => predictedAt(one, rows)),
    );
  });
  const whole = pooled(measure, [scoreOf(observed, [predicted, baseline])], "test");
  const known = parts.filter(({ error }) => Number.isFinite(error));
  const steady = known.length < 2 || pooled(measure, known, "test").beatsBaseline;
  return { ...whole, beatsBaseline: whole.beatsBaseline && steady };
}

export function heldOutSentence({ measure, error, baseline }: HeldOutError): string {
  const [own, constant] = [error, baseline].map((value) => formatNumber(value, 4));
  return `Held-out ${measureNames[measure]}: ${own}, against ${constant} for a constant.`;
}

export function printableError(found: HeldOutError): HeldOutError {
  const { measure, error, baseline, beatsBaseline, folds, type } = found;
  const result = { measure, error, baseline, beatsBaseline, folds, type };
  const drawn = plural(folds, type === "kfold" ? "fold" : `${type} fold`);
  return printable(result, () => `${heldOutSentence(result)} By cross-validation in ${drawn}.`);
}
