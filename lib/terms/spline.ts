import type { Bases, BasisDescription } from "../../binding";
import { at, evenlySpaced, positions } from "../arrays";
import { InputError } from "../errors";
import { checkLimit, limits } from "../limits";
import { choiceOf, optional } from "../options";
import { type Entry, sparse } from "./matrices";
import type { Block } from "./piece";
import { quantileKnots } from "./spread";

/** Where a number of knots are placed: evenly over the range, or at quantiles of the distinct values. */
export type Spacing = "equal" | "quantile";

export const spacing = optional(choiceOf("equal", "quantile"));

interface SplineShape {
  /** The number of equally spaced interior knots, or their places. */
  knots: number | readonly number[];
  /** With these, a number of knots are placed at their quantiles. */
  quantilesOf?: Float64Array;
  boundary: readonly [number, number];
  degree: number;
  /** @default "linear" */
  outside?: "linear" | "clamp" | "cyclic";
  /** The order of the derivatives that stand in for the splines, within the boundaries. @default 0 */
  deriv?: number;
}

/** The boundaries and the interior knots between them. */
function breaksOf({ knots, quantilesOf, boundary: [low, high] }: SplineShape): number[] {
  checkLimit(typeof knots === "number" ? knots : knots.length, limits.knots, "The number of knots");
  if (quantilesOf && typeof knots === "number")
    return [low, ...quantileKnots(quantilesOf, knots, [low, high]), high];
  const breaks =
    typeof knots === "number" ? evenlySpaced(low, high, knots + 2) : [low, ...knots, high];
  if (breaks.every((knot, k) => k === 0 || knot > (breaks[k - 1] ?? knot))) return breaks;
  if (typeof knots !== "number") {
    throw new InputError("BAD_OPTION", `knots must rise strictly, between ${low} and ${high}.`);
  }
  throw new InputError("BAD_DATA", `the range from ${low} to ${high} is too narrow for a spline.`);
}

/** A B-spline's derivative is the difference of two of the next lower degree. */
function differentiated(
  spline: { kind: "spline" } & Bases["spline"],
  order: number,
): BasisDescription {
  if (order === 0) return spline;
  const { knots, degree } = spline;
  const lower = { ...spline, knots: knots.slice(1, -1), degree: degree - 1 };
  const size = knots.length - degree - 1;
  const entries = positions(size - 1).flatMap((j): Entry[] => {
    const slope = degree / (at(knots, j + 1 + degree) - at(knots, j + 1));
    return [
      [j, j, -slope],
      [j, j + 1, slope],
    ];
  });
  return {
    kind: "transform",
    basis: differentiated(lower, order - 1),
    matrix: sparse(size - 1, size, entries),
  };
}

/** B-splines of a column, on knots that go on beyond the boundaries without repeating. */
export function splineBlock(column: number, shape: SplineShape): Block {
  const { degree, boundary, outside = "linear", deriv = 0 } = shape;
  const breaks = breaksOf(shape);
  const intervals = breaks.length - 1;
  const period = boundary[1] - boundary[0];
  const knotAt = (k: number): number => {
    const inside = breaks[k];
    if (inside !== undefined) return inside;
    if (outside === "cyclic")
      return k < 0 ? knotAt(k + intervals) - period : knotAt(k - intervals) + period;
    if (shape.quantilesOf) {
      // The mean width would be the outlier's, which these knots are meant to escape.
      const [end, next] = k < 0 ? [0, 1] : [intervals, intervals - 1];
      return at(breaks, end) + Math.abs(k - end) * (at(breaks, end) - at(breaks, next));
    }
    return k < 0
      ? boundary[0] + (k * period) / intervals
      : boundary[1] + ((k - intervals) * period) / intervals;
  };
  const knots = Float64Array.from({ length: breaks.length + 2 * degree }, (_, k) =>
    knotAt(k - degree),
  );
  const size = intervals + degree;
  const beyond = outside === "clamp" ? outside : "linear";
  const basis = differentiated({ kind: "spline", column, knots, degree, outside: beyond }, deriv);
  if (outside !== "cyclic") return { basis, size };
  // The splines that run past the end of the period are those that began before its start.
  const folding = positions(size).map((j): Entry => [j, j % intervals, 1]);
  return {
    basis: { kind: "transform", basis, matrix: sparse(size, intervals, folding) },
    size: intervals,
  };
}
