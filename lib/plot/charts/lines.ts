import { at, evenlySpaced, positions } from "../../arrays";
import type { StepCurve } from "../../contract/presentation";
import { plain } from "../../text/labels";
import { keyOf, labelExpr, wrapped } from "../labels";
import { type Chart, colours, type Frame, fullSize, heading, palette } from "../spec";
import { continuous, type Extent, extentOf, type Scale } from "./scales";

export interface Line {
  /** With a name, it is in the legend. */
  name?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
}

interface Ribbon {
  x: ArrayLike<number>;
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
  /** The position of the line whose colour it has. @default 0 */
  line?: number;
}

interface LinePlot {
  x: Scale;
  y: Scale;
  /** In colour. */
  lines: readonly Line[];
  /** In grey, behind them. */
  others?: readonly Line[];
  ribbons?: readonly Ribbon[];
  rug?: readonly number[];
  /** Dashed lines across the plot, each at an x or at a y. */
  rules?: readonly { x?: number; y?: number; label?: string }[];
  /** How the points are joined. @default "line" */
  shape?: "line" | "steps" | "points";
  legend?: { title?: string; below?: boolean };
}

export const mostColours = palette.length;
const pointBudget = 20_000;

/** The points worth drawing: none inside a flat stretch, and at most `most`, evenly spread. */
function thinned({ y }: Line, most: number): number[] {
  const all = positions(y.length);
  if (all.length <= most) return all;
  const turning = all.filter((k) => y[k] !== y[k - 1] || y[k] !== y[k + 1]);
  if (turning.length <= most) return turning;
  return evenlySpaced(0, turning.length - 1, most).map((k) => at(turning, Math.round(k)));
}

function ruleLayers({ rules = [] }: LinePlot, x: Chart, y: Chart, [low, high]: number[]): Chart[] {
  let upright = 0;
  return rules.flatMap((rule): Chart[] => {
    const values = [{ x: rule.x, y: rule.y, label: rule.label && plain(rule.label) }];
    const encoding = rule.x === undefined ? { y } : { x };
    const mark = { type: "rule", color: colours.soft, strokeDash: [4, 3] };
    if (!rule.label) return [{ data: { values }, mark, encoding }];
    const leftwards = (rule.x ?? 0) > ((low ?? 0) + (high ?? 0)) / 2;
    const place =
      rule.x === undefined
        ? { x: 4, align: "left", dy: -7 }
        : { y: 8 + 14 * upright++, align: leftwards ? "right" : "left", dx: leftwards ? -5 : 5 };
    const label = {
      mark: { type: "text", color: colours.ink, ...place },
      encoding: { ...encoding, text: { field: "label" } },
    };
    return [{ data: { values }, layer: [{ mark, encoding }, label] }];
  });
}

/** Curves over one axis, with what may go with them: bands, a rug, marked values and a legend. */
export function lineChart(plot: LinePlot, frame: Frame): Chart {
  const { lines, others = [], ribbons = [], rug = [], rules = [], legend = {}, shape } = plot;
  const { width = fullSize.width, height = fullSize.height } = frame;
  const all = [...lines, ...others];
  const marked = (along: "x" | "y"): number[] => rules.flatMap((rule) => rule[along] ?? []);
  const across = extentOf(
    all.flatMap((line) => extentOf(line.x)),
    marked("x"),
  );
  const heights = [
    ...all.map((line) => line.y),
    ...ribbons.flatMap((band) => [band.lower, band.upper]),
  ];
  const up = extentOf(
    heights.flatMap((values) => extentOf(values)),
    marked("y"),
  );
  const x = continuous("x", plot.x, across, width, false);
  const [low, high] = plot.y.domain ?? up;
  // The rug gets a strip of its own.
  const pixel = (high - low) / height;
  const domain: Extent = rug.length > 0 ? [low - 12 * pixel, high + 4 * pixel] : [low, high];
  const y = continuous("y", { ...plot.y, domain }, up, height, rug.length === 0);

  const most = Math.max(30, Math.min(500, Math.floor(pointBudget / Math.max(1, all.length))));
  const pointsOf = (line: Line, series: string | number): Chart[] =>
    thinned(line, most).map((k) => ({ series, x: line.x[k], y: line.y[k] }));
  const keys = lines.map(({ name = "" }, k) => keyOf(k, name, legend.below ? width / 13 : 48));
  const guide = {
    labelExpr,
    title: legend.title ? wrapped(legend.title, 34, 1) : null,
    symbolType: shape === "points" ? "circle" : "stroke",
    symbolStrokeWidth: 3,
    symbolOpacity: 1,
    symbolLimit: 0,
    ...(legend.below && { orient: "bottom", columns: 2, offset: 10 }),
  };
  const color = {
    field: "series",
    type: "nominal",
    scale: { domain: keys, range: palette },
    legend: lines.some(({ name }) => name !== undefined) ? guide : null,
  };
  const stroke = (strokeWidth: number, drawn: readonly Line[]): Chart =>
    shape === "points" || drawn.every((line) => line.x.length === 1)
      ? { type: "circle", size: 20 * strokeWidth, opacity: 1 }
      : { type: "line", strokeWidth, interpolate: shape === "steps" ? "step-after" : "linear" };

  const bands = ribbons.map((band) => ({
    data: {
      values: Array.from(band.x, (x, k) => ({ x, y: band.lower[k], upper: band.upper[k] })),
    },
    mark: { type: "area", color: palette[band.line ?? 0], opacity: 0.16 },
    encoding: { x, y, y2: { field: "upper" } },
  }));
  const faint = others.length > 0 && {
    data: { values: others.flatMap(pointsOf) },
    mark: { ...stroke(1, others), color: colours.faint, opacity: 0.8 },
    encoding: { x, y, detail: { field: "series", type: "nominal" } },
  };
  const coloured = {
    data: { values: lines.flatMap((line, k) => pointsOf(line, at(keys, k))) },
    mark: stroke(2, lines),
    encoding: { x, y, ...(lines.length > 0 && { color }) },
  };
  const ticks = rug.length > 0 && {
    data: { values: rug.map((x) => ({ x })) },
    mark: { type: "rule", y: height, y2: height - 7, color: colours.ink, opacity: 0.35 },
    encoding: { x },
  };
  const layer = [...bands, faint, ...ruleLayers(plot, x, y, across), coloured, ticks];
  return { title: heading(frame, width), width, height, layer: layer.filter(Boolean) };
}

/** The `count` lines of the greatest `size` get colours, in that order, and the rest are grey. */
export function leading(
  lines: readonly Line[],
  size: (line: Line) => number,
  count: number,
): { lines: Line[]; others: Line[] } {
  const ranked = lines
    .map((line) => ({ line, size: size(line) }))
    .sort((a, b) => b.size - a.size)
    .map(({ line }) => line);
  return { lines: ranked.slice(0, count), others: ranked.slice(count) };
}

export function lastOf({ y }: Line): number {
  return y[y.length - 1] ?? 0;
}

/** Values at consecutive iterations, the first of which is `first`. */
export function overIterations(name: string | undefined, y: ArrayLike<number>, first = 0): Line {
  return { name, x: positions(y.length).map((k) => k + first), y };
}

export function stepLine({ name, values, first }: StepCurve): Line {
  return overIterations(name, values, first);
}
