import { at, isArrayLike, positions } from "../arrays";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { isDate, isFloat64Array } from "../realm";
import { type Cell, type Factor, factor, isFactor, isMissing } from "./factor";
import { parseIsoDate } from "./iso-date";
import { levelsBySpelling, plainSpelling } from "./spelling";
import { take } from "./values";

/** One column as a user gives it. */
export type ColumnInput = ArrayLike<Cell> | Factor;

/** Numbers, or with `levels` the positions of categories. Missing is NaN. */
export interface Column {
  /** May be the user's own array, so it is copied before a job sees it. */
  values: Float64Array;
  levels?: readonly string[];
  ordered?: boolean;
  /** Set if the numbers were given as dates. */
  date?: boolean;
  /** Set if they are 0 and 1 for false and true. */
  logical?: boolean;
}

function badCell(name: string, row: number, cell: unknown, reason: string): InputError {
  return new InputError(
    "BAD_DATA",
    `Column ${quote(name)} has ${quote(cell)} in row ${row}${reason}`,
  );
}

function toNumber(cell: unknown, name: string, row: number): number {
  if (isMissing(cell)) return Number.NaN;
  if (typeof cell === "boolean" || isDate(cell)) return Number(cell);
  if (typeof cell === "bigint") {
    if (Number.isSafeInteger(Number(cell))) return Number(cell);
    throw badCell(name, row, cell, ", which is too large to be held exactly.");
  }
  if (typeof cell !== "string") throw badCell(name, row, cell, ", which is no number or label.");
  throw badCell(name, row, cell, " among numbers. Convert it, or use factor() for categories.");
}

function fromFactor({ codes, levels, ordered }: Factor, name: string): Column {
  const values = isFloat64Array(codes) ? codes : toColumn(codes, name).values;
  const labelled = Array.isArray(levels) && levels.every((level) => typeof level === "string");
  if (!labelled || new Set(levels).size < levels.length) {
    throw new InputError("BAD_DATA", `The levels of ${quote(name)} must be distinct strings.`);
  }
  const row = call("data.firstOutside", {
    values,
    lowest: 0,
    highest: levels.length - 1,
    whole: true,
  });
  if (row >= 0) throw badCell(name, row, values[row], ", which is not the position of a level.");
  return { values, levels: [...levels], ordered: ordered === true };
}

/**
 * Strings are categories. Booleans are 0 and 1, dates their epoch milliseconds. A column that mixes
 * strings with anything else is refused.
 */
export function toColumn(input: unknown, name: string): Column {
  if (isFactor(input)) return fromFactor(input, name);
  if (isFloat64Array(input)) return { values: input };
  if (!isArrayLike(input)) {
    throw new InputError(
      "BAD_DATA",
      `Column ${quote(name)} must be an array, got ${quote(input)}.`,
    );
  }
  let first = 0;
  while (first < input.length && isMissing(input[first])) first++;
  if (typeof input[first] === "string") {
    for (let row = first; row < input.length; row++) {
      if (typeof input[row] === "string" || isMissing(input[row])) continue;
      const reason = ` but the text ${quote(input[first])} in row ${first}. Make them of one kind.`;
      throw badCell(name, row, input[row], reason);
    }
    const { codes, levels } = factor(input as ArrayLike<string>);
    return { values: codes, levels, ordered: false };
  }
  const values = new Float64Array(input.length);
  for (let row = 0; row < values.length; row++) {
    const cell = input[row];
    values[row] = typeof cell === "number" ? cell : toNumber(cell, name, row);
  }
  if (typeof input[first] === "boolean") return { values, logical: true };
  return isDate(input[first]) ? { values, date: true } : { values };
}

/** The column in the form that a user gives one. It shares the values' memory. */
export function asInput({ values, levels, ordered = false }: Column): Float64Array | Factor {
  return levels ? { type: "factor", codes: values, levels: [...levels], ordered } : values;
}

/** The column as categories; numbers are labelled as JavaScript prints them. */
export function asCategories(column: Column): Required<Omit<Column, "date" | "logical">> {
  if (column.levels)
    return { values: column.values, levels: column.levels, ordered: !!column.ordered };
  const { codes, levels } = factor(column.values);
  return { values: codes, levels, ordered: false };
}

/** The codes of `column` among other `levels`, matched by label; `otherwise` where there is none. */
export function recode(
  column: Column,
  levels: readonly string[],
  otherwise: number,
  respell?: (label: string) => string | undefined,
): Float64Array {
  const { values, levels: present } = asCategories(column);
  const codeOf = new Map<string | undefined, number>(levels.map((level, code) => [level, code]));
  // Booleans have become 0 and 1 on the way, but may have been labelled "false" and "true".
  // Dates are labelled by their milliseconds, but JSON makes text of them.
  const alias = (level: string): string => {
    if (!column.levels) return ["false", "true"][+level] ?? "";
    const time = parseIsoDate(level);
    return Number.isNaN(time) ? level : String(time);
  };
  const codes = present.map(
    (level) =>
      codeOf.get(level) ?? codeOf.get(alias(level)) ?? codeOf.get(respell?.(level)) ?? otherwise,
  );
  return take(codes, values);
}

/** recode() for new data, in which a label also finds the one level that is spelled like it. */
export function findLevels(
  column: Column,
  levels: readonly string[],
  otherwise: number,
): Float64Array {
  return recode(column, levels, otherwise, (label) =>
    levelsBySpelling(levels).get(plainSpelling(label)),
  );
}

/** The column without the levels that no row has, and those levels. */
export function dropEmptyLevels(column: Column): { column: Column; empty: string[] } {
  const { values, levels } = column;
  if (!levels) return { column, empty: [] };
  const counts = call("data.countLevels", { codes: values, levels: levels.length });
  const empty = levels.filter((_, code) => counts[code] === 0);
  if (empty.length === 0) return { column, empty };
  const kept = levels.filter((_, code) => counts[code] !== 0);
  return { column: { ...column, levels: kept, values: recode(column, kept, Number.NaN) }, empty };
}

/** A row's value as the user wrote it. */
export function cellAt({ values, levels }: Column, row: number): string | number | undefined {
  return levels ? levels[at(values, row)] : values[row];
}

/** Column `position` of a column whose cells are arrays, such as curves or the rows of a matrix. */
export function matrixColumn(input: unknown, name: string, position: number): Column {
  const width = matrixWidth(input);
  if (!isArrayLike(input) || width === undefined || !(position < width)) {
    throw new InputError("BAD_DATA", `${quote(name)} must have rows of over ${position} numbers.`);
  }
  const cells = positions(input.length).map((row) => {
    const cell = input[row];
    if (isArrayLike(cell) && cell.length === width) return cell[position];
    throw badCell(name, row, cell, `, where an array of ${width} numbers is needed.`);
  });
  return toColumn(cells, name);
}

/** The length of the first cell, if the cells are arrays. */
export function matrixWidth(input: unknown): number | undefined {
  return isArrayLike(input) && isArrayLike(input[0]) ? input[0].length : undefined;
}
