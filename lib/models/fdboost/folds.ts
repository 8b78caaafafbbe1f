import { at, isArrayLike, isRecord, positions } from "../../arrays";
import type { Grouping } from "../../boost/candidates";
import { asCategories, type ColumnInput, dropEmptyLevels, toColumn } from "../../data/column";
import { hasGaps, multiplied, ones, take } from "../../data/values";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { finishNow, mapInTurns, type Steps } from "../../native/steps";
import {
  anything,
  arrayOf,
  integer,
  number,
  oneOf,
  optional,
  readOptions,
  refuse,
  withDefault,
} from "../../options";
import {
  type CvOptions,
  drawFolds,
  type Folds,
  foldsOrBootstrap,
  readFolds,
} from "../../resample/folds";
import { counting, mostPoints, tiled } from "./arrays";
import { curveOfPoints } from "./curves";
import { integrated, type Sample } from "./sample";

/** The options of cvLong() and cvMa(). `strata` has a label for each curve, or for each point. */
export interface CurveCvOptions extends Pick<CvOptions, "B" | "prob" | "seed"> {
  /** Folds are drawn within each label. */
  strata?: ColumnInput;
  /** "curves" leaves out one curve at a time. @default "bootstrap" */
  type?: CvOptions["type"] | "curves";
  /** One for each point, by which its count is multiplied. @default 1 */
  weights?: ArrayLike<number>;
}

/** Copies each curve's count to its points. */
function* foldsOfPoints(folds: Folds, id: Float64Array, weights?: Float64Array): Steps<Folds> {
  checkLimit(folds.weights.length * id.length, 5 * mostPoints, "The number of folds times points");
  return {
    ...folds,
    weights: yield* mapInTurns(folds.weights, (counts) => multiplied(take(counts, id), weights)),
  };
}

/** Labels of points as labels of their curves. Anything else is left to be checked as the latter. */
function strataOfCurves(strata: unknown, id: Float64Array, count: number): unknown {
  if (strata === undefined || id.length === count) return strata;
  const { values } = asCategories(toColumn(strata, "strata"));
  if (values.length !== id.length) return strata;
  const labels = new Float64Array(count);
  for (const [point, curve] of id.entries()) labels[curve] = at(values, point);
  const odd = id.findIndex((curve, point) => !Object.is(labels[curve], values[point]));
  if (odd < 0) return labels;
  const problem = `strata must not change within a curve, as it does in that of point ${odd}.`;
  throw new InputError("BAD_OPTION", problem);
}

function* drawCurves(
  subject: string,
  id: Float64Array,
  count: number,
  given: unknown,
): Steps<Folds> {
  const { weights, ...options } = readOptions(subject, given, {
    type: withDefault(oneOf("bootstrap", "kfold", "subsampling", "curves"), "bootstrap"),
    weights: optional(arrayOf(number({ atLeast: 0 }))),
    B: anything,
    prob: anything,
    strata: anything,
    seed: anything,
  });
  if (weights && weights.length !== id.length)
    throw new InputError(
      "BAD_OPTION",
      `weights has ${weights.length} values, but there are ${id.length} points.`,
    );
  const scale = weights && Float64Array.from(weights);
  if (options.type !== "curves")
    return yield* foldsOfPoints(
      yield* drawFolds(
        { weights: ones(count), selection: { given: count } },
        { ...options, strata: strataOfCurves(options.strata, id, count) },
      ),
      id,
      scale,
    );
  if ((options.B ?? options.prob ?? options.strata ?? options.seed) !== undefined)
    throw new InputError("BAD_OPTION", 'B, prob, strata and seed do not apply to type "curves".');
  checkLimit(count, limits.folds, "The number of folds");
  checkLimit(count * id.length, 5 * mostPoints, "The number of folds times points");
  const leftOut = positions(count).map((curve) => ones(count).fill(0, curve, curve + 1));
  return yield* foldsOfPoints({ type: "curves", weights: leftOut }, id, scale);
}

/** Draws folds of whole curves, with a weight for each point. `id` is the curve of each point. */
export function cvLong(id: ColumnInput, options?: CurveCvOptions): Folds {
  const { values, levels = [] } = dropEmptyLevels(asCategories(toColumn(id, "id"))).column;
  if (values.length === 0 || hasGaps(values))
    refuse("id", "the curve of each point, none missing", id);
  return finishNow(drawCurves("cvLong", values, levels.length, options));
}

/** The same for `[curves, times]` points on a grid, the curve running fastest. */
export function cvMa(ydim: readonly [number, number], options?: CurveCvOptions): Folds {
  const sizes = arrayOf(integer({ atLeast: 1 }))(ydim, "ydim");
  if (sizes.length !== 2) refuse("ydim", "the numbers of curves and of times", ydim);
  const [curves, times] = [at(sizes, 0), at(sizes, 1)];
  checkLimit(curves * times, mostPoints, "The number of points");
  return finishNow(drawCurves("cvMa", tiled(counting(curves), times), curves, options));
}

/** Whole curves, as what is resampled. For a scalar response they are the rows, and bring their weights. */
export function curveUnits({ curves, selection }: Sample, weights: Float64Array): Grouping {
  if (!curves.times)
    return {
      units: { weights, selection: selection.curves },
      rowWeights: (subsample) => subsample,
    };
  return {
    units: { weights: ones(curves.count), selection: selection.curves },
    rowWeights: (subsample) => multiplied(take(subsample, curveOfPoints(curves)), weights),
  };
}

/** The user's folds of curves, or else 25 bootstrap samples. */
export function foldsOfCurves(
  given: unknown,
  { curves, selection }: Sample,
  seed: number,
): Steps<Folds> {
  const rows = { weights: ones(curves.count), selection: selection.curves };
  return foldsOrBootstrap(rows, { folds: given, seed });
}

/** Folds of points stand as they are, but for gaps. Folds of curves multiply the model's weights. */
export function* foldsForCvrisk(
  given: unknown,
  sample: Sample,
  weights: Float64Array,
  seed: number,
): Steps<Folds> {
  const list = isRecord(given) ? given.weights : given;
  const length = Array.isArray(list) && isArrayLike(list[0]) ? list[0].length : undefined;
  const { points } = sample.selection;
  if (length === undefined || (length !== points.given && length !== weights.length))
    return yield* foldsOfPoints(
      yield* foldsOfCurves(given, sample, seed),
      curveOfPoints(sample.curves),
      weights,
    );
  const folds = readFolds(given, points);
  const { weights: observed } = yield* integrated({ ...sample, numInt: "equal" });
  return {
    ...folds,
    weights: yield* mapInTurns(folds.weights, (fold) => multiplied(fold, observed)),
  };
}
