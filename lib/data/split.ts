import { at, isArrayLike } from "../arrays";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { anything, type Check, optional, readOptions, refuse, seed, withDefault } from "../options";
import { isFloat64Array } from "../realm";
import { asCategories, type Column, type ColumnInput, toColumn } from "./column";
import { toPeriodStarts } from "./dates";
import { isFactor } from "./factor";
import { onKeptRows, type RowSelection } from "./frame";
import type { DuckDbResult } from "./frames/duckdb";
import type { PolarsFrame } from "./frames/polars";
import { type ArrowTable, type Data, Table } from "./table";
import { hasGaps, rowsWithCode, take } from "./values";

/** The options of splitData(). Each of `strata`, `groups` and `time` is a column's name or an array. */
export interface SplitOptions {
  /** The share of the rows to test on, below 1, or their number. @default 0.2 */
  test?: number;
  /** A label for each row; both parts get their share of each label. */
  strata?: string | ColumnInput;
  /** A label for each row; the rows of a label go to the same part. */
  groups?: string | ColumnInput;
  /** A number or date for each row; the latest rows test, and equal times go to the same part. */
  time?: string | ColumnInput;
  /** @default random */
  seed?: number;
}

/** A table in two parts, each with its rows in their old order. */
export interface DataSplit<Part> {
  /** The rows to fit on. */
  train: Part;
  /** The rows to judge on. */
  test: Part;
}

type KeyName = "strata" | "groups" | "time";

/** What decides which rows go together: the labels as codes, and the times as numbers. */
export type SplitKeys = Partial<Record<KeyName, Float64Array>>;

function keyValues(name: KeyName, column: Column): Float64Array {
  if (name !== "time") return asCategories(column).values;
  return column.ordered ? column.values : toPeriodStarts(column, name);
}

/** Reads those options on the rows that were kept. `table` has the columns that they may name. */
export function readSplitKeys(
  options: Partial<Record<KeyName | "seed", unknown>>,
  table: Table | undefined,
  selection: RowSelection,
): SplitKeys {
  const rival = (["strata", "groups", "seed"] as const).find((name) => options[name] !== undefined);
  if (options.time !== undefined && rival) {
    const reason = "the times alone decide where each row goes";
    throw new InputError("BAD_OPTION", `time cannot be combined with ${rival}: ${reason}.`);
  }
  const read = (name: KeyName): Float64Array | undefined => {
    const given = options[name];
    if (given === undefined) return undefined;
    const column = typeof given === "string" ? table?.column(given) : toColumn(given, name);
    if (!column) {
      const advice = "Give its table as the option data, or give the values as an array.";
      throw new InputError("BAD_OPTION", `${name} names the column ${quote(given)}. ${advice}`);
    }
    const values = onKeptRows(keyValues(name, column), selection, name);
    if (!hasGaps(values)) return values;
    const gap = values.findIndex(Number.isNaN);
    const row = column.values.length === values.length ? gap : selection.kept?.[gap];
    throw new InputError("BAD_OPTION", `${name} must not have missing values, but row ${row} is.`);
  };
  return { strata: read("strata"), groups: read("groups"), time: read("time") };
}

/** The number of different values, which must be at least `least`. */
export function countDistinct(values: Float64Array, name: KeyName, least: number): number {
  const count = call("resample.countDistinct", { values });
  if (count >= least) return count;
  const got = `${name} has ${count} different ${count === 1 ? "value" : "values"}`;
  throw new InputError("BAD_OPTION", `${got}, too few to cut the rows into ${least} parts.`);
}

const shareOrCount: Check<number> = (value, name) =>
  typeof value === "number" && value > 0 && (value < 1 || Number.isInteger(value))
    ? value
    : refuse(name, "a share between 0 and 1, or a whole number of rows", value);

function testRows(test: number, rows: number): number {
  if (rows < 2)
    throw new InputError("BAD_DATA", `splitData needs at least 2 rows, but the data have ${rows}.`);
  if (test >= rows) refuse("test", `fewer than the ${rows} rows`, test);
  return test < 1 ? Math.min(Math.max(Math.round(test * rows), 1), rows - 1) : test;
}

/** 0 for each row that trains, and 1 for each that tests. */
function drawParts(
  { strata, groups, time }: SplitKeys,
  request: { rows: number; count: number; seed: number },
): Float64Array {
  const sizes = [request.rows - request.count, request.count];
  if (time) {
    countDistinct(time, "time", 2);
    return call("resample.partsByTime", { time, sizes });
  }
  if (!groups) return call("resample.partsByRows", { ...request, strata });
  countDistinct(groups, "groups", 2);
  return call("resample.partsByGroups", { groups, strata, sizes, seed: request.seed });
}

/** Some entries of an array, a typed array or a factor, as another of its kind. */
function entriesAt(input: unknown, rows: Float64Array): unknown {
  if (isFactor(input))
    return { ...input, levels: [...input.levels], codes: entriesAt(input.codes, rows) };
  if (isFloat64Array(input)) return take(input, rows);
  if (Array.isArray(input) || !isArrayLike(input))
    return Array.from(rows, (row) => (input as unknown[])[row]);
  // Every kind of typed array makes another of its own kind in this way.
  const typed = input as Int32Array;
  return typed.subarray(0, rows.length).map((_, k) => at(typed, at(rows, k)));
}

/** Splits a table into rows to fit on and rows to test on. A data frame comes back as columns. */
export function splitData(
  data: ArrowTable | PolarsFrame | DuckDbResult,
  options?: SplitOptions,
): DataSplit<Record<string, ColumnInput>>;
/** Any other table keeps its form and the types of its columns. Row objects are not copied. */
export function splitData<Form extends Data>(data: Form, options?: SplitOptions): DataSplit<Form>;
export function splitData(data: Data, given?: SplitOptions): DataSplit<unknown> {
  const options = readOptions("splitData", given, {
    test: withDefault(shareOrCount, 0.2),
    strata: anything,
    groups: anything,
    time: anything,
    seed: optional(seed),
  });
  const table = new Table(data);
  const { rows } = table;
  const count = testRows(options.test, rows);
  const keys = readSplitKeys(options, table, { given: rows });
  const parts = drawParts(keys, { rows, count, seed: seed(options.seed, "seed") });
  const [train, test] = [rowsWithCode(parts, 2, 0), rowsWithCode(parts, 2, 1)];
  if (Array.isArray(data)) return { train: entriesAt(data, train), test: entriesAt(data, test) };
  const columns = table.names().map((name) => ({ name, input: table.input(name) }));
  const columnsAt = (kept: Float64Array): object =>
    Object.fromEntries(columns.map(({ name, input }) => [name, entriesAt(input, kept)]));
  return { train: columnsAt(train), test: columnsAt(test) };
}
