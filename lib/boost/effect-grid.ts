import { at, evenlySpaced, positions } from "../arrays";
import { checkLimit, limits } from "../limits";
import type { Structure } from "../terms/structure";
import { alongOperands, withMatrixColumns } from "./matrix-columns";
import type { CodedRows } from "./predictor";

/** Points at which to draw one base-learner's effect. */
export interface EffectGrid extends CodedRows {
  /** Each variable's value at every point; for a grid model, its margins. */
  values: Record<string, number[] | string[]>;
}

/**
 * All combinations of the base-learner's variables, the first running fastest: every level of a
 * factor, equally spaced values over a number's training range, and a numeric `by` at 1.
 * `points` is for one number; several share about 16 times as many.
 */
export function effectGrid(
  structure: Structure,
  learner: number,
  copies = 1,
  points = 100,
): EffectGrid {
  const { variables, grid } = structure;
  const { variables: own, auxiliary = [], by, name } = at(structure.learners, learner);
  const read = alongOperands(variables, [...own, ...auxiliary]);
  const free = read.filter((position) => !at(variables, position).margin);
  const numeric = free.filter(
    (position) => position !== by && at(variables, position).range,
  ).length;
  const each = numeric > 1 ? Math.max(2, Math.round((16 * points) ** (1 / numeric))) : points;
  const axes = free.map((position) => {
    const { levels = [], range } = at(variables, position);
    if (!range) return positions(levels.length);
    return position === by ? [1] : evenlySpaced(...range, range[0] === range[1] ? 1 : each);
  });
  const cells = grid?.reduce(
    (count, position) => count * (at(variables, position).margin?.length ?? 0),
    1,
  );
  const rows =
    cells && free.length === 0 ? cells : axes.reduce((count, axis) => count * axis.length, 1);
  checkLimit(rows, limits.gridPoints, `The number of points for ${name}`);

  const columns: (Float64Array | null)[] = variables.map(({ margin }) => margin ?? null);
  let period = 1;
  axes.forEach((axis, k) => {
    columns[at(free, k)] = Float64Array.from({ length: rows }, (_, row) =>
      at(axis, Math.floor(row / period) % axis.length),
    );
    period *= axis.length;
  });
  const labelled = read.map((position) => {
    const { name, levels } = at(variables, position);
    const values = [...(columns[position] ?? [])];
    return [name, levels ? values.map((code) => at(levels, code)) : values];
  });
  return {
    columns: withMatrixColumns(variables, columns),
    rows: rows * copies,
    values: Object.fromEntries(labelled),
  };
}
