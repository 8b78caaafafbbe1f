import { at, evenlySpaced, positions } from "../../arrays";
import type { StepCurve } from "../../contract/presentation";
import { plain, shortened } from "../../text/labels";
import { keyOf, labelExpr, wrapped } from "../labels";
import { type Chart, colours, type Frame, fullSize, heading, palette } from "../spec";
import { continuous, type Extent, extentOf, type Scale, tooltip, written } from "./scales";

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
  /** Single rows, as dots behind the lines. */
  scatter?: Line;
  /** Set if those dots seldom overlap, so that they can be darker. */
  fewDots?: boolean;
  /** Adds the dashed line on which y equals x. */
  diagonal?: boolean;
  /** Dashed lines across the plot, each at an x or at a y. */
  rules?: readonly { x?: number; y?: number; label?: string }[];
  /** How the points are joined; "beads" are a line with its points marked. @default "line" */
  shape?: "line" | "steps" | "points" | "beads";
  legend?: { title?: string; below?: boolean };
}

export const mostColours = palette.length;
const pointBudget = 20_000;
const hoverBudget = 90;

/** The points worth drawing: none inside a flat stretch, and at most `most`, evenly spread. */
function thinned({ y }: Line, most: number): number[] {
  const all = positions(y.length);
  if (all.length <= most) return all;
  const turning = all.filter((k) => y[k] !== y[k - 1] || y[k] !== y[k + 1]);
  if (turning.length <= most) return turning;
  return evenlySpaced(0, turning.length - 1, most).map((k) => at(turning, Math.round(k)));
}

/** At most `most` points of a line, evenly spread, each with its values as text. */
function labelledPoints(plot: LinePlot, { name, x, y }: Line, most: number): Chart[] {
  const chosen =
    x.length <= most ? positions(x.length) : evenlySpaced(0, x.length - 1, most).map(Math.round);
  const series = name === undefined ? "" : `${shortened(name, 60)}, `;
  const along = shortened(plot.x.title, 40);
  return chosen
    .filter((k) => Number.isFinite(x[k]) && Number.isFinite(y[k]))
    .map((k) => ({
      x: x[k],
      y: y[k],
      label: `${series}${along} ${written(plot.x, at(x, k))}: ${written(plot.y, at(y, k))}`,
    }));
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
  const all = [...lines, ...others, ...(plot.scatter ? [plot.scatter] : [])];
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
      : {
          type: "line",
          strokeWidth,
          interpolate: shape === "steps" ? "step-after" : "linear",
          point: shape === "beads" || undefined,
        };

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
  const dots = plot.scatter && {
    data: { values: labelledPoints(plot, plot.scatter, Infinity) },
    mark: { type: "circle", size: 18, color: colours.soft, opacity: plot.fewDots ? 0.7 : 0.3 },
    encoding: { x, y, tooltip },
  };
  const [from, to] = plot.x.domain ?? across;
  const ends = [Math.max(from, low), Math.min(to, high)];
  const diagonal = plot.diagonal &&
    at(ends, 0) < at(ends, 1) && {
      data: { values: ends.map((end) => ({ x: end, y: end })) },
      mark: { type: "line", color: colours.soft, strokeWidth: 1, strokeDash: [4, 3] },
      encoding: { x, y },
    };
  // A line is one mark, so invisible dots along it carry the values.
  const each = Math.min(30, Math.ceil(hoverBudget / lines.length));
  const hover = {
    data: { values: lines.flatMap((line) => labelledPoints(plot, line, each)) },
    mark: { type: "circle", size: 200, opacity: 0 },
    encoding: { x, y, tooltip },
  };
  const rulers = ruleLayers(plot, x, y, across);
  const layer = [...bands, faint, dots, diagonal, ...rulers, coloured, hover, ticks];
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
