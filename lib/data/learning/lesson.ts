import { isArrayLike } from "../../arrays";
import { InputError, quote } from "../../errors";
import { labelOf } from "../../formula/deparse";
import { type Call, callOf, constant, type Expression } from "../../formula/syntax";
import { call as callNative } from "../../native/addon";
import type { Check } from "../../options";
import type { Column } from "../column";
import { numbersIn, refuseInfinite } from "../operands";
import { take } from "../values";

/** What a function may ask of the training rows. */
export interface Lesson {
  /** The expression with what it learns written into it. */
  learn(written: Expression): Expression;
  /** Of a learnt expression, in the rows that teach. */
  column(learnt: Expression): Column;
  /** The value of an argument that is no column. */
  value(written: Expression): unknown;
}

/** Gives an expression of the same meaning that needs no row but its own. */
export type Learner = (call: Call, lesson: Lesson) => Expression;

/** The checked value of an argument, or `undefined` if it is absent or NULL. */
export function setting<Value>(
  lesson: Lesson,
  written: Expression | undefined,
  name: string,
  check: Check<Value>,
): Value | undefined {
  const value = (written && lesson.value(written)) ?? undefined;
  if (value === undefined) return undefined;
  return check(isArrayLike(value) && value.length === 1 ? value[0] : value, name);
}

/** An operand of `call` as it is learnt, and its numbers that are not missing. */
export function numericOperand(
  call: Call,
  written: Expression,
  lesson: Lesson,
): { x: Expression; values: Float64Array } {
  const learnt = lesson.learn(written);
  const column = lesson.column(learnt);
  const all = numbersIn(column, written, call);
  // So that files and databases are asked for dates.
  const x = column.date || column.levels ? callOf("time", learnt) : learnt;
  refuseInfinite(labelOf(written), all);
  const values = take(all, callNative("data.completeRows", { columns: [all], rows: all.length }));
  if (values.length > 0) return { x, values };
  throw new InputError("BAD_DATA", `${quote(labelOf(written))} has no value to learn from.`);
}

/** `name(...operands, key = value)`, without the settings that are undefined. */
export function callWith(
  name: string,
  operands: readonly Expression[],
  settings: Record<string, unknown>,
): Call {
  const named = Object.entries(settings).flatMap(([key, value]) =>
    value === undefined ? [] : [{ name: key, value: constant(value) }],
  );
  return { type: "call", name, args: [...operands.map((value) => ({ value })), ...named] };
}
