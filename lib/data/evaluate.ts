// Computes an expression row by row. Whatever needs the other rows has been written into it by learn().
import { at, own } from "../arrays";
import { InputError, suggest } from "../errors";
import { badCall } from "../formula/arguments";
import { evaluateConstant } from "../formula/constants";
import { deparse } from "../formula/deparse";
import { substituteFor } from "../formula/substitutes";
import { type Call, type Expression, operands } from "../formula/syntax";
import { call as callNative } from "../native/addon";
import { integer } from "../options";
import { cleaningFunctions } from "./cleaning";
import { type Column, matrixColumn, recode } from "./column";
import { curveFunctions } from "./curves";
import { checkLengths, numbersIn, type RowFunction } from "./operands";
import { operandsOf, recodingFunctions, textOf } from "./recoding";
import type { Table } from "./table";
import { combined } from "./values";

export const comparisons = ["<", "<=", ">", ">=", "==", "!="];
const unary =
  "! abs sqrt exp log log2 log10 log1p asinh sin cos tan floor ceiling as.integer".split(" ");
const binary = [..."+ - * / ^ %% %/% & | pmin pmax".split(" "), ...comparisons];
const conditions = [...comparisons, "&", "|", "!"];

const applyNumeric: RowFunction = (call, read) => {
  const { name, args } = call;
  const [first, second] = operands(call);
  const negation = name === "-" && !second;
  const arity = unary.includes(name) || negation ? 1 : 2;
  if (!first || args.length !== arity || args.some((argument) => argument.name))
    throw badCall(call, `must have ${arity === 1 ? "one argument" : "two arguments"}.`);
  const label = /^[=!]=$/.test(name) ? textOf(second) : undefined;
  if (label !== undefined)
    return { values: combined(recode(read(first), [label], 1), name, [0]), logical: true };
  const left = numbersIn(read(first), first, call);
  if (negation) return { values: combined(left, "*", [-1]) };
  const right = second && numbersIn(read(second), second, call);
  if (right) checkLengths(call, [left, right]);
  const values = callNative("data.apply", { name, left, right });
  return { values, logical: conditions.includes(name) };
};

export const digits = integer({ atLeast: -300, atMost: 300 });

/** What is rounded, and the power of ten by which its last digit becomes a unit. */
export function roundingOf(call: Call): { source: Expression; scale: number } {
  const { x, places } = operandsOf(call, "x", "places");
  return { source: x, scale: Number(`1e${digits(evaluateConstant(places, {}), "digits")}`) };
}

const identity: RowFunction = (call, read) => {
  if (call.args.length !== 1) throw badCall(call, "must have one argument.");
  return read(at(operands(call), 0));
};

const rowFunctions: Readonly<Record<string, RowFunction>> = {
  ...Object.fromEntries([...unary, ...binary].map((name) => [name, applyNumeric])),
  "(": identity,
  I: identity,
  round(call, read) {
    const { source, scale } = roundingOf(call);
    return { values: combined(numbersIn(read(source), source, call), "round", [scale]) };
  },
  ...recodingFunctions,
  ...curveFunctions,
};

function columnOfMatrix(call: Call, table: Table): Column {
  const [matrix, position] = operands(call);
  if (matrix?.type !== "name" || position?.type !== "constant") {
    throw badCall(call, "takes the name of a matrix and a position.");
  }
  const checked = integer({ atLeast: 0 })(position.value, "The position");
  return matrixColumn(table.input(matrix.name), matrix.name, checked);
}

const tableFunctions: Record<string, (call: Call, table: Table) => Column> = {
  column: columnOfMatrix,
  ...cleaningFunctions(evaluate),
};

export const rowFunctionNames = [...Object.keys(rowFunctions), ...Object.keys(tableFunctions)];

export function unknownFunction(call: Call, known: readonly string[]): InputError {
  const substitute = substituteFor(call.name);
  const names = known.filter((name) => /^\w/.test(name));
  const advice = substitute
    ? ` ${substitute}`
    : ` Make it a column of the data.${suggest(call.name, names)}`;
  return badCall(call, `cannot be computed here.${advice}`);
}

/** The column that a variable of a formula stands for, such as `age` or `log(income + 1)`. */
export function evaluate(expression: Expression, table: Table): Column {
  if (expression.type === "name") {
    if (expression.name === "pi" && !table.has("pi")) return { values: Float64Array.of(Math.PI) };
    return table.column(expression.name);
  }
  if (expression.type === "constant") {
    const { value } = expression;
    if (typeof value === "number" || typeof value === "boolean")
      return { values: Float64Array.of(Number(value)), logical: typeof value === "boolean" };
    const advice = "Write a column's name bare or in backticks.";
    throw new InputError("BAD_FORMULA", `${deparse(expression)} is not a variable. ${advice}`);
  }
  const ofRows = own(rowFunctions, expression.name);
  if (ofRows) return ofRows(expression, (operand) => evaluate(operand, table));
  const ofTable = own(tableFunctions, expression.name);
  if (ofTable) return ofTable(expression, table);
  throw unknownFunction(expression, []);
}
