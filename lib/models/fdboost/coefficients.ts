import { at, evenlySpaced } from "../../arrays";
import { additiveCoefficients } from "../../boost/coefficients";
import { effectGrid } from "../../boost/effect-grid";
import { alongOperands } from "../../boost/matrix-columns";
import { byName, type Which, which } from "../../boost/which";
import { combined, multiplied, ones, rangeOf } from "../../data/values";
import { InputError } from "../../errors";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import { finishNow } from "../../native/steps";
import { boolean, integer, optional, readOptions, withDefault } from "../../options";
import { counting, splitRows, stretched, tiled } from "./arrays";
import { codeTimes, variablesOf } from "./coding";
import { basisAt, type Feature } from "./features";
import type { CurvePredictor } from "./fitting";
import { admittedPairs } from "./limits";
import { coderOf } from "./predict";

/** The options of an fdboost model's coef(). */
export interface FdboostCoefOptions {
  /** @default the selected base-learners */
  which?: Which;
  /** The number of points of a curve. @default 40 */
  n1?: number;
  /** The number of points of a surface, each way. @default 40 */
  n2?: number;
  /** Gives the coefficients of the bases instead. @default false */
  raw?: boolean;
}

/** A term that varies in its covariates or in time, but not in both. */
export interface CoefficientCurve {
  /** Tells a curve from a surface. */
  kind: "curve";
  /** For each variable or grid, its value at every point. */
  at: Record<string, number[] | string[]>;
  /** The term at each point. */
  values: Float64Array;
  /** For the intercept, the offset at the same points. It is not a part of `values`. */
  offset?: Float64Array;
}

/** A term that varies in its covariates and in time. */
export interface CoefficientSurface {
  /** Tells a surface from a curve. */
  kind: "surface";
  /** For each variable or grid, its value in every row. */
  at: Record<string, number[] | string[]>;
  /** The name of time, and its value in every column. */
  time: { name: string; values: number[] };
  /** A row for each point of `at`, with a value for each time. */
  values: Float64Array[];
}

/** The coefficient function of a functional covariate, or the effect of a scalar one. Plain data. */
export type CoefficientFunction = CoefficientCurve | CoefficientSurface;

const mostPoints = 4_000_000;

export function offsetAt({ fit, curve }: CurvePredictor, times: Float64Array): Float64Array {
  const given = curve
    ? call("functional.offsetAt", { curve, times, copies: 1 })
    : new Float64Array(times.length);
  return combined(given, "+", [fit.constant ?? 0]);
}

/** All combinations of a term's scalar covariates and grids. A grid takes its feature's first column. */
function covariatePoints(state: CurvePredictor, learner: number, count: (axes: number) => number) {
  const { structure } = state.fit.predictor;
  const { features, scalars, ofTime } = variablesOf(coderOf(state), [learner]);
  const variables = [...structure.variables];
  const { name, by, supports = [] } = at(structure.learners, learner);
  const modified = features.some((feature) => "modified" in feature && feature.modified);
  // A spline or polynomial keeps its grid, since 1 may lie far outside its range.
  const curved = [
    ...supports.map(({ variable }) => variable),
    ...scalars.flatMap((axis) => at(variables, axis).matrix?.operands ?? []),
  ];
  const read = alongOperands(variables, scalars);
  const held = read.filter(
    (axis) => modified && at(variables, axis).range && !curved.includes(axis),
  );
  const axes = read.filter((axis) => !held.includes(axis));
  for (const feature of features) {
    if (feature.kind === "concurrent") continue;
    axes.push(at(feature.columns, 0));
    variables[at(feature.columns, 0)] = { name: feature.s, range: rangeOf(feature.grid) };
  }
  const each = count(axes.filter((axis) => axis !== by).length + Math.min(1, ofTime.length));
  const numeric = axes.filter((axis) => axis !== by && at(variables, axis).range).length;
  const only = { variables, terms: [], learners: [{ name, variables: axes, by }] };
  const grid = effectGrid(only, 0, 1, numeric > 1 ? (each * each) / 16 : each);
  const columns = grid.columns as (Float64Array | null)[];
  for (const axis of held) {
    columns[axis] = ones(grid.rows);
    grid.values[at(variables, axis).name] = [...columns[axis]];
  }
  return { ...grid, columns, each, features, ofTime };
}

/** Stands the basis itself in for a covariate's integrals, so that the term gives its coefficient function. */
function probe(
  state: CurvePredictor,
  feature: Feature,
  columns: (Float64Array | null)[],
  rows: number,
  times: Float64Array,
): void {
  if (feature.kind === "concurrent") {
    columns[at(feature.columns, 0)] = ones(rows * times.length);
    return;
  }
  const points = columns[at(feature.columns, 0)] ?? new Float64Array();
  const { values } = basisAt(feature, points);
  const admitted =
    feature.kind === "historical" &&
    finishNow(admittedPairs(feature.limits, state.objects, points, times));
  feature.columns.forEach((column, k) => {
    const spline = values.subarray(k * rows, (k + 1) * rows);
    columns[column] = admitted ? multiplied(tiled(spline, times.length), admitted) : spline;
  });
}

function coefficientFunction(
  state: CurvePredictor,
  learner: number,
  n1: number,
  n2: number,
): CoefficientFunction {
  const { time, id } = state.layout;
  const { name } = at(state.fit.predictor.structure.learners, learner);
  const grid = covariatePoints(state, learner, (axes) => (axes > 1 ? n2 : n1));
  const { columns, rows, ofTime } = grid;
  const varies = time !== undefined && ofTime.length > 0;
  const times = Float64Array.from(varies ? evenlySpaced(...time.range, grid.each) : [0]);
  checkLimit(rows * times.length, mostPoints, `The number of points for ${name}`);
  for (const feature of grid.features) probe(state, feature, columns, rows, times);
  codeTimes(coderOf(state), ofTime, id ? stretched(times, rows) : times, columns);
  if (id) columns[id.column] = tiled(counting(rows), times.length);
  const values = state.fit.predictor.evaluate(
    { columns, rows: rows * times.length },
    undefined,
    learner,
  );
  const offset = name === "(Intercept)" ? { offset: offsetAt(state, times) } : {};
  if (!varies) return { kind: "curve", at: grid.values, values, ...offset };
  if (Object.keys(grid.values).length === 0)
    return { kind: "curve", at: { [time.name]: [...times] }, values, ...offset };
  return {
    kind: "surface",
    at: grid.values,
    time: { name: time.name, values: [...times] },
    values: splitRows(values, rows),
  };
}

export function coefficients(state: CurvePredictor, given: unknown): Record<string, unknown> {
  const { predictor } = state.fit;
  const { learners } = predictor.structure;
  const points = optional(integer({ atLeast: 2, atMost: mostPoints }));
  const {
    which: chosen,
    n1,
    n2,
    raw,
  } = readOptions("coef", given, {
    which: optional(which(learners)),
    n1: points,
    n2: points,
    raw: withDefault(boolean, false),
  });
  if (!raw)
    return byName(learners, chosen ?? predictor.used, (learner) =>
      coefficientFunction(state, learner, n1 ?? 40, n2 ?? 40),
    );
  if ((n1 ?? n2) !== undefined)
    throw new InputError("BAD_OPTION", "n1 and n2 do not apply to raw coefficients.");
  return additiveCoefficients(predictor, { which: chosen });
}
