// A term as a sum of products: the singular value decomposition of its values at curves and times.
import type { DenseMatrix } from "../../../binding";
import { at, concatenate, evenlySpaced, firstSmallest, split } from "../../arrays";
import type { CodingOptions } from "../../boost/predictor";
import { byName, type Which, which } from "../../boost/which";
import { unseenLevels as unseenLevelsCheck } from "../../data/encode";
import type { Data } from "../../data/table";
import { combined, mapped, multiplied, total } from "../../data/values";
import { InputError } from "../../errors";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import { finishNow } from "../../native/steps";
import { anything, boolean, optional, readOptions, record, withDefault } from "../../options";
import { onWarning, warningsTo } from "../../warnings";
import { counting, mostPoints, readTimes, splitRows, stretched, tiled } from "./arrays";
import { codeCurves, readNewCurves, variablesOf } from "./coding";
import { type Curves, curveOfPoints } from "./curves";
import { type CurveFit, sampleOf } from "./fitting";
import { coderOf, type FdboostPredictOptions } from "./predict";

/** The options of factorize(). */
export interface FactorizeOptions
  extends Pick<FdboostPredictOptions, "unseenLevels" | "onWarning" | "objects"> {
  /** @default the selected base-learners, but for historical and concurrent ones */
  which?: Which;
  /** With false, all terms share their functions of time. @default true */
  blwise?: boolean;
  /** The curves at which `u` is given. @default those of the training data */
  newdata?: Data;
  /** The times at which `v` is given. @default the grid, or in long form 100 over their range */
  times?: ArrayLike<number>;
}

/** A term at curve i and time t is the sum over its components k of `u[k][i] * v[k][t]`. Plain data. */
export interface Factorization {
  /** Of each component: the weighted sum of the squares of `u` over the training curves. */
  variance: Float64Array;
  /** For each component, its value at each curve. */
  u: Float64Array[];
  /** For each component, its value at each time. They are orthonormal under the weights of the times. */
  v: Float64Array[];
  /** The times of `v`. */
  times: Float64Array;
}

const binsOfTime = 100;

/** A grid, and the margins of the model's weights on it. Long form counts to the nearest of its times. */
function marginsOf({ fit, layout }: CurveFit, curves: Curves) {
  const { time } = layout;
  if (!time || !curves.times)
    throw new InputError("UNSUPPORTED", "factorize() needs a functional response.");
  const { weights } = fit.training("factorize()");
  const [first, last] = time.range;
  const grid = time.grid ?? Float64Array.from(evenlySpaced(first, last, binsOfTime));
  const gap = (last - first || 1) / (binsOfTime - 1);
  // Counting drops the fraction of a code, so bins start half a gap before their times.
  const bins = time.grid
    ? stretched(counting(grid.length), curves.count)
    : combined(combined(curves.times, "-", [first - gap / 2]), "/", [gap]);
  const sums = (codes: Float64Array, levels: number): Float64Array =>
    call("data.countLevels", { codes, levels, weights });
  return {
    grid,
    p: multiplied(sums(curveOfPoints(curves), curves.count), [1 / grid.length]),
    q: multiplied(sums(bins, grid.length), [grid.length / total(weights)]),
  };
}

/** A term's values, with a row for each curve and a column for each time. */
function surfaceOf(
  state: CurveFit,
  learner: number,
  curves: Curves,
  times: Float64Array,
  coding?: CodingOptions,
): DenseMatrix {
  const [rows, columns] = [curves.count, times.length];
  checkLimit(rows * columns, mostPoints, "The number of curves times times");
  const points = curves.id
    ? { id: tiled(counting(rows), columns), times: stretched(times, rows) }
    : { times };
  const coded = finishNow(codeCurves(coderOf(state), [learner], { ...curves, ...points }, coding));
  return { rows, columns, values: state.fit.predictor.evaluate(coded, undefined, learner) };
}

/** The transposes of these matrices, side by side. */
function transposed(matrices: readonly DenseMatrix[]): DenseMatrix {
  const rows = matrices.flatMap(({ values, rows }) => splitRows(values, rows));
  return { rows: at(matrices, 0).columns, columns: rows.length, values: concatenate(rows) };
}

