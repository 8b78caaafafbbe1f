import type { MatrixDescription } from "../../../binding";
import { positions } from "../../arrays";
import { missingLevel, otherLevel } from "../../data/cleaning";
import { InputError, quote } from "../../errors";
import type { Family } from "../../families/family";
import { type Entry, identity, kronecker, sparse } from "../../terms/matrices";
import type { Feature } from "./features";

/** The features, with the option `monotone` put on them. */
export function withDirections(
  features: readonly Feature[],
  directions: ReadonlyMap<string, 1 | -1>,
  family: Family,
): Feature[] {
  if (directions.size > 0 && family.predictorPerClass)
    throw new InputError("BAD_OPTION", "monotone does not apply to more than two classes.");
  return features.map((feature) => {
    const direction = directions.get(feature.origin);
    if (!direction) return feature;
    if (feature.axes || feature.variable.ordered) return { ...feature, direction };
    throw new InputError(
      "BAD_OPTION",
      `monotone has ${quote(feature.origin)}, whose labels have no order. Give it as numbers, or as an ordered factor.`,
    );
  });
}

/** The number of an ordered factor's levels that take part in its order; they come first. */
export function orderedLevels({ variable: { levels = [], ordered } }: Feature): number {
  return ordered ? levels.filter((level) => ![otherLevel, missingLevel].includes(level)).length : 0;
}

/** The change from each point to the next, in the feature's direction. Missing values are free. */
function rises(feature: Feature, size: number): MatrixDescription {
  const { direction = 1, variable, axes } = feature;
  const first = variable.gap === undefined ? 0 : 1;
  const count = Math.max(0, (axes ? size - first : orderedLevels(feature)) - 1);
  const entries = positions(count).flatMap((k): Entry[] => [
    [k, first + k, -direction],
    [k, first + k + 1, direction],
  ]);
  return sparse(count, size, entries);
}

/**
 * What keeps every step of a term monotone, at each point of its other feature. Between those
 * points it is linear, so that is enough, and a sum of such steps is monotone too.
 */
export function constraintsOf(
  members: readonly Feature[],
  sizes: readonly number[],
): MatrixDescription | undefined {
  const parts = members.flatMap((feature, own) =>
    feature.direction
      ? sizes
          .map((size, k) => (k === own ? rises(feature, size) : identity(size)))
          .reduce((outer, inner) => kronecker(outer, inner))
      : [],
  );
  return parts.length > 1 ? { kind: "stack", parts } : parts[0];
}
