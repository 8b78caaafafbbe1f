import type { Numbers } from "../../binding";
import { at } from "../arrays";
import { call } from "../native/addon";

export function ones(rows: number): Float64Array {
  return new Float64Array(rows).fill(1);
}

export function total(values: Float64Array): number {
  return call("data.totals", { values }).sum;
}

/** `values[positions]`. A missing position gives a missing value. */
export function take(values: Numbers, positions: Numbers): Float64Array {
  return call("data.take", { values, positions });
}

/** The rows whose code, one of `levels` from 0 on, is `wanted`. */
export function rowsWithCode(codes: Float64Array, levels: number, wanted: number): Float64Array {
  const marks = new Float64Array(levels).fill(Number.NaN).fill(1, wanted, wanted + 1);
  return call("data.completeRows", { columns: [take(marks, codes)], rows: codes.length });
}

/** The least and the greatest of those that are not missing. */
export function rangeOf(values: Float64Array): [number, number] {
  const { minimum, maximum } = call("data.summarise", { columns: [values] });
  return [at(minimum, 0), at(maximum, 0)];
}

export function hasGaps(values: Float64Array): boolean {
  return call("data.summarise", { columns: [values] }).missing[0] !== 0;
}

/** One of a formula's functions of one argument, row by row. */
export function mapped(name: string, left: Numbers): Float64Array {
  return call("data.apply", { name, left });
}

export function multiplied(left: Numbers, right: Numbers | undefined): Float64Array {
  return call("data.apply", { name: "*", left, right: right ?? [1] });
}

/** An operator of a formula, applied row by row. A single value stands for all rows. */
export function combined(left: Numbers, name: string, right: Numbers): Float64Array {
  return call("data.apply", { name, left, right });
}

/** 1 where a value is `wanted`, and 0 elsewhere. */
export function indicator(values: Float64Array, wanted: number): Float64Array {
  return combined(values, "==", [wanted]);
}
