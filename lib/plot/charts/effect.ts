import { at, positions } from "../../arrays";
import type { CategoryAxis, Effect, NumberAxis } from "../../contract/effect";
import { type Chart, type Frame, fullSize } from "../spec";
import { leading, lineChart, mostColours } from "./lines";
import { largest, rankingChart, shownOf } from "./ranking";
import { type Extent, extentOf } from "./scales";
import { scaleOf, surfaceChart, tileChart } from "./surface";

interface EffectStyle extends Frame {
  /** Of the effect's axis. @default the effect's own */
  domain?: Extent;
  /** The bands of a surface, or null for a raster. @default 15 */
  nbins?: number | null;
}

/** A panel has less room for labels and legends than a plot that stands alone. */
const isPanel = ({ width = fullSize.width }: Frame): boolean => width < 300;
const mostLines = 200;

function levelChart(effect: Effect, axes: CategoryAxis[], style: EffectStyle): Chart {
  const [{ levels, counts } = { levels: ["everywhere"], counts: undefined }, groups] = axes;
  const all = positions(effect.values.length).map((k) => ({
    name: groups
      ? `${at(levels, k % levels.length)}, ${at(groups.levels, Math.floor(k / levels.length))}`
      : at(levels, k),
    value: at(effect.values, k),
    lower: effect.lower?.[k],
    upper: effect.upper?.[k],
    count: groups ? undefined : counts?.[k],
  }));
  const mean = all.reduce((sum, { value }) => sum + value / all.length, 0);
  const entries = largest(all, ({ value }) => Math.abs(value - mean), isPanel(style) ? 14 : 30);
  if (entries.length < all.length) entries.sort((a, b) => b.value - a.value);
  const notes = [
    ...(style.notes ?? []),
    ...shownOf(entries.length, all.length, "most distinct"),
    ...(counts && !groups ? ["In brackets: rows"] : []),
  ];
  const height = style.height && Math.max(style.height, 13 * entries.length);
  const labelLength = isPanel(style) ? 20 : 36;
  const scale = { title: effect.scale, domain: style.domain };
  return rankingChart(
    { entries, scale, shape: "dot", labelLength, absolute: effect.absolute },
    { ...style, notes, height },
  );
}

function curveChart(
  effect: Effect,
  along: NumberAxis,
  by: CategoryAxis | undefined,
  style: EffectStyle,
): Chart {
  const x = along.values;
  const levelsFirst = by !== undefined && effect.axes[0] === by;
  const count = by?.levels.length ?? 1;
  const part = (values: ArrayLike<number>, level: number): number[] =>
    x.map((_, k) => at(values, levelsFirst ? k * count + level : level * x.length + k));
  const all = positions(count).map((k) => ({ name: by?.levels[k], x, y: part(effect.values, k) }));
  const reach = ({ y }: { y: ArrayLike<number> }): number => Math.max(...extentOf(y).map(Math.abs));
  const { lines, others } =
    count > mostColours ? leading(all, reach, 6) : { lines: all, others: [] };
  const { lower, upper } = effect;
  const ribbons =
    lower && upper && others.length === 0
      ? lines.map((_, line) => ({ x, lower: part(lower, line), upper: part(upper, line), line }))
      : [];
  const drawn = others.slice(0, mostLines);
  const shown = [
    ...shownOf(lines.length + drawn.length, count, "largest curves"),
    ...(lower && ribbons.length === 0 ? ["Too many curves to draw their bands"] : []),
  ];
  const plot = {
    x: scaleOf(along),
    y: { title: effect.scale, domain: style.domain },
    lines,
    others: drawn,
    ribbons,
    rug: along.rug,
    rules: effect.absolute ? [] : [{ y: 0 }],
    legend: { title: by?.name, below: isPanel(style) },
  };
  return lineChart(plot, { ...style, notes: [...(style.notes ?? []), ...shown] });
}

/** A curve, a dot for each category, a curve for each category, a surface or tiles, as the axes ask. */
export function effectChart(effect: Effect, given: EffectStyle): Chart {
  const idle = extentOf(effect.values).every((end) => end === 0)
    ? ["The effect is 0 throughout"]
    : [];
  const style = { ...given, notes: [...(given.notes ?? []), ...(effect.notes ?? []), ...idle] };
  const numbers = effect.axes.filter((axis) => "values" in axis);
  const categories = effect.axes.filter((axis) => "levels" in axis);
  const [[along, up], [by, also]] = [numbers, categories];
  const coloured = { ...style, notes: [...style.notes, `Colour: ${effect.scale}`] };
  if (along && up)
    return surfaceChart([along, up], effect.values, given.nbins === undefined ? 15 : given.nbins, {
      ...coloured,
      extent: effect.extent,
    });
  if (along) return curveChart(effect, along, by, style);
  if (by && also && !effect.lower) return tileChart([by, also], effect.values, coloured);
  return levelChart(effect, categories, style);
}

/** One extent for all the effects on the same scale, so that their sizes can be compared. */
export function commonDomains(effects: readonly Effect[]): Map<string, Extent> {
  const domains = new Map<string, Extent>();
  for (const { scale, axes, values, lower, upper, absolute } of effects) {
    const numeric = axes.filter((axis) => "values" in axis).length;
    if (axes.length === 2 && (numeric === 2 || (numeric === 0 && !lower))) continue;
    const zero = absolute ? [] : [0];
    domains.set(scale, extentOf(domains.get(scale), values, lower, upper, zero));
  }
  return domains;
}
