import type { DenseMatrix, MatrixDescription } from "../../binding";
import { at, positions } from "../arrays";

export type Entry = readonly [row: number, column: number, value: number];

export function identity(size: number): MatrixDescription {
  return { kind: "identity", size };
}

export function differences(size: number, order: number, cyclic = false): MatrixDescription {
  return cyclic
    ? { kind: "differences", size, order, cyclic }
    : { kind: "differences", size, order };
}

/** M'M. */
export function squared(matrix: MatrixDescription): MatrixDescription {
  return { kind: "squared", matrix };
}

export function scaled(factor: number, matrix: MatrixDescription): MatrixDescription {
  return factor === 1 ? matrix : { kind: "scaled", factor, matrix };
}

export function kronecker(left: MatrixDescription, right: MatrixDescription): MatrixDescription {
  return { kind: "kronecker", left, right };
}

/** outer ⊗ I + I ⊗ inner: the penalty of a product basis. */
export function kroneckerSum(
  outer: { penalty: MatrixDescription; size: number },
  inner: { penalty: MatrixDescription; size: number },
): MatrixDescription {
  const parts = [
    kronecker(outer.penalty, identity(inner.size)),
    kronecker(identity(outer.size), inner.penalty),
  ];
  return { kind: "sum", parts };
}

export function sparse(
  rows: number,
  columns: number,
  entries: readonly Entry[],
): MatrixDescription {
  const part = (k: 0 | 1 | 2): Float64Array => Float64Array.from(entries, (entry) => entry[k]);
  return { kind: "given", rows, columns, rowIndex: part(0), columnIndex: part(1), values: part(2) };
}

/** From an array of rows. */
export function dense(rows: readonly (readonly number[])[]): MatrixDescription {
  const columns = rows[0]?.length ?? 0;
  const values = Float64Array.from({ length: rows.length * columns }, (_, k) =>
    at(at(rows, k % rows.length), Math.floor(k / rows.length)),
  );
  return { kind: "given", rows: rows.length, columns, values };
}

export function matrixRows({ rows, columns, values }: DenseMatrix): number[][] {
  return positions(rows).map((row) =>
    positions(columns).map((column) => at(values, column * rows + row)),
  );
}
