// The columns of poly(x, 3) and the like vary only together, so their effect is told along x.
import { at } from "../arrays";
import { evaluate } from "../data/evaluate";
import { Table } from "../data/table";
import { expressionOf, type Variable } from "../data/variable";
import { deparse } from "../formula/deparse";
import { type Expression, name } from "../formula/syntax";

/** These positions, with the operands of such columns in their place. */
export function alongOperands(
  variables: readonly Variable[],
  positions: readonly number[],
): number[] {
  return [...new Set(positions.flatMap((j) => at(variables, j).matrix?.operands ?? j))];
}

/** With a name, which is its text, in place of each of the `parts`. */
function naming(expression: Expression, parts: ReadonlyMap<string, unknown>): Expression {
  const text = deparse(expression);
  if (parts.has(text)) return name(text);
  if (expression.type !== "call") return expression;
  const args = expression.args.map((given) =>
    given.name ? given : { value: naming(given.value, parts) },
  );
  return { ...expression, args };
}

/** Adds all such columns whose operands are there. */
export function withMatrixColumns(
  variables: readonly Variable[],
  columns: readonly (Float64Array | null)[],
): (Float64Array | null)[] {
  return variables.map((variable, position) => {
    const operands = variable.matrix?.operands;
    if (!operands?.every((j) => columns[j])) return columns[position] ?? null;
    const parts = new Map(
      operands.map((j) => [deparse(expressionOf(at(variables, j))), columns[j]]),
    );
    const table = new Table(Object.fromEntries(parts));
    return evaluate(naming(expressionOf(variable), parts), table).values;
  });
}
