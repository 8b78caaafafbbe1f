import { at, isArrayLike, positions } from "../../arrays";
import { evaluate } from "../../data/evaluate";
import { TrainingFrame } from "../../data/frame";
import { matrixResponse } from "../../data/matrices";
import { otherColumns } from "../../data/other-columns";
import { type Data, Table } from "../../data/table";
import { InputError, quote } from "../../errors";
import { deparse, labelOf } from "../../formula/deparse";
import { expandTerms } from "../../formula/expand";
import { type ModelFormula, separateOffset } from "../../formula/formula";
import { type Expression, name as nameExpression } from "../../formula/syntax";
import { warnOfIdentifiers } from "../../terms/doubts";
import type { Warn } from "../../warnings";

export function isMatrix(data: unknown): data is ArrayLike<unknown>[] {
  return Array.isArray(data) && isArrayLike(data[0]);
}

/** A matrix as a table with these names. */
export function withNames(matrix: readonly ArrayLike<unknown>[], names: readonly string[]): Data {
  const table = new Table(matrix);
  return Object.fromEntries(table.names().map((given, j) => [at(names, j), table.input(given)]));
}

/** `{ x, y }` as one table. As in R, the columns of a matrix are X1, X2 and so on. */
export function tableOfMatrices({ x, y }: { x?: unknown; y?: unknown }): Table {
  const data = isMatrix(x)
    ? withNames(
        x,
        positions(at(x, 0).length).map((j) => `X${j + 1}`),
      )
    : x;
  return new Table(data ?? {}, { objects: { [matrixResponse]: y } });
}

/** The text of a response as its user knows it. */
export function responseName(written: string): string {
  return written === deparse(nameExpression(matrixResponse)) ? "y" : written;
}

/** The variables that a formula names. Trees find their interactions themselves. */
export function covariatesIn(formula: ModelFormula, table: Table): Expression[] {
  if (separateOffset(formula).offset) {
    const advice = "Subtract it from the response, or center by a function.";
    throw new InputError("BAD_FORMULA", `lincdeBoost takes no offset(). ${advice}`);
  }
  const { terms, variables } = expandTerms(formula.summands, otherColumns(table, formula, []));
  const used = new Set(terms.flat());
  return variables.filter((_, position) => used.has(position));
}

export function readRows(
  table: Table,
  response: Expression,
  variables: readonly Expression[],
  warn: Warn,
): { frame: TrainingFrame; y: Float64Array } {
  const name = labelOf(response);
  const column = evaluate(response, table);
  if (column.levels)
    throw new InputError("BAD_RESPONSE", `A density needs numbers, but ${quote(name)} is text.`);
  const frame = new TrainingFrame(table, { variables, companions: [{ name, column }] }, warn);
  warnOfIdentifiers(frame.variables, frame.rows, warn);
  return { frame, y: at(frame.companions, 0).values };
}
