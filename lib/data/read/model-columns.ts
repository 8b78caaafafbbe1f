import { type Expression, isCall, operands } from "../../formula/syntax";
import { descriptionOf, type Model } from "../../persist/model";
import { expressionOf, type Variable } from "../variable";
import type { Expectation } from "./interpret";

/** The columns in an expression whose value has these levels, each with the levels it is read by. */
function* uses(
  expression: Expression,
  levels?: string[],
): Generator<[string, string[] | undefined]> {
  if (expression.type === "name") yield [expression.name, levels];
  if (expression.type !== "call") return;
  const [first, second] = operands(expression);
  const label = second?.type === "constant" && typeof second.value === "string" && second.value;
  if (first && isCall(expression, "factor", "as.factor", "ordered", "lump", "I", "("))
    yield* uses(first, levels);
  else if (first && isCall(expression, "timeofday")) yield* uses(first, []);
  else if (first && label && isCall(expression, "==", "!=")) yield* uses(first, [label]);
  else for (const operand of operands(expression)) yield* uses(operand);
}

/** The columns that a model reads from new data, and what they were in training. */
export function modelColumns(model: Model): Map<string, Expectation> {
  const columns = new Map<string, Expectation>();
  const { variables, offset } = descriptionOf(model).inputs;
  const all: readonly Variable[] = offset ? [...variables, offset] : variables;
  for (const variable of all) {
    const mayBeDates = variable.date || Math.abs(variable.range?.[1] ?? 0) > 1e10;
    for (const [name, levels] of uses(expressionOf(variable), variable.levels)) {
      const known = columns.get(name);
      // A column that serves both ways holds numbers, which the model makes categories itself.
      if (!levels || known?.type === "quantity")
        columns.set(name, {
          type: "quantity",
          mayBeDates: known?.mayBeDates || mayBeDates,
          dates: known?.dates || variable.date,
        });
      else
        columns.set(name, {
          type: "text",
          levels: [...new Set([...(known?.levels ?? []), ...levels])],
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
