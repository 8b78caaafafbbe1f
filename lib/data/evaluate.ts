import { at, own } from "../arrays";
import { InputError, quote, suggest } from "../errors";
import { evaluateConstant } from "../formula/constants";
import { deparse, labelOf } from "../formula/deparse";
import { type Call, type Expression, operands } from "../formula/syntax";
import { call as callNative } from "../native/addon";
import { arrayOf, integer } from "../options";
import { cleaningFunctions } from "./cleaning";
import { asCategories, type Column, cellAt, matrixColumn, recode } from "./column";
import { isDateText, toTimes } from "./dates";
import type { Table } from "./table";

const unary = "abs sqrt exp log log2 log10 log1p asinh sin cos tan floor ceiling".split(" ");
const binary = "+ - * / ^ < <= > >= == != pmin pmax".split(" ");

function badCall(call: Call, problem: string): InputError {
  return new InputError("BAD_FORMULA", `${deparse(call)} ${problem}`);
}

function numbers(expression: Expression, table: Table, within: Call): Float64Array {
  const column = evaluate(expression, table);
  if (!column.levels || isDateText(column)) return toTimes(column, labelOf(expression));
  throw badCall(within, `needs numbers, but ${quote(labelOf(expression))} holds categories.`);
}

/** `g == "east"`: 1 in the rows of that category. */
function compareLabel(call: Call, table: Table, label: string): Column {
  const matches = recode(evaluate(at(operands(call), 0), table), [label], 1);
  return { values: callNative("data.apply", { name: call.name, left: matches, right: [0] }) };
}

function applyNumeric(call: Call, table: Table): Column {
  const [first, second, ...others] = operands(call);
  const negation = call.name === "-" && !second;
  const arity = unary.includes(call.name) || negation ? 1 : 2;
  if (
    !first ||
    call.args.length !== arity ||
    others.length > 0 ||
    call.args.some(({ name }) => name)
  ) {
    throw badCall(call, `must have ${arity === 1 ? "one argument" : "two arguments"}.`);
  }
  if (
    second?.type === "constant" &&
    typeof second.value === "string" &&
    /^[=!]=$/.test(call.name)
  ) {
    return compareLabel(call, table, second.value);
  }
  const left = numbers(first, table, call);
  if (negation) return { values: callNative("data.apply", { name: "*", left, right: [-1] }) };
  const right = second && numbers(second, table, call);
  if (right && right.length !== left.length && right.length !== 1 && left.length !== 1) {
    throw badCall(call, `combines ${left.length} values with ${right.length}.`);
  }
  return { values: callNative("data.apply", { name: call.name, left, right }) };
}

function makeFactor(call: Call, table: Table): Column {
  const [first, ...named] = call.args;
  if (!first || first.name || named.some(({ name }) => name !== "levels" && name !== "ordered")) {
    throw badCall(call, "takes a column, and may have levels = c(...) and ordered = TRUE.");
  }
  const option = (key: string): unknown => {
    const argument = named.find(({ name }) => name === key);
    return argument && evaluateConstant(argument.value, {});
  };
  const column = asCategories(evaluate(first.value, table));
  const ordered = call.name === "ordered" || (option("ordered") ?? column.ordered) === true;
  if (option("levels") === undefined) return { ...column, ordered };
  const levels = [...new Set(arrayOf(String)(option("levels"), "levels"))];
  const values = recode(column, levels, -1);
  const row = callNative("data.firstOutside", { values, lowest: 0 });
  if (row < 0) return { values, levels, ordered };
  const problem = `${quote(cellAt(column, row))} in row ${row} is not among the levels`;
  throw new InputError("BAD_DATA", `${deparse(call)}: ${problem}.`);
}

function identity(call: Call, table: Table): Column {
  if (call.args.length !== 1) throw badCall(call, "must have one argument.");
  return evaluate(at(operands(call), 0), table);
}

function columnOfMatrix(call: Call, table: Table): Column {
  const [matrix, position] = operands(call);
  if (matrix?.type !== "name" || position?.type !== "constant") {
    throw badCall(call, "takes the name of a matrix and a position.");
  }
  const checked = integer({ atLeast: 0 })(position.value, "The position");
  return matrixColumn(table.input(matrix.name), matrix.name, checked);
}

const functions: Record<string, (call: Call, table: Table) => Column> = {
  ...Object.fromEntries([...unary, ...binary].map((name) => [name, applyNumeric])),
  "(": identity,
  I: identity,
  factor: makeFactor,
  "as.factor": makeFactor,
  ordered: makeFactor,
  column: columnOfMatrix,
  ...cleaningFunctions(evaluate),
};

/** Whether a call computes a column, as opposed to being a base-learner. */
export function isFunction(name: string): boolean {
  return Object.hasOwn(functions, name);
}

/** The column that a variable of a formula stands for, such as `age` or `log(income + 1)`. */
export function evaluate(expression: Expression, table: Table): Column {
  if (expression.type === "name") {
    if (expression.name === "pi" && !table.has("pi")) return { values: Float64Array.of(Math.PI) };
    return table.column(expression.name);
  }
  if (expression.type === "constant") {
    if (typeof expression.value === "number") return { values: Float64Array.of(expression.value) };
    const advice = "Write a column's name bare or in backticks.";
    throw new InputError("BAD_FORMULA", `${deparse(expression)} is not a variable. ${advice}`);
  }
  const apply = own(functions, expression.name);
  if (apply) return apply(expression, table);
  const known = Object.keys(functions).filter((name) => /^\w/.test(name));
  throw badCall(expression, `cannot be computed here.${suggest(expression.name, known)}`);
}
