import type { FoldResult } from "../../binding";
import { at, isArrayLike, isRecord, positions, transpose } from "../arrays";
import { asInput } from "../data/column";
import type { Factor } from "../data/factor";
import { take } from "../data/values";
import { InputError, messageOf } from "../errors";
import type { RunOptions } from "../native/jobs";
import { nextTurn } from "../system";
import type { DesignMatrix } from "./matrix";
import type { SparseSelection } from "./operations";

/** What a fit function returns. Both run over the columns of `x`, in the order of its keys. */
export interface FitFunctionResult {
  /** For each column, whether it is selected. */
  selected: readonly boolean[];
  /** For each column, whether it is in the model at each step. */
  path?: readonly (readonly boolean[])[];
}

/** Selects about q columns of one subsample. `options` also holds the fields of `argsFitfun`. */
export type FitFunction<Arguments = object> = (
  subsample: {
    /** The columns, with factors expanded. */
    x: Record<string, Float64Array>;
    /** An array of rows if the response has several columns. */
    y: Float64Array | Factor | number[][];
  },
  options: {
    /** How many columns to select. */
    q: number;
    /** The one given to stabsel(). */
    signal?: AbortSignal;
  } & Arguments,
) => FitFunctionResult | Promise<FitFunctionResult>;

function isFlags(value: unknown, length: number): value is boolean[] {
  return (
    Array.isArray(value) &&
    value.length === length &&
    [...value].every((flag) => typeof flag === "boolean")
  );
}

/** `columns` gives the position in the matrix of each entry of the result. */
function readResult(result: unknown, columns: readonly number[]): SparseSelection {
  const { selected, path } = isRecord(result) ? result : { selected: result, path: undefined };
  const refuse = (expected: string): never => {
    const each = `for each of the ${columns.length} columns`;
    throw new InputError("BAD_OPTION", `fitfun must return ${expected} ${each}.`);
  };
  if (!isRecord(result) || !isFlags(selected, columns.length))
    return refuse("{ selected }, with true or false");
  const sparse = { selected: Float64Array.from(columns.filter((_, k) => selected[k])) };
  if (path === undefined) return sparse;
  const steps = Array.isArray(path) && isArrayLike(path[0]) ? path[0].length : -1;
  const rows: unknown[] = Array.isArray(path) ? [...path] : [];
  if (rows.length !== columns.length || !rows.every((row) => isFlags(row, steps)))
    return refuse("as path equally long arrays of true or false, one");
  const members: number[] = [];
  const ends = Float64Array.from(positions(steps), (step) => {
    for (const [k, column] of columns.entries()) if (at(rows, k)[step]) members.push(column);
    return members.length;
  });
  return steps === 0 ? sparse : { ...sparse, path: { members: Float64Array.from(members), ends } };
}

/** Runs on the event loop, one subsample after another. A function that throws fails only its fit. */
export async function runUserFunction(
  fitfun: FitFunction,
  { names, columns, y, further }: DesignMatrix,
  subsamples: readonly Float64Array[],
  options: { q: number },
  { signal, onProgress }: RunOptions,
): Promise<FoldResult<SparseSelection>[]> {
  // Keys that look like whole numbers come first in an object, whatever their order in `names`.
  const order = Object.values(Object.fromEntries(names.map((name, column) => [name, column])));
  const results: FoldResult<SparseSelection>[] = [];
  for (const subsample of subsamples) {
    await nextTurn();
    signal?.throwIfAborted();
    const rows = Float64Array.from(positions(subsample.length).filter((row) => subsample[row]));
    const x = Object.fromEntries(
      names.map((name, column) => [name, take(at(columns, column), rows)]),
    );
    const values = take(y.values, rows);
    const response =
      further.length === 0
        ? asInput({ ...y, values })
        : transpose([values, ...further.map((other) => take(other, rows))]).map((row) => [...row]);
    let outcome: FoldResult<{ result: unknown }>;
    try {
      outcome = { result: await fitfun({ x, y: response }, { ...options, signal }) };
    } catch (error) {
      outcome = { failure: messageOf(error) };
    }
    signal?.throwIfAborted();
    results.push("failure" in outcome ? outcome : readResult(outcome.result, order));
    onProgress?.({ done: results.length, total: subsamples.length });
  }
  return results;
}
