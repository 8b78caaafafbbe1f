// Bands on effects, from how they vary between models that each left out one fold.
import { at, firstSmallest, positions } from "../arrays";
import { type Axis, type DrawSettings, type Effect, meanOf, sizeOf } from "../contract/effect";
import { labelOf, type Term } from "../contract/term";

/** More ribbons than this hide one another. */
const mostCurves = 4;

/** Surfaces and tiles have no room for a band, and a density's effect has one of its own. */
function takesBand({ axes, lower }: Effect): boolean {
  const categories = axes.filter((axis) => "levels" in axis);
  if (lower || axes.length === 0) return false;
  return axes.length === 1 || (categories.length === 1 && sizeOf(at(categories, 0)) <= mostCurves);
}

/** For each point of `axis`, the same category of `other` or -1, or its nearest number. */
function matches(axis: Axis, other: Axis | undefined): number[] {
  if (other && "levels" in axis && "levels" in other) {
    const places = new Map(other.levels.map((level, k) => [level, k]));
    return axis.levels.map((level) => places.get(level) ?? -1);
  }
  if (other && "values" in axis && "values" in other)
    return axis.values.map((value) =>
      firstSmallest(other.values.map((one) => Math.abs(one - value))),
    );
  return positions(sizeOf(axis)).fill(-1);
}

/** A refit's values at the points of `effect`. One that was built anew may have other points. */
function aligned(effect: Effect, refit: Effect | undefined): number[] {
  const [first = [], second = [0]] = effect.axes.map((axis, k) => matches(axis, refit?.axes[k]));
  const period = refit?.axes[0] ? sizeOf(refit.axes[0]) : 0;
  return second.flatMap((j) =>
    first.map((i) => (i < 0 || j < 0 ? Number.NaN : (refit?.values[j * period + i] ?? Number.NaN))),
  );
}

/** The delete-a-group jackknife. The refits share most rows, so their plain spread is far too small. */
function standardError(values: readonly number[]): number {
  const mean = meanOf(values);
  return Math.sqrt((values.length - 1) * meanOf(values.map((value) => (value - mean) ** 2)));
}

/** A term's effects, with two standard errors each way. `refits` has the terms of each fold's model. */
export function bandedEffects(
  term: Term,
  refits: readonly (readonly Term[])[],
  settings: DrawSettings,
): Effect[] {
  const effects = term.effects(settings);
  if (refits.length < 2 || !effects.some(takesBand)) return effects;
  const others = refits.map((terms) =>
    terms.find((other) => labelOf(other) === labelOf(term))?.effects({ ...settings, rug: false }),
  );
  return effects.map((effect, position) => {
    if (!takesBand(effect)) return effect;
    const folds = others.map((refit) => aligned(effect, refit?.[position]));
    const known = positions(effect.values.length).map((k) =>
      folds.map((values) => at(values, k)).filter(Number.isFinite),
    );
    if (known.some(({ length }) => length < 2)) return effect;
    const reach = known.map((values) => 2 * standardError(values));
    return {
      ...effect,
      jackknifed: true,
      lower: reach.map((size, k) => at(effect.values, k) - size),
      upper: reach.map((size, k) => at(effect.values, k) + size),
    };
  });
}