/** `matrix` times each of `vectors`, under `weights`. */
function products(
  matrix: DenseMatrix,
  vectors: Float64Array[],
  weights: Float64Array,
): Float64Array[] {
  if (vectors.length === 0) return [];
  const basis = { rows: matrix.columns, columns: vectors.length, values: concatenate(vectors) };
  return call("functional.integrate", { curves: matrix, basis, weights });
}

/** The functions of time that surfaces share, largest first. They are 0 at a time of no weight. */
function directionsOf(surfaces: DenseMatrix[], p: Float64Array, q: Float64Array): Float64Array[] {
  const roots = tiled(mapped("sqrt", p), q.length);
  const weighted = surfaces.map((one) => ({ ...one, values: multiplied(one.values, roots) }));
  const curves = transposed([transposed(weighted)]);
  if (call("data.totals", { values: curves.values }).squares === 0) return [];
  const request = { curves, weights: q, share: 2, most: q.length, uncentred: true };
  return split(call("functional.principalComponents", request).functions, q.length).map((raw) => {
    const direction = raw.map((value, k) => (at(q, k) > 0 ? value : 0));
    // The sign is arbitrary, so the largest value is made positive.
    const peak = at(direction, firstSmallest(direction.map((value) => -Math.abs(value))));
    return multiplied(direction, [Math.sign(peak)]);
  });
}

/** Whether a term reads its covariates apart from the time. */
function isSeparable(state: CurveFit, learner: number): boolean {
  const { features } = variablesOf(coderOf(state), [learner]);
  return features.every(({ kind }) => kind === "signal" || kind === "components");
}

export function factorize(state: CurveFit, given: unknown): Record<string, Factorization> {
  const { used, structure } = state.fit.predictor;
  const { learners } = structure;
  const options = readOptions("factorize", given, {
    which: optional(which(learners)),
    blwise: withDefault(boolean, true),
    newdata: anything,
    times: optional(readTimes),
    objects: optional(record),
    unseenLevels: optional(unseenLevelsCheck),
    onWarning,
  });
  const { newdata, objects, unseenLevels } = options;
  if (newdata == null && (objects ?? unseenLevels))
    throw new InputError("BAD_OPTION", "objects and unseenLevels apply only with newdata.");
  const { curves } = sampleOf(state, "factorize()");
  const { grid, p, q } = marginsOf(state, curves);
  const separable = used.filter((learner) => isSeparable(state, learner));
  const chosen = options.which ?? separable;
  const entangled = chosen.find((learner) => !isSeparable(state, learner));
  if (entangled !== undefined)
    throw new InputError(
      "UNSUPPORTED",
      `${at(learners, entangled).name} reads its covariate along the time, so it has no factors.`,
    );
  const wanted = options.times ?? grid;
  const warn = warningsTo(options.onWarning);

  const decompose = (group: readonly number[]) => {
    const surfaces = group.map((learner) => surfaceOf(state, learner, curves, grid));
    const directions = group.length > 0 ? directionsOf(surfaces, p, q) : [];
    if (directions.length === 0) return { directions, v: [] };
    // The curves' values give a function of time back at any time, also at one of no weight.
    const parts = surfaces.map((surface) => products(surface, directions, q));
    const weights = tiled(p, group.length);
    const duals = directions.map((_, k) => {
      const values = concatenate(parts.map((part) => at(part, k)));
      return multiplied(values, [1 / total(multiplied(multiplied(values, values), weights))]);
    });
    const others = options.times
      ? group.map((learner) => surfaceOf(state, learner, curves, wanted, { warn }))
      : surfaces;
    return { directions, v: products(transposed(others), duals, weights) };
  };
  const shared = options.blwise ? undefined : decompose(separable);
  return byName(learners, chosen, (learner) => {
    const { directions, v } = shared ?? decompose([learner]);
    const valuesAt = (some: Curves): Float64Array[] =>
      products(surfaceOf(state, learner, some, grid, { unseenLevels, warn }), directions, q);
    const u = valuesAt(curves);
    return {
      variance: Float64Array.from(u, (values) => total(multiplied(multiplied(values, values), p))),
      u:
        newdata == null
          ? u
          : valuesAt(readNewCurves(coderOf(state), [learner], newdata, objects ?? {})),
      v: v.map((values) => values.slice()),
      times: wanted.slice(),
    };
  });
}
