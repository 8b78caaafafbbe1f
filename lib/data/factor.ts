import { isArrayLike, isRecord } from "../arrays";
import { InputError, quote } from "../errors";
import {
  arrayOf,
  boolean,
  type Check,
  optional,
  readOptions,
  refuse,
  withDefault,
} from "../options";
import { isDate } from "../realm";

/** One value of a table. null, undefined, NaN and "" are missing. */
export type Cell = number | string | boolean | bigint | Date | null | undefined;

/** A categorical column. */
export interface Factor {
  /** Marks the object as a factor. */
  readonly type: "factor";
  /** Each row's position in `levels`, or NaN where it is missing. */
  readonly codes: Float64Array;
  /** The labels of the categories. */
  readonly levels: readonly string[];
  /** Whether the order of the levels has a meaning. */
  readonly ordered: boolean;
}

/** The options of factor(). */
export interface FactorOptions {
  /** The categories in order; the first is the reference. @default those present, sorted */
  levels?: readonly Cell[];
  /** Whether the order means something, as in low < medium < high. @default false */
  ordered?: boolean;
}

export function isMissing(cell: unknown): boolean {
  return cell === null || cell === undefined || cell === "" || Number.isNaN(cell);
}

export function isFactor(value: unknown): value is Factor {
  return isRecord(value) && value.type === "factor" && isArrayLike(value.codes);
}

/** Orders text by code point, which unlike the default order or a locale is the same everywhere. */
export function byCodePoint(a: string, b: string): number {
  for (let k = 0; k < a.length && k < b.length; k++) {
    if (a[k] !== b[k]) return (a.codePointAt(k) ?? 0) - (b.codePointAt(k) ?? 0);
  }
  return a.length - b.length;
}

const label: Check<string> = (cell, name) => {
  if (isDate(cell) && !Number.isNaN(cell.getTime())) return cell.toISOString();
  const plain = ["string", "number", "boolean", "bigint"].includes(typeof cell) && !isMissing(cell);
  return plain ? String(cell) : refuse(name, "a label or a number", cell);
};

function sortedLevels(distinct: readonly unknown[]): string[] {
  const numeric = distinct.every((cell) => typeof cell === "number" || typeof cell === "bigint");
  const labels = [...new Set(distinct.map((cell) => label(cell, "A category")))];
  return labels.sort(numeric ? (a, b) => Number(a) - Number(b) : byCodePoint);
}

/**
 * Marks values as categories. Strings are categories anyway; this sets their order, or makes
 * categories of numbers, which are then sorted by value.
 */
export function factor(values: ArrayLike<Cell>, options?: FactorOptions): Factor {
  const given = readOptions("factor", options, {
    levels: optional(arrayOf(label)),
    ordered: withDefault(boolean, false),
  });
  if (!isArrayLike(values)) refuse("The values of a factor", "an array", values);
  const codeOfCell = new Map<unknown, number>();
  for (let row = 0; row < values.length; row++) {
    if (!isMissing(values[row])) codeOfCell.set(values[row], Number.NaN);
  }
  const levels = given.levels ?? sortedLevels([...codeOfCell.keys()]);
  const codeOfLevel = new Map(levels.map((level, code) => [level, code]));
  if (codeOfLevel.size < levels.length) refuse("levels", "distinct", levels);
  for (const cell of codeOfCell.keys()) {
    const code = codeOfLevel.get(label(cell, "A category"));
    if (code === undefined) {
      const row = Array.prototype.indexOf.call(values, cell);
      throw new InputError(
        "BAD_DATA",
        `${quote(cell)} in row ${row} is not among the levels given.`,
      );
    }
    codeOfCell.set(cell, code);
  }
  const codes = new Float64Array(values.length);
  for (let row = 0; row < codes.length; row++)
    codes[row] = codeOfCell.get(values[row]) ?? Number.NaN;
  return { type: "factor", codes, levels, ordered: given.ordered };
}
