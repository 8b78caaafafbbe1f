// Matern correlations with some knots, as native/basis/matern.cpp computes them.
import { at } from "../arrays";
import type { Margin } from "../contract/equation";
import { clamp, math, minus, type Node, over, polynomial, sum, times } from "./nodes";

export type RadialMargin = Extract<Margin, { type: "radial" }>;

/** The correlation of the point `coordinates` with one of the knots. */
export function correlationWith(
  { knots, theta, profile }: RadialMargin,
  coordinates: readonly Node[],
  knot: number,
): Node {
  const gaps = coordinates.map((x, j) =>
    over(minus(x, at(knots, knot * coordinates.length + j)), theta),
  );
  const square = sum(gaps.map((gap) => times(gap, gap)));
  if ("polynomial" in profile) {
    const distance = clamp(math("sqrt", square), 0, 1e3);
    const decay = math("exp", minus(0, distance));
    return times(polynomial(Array.from(profile.polynomial), distance), decay);
  }
  return sum(
    Array.from(profile.rates, (rate, k) =>
      times(at(profile.weights, k), math("exp", times(-rate, square))),
    ),
  );
}
