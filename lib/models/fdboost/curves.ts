import type { DenseMatrix } from "../../../binding";
import { at, isArrayLike } from "../../arrays";
import { asCategories, asInput, type Column } from "../../data/column";
import { isFactor } from "../../data/factor";
import { Table } from "../../data/table";
import { hasGaps, rangeOf, take } from "../../data/values";
import { InputError, quote } from "../../errors";
import { builtIn } from "../../formula/constants";
import { type Expression, namesIn } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import { plural } from "../../text/format";
import {
  checkGrid,
  counting,
  mostPoints,
  readCurveMatrix,
  readNumbers,
  readTimes,
  tiled,
} from "./arrays";
import type { PointTimes } from "./operations";

/**
 * The variables of a set of curves, by name and in memory of our own. A point is one value of the
 * response: on a grid the curve runs fastest, and a scalar response has one for each curve.
 */
export interface Curves {
  count: number;
  covariates: Map<string, Column>;
  /** Functional covariates, and their grids. */
  signals: Map<string, DenseMatrix>;
  grids: Map<string, Float64Array>;
  /** What has a value at each point: the response and concurrent covariates. */
  atPoints: Map<string, Column>;
  /** The grid, or in long form the time of each point. Absent for a scalar response. */
  times?: Float64Array;
  /** In long form, the curve of each point. */
  id?: Float64Array;
  /** In a tidy table, each curve's value of the id. */
  labels?: readonly string[];
}

/** The names of a functional covariate and its grid. */
export interface Signal {
  x: string;
  s: string;
}

/** What to read from a user's data. */
export interface Needs {
  time?: string;
  id?: string;
  response: string[];
  covariates: string[];
  signals: Signal[];
  concurrent: Signal[];
}

/** What new data may leave out. */
interface Fallbacks {
  grids: ReadonlyMap<string, Float64Array>;
  /** Further variables that tell the number of curves, and the number if none is there. */
  perCurve: string[];
  count: number;
}

/** The columns that expressions read. */
export function columnsIn(expressions: readonly Expression[], table: Table): string[] {
  const names = new Set(expressions.flatMap(namesIn));
  return [...names].filter((name) => !Object.hasOwn(builtIn, name) || table.has(name));
}

export function pointsOf({ count, times, id }: Curves): number {
  return id?.length ?? count * (times?.length ?? 1);
}

export function curveOfPoints({ count, times, id }: Curves): Float64Array {
  return id ?? tiled(counting(count), times?.length ?? 1);
}

export function timesOfPoints({ count, times, id }: Curves): PointTimes {
  return { times: times ?? Float64Array.of(0), copies: id ? 1 : count };
}

export function tableOf(columns: Iterable<readonly [string, Column]>): Table {
  return new Table(Object.fromEntries([...columns].map(([name, item]) => [name, asInput(item)])));
}

export function lengthOf(input: unknown): number {
  return isFactor(input) ? input.codes.length : isArrayLike(input) ? input.length : 0;
}

function copied(column: Column): Column {
  return { ...column, values: column.values.slice() };
}

function checkLength(name: string, length: number, expected: number, unit: string): void {
  if (length === expected) return;
  const has = `${quote(name)} has ${length === 1 ? "1 entry" : `${length} entries`}`;
  throw new InputError("BAD_DATA", `${has}, but the data have ${plural(expected, unit)}.`);
}

/** Positions among the `count` curves; or, where nothing is given curve by curve, any labels. */
function readId(
  table: Table,
  name: string,
  count?: number,
): Pick<Curves, "id" | "count" | "labels"> {
  const column = table.column(name);
  if (hasGaps(column.values))
    throw new InputError("BAD_DATA", `The id ${quote(name)} has a missing value.`);
  if (count === undefined) {
    const { values, levels } = asCategories(column);
    return { id: values.slice(), count: levels.length, labels: levels };
  }
  const domain = { lowest: 0, highest: count - 1, whole: true };
  const row = column.levels ? 0 : call("data.firstOutside", { values: column.values, ...domain });
  if (row < 0) return { id: column.values.slice(), count };
  const got = column.levels ? "it has labels" : `point ${row} has ${column.values[row]}`;
  throw new InputError(
    "BAD_DATA",
    `Covariates are given for ${plural(count, "curve")}, so the id ${quote(name)} must be a position from 0 to ${count - 1}, but ${got}.`,
  );
}

function readCovariate(table: Table, name: string, { count, id }: Curves): Column {
  const column = table.column(name);
  if (!id || column.values.length !== id.length) {
    checkLength(name, column.values.length, count, "curve");
    return copied(column);
  }
  const { values, varies } = call("functional.byCurve", {
    values: column.values,
    id,
    curves: count,
  });
  if (varies < 0) return { ...column, values };
  throw new InputError(
    "BAD_DATA",
    `${quote(name)} changes within a curve, at point ${varies}. For such a covariate use bconcurrent.`,
  );
}

