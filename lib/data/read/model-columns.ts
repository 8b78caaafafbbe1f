import { at } from "../../arrays";
import { type Expression, isCall, operands } from "../../formula/syntax";
import { descriptionOf, type Model } from "../../persist/model";
import { factorNames, factorSettings, labelsOfParts, membership, textOf } from "../recoding";
import { expressionOf, type Variable } from "../variable";
import type { Expectation } from "./options";

/** The columns in an expression whose value has these levels, each with the levels it is read by. */
function* uses(
  expression: Expression,
  levels?: string[],
): Generator<[string, string[] | undefined]> {
  if (expression.type === "name") yield [expression.name, levels];
  if (expression.type !== "call") return;
  const [first, second, third] = operands(expression);
  const label = textOf(second);
  if (!first) return;
  if (isCall(expression, ...factorNames))
    yield* uses(first, factorSettings(expression).levels ?? levels);
  else if (isCall(expression, "relevel", "lump", "I", "(")) yield* uses(first, levels);
  else if (isCall(expression, "timeofday")) yield* uses(first, []);
  else if (isCall(expression, "is.na"))
    yield* uses(first, isCall(first, "factor") ? [] : undefined);
  else if (label && isCall(expression, "==", "!=")) yield* uses(first, [label]);
  else if (isCall(expression, "%in%")) {
    const labels = membership(expression).set.filter((member) => typeof member === "string");
    yield* uses(first, labels.length > 0 ? labels : undefined);
  } else if (second && third && isCall(expression, "ifelse")) {
    yield* uses(first);
    for (const branch of [second, third]) yield* uses(branch, levels);
  } else if (isCall(expression, "interaction")) {
    for (const [k, own] of labelsOfParts(expression, levels ?? []).entries())
      yield* uses(at(operands(expression), k), own);
  } else for (const operand of operands(expression)) yield* uses(operand);
}

/** The columns that an expression gives straight to one of these functions. */
function argumentsOf(expression: Expression, functions: string[]): string[] {
  if (expression.type !== "call") return [];
  const [first] = operands(expression);
  if (first?.type === "name" && functions.includes(expression.name)) return [first.name];
  return operands(expression).flatMap((operand) => argumentsOf(operand, functions));
}

/** The columns that a model reads from new data, and what they were in training. */
export function modelColumns(model: Model): Map<string, Expectation> {
  const columns = new Map<string, Expectation>();
  const { variables, offset } = descriptionOf(model).inputs;
  const all: readonly Variable[] = offset ? [...variables, offset] : variables;
  for (const variable of all) {
    const { date, range } = variable;
    const size = range && Math.max(...range.map(Math.abs));
    const mayBeDates = date || (size ?? 0) > 1e10;
    const readBy = (...functions: string[]): string[] =>
      argumentsOf(expressionOf(variable), functions);
    const dated = readBy("time", "yearday", "monthday", "weekday", "hour", "period");
    for (const [name, levels] of uses(expressionOf(variable), variable.levels)) {
      const known = columns.get(name);
      // A column that serves both ways holds numbers, which the model makes categories itself.
      if (!levels || known?.type === "quantity")
        columns.set(name, {
          type: "quantity",
          mayBeDates: known?.mayBeDates || mayBeDates,
          dates: known?.dates || (date ? (size ?? Infinity) > 1e10 : dated.includes(name)),
          range: known?.range ?? (variable.name === name ? range : undefined),
          takesPeriods: known?.takesPeriods || readBy("period").includes(name),
        });
      else
        columns.set(name, {
          type: "text",
          levels: [...new Set([...(known?.levels ?? []), ...levels])],
          takesClock: known?.takesClock || readBy("timeofday").includes(name),
        });
    }
  }
  return columns;
}

/** The columns of a model's target. One that holds its classes is read by them, as a category is. */
export function targetColumns(model: Model): Map<string, Expectation> {
  const { name, columns, classes } = descriptionOf(model).target;
  const plain = columns.length === 1 && name === columns[0];
  const expected: Expectation = classes ? { type: "text", levels: classes } : { type: "quantity" };
  return new Map(columns.map((column) => [column, plain ? expected : {}]));
}
