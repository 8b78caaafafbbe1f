import { type ModelFormula, separateOffset } from "../formula/formula";
import { namesIn } from "../formula/syntax";
import type { Table } from "./table";

/** The columns that `.` stands for: all that play no other part. */
export function otherColumns(
  table: Table,
  formula: ModelFormula,
  taken: readonly unknown[],
): () => string[] {
  const { offset } = separateOffset(formula);
  const excluded = new Set([
    ...namesIn(formula.response),
    ...(offset ? namesIn(offset) : []),
    ...taken,
  ]);
  return () => table.names().filter((name) => !excluded.has(name));
}
