import { isRecord } from "../arrays";
import { InputError, quote } from "../errors";
import { checkLimit, limits } from "../limits";
import { arrayOf, type Check, readOptions, refuse } from "../options";
import { parseFormula } from "./parser";
import { withStrata } from "./strata";
import { callOf, type Expression, isCall, name, operands, type ParsedFormula } from "./syntax";

/** A base-learner from a builder such as `bbs("age")`, or the name of a column. */
export type Term = Expression | string;

/** A formula without strings to parse. Column names need no backticks here. */
export interface BuiltFormula {
  /** A column; `{ time, status }` for survival, with any `start`; `{ successes, failures }` for counts out of trials. */
  response:
    | string
    | { start?: string; time: string; status: string }
    | { successes: string; failures: string };
  /** Columns by name, and what builders such as bbs() return. */
  terms: readonly Term[];
}

/** R's syntax, as in `"y ~ bbs(age) + bols(sex)"`, or the same from typed builders. */
export type Formula = string | BuiltFormula;

function checkExpression(value: unknown, subject: string, depth: number): void {
  checkLimit(depth, limits.formulaNesting, `The nesting of ${subject}`);
  if (isRecord(value) && value.type === "constant") return;
  if (isRecord(value) && typeof value.name === "string") {
    if (value.type === "name") return;
    if (value.type === "call" && Array.isArray(value.args) && value.args.every(isRecord)) {
      for (const argument of value.args) checkExpression(argument.value, subject, depth + 1);
      return;
    }
  }
  refuse(subject, "a column name or a base-learner such as bbs(name)", value);
}

export const term: Check<Expression> = (value, subject) => {
  if (typeof value === "string") return name(value);
  checkExpression(value, subject, 0);
  return value as Expression;
};

const response: Check<Expression> = (value, subject) => {
  if (typeof value === "string") return name(value);
  if (isRecord(value)) {
    const survival = "time" in value;
    const start = value.start === undefined ? [] : [value.start];
    const columns = survival
      ? [...start, value.time, value.status]
      : [value.successes, value.failures];
    if (columns.every((column) => typeof column === "string")) {
      return callOf(survival ? "Surv" : "cbind", ...columns.map(name));
    }
  }
  return refuse(subject, "a column name, { time, status } or { successes, failures }", value);
};

export interface ModelFormula extends ParsedFormula {
  readonly response: Expression;
}

/** Either kind of Formula as a syntax tree. */
export function readFormula(formula: unknown): ModelFormula {
  if (typeof formula === "string") {
    const parsed = parseFormula(formula);
    if (parsed.response) return withStrata({ ...parsed, response: parsed.response });
    throw new InputError("BAD_FORMULA", 'The formula needs a response before its "~".');
  }
  if (!isRecord(formula) || !("response" in formula || "terms" in formula)) {
    const kinds = 'a string such as "y ~ x", or { response, terms }';
    const order = typeof formula === "object" ? " The formula comes first, then the data." : "";
    throw new InputError(
      "BAD_FORMULA",
      `The formula must be ${kinds}, got ${quote(formula)}.${order}`,
    );
  }
  const built = readOptions("The formula", formula, { response, terms: arrayOf(term) });
  const summands = built.terms.map((expression) => ({ removed: false, expression }));
  return withStrata({ response: built.response, summands });
}

/** Takes the `offset(...)` terms out of a formula, and returns their sum beside the rest. */
export function separateOffset(formula: ModelFormula): { rest: ModelFormula; offset?: Expression } {
  const offsets: Expression[] = [];
  const summands = formula.summands.filter(({ removed, expression }) => {
    if (removed || !isCall(expression, "offset") || expression.args.length !== 1) return true;
    offsets.push(...operands(expression));
    return false;
  });
  checkLimit(offsets.length, limits.formulaNesting, "The number of offset() terms");
  const offset =
    offsets.length > 0 ? offsets.reduce((sum, part) => callOf("+", sum, part)) : undefined;
  return { rest: { ...formula, summands }, offset };
}
