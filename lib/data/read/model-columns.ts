import { isRecord } from "../../arrays";
import { type Expression, isCall, operands } from "../../formula/syntax";
import type { Model } from "../../persist/model";
import { expressionOf, type Variable } from "../variable";
import type { Expectation } from "./interpret";

/** Every kind of saved model lists its variables under one of these names, at some depth. */
const variableKeys = ["variables", "features", "offset"];

function* variablesIn(saved: unknown, key = ""): Generator<Variable> {
  if (Array.isArray(saved)) {
    if (typeof saved[0] === "object") for (const part of saved) yield* variablesIn(part, key);
  } else if (isRecord(saved)) {
    const isVariable = variableKeys.includes(key) && typeof saved.name === "string";
    if (isVariable) yield saved as unknown as Variable;
    else for (const [name, part] of Object.entries(saved)) yield* variablesIn(part, name);
  }
}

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
  else if (first && label && isCall(expression, "==", "!=")) yield* uses(first, [label]);
  else for (const operand of operands(expression)) yield* uses(operand);
}

/** The columns that a model reads from new data, and what they were in training. */
export function modelColumns(model: Model): Map<string, Expectation> {
  const columns = new Map<string, Expectation>();
  for (const variable of variablesIn(model.serialize())) {
    const mayBeDates = variable.date || Math.abs(variable.range?.[1] ?? 0) > 1e10;
    for (const [name, levels] of uses(expressionOf(variable), variable.levels)) {
      const known = columns.get(name);
      // A column that serves both ways holds numbers, which the model makes categories itself.
      if (!levels || known?.type === "quantity")
        columns.set(name, { type: "quantity", mayBeDates: known?.mayBeDates || mayBeDates });
      else
        columns.set(name, {
          type: "text",
          levels: [...new Set([...(known?.levels ?? []), ...levels])],
        });
    }
  }
  return columns;
}
