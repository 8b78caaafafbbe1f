import { at, firstSmallest } from "../../arrays";
import type { Extent } from "../charts/scales";
import { figure, shortened, signed } from "../labels";
import { type Axis, type Effect, sizeOf } from "../terms/effect";
import type { Facts } from "./facts";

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

/** What a chart shows, in a sentence. `domain` is that of all the effects on its scale. */
export function describeEffect(
  { axes, values, absolute, coefficient }: Effect,
  [low, high]: Extent = [0, 0],
): string {
  const all = Array.from(values);
  const [lowest, highest] = [firstSmallest(all), firstSmallest(all.map((value) => -value))];
  const amount = (k: number): string => (absolute ? figure : signed)(at(all, k));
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
      return `${change > 0 ? "Rises" : "Falls"} by ${figure(Math.abs(change))} as ${shortened(axis.name, 24)} goes from ${place(0)} to ${place(last)}.`;
  }
  const word = "levels" in axis || second ? "for" : "near";
  return `Highest ${word} ${place(highest)} (${amount(highest)}), lowest ${word} ${place(lowest)} (${amount(lowest)}).`;
}

/** How to read the height of an effect on this model's scale. */
export function describeScale({ scale = "", target }: Facts): string | undefined {
  if (/^(prediction|(robust )?mean|median|[\d.e-]+ (quantile|expectile))$/.test(scale))
    return `Heights are in the units of ${target}.`;
  if (scale.startsWith("half log-odds"))
    return `Heights are on the ${scale}: a rise of 0.35 doubles the odds.`;
  if (scale.startsWith("log-odds"))
    return `Heights are on the ${scale}: a rise of 0.7 doubles the odds.`;
  if (scale.startsWith("log "))
    return `Heights are on the ${scale}: a rise of 0.1 means about 10% more, and one of 0.7 twice as much.`;
  return scale ? `Heights are on the ${scale}.` : undefined;
}

/** What the parameters of a model for location, scale and shape stand for. */
export function describeParameters(family: string): string {
  const meanings: Record<string, string> = {
    GaussianLSS: "mu is the mean and sigma the spread",
    StudentTLSS: "mu is the centre, sigma the spread, and a low df means more outliers",
    BetaLSS: "mu is the mean, and a high phi means less spread",
    ZIPoLSS: "mu is the mean count and sigma the chance of an extra zero",
  };
  return `Here ${meanings[family] ?? "mu is the mean, and a high sigma means less spread"}. On a log scale, a rise of 0.7 doubles the parameter.`;
}

/** "a", "a and b", "a, b and c". */
export function joined(items: readonly string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}
