// B-splines as polynomials between their knots, as native/basis/spline.cpp tabulates them.
import type { Bases } from "../../binding";
import { at, positions } from "../arrays";
import { minus, type Node, node, over, plus, polynomial, scaled, steps } from "./nodes";

/** B-splines. Beyond the boundaries, those of bs() go on as the polynomials that they are at the ends. */
export type Curve = Pick<Bases["spline"], "knots" | "degree"> & {
  outside: Bases["spline"]["outside"] | "polynomial";
};

/** A stretch of the axis, on which the place is (x - start) / width. */
interface Piece {
  start: number;
  width: number;
  /** The first of the B-splines that are not 0 here. */
  first: number;
  /** For each of those, the coefficients of the powers of the place. */
  polynomials: number[][];
}

/** De Boor's recurrence, on polynomials in place of numbers. */
function between({ knots, degree }: Curve, interval: number): Piece {
  const left = interval + degree;
  const start = at(knots, left);
  const width = at(knots, left + 1) - start;
  let polynomials = [[1]];
  for (let order = 1; order <= degree; order++) {
    const raised = positions(order + 1).map(() => new Array<number>(order + 1).fill(0));
    const add = (j: number, power: number, amount: number): void => {
      at(raised, j)[power] = at(at(raised, j), power) + amount;
    };
    for (const [j, lower] of polynomials.entries()) {
      const [low, high] = [at(knots, left + j + 1 - order), at(knots, left + j + 1)];
      if (high === low) continue;
      const [share, slope] = [(start - low) / (high - low), width / (high - low)];
      for (const [power, coefficient] of lower.entries()) {
        add(j, power, (1 - share) * coefficient);
        add(j, power + 1, -slope * coefficient);
        add(j + 1, power, share * coefficient);
        add(j + 1, power + 1, slope * coefficient);
      }
    }
    polynomials = raised;
  }
  return { start, width, first: interval, polynomials };
}

/** The pieces between the boundaries, and a level or a tangent beyond each. */
function piecesOf(spline: Curve): Piece[] {
  const { knots, degree, outside } = spline;
  const inside = positions(knots.length - 2 * degree - 1).map((k) => between(spline, k));
  if (outside === "polynomial") return inside;
  const [first, last] = [at(inside, 0), at(inside, inside.length - 1)];
  const kept = outside === "clamp" ? 1 : 2;
  const atEnd = (powers: number[]): number[] => [
    powers.reduce((value, coefficient) => value + coefficient, 0),
    powers.reduce((slope, coefficient, power) => slope + power * coefficient, 0),
  ];
  return [
    { ...first, polynomials: first.polynomials.map((powers) => powers.slice(0, kept)) },
    ...inside,
    {
      ...last,
      start: at(knots, knots.length - degree - 1),
      polynomials: last.polynomials.map((powers) => atEnd(powers).slice(0, kept)),
    },
  ];
}

/** Gives the curve in `x` that has any coefficients. Its curves share the search for the place. */
export function curvesOf(spline: Curve, x: Node): (coefficients: ArrayLike<number>) => Node {
  const pieces = piecesOf(spline);
  const cuts = pieces.slice(1).map(({ start }) => start);
  const place = steps(
    x,
    cuts,
    pieces.map(({ start, width }) => over(minus(x, start), width)),
  );
  return (coefficients) => {
    const branches = pieces.map(({ start, width, first, polynomials }) => {
      const powers = at(polynomials, 0).map((_, power) =>
        polynomials.reduce((sum, own, j) => sum + at(own, power) * at(coefficients, first + j), 0),
      );
      const [level = 0, rise = 0] = powers;
      if (spline.degree > 1) return polynomial(powers, place);
      return rise === 0 ? node(level) : plus(level, scaled(rise / width, minus(x, start)));
    });
    return steps(x, cuts, branches);
  };
}
