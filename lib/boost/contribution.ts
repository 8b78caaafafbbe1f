import { isArrayLike } from "../arrays";
import { cellAt } from "../data/column";
import { isMissing } from "../data/factor";
import type { Table } from "../data/table";
import { isDate } from "../realm";

/** What one term adds to one row's predictor. */
export interface Contribution {
  /** The term's name. */
  term: string;
  /** The row's value in each column that the term reads. Dates are ISO text, and missing is null. */
  values: Record<string, number | string | boolean | null>;
  /** On the scale of the predictor. */
  contribution: number;
}

/** The first row's cells in those of the named columns that hold single values. */
export function cellsOf(table: Table, names: readonly string[]): Contribution["values"] {
  const cells = names.flatMap((name) => {
    if (!table.has(name)) return [];
    const input = table.input(name);
    const cell = isArrayLike(input) ? input[0] : cellAt(table.column(name), 0);
    if (isArrayLike(cell)) return [];
    if (isMissing(cell) || (isDate(cell) && Number.isNaN(cell.getTime()))) return [[name, null]];
    if (isDate(cell)) return [[name, cell.toISOString()]];
    return [[name, typeof cell === "bigint" ? Number(cell) : cell]];
  });
  return Object.fromEntries(cells);
}