function readShape(table: Table, needs: Needs, fallbacks?: Fallbacks): Curves {
  const { time, id } = needs;
  const curves: Curves = {
    count: 0,
    covariates: new Map(),
    signals: new Map(),
    grids: new Map(),
    atPoints: new Map(),
  };
  const perCurve = [
    ...(id === undefined ? [...needs.response, ...needs.concurrent.map(({ x }) => x)] : []),
    ...needs.signals.map(({ x }) => x),
    ...needs.covariates,
    ...(fallbacks?.perCurve.filter((name) => table.has(name)) ?? []),
  ];
  const lengths = perCurve.map((name) => lengthOf(table.input(name)));
  if (time !== undefined) curves.times = readPoints(table, time, fallbacks);
  if (id === undefined || time === undefined) {
    curves.count = lengths[0] ?? fallbacks?.count ?? 0;
    checkLimit(pointsOf(curves), mostPoints, "The number of points");
    return curves;
  }
  const points = lengthOf(table.input(id));
  checkLength(time, curves.times?.length ?? 0, points, "point");
  const count = needs.signals.length > 0 ? lengths[0] : lengths.find((length) => length !== points);
  return { ...curves, ...readId(table, id, count) };
}

function readPoints(table: Table, name: string, fallbacks?: Fallbacks): Float64Array {
  const known = table.has(name) ? undefined : fallbacks?.grids.get(name);
  return known ?? readTimes(table.input(name), name);
}

/** A concurrent covariate is measured when the response is. */
function checkConcurrent(table: Table, { x, s }: Signal, time: string, times: Float64Array): void {
  const own = readTimes(table.input(s), s);
  const [low, high] = rangeOf(times);
  const near = (point: number, k: number): boolean =>
    Math.abs(point - (times[k] ?? Number.NaN)) <= 1e-9 * (high - low);
  if (own.length === times.length && own.every(near)) return;
  throw new InputError(
    "BAD_DATA",
    `${quote(x)} is concurrent, so its points ${quote(s)} must be the same as ${quote(time)}.`,
  );
}

/** Reads training data, or with `fallbacks` new data. */
export function readCurves(table: Table, needs: Needs, fallbacks?: Fallbacks): Curves {
  const curves = readShape(table, needs, fallbacks);
  const { count, times, id } = curves;
  const { time = "" } = needs;
  for (const name of needs.covariates)
    curves.covariates.set(name, readCovariate(table, name, curves));
  for (const { x, s } of needs.signals) {
    const grid = checkGrid(readPoints(table, s, fallbacks), s);
    const matrix = readCurveMatrix(table.input(x), x, { name: s, length: grid.length });
    checkLength(x, matrix.rows, count, "curve");
    curves.grids.set(s, grid);
    curves.signals.set(x, matrix);
  }
  for (const name of [...needs.response, ...needs.concurrent.map(({ x }) => x)]) {
    if (times && !id) {
      const matrix = readCurveMatrix(table.input(name), name, { name: time, length: times.length });
      checkLength(name, matrix.rows, count, "curve");
      curves.atPoints.set(name, { values: matrix.values });
      continue;
    }
    const column = needs.response.includes(name)
      ? copied(table.column(name))
      : { values: readNumbers(table.input(name), name) };
    checkLength(name, column.values.length, pointsOf(curves), id ? "point" : "curve");
    curves.atPoints.set(name, column);
  }
  for (const signal of needs.concurrent)
    if (times && table.has(signal.s)) checkConcurrent(table, signal, time, times);
  return curves;
}

function mapValues<Item>(map: Map<string, Item>, change: (item: Item) => Item): Map<string, Item> {
  return new Map([...map].map(([name, item]) => [name, change(item)]));
}

/** Each curve `counts` times, every copy a curve of its own, and where their points came from. */
export function repeatCurves(
  curves: Curves,
  counts: Float64Array,
): { curves: Curves; points: Float64Array } {
  const repeat = (id: Float64Array) => call("functional.repeatCurves", { id, counts });
  const each = counting(curves.count);
  const chosen = repeat(each).points;
  const { points, id } = repeat(curveOfPoints(curves));
  const subset = (positions: Float64Array) => (column: Column) => ({
    ...column,
    values: take(column.values, positions),
  });
  const repeated: Curves = {
    ...curves,
    count: chosen.length,
    covariates: mapValues(curves.covariates, subset(chosen)),
    atPoints: mapValues(curves.atPoints, subset(points)),
    signals: mapValues(curves.signals, ({ columns, values }) => ({
      rows: chosen.length,
      columns,
      values: take(values, repeat(tiled(each, columns)).points),
    })),
  };
  if (curves.id && curves.times) Object.assign(repeated, { id, times: take(curves.times, points) });
  const { labels } = curves;
  if (labels) repeated.labels = Array.from(chosen, (curve) => at(labels, curve));
  return { curves: repeated, points };
}
