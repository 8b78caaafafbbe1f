// The expressions that both languages are printed from. A node that is used twice is computed once.
// A missing number is NaN here and in JavaScript, and NULL in SQL; no comparison holds for it.
import { at } from "../arrays";

/** How a cell is read. An "operand" is a number, or in JavaScript also a date as text. */
export interface Reading {
  column: string;
  as: "number" | "operand" | "time" | "period" | "clock" | "label";
  /** Whether a row object may lack the key. */
  optional?: boolean;
  /** Whether a cell of another kind is missing, and no reason to refuse the row. */
  lenient?: boolean;
}

export type Operator = "+" | "-" | "*" | "/";
export type Comparison = "<" | "<=" | ">" | ">=" | "==";
/** As JavaScript's Math names them. DuckDB raises an error outside their domains. */
export type MathFunction =
  | "abs"
  | "sqrt"
  | "exp"
  | "expm1"
  | "log"
  | "log2"
  | "log10"
  | "log1p"
  | "asinh"
  | "sin"
  | "cos"
  | "tan"
  | "atan2"
  | "pow"
  | "floor"
  | "ceil";

export type Node =
  | { type: "constant"; value: number }
  | ({ type: "read" } & Reading)
  | { type: "arithmetic"; operator: Operator; left: Node; right: Node }
  | { type: "sum"; terms: Node[] }
  | { type: "math"; name: MathFunction; operands: Node[] }
  | { type: "choose"; condition: Condition; yes: Node; no: Node }
  /** Branch k from cut k - 1 up to, but without, cut k. Any of them if `of` is missing. */
  | { type: "steps"; of: Node; cuts: number[]; branches: Node[] }
  /** The branch at the position `of`, or else 0. */
  | { type: "pick"; of: Node; branches: Node[] }
  /** The number of a label, or of another number. */
  | { type: "lookup"; of: Node; table: ReadonlyMap<string | number, number>; otherwise: Node }
  /** A number's label. */
  | { type: "label"; of: Node }
  /** A label's plainSpelling(), as far as it matters for telling whether it is one of `wanted`. */
  | { type: "spelling"; of: Node; wanted: readonly string[] }
  /** A label's labelHash(). */
  | { type: "hash"; of: Node };

export type Condition =
  | { type: "compare"; operator: Comparison; left: Node; right: Node }
  | { type: "missing"; of: Node }
  | { type: "among"; of: Node; values: readonly number[] }
  | { type: "not"; condition: Condition }
  | { type: "any" | "all"; conditions: Condition[] };

export type Operand = Node | number;

export const always: Condition = { type: "all", conditions: [] };
export const never: Condition = { type: "any", conditions: [] };

export function node(value: Operand): Node {
  return typeof value === "number" ? { type: "constant", value } : value;
}

export function constantOf(value: Operand): number | undefined {
  if (typeof value === "number") return value;
  return value.type === "constant" ? value.value : undefined;
}

function arithmetic(operator: Operator, left: Operand, right: Operand): Node {
  const [x, y] = [constantOf(left), constantOf(right)];
  if (x !== undefined && y !== undefined)
    return node({ "+": x + y, "-": x - y, "*": x * y, "/": x / y }[operator]);
  const neutral = operator === "+" || operator === "-" ? 0 : 1;
  if (y === neutral) return node(left);
  if (x === neutral && (operator === "+" || operator === "*")) return node(right);
  return { type: "arithmetic", operator, left: node(left), right: node(right) };
}

export const plus = (left: Operand, right: Operand): Node => arithmetic("+", left, right);
export const minus = (left: Operand, right: Operand): Node => arithmetic("-", left, right);
export const times = (left: Operand, right: Operand): Node => arithmetic("*", left, right);
export const over = (left: Operand, right: Operand): Node => arithmetic("/", left, right);

/** A product that leaves out what has the coefficient 0, missing or not. */
export function scaled(coefficient: Operand, value: Operand): Node {
  const vanishes = constantOf(coefficient) === 0 || constantOf(value) === 0;
  return vanishes ? node(0) : times(coefficient, value);
}

