import { at, firstSmallest } from "../../arrays";
import { type Axis, type Effect, sizeOf } from "../../contract/effect";
import { figure, roughly, shortened, signed } from "../../text/labels";
import { type Extent, extentOf } from "../charts/scales";

/** A point of an axis, with enough digits to tell it from the axis's ends. */
function pointOf(axis: Axis, position: number): string {
  if ("levels" in axis) return `“${shortened(at(axis.levels, position), 40)}”`;
  const value = at(axis.values, position);
  const date = axis.date ? new Date(value).toJSON() : null;
  if (date) return date.slice(0, 10);
  const span = at(axis.values, axis.values.length - 1) - at(axis.values, 0);
  if (axis.logAbove || !(span > 0) || value === 0) return figure(value);
  const digits = 3 + Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(span));
  return digits < 1 ? "0" : figure(value, Math.min(15, digits));
}

function describeShape(
  { axes, values, absolute, coefficient }: Effect,
  [low, high]: Extent = [0, 0],
): string {
  const all = Array.from(values);
  const [lowest, highest] = [firstSmallest(all), firstSmallest(all.map((value) => -value))];
  const amount = (k: number): string => (absolute ? roughly : signed)(at(all, k));
  const range = at(all, highest) - at(all, lowest);
  const [axis, second] = axes;
  if (!axis || !(range > 0)) return "The same throughout.";
  if (range < (high - low) / 50) return "Hardly any effect, next to the others.";
  const place = (k: number): string =>
    second
      ? [axis, second]
          .map(
            (one, j) =>
              `${shortened(one.name, 30)} = ${pointOf(one, j === 0 ? k % sizeOf(axis) : Math.floor(k / sizeOf(axis)))}`,
          )
          .join(" and ")
      : pointOf(axis, k);
  if (!second && "values" in axis && !coefficient) {
    const last = all.length - 1;
    const change = at(all, last) - at(all, 0);
    const travelled = all.reduce(
      (sum, value, k) => sum + Math.abs(value - (all[k - 1] ?? value)),
      0,
    );
    if (Math.abs(change) > 0.85 * travelled)
      return `${change > 0 ? "Rises" : "Falls"} by ${roughly(Math.abs(change))} as ${shortened(axis.name, 24)} goes from ${place(0)} to ${place(last)}.`;
  }
  const word = "levels" in axis || second ? "for" : "near";
  return `Highest ${word} ${place(highest)} (${amount(highest)}), lowest ${word} ${place(lowest)} (${amount(lowest)}).`;
}

/** What a chart shows, in a sentence or two. `domain` is that of all the effects on its scale. */
export function describeEffect(effect: Effect, domain?: Extent): string {
  const { axes, lower, upper, jackknifed, coefficient } = effect;
  const [floor, ceiling] = [extentOf(lower)[1], extentOf(upper)[0]];
  // A constant coefficient is still an effect, unless it is 0.
  const idle = coefficient ? floor <= 0 && ceiling >= 0 : floor <= ceiling;
  const doubt =
    jackknifed && axes.length === 1 && idle ? " Within the band, there may be no effect." : "";
  return describeShape(effect, domain) + doubt;
}
