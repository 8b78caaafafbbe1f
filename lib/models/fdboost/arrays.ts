import type { DenseMatrix } from "../../../binding";
import { isArrayLike } from "../../arrays";
import { toColumn } from "../../data/column";
import { refuseInfinite } from "../../data/operands";
import { hasGaps } from "../../data/values";
import { InputError, quote } from "../../errors";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";

/** The most points of a response, or of one functional covariate. */
export const mostPoints = 200_000_000;

/** 0, 1, ..., count - 1. */
export function counting(count: number): Float64Array {
  return new Float64Array(count).map((_, position) => position);
}

/** The whole of `values`, `times` over. */
export function tiled(values: Float64Array, times: number): Float64Array {
  const result = new Float64Array(values.length * times);
  for (let k = 0; k < times; k++) result.set(values, k * values.length);
  return result;
}

/** Each of `values`, `times` over. */
export function stretched(values: Float64Array, times: number): Float64Array {
  const result = new Float64Array(values.length * times);
  for (const [k, value] of values.entries()) result.fill(value, k * times, (k + 1) * times);
  return result;
}

export function splitRows(values: Float64Array, rows: number): Float64Array[] {
  return call("functional.splitRows", { values, rows });
}

/** A copy of a column of numbers, which may have gaps. */
export function readNumbers(input: unknown, name: string): Float64Array {
  const { values, levels } = toColumn(input, name);
  if (levels) throw new InputError("BAD_DATA", `${quote(name)} must be numbers, but is text.`);
  refuseInfinite(name, values);
  return values.slice();
}

export function readTimes(input: unknown, name: string): Float64Array {
  const times = readNumbers(input, name);
  if (!hasGaps(times)) return times;
  const row = times.findIndex(Number.isNaN);
  throw new InputError("BAD_DATA", `${quote(name)} is missing at position ${row}.`);
}

/** The points that all curves share, in any order. */
export function checkGrid(grid: Float64Array, name: string): Float64Array {
  const twice = grid.toSorted().find((point, k, sorted) => point === sorted[k - 1]);
  if (twice !== undefined)
    throw new InputError("BAD_DATA", `The grid ${quote(name)} has ${twice} twice.`);
  if (grid.length >= 2) return grid;
  throw new InputError("BAD_DATA", `The grid ${quote(name)} needs at least two points.`);
}

/** An array for each curve, each with a value for every point of the grid. */
export function readCurveMatrix(
  input: unknown,
  name: string,
  grid: { name: string; length: number },
): DenseMatrix {
  const rows = isArrayLike(input) ? input.length : 0;
  checkLimit(rows * grid.length, mostPoints, `The number of points of ${quote(name)}`);
  const values = new Float64Array(rows * grid.length);
  const expected = `an array of ${grid.length} values, one for each point of ${quote(grid.name)}`;
  if (!isArrayLike(input))
    throw new InputError("BAD_DATA", `${quote(name)} must have for each curve ${expected}.`);
  for (let row = 0; row < rows; row++) {
    const curve = input[row];
    if (!isArrayLike(curve) || curve.length !== grid.length) {
      const got = isArrayLike(curve) ? `${curve.length} values` : quote(curve);
      throw new InputError(
        "BAD_DATA",
        `Curve ${row} of ${quote(name)} must be ${expected}, got ${got}.`,
      );
    }
    const column = toColumn(curve, `${name}[${row}]`);
    if (column.levels)
      throw new InputError("BAD_DATA", `Curve ${row} of ${quote(name)} is text, not numbers.`);
    for (let k = 0; k < grid.length; k++) values[k * rows + row] = column.values[k] ?? Number.NaN;
  }
  const infinite = call("data.firstOutside", { values });
  if (infinite < 0) return { rows, columns: grid.length, values };
  const place = `curve ${infinite % rows}, at point ${Math.floor(infinite / rows)}`;
  throw new InputError("BAD_DATA", `${quote(name)} is infinite in ${place}.`);
}