export function sum(all: readonly Operand[]): Node {
  const constant = all.reduce<number>((total, term) => total + (constantOf(term) ?? 0), 0);
  const varying = all.filter((term) => constantOf(term) === undefined);
  const terms = (constant === 0 && varying.length > 0 ? varying : [constant, ...varying]).map(node);
  return terms.length === 1 ? at(terms, 0) : { type: "sum", terms };
}

/** The coefficients rise in degree. */
export function polynomial(coefficients: readonly number[], x: Node): Node {
  return coefficients.reduceRight((higher, next) => plus(scaled(higher, x), next), node(0));
}

export function math(name: MathFunction, ...operands: Operand[]): Node {
  const [x, y = 0] = operands.map(constantOf);
  if (x !== undefined && operands.every((operand) => constantOf(operand) !== undefined))
    return node(Math[name](x, y));
  return { type: "math", name, operands: operands.map(node) };
}

export function choose(condition: Condition, yes: Operand, no: Operand): Node {
  if (condition === always || condition === never) return node(condition === always ? yes : no);
  return { type: "choose", condition, yes: node(yes), no: node(no) };
}

/** A missing value stays missing. */
export function clamp(x: Node, low: number, high: number): Node {
  const capped = high === Infinity ? x : choose(compare(x, ">", high), high, x);
  return choose(compare(x, "<", low), low, capped);
}

/** Neighbours with the same value become one step. */
export function steps(of: Node, allCuts: readonly number[], all: readonly Operand[]): Node {
  const x = constantOf(of);
  if (x !== undefined) return node(at(all, allCuts.filter((cut) => cut <= x).length));
  const differs = (k: number): boolean =>
    (constantOf(at(all, k)) ?? at(all, k)) !== (constantOf(at(all, k + 1)) ?? at(all, k + 1));
  const cuts = allCuts.filter((_, k) => differs(k));
  const branches = all.filter((_, k) => k === 0 || differs(k - 1)).map(node);
  return cuts.length === 0 ? at(branches, 0) : { type: "steps", of, cuts, branches };
}

export function pick(of: Node, branches: readonly Operand[]): Node {
  const position = constantOf(of);
  if (position !== undefined) return node(branches[position] ?? 0);
  if (branches.every((branch) => constantOf(branch) === 0)) return node(0);
  return { type: "pick", of, branches: branches.map(node) };
}

export function lookup(
  of: Node,
  table: ReadonlyMap<string | number, number>,
  otherwise: Operand,
): Node {
  if (table.size === 0) return node(otherwise);
  return { type: "lookup", of, table, otherwise: node(otherwise) };
}

export function compare(left: Operand, operator: Comparison, right: Operand): Condition {
  const [x, y] = [constantOf(left), constantOf(right)];
  if (x === undefined || y === undefined)
    return { type: "compare", operator, left: node(left), right: node(right) };
  const holds = { "<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y, "==": x === y }[operator];
  return holds ? always : never;
}

export function missing(of: Node): Condition {
  if (of.type !== "constant") return { type: "missing", of };
  return Number.isNaN(of.value) ? always : never;
}

export function infinite(x: Node): Condition {
  return compare(math("abs", x), ">=", Infinity);
}

export function among(of: Node, values: readonly number[]): Condition {
  if (values.length === 1) return compare(of, "==", at(values, 0));
  return values.length === 0 ? never : { type: "among", of, values };
}

export function not(condition: Condition): Condition {
  if (condition === always || condition === never) return condition === always ? never : always;
  return condition.type === "not" ? condition.condition : { type: "not", condition };
}

function joined(type: "any" | "all", given: readonly Condition[]): Condition {
  const [neutral, decisive] = type === "any" ? [never, always] : [always, never];
  if (given.includes(decisive)) return decisive;
  const conditions = given.filter((condition) => condition !== neutral);
  return conditions.length > 1 ? { type, conditions } : (conditions[0] ?? neutral);
}

export const any = (conditions: readonly Condition[]): Condition => joined("any", conditions);
export const all = (conditions: readonly Condition[]): Condition => joined("all", conditions);
