// The constraints on its coefficients that give an effect a shape.
import type { BasisDescription, MatrixDescription } from "../../binding";
import { at, positions } from "../arrays";
import { differences, type Entry, identity, kronecker, scaled, sparse } from "./matrices";
import type { Piece } from "./piece";

/** Each shape asks that differences of some order have some sign. */
const shapes = {
  increasing: { order: 1, sign: 1 },
  decreasing: { order: 1, sign: -1 },
  convex: { order: 2, sign: 1 },
  concave: { order: 2, sign: -1 },
  positive: { order: 0, sign: 1 },
  negative: { order: 0, sign: -1 },
  none: undefined,
};

/** The shape that bmono holds an effect to. */
export type Constraint = keyof typeof shapes;

export const shapeNames = Object.keys(shapes) as Constraint[];

/** The levels' effects are 0 for the first and then the dummies' coefficients. */
export function onLevels(
  levels: number,
  constraint: Constraint,
  hasIntercept: boolean,
): MatrixDescription[] {
  const shape = shapes[constraint];
  if (!shape) return [];
  const stencil = at([[1], [-1, 1], [1, -2, 1]], shape.order);
  const shift = hasIntercept ? 0 : 1;
  const rows = positions(Math.max(0, levels - shape.order));
  const entries = rows.flatMap((row) =>
    stencil.flatMap((value, k): Entry[] =>
      row + k === 0 ? [] : [[row, row + k - shift, shape.sign * value]],
    ),
  );
  return [sparse(rows.length, levels - shift, entries)];
}

/** For a curve or a surface, with a shape along each of its margins. */
export function onMargins(
  margins: readonly Piece[],
  constraints: readonly Constraint[],
): MatrixDescription[] {
  return margins.flatMap(({ size }, k) => {
    const shape = shapes[at(constraints, k)];
    if (!shape) return [];
    const own = scaled(shape.sign, differences(size, shape.order));
    const other = margins[1 - k];
    if (!other) return [own];
    return [k === 0 ? kronecker(own, identity(other.size)) : kronecker(identity(other.size), own)];
  });
}

export function constrained(piece: Piece, parts: MatrixDescription[]): Piece {
  return parts.length > 0 ? { ...piece, constraints: { kind: "stack", parts } } : piece;
}

/** Whether no entry is below 0, so that a product with it keeps the other side's shape. */
export function keepsShapes(basis: BasisDescription): boolean {
  if ("parts" in basis) return basis.parts.every(keepsShapes);
  if ("left" in basis) return keepsShapes(basis.left) && keepsShapes(basis.right);
  if (basis.kind === "indexed") return keepsShapes(basis.basis);
  if (basis.kind !== "transform") return ["intercept", "indicator", "spline"].includes(basis.kind);
  const { matrix } = basis;
  return (
    matrix.kind === "given" &&
    matrix.values.every((value) => value >= 0) &&
    keepsShapes(basis.basis)
  );
}
