import { at, evenlySpaced } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { predictFit } from "../../boost/predict";
import { type NewDataOptions, newDataChecks } from "../../boost/prediction";
import { Table } from "../../data/table";
import { combined, mapped, multiplied, total } from "../../data/values";
import type { Source } from "../../data/variable";
import { name } from "../../formula/syntax";
import { level, type PredictionIntervals, tails } from "../../intervals";
import { weightedQuantiles } from "../../metrics/curves";
import { runSteps } from "../../native/steps";
import { readOptions } from "../../options";
import { effectOn } from "./bands";
import { Contest, type Entry } from "./contest";
import { familyOf } from "./family";
import { judgeAll } from "./features";
import { splitRows } from "./folds";
import { gridOf, type Lookup, lookUp } from "./lookup";
import { screenSingles } from "./screen";
import { tryConstant } from "./search";
import { axesOfTerms } from "./terms";

/** How far the target lies from its prediction, as the held-out rows showed. */
export interface Spread {
  /** The logarithm of a row's typical distance is this plus the lookups. */
  constant: number;
  /** Their columns are the model's variables, and after those the prediction. */
  lookups: Lookup[];
  /** Quantiles of the residuals in those distances, at equal steps of probability from 0 to 1. */
  scores: Float64Array;
  /** The number of rows that the scores come from. */
  rows: number;
  /** The least that a limit may be. */
  floor?: number;
}

/** The options of an autoboost model's intervals(). */
export interface CalibratedIntervalOptions extends NewDataOptions {
  /** The share of new rows that the intervals should hold. @default 0.95 */
  level?: number;
}

const mostFeatures = 8;
/** A score of screenSingles() below this is likely chance. */
const leastScore = 3;
const scoreCount = 401;

/** Boosts the sizes of the held-out residuals, on the prediction and the features that they vary with. */
async function fitSizes(
  outer: Contest,
  entry: Entry,
  predicted: Float64Array,
  sizes: Float64Array,
) {
  const { run, judge, splitting } = outer;
  const { mains } = at(entry.candidates, entry.candidates.length - 1);
  // No column has the empty name, so this term's is its own.
  const source = { origin: "", name: "", expression: name("f"), column: { values: predicted } };
  const [own] = await judgeAll([source], new Table({ f: predicted }), () => true, run);
  const training = { columns: [], response: { columns: [sizes] }, weights: judge.weights };
  const rows = { selection: outer.rows.selection, training };
  const family = familyOf("tweedie");
  const request = { groups: splitting.units, count: splitting.units ? 2 : 3, seed: 1 };
  const contest = new Contest(rows, family, await runSteps(splitRows(rows, [], request), run), run);
  const constant = await tryConstant(contest, family);
  const all = [...mains, ...(own?.feature ? [own.feature] : [])];
  const unexplained = contest.unexplained(constant, contest.weightings.length - 1, true);
  const scores = await screenSingles(all, "coarse", unexplained, run);
  const columns = [...all.keys()]
    .filter((j) => at(scores, j) > leastScore)
    .sort((a, b) => at(scores, b) - at(scores, a))
    .slice(0, mostFeatures);
  const chosen = columns.map((j) => ({ ...at(all, j), direction: undefined }));
  const patience = { least: 20, most: 20 * chosen.length };
  const best = await contest.vary(constant, () => ({ mains: chosen }), patience);
  const fit = await contest.fitAll(best);
  const lookups = axesOfTerms(at(best.candidates, 0)).map((axes, k) => ({
    axes: axes.map((axis) => ({ ...axis, column: at(columns, k) })),
    values: effectOn(fit, at(chosen, k).variable.name, gridOf(axes)),
  }));
  return { constant: fit.constant ?? 0, lookups, heldOut: mapped("exp", best.f) };
}

/** Split conformal prediction, with the folds' residuals scaled by a model of their size. */
export async function fitSpread(contest: Contest, entry: Entry, floor?: number): Promise<Spread> {
  const { weights } = contest.judge;
  const predicted = at(contest.judge.responses(entry), 0);
  const residuals = combined(at(contest.rows.training.response.columns, 0), "-", predicted);
  const sizes = mapped("abs", residuals);
  const mean = total(multiplied(sizes, weights)) / total(weights);
  const rows = total(combined(weights, ">", [0]));
  const modelled = rows >= 50 && mean > 0;
  const { heldOut, ...model } = modelled
    ? await fitSizes(contest, entry, predicted, combined(sizes, "+", [mean / 100]))
    : { constant: 0, lookups: [], heldOut: [1] };
  const values = combined(residuals, "/", heldOut);
  const probabilities = evenlySpaced(0, 1, scoreCount);
  const scores = weightedQuantiles(values, probabilities, weights);
  return { ...model, scores, rows, floor };
}

/** A new row falls below the k-th of n others with the probability k / (n + 1). */
function scoreAt({ scores, rows }: Spread, probability: number): number {
  const share = (probability * (rows + 1) - 1) / Math.max(1, rows - 1);
  const place = Math.min(1, Math.max(0, share)) * (scores.length - 1);
  const [below, above] = [at(scores, Math.floor(place)), at(scores, Math.ceil(place))];
  return below + (place - Math.floor(place)) * (above - below);
}

export function intervalsOf(
  fit: Fit,
  { spread, offset }: { spread: Spread; offset?: Source },
  newdata: unknown,
  given: unknown,
): PredictionIntervals {
  const { level: coverage, ...options } = readOptions("intervals", given, {
    level,
    ...newDataChecks,
  });
  const predicted = predictFit(fit, offset, newdata, {
    ...options,
    type: "response",
  }) as Float64Array;
  const { predictor } = fit;
  const count = predictor.structure.variables.length;
  const read = spread.lookups.flatMap(({ axes }) => axes.map(({ column }) => column));
  // Each variable's own term follows the intercept in the same order.
  const learners = read.filter((column) => column < count).map((column) => column + 1);
  const { columns } =
    newdata == null
      ? fit.trainingRows("Intervals without new data")
      : predictor.codeFor(predictor.table(newdata), learners, {
          unseenLevels: options.unseenLevels,
        });
  const all = [...(columns as (Float64Array | null)[]), predicted];
  const logarithms = lookUp(spread.lookups, all, predicted.length);
  const sizes = mapped("exp", combined(logarithms, "+", [spread.constant]));
  const [lower, upper] = tails(coverage).map((probability) => {
    const limits = combined(predicted, "+", multiplied(sizes, [scoreAt(spread, probability)]));
    return spread.floor === undefined ? limits : combined(limits, "pmax", [spread.floor]);
  }) as [Float64Array, Float64Array];
  return { level: coverage, lower, upper };
}
