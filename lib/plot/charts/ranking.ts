import { at } from "../../arrays";
import { plural } from "../../text/format";
import { figure, plain, shortened } from "../../text/labels";
import { keyOf, labelExpr } from "../labels";
import { type Chart, colours, type Frame, fullSize, heading, palette } from "../spec";
import { continuous, discrete, extentOf, type Scale, tooltip, written } from "./scales";

export interface Entry {
  name: string;
  value: number;
  lower?: number;
  upper?: number;
  /** The rows that it rests on, written after its name. */
  count?: number;
  /** Written beside the bar. */
  caption?: string;
  /** A position among the plot's `groups`. */
  group?: number;
}

interface Ranking {
  /** From the top down. */
  entries: readonly Entry[];
  scale: Scale;
  /** A stem is a dot on a line from 0. */
  shape: "bar" | "stem" | "dot";
  groups?: readonly { name: string; colour?: string }[];
  /** Set if 0 has no meaning of its own, and so is neither marked nor made room for. */
  absolute?: boolean;
  /** A dashed line at this value. */
  rule?: number;
  /** The most characters of a label. @default 36 */
  labelLength?: number;
  /** For more entries than there is room to name. */
  unlabelled?: boolean;
}

const rowHeight = 20;

function hoverText({ name, value, lower, upper, count }: Entry, scale: Scale): string {
  const limits =
    lower === undefined || upper === undefined
      ? ""
      : ` (${written(scale, lower)} to ${written(scale, upper)})`;
  const rows = count === undefined ? "" : `, from ${plural(count, "row")}`;
  return `${shortened(name, 200)}: ${written(scale, value)}${limits}${rows}`;
}

/** A value for each of some labels, as a list with one to a row. */
export function rankingChart(plot: Ranking, frame: Frame): Chart {
  const { entries, shape, groups, rule, unlabelled } = plot;
  const natural = unlabelled ? fullSize.height : rowHeight * Math.max(2, entries.length);
  const { width = fullSize.width, height = natural } = frame;
  const nameOf = ({ name, count }: Entry): string =>
    `${shortened(name, plot.labelLength ?? 36)}${count === undefined ? "" : ` (${figure(count)})`}`;
  const values = entries.map(({ name, caption, group, count, ...numbers }, k) => ({
    ...numbers,
    key: keyOf(k, nameOf(at(entries, k)), Infinity),
    label: hoverText(at(entries, k), plot.scale),
    name: plain(name),
    caption,
    end: Math.max(0, numbers.value),
    group: group === undefined ? undefined : keyOf(group, groups?.[group]?.name ?? ""),
  }));
  const ends = entries.flatMap(({ value, lower = value, upper = value }) => [value, lower, upper]);
  const x = continuous(
    "value",
    plot.scale,
    extentOf(ends, plot.absolute ? [] : [0, rule ?? 0]),
    width,
    shape !== "bar",
  );
  const y = unlabelled ? { ...discrete("key"), axis: null } : discrete("key", { domain: false });
  const color = groups
    ? {
        field: "group",
        type: "nominal",
        scale: {
          domain: groups.map(({ name }, k) => keyOf(k, name)),
          range: groups.map(({ colour }, k) => colour ?? palette[k % palette.length]),
        },
        legend: { labelExpr, title: null, orient: "bottom", columns: 4, symbolType: "circle" },
      }
    : { value: colours.main };

  const reference = (value: number, strokeDash?: number[]): Chart => ({
    data: { values: [{ value }] },
    mark: { type: "rule", color: colours.soft, strokeDash },
    encoding: { x },
  });
  const layer = [
    shape !== "bar" && !plot.absolute && reference(0, shape === "dot" ? [4, 3] : undefined),
    shape === "stem" && {
      mark: { type: "rule", strokeWidth: 2 },
      encoding: { x, x2: { datum: 0 }, y, color },
    },
    entries.some(({ lower }) => lower !== undefined) && {
      mark: { type: "rule", strokeWidth: 6, opacity: 0.25 },
      encoding: { x: { ...x, field: "lower" }, x2: { field: "upper" }, y, color },
    },
    {
      mark:
        shape === "bar"
          ? { type: "bar", height: { band: 0.72 } }
          : { type: "circle", size: unlabelled ? 16 : 64, opacity: 1 },
      encoding: { x: { ...x, stack: null }, y, color, tooltip },
    },
    entries.some(({ caption }) => caption) && {
      mark: { type: "text", align: "left", dx: shape === "bar" ? 4 : 8, color: colours.soft },
      encoding: { x: { ...x, field: "end" }, y, text: { field: "caption" } },
    },
    rule !== undefined && reference(rule, [4, 3]),
  ];
  return {
    title: heading(frame, width),
    width,
    height,
    data: { values },
    layer: layer.filter(Boolean),
  };
}

/** The `most` items of the greatest `size`, in their own order. */
export function largest<Item>(
  items: readonly Item[],
  size: (item: Item) => number,
  most: number,
): Item[] {
  return items
    .map((item, position) => ({ item, position, size: size(item) }))
    .sort((a, b) => b.size - a.size)
    .slice(0, most)
    .sort((a, b) => a.position - b.position)
    .map(({ item }) => item);
}

/** A note that only some are drawn, if that is so. */
export function shownOf(shown: number, all: number, what: string): string[] {
  return shown < all ? [`The ${shown} ${what}, of ${all}`] : [];
}

export function emptyChart(frame: Frame): Chart {
  const plot = { entries: [], scale: { title: "" }, shape: "bar" } as const;
  return rankingChart(plot, { ...frame, notes: ["No term has been selected"] });
}
