import type { Columns } from "../../../binding";
import { at, positions } from "../../arrays";
import { call } from "../../native/addon";
import { identity } from "../../terms/matrices";
import { type Block, rowTensor } from "../../terms/piece";
import { splineBlock } from "../../terms/spline";

/** A variable's points: the knots of a number, or all of so many levels. */
export type LookupAxis = { column: number } & ({ knots: Float64Array } | { levels: number });

/** Values at every combination of some variables' points, the last running fastest. */
export interface Lookup {
  axes: LookupAxis[];
  values: Float64Array;
}

function pointsOf(axis: LookupAxis): ArrayLike<number> {
  return "knots" in axis ? axis.knots : positions(axis.levels);
}

export function sizeOf(axes: readonly LookupAxis[]): number {
  return axes.reduce((size, axis) => size * pointsOf(axis).length, 1);
}

/** For each axis, its value at every combination. */
export function gridOf(axes: readonly LookupAxis[]): Float64Array[] {
  const length = sizeOf(axes);
  return axes.map((axis, k) => {
    const [points, period] = [pointsOf(axis), sizeOf(axes.slice(k + 1))];
    return Float64Array.from({ length }, (_, row) =>
      at(points, Math.floor(row / period) % points.length),
    );
  });
}

/** A column for each knot, which stays level beyond the outer ones. */
export function linearSpline(column: number, knots: readonly number[]): Block {
  const boundary = [at(knots, 0), at(knots, knots.length - 1)] as const;
  return splineBlock(column, { knots: knots.slice(1, -1), boundary, degree: 1, outside: "clamp" });
}

function blockOf(axis: LookupAxis): Block {
  if ("knots" in axis) return linearSpline(axis.column, [...axis.knots]);
  return { basis: { kind: "indicator", ...axis, first: 0 }, size: axis.levels };
}

/** The sum of the lookups on coded rows, each interpolated linearly between its knots. */
export function lookUp(lookups: readonly Lookup[], columns: Columns, rows: number): Float64Array {
  return lookups.reduce<Float64Array>((offset, { axes, values }) => {
    const { basis, size } = axes.map(blockOf).reduce((outer, inner) => rowTensor(outer, inner));
    const path = {
      learners: Float64Array.of(0),
      ends: Float64Array.of(size),
      parameters: values,
    };
    const terms = [{ kind: "ridge", name: "lookup", basis, penalty: identity(size) }];
    const question = { columns, rows, offset };
    const request = { terms, path, iteration: 1 };
    return call("evaluator.ask", {
      evaluator: "boost.predictor",
      request,
      question,
    }) as Float64Array;
  }, new Float64Array(rows));
}
