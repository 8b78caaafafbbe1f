// What the functions of a formula share.
import type { Numbers } from "../../binding";
import { InputError, quote } from "../errors";
import { badCall } from "../formula/arguments";
import { labelOf } from "../formula/deparse";
import type { Call, Expression } from "../formula/syntax";
import { call as callNative } from "../native/addon";
import type { Column } from "./column";
import { isDateText, toTimes } from "./dates";

declare module "../../binding" {
  interface Operations {
    "data.choose"(request: { test: Numbers; yes: Numbers; no: Numbers }): Float64Array;
  }
}

/** A function that gives each row a value from that row alone. */
export type RowFunction = (call: Call, read: (operand: Expression) => Column) => Column;

/** The values of `column`, which is an operand of `call`. */
export function numbersIn(column: Column, operand: Expression, call: Call): Float64Array {
  if (!column.levels || isDateText(column)) return toTimes(column, labelOf(operand));
  throw badCall(call, `needs numbers, but ${quote(labelOf(operand))} holds categories.`);
}

/** A single value serves every row. */
export function checkLengths(call: Call, operands: readonly Numbers[]): void {
  const [length, other] = new Set(operands.map(({ length }) => length).filter((n) => n !== 1));
  if (other !== undefined) throw badCall(call, `combines ${length} values with ${other}.`);
}

/** Row by row, `yes` unless `test` is 0. Missing where `test` is. */
export function chosen(test: Numbers, yes: Numbers, no: Numbers): Float64Array {
  return callNative("data.choose", { test, yes, no });
}

export function refuseInfinite(name: string, values: Float64Array): void {
  const row = callNative("data.firstOutside", { values });
  if (row < 0) return;
  throw new InputError("BAD_DATA", `${quote(name)} is infinite or undefined in row ${row}.`);
}
