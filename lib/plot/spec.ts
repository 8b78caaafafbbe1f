import { type Checked, integer, optional, text } from "../options";
import { plain } from "../text/labels";
import { wrapped } from "./labels";

/** A Vega-Lite 6 specification with its data inline. Plain JSON. */
export interface PlotSpec {
  /** The address of Vega-Lite's schema. */
  $schema: string;
  [property: string]: unknown;
}

/** What every plot takes. */
export interface PlotOptions {
  /** @default one that names what is drawn */
  title?: string;
  /** Of the area inside the axes, in pixels; of each panel if there are several. @default 420, or 260 for panels */
  width?: number;
  /** @default 260, or 170 for panels; a list of labels gets 20 for each */
  height?: number;
}

/** A specification without its header, or a part of one. */
export type Chart = Record<string, unknown>;

export interface Frame extends PlotOptions {
  /** Lines of small print under the title. */
  notes?: readonly string[];
}

const pixels = optional(integer({ atLeast: 50, atMost: 10_000 }));
export const plotChecks = { title: optional(text), width: pixels, height: pixels };
export const fullSize = { width: 420, height: 260 };
export const panelSize = { width: 260, height: 170 };

export const colours = {
  main: "#1f6fb2",
  accent: "#d9622b",
  faint: "#b6bfc9",
  ink: "#1d2733",
  soft: "#5a6675",
  grid: "#e9edf1",
};

/** Those that lead can be told apart with the common kinds of colour blindness. */
export const palette = [
  colours.main,
  colours.accent,
  ..."#159a78 #b8619f #d9a400 #56b4e9 #6b4c9a #8c5a3c #7f9c2c #1d2733".split(" "),
];

const config = {
  font: "Helvetica, Arial, sans-serif",
  // A description of every mark would triple an SVG's size, and put labels into expressions.
  aria: false,
  view: { stroke: null },
  title: {
    anchor: "start",
    frame: "group",
    fontSize: 13,
    color: colours.ink,
    subtitleColor: colours.soft,
    subtitleFontSize: 11,
    offset: 10,
  },
  axis: {
    domainColor: colours.faint,
    tickColor: colours.faint,
    gridColor: colours.grid,
    labelColor: colours.soft,
    labelFontSize: 11,
    labelLimit: 0,
    titleColor: colours.ink,
    titleFontSize: 11,
    titleFontWeight: "normal",
    titlePadding: 8,
    maxExtent: 1000,
  },
  legend: {
    labelColor: colours.ink,
    labelFontSize: 11,
    labelLimit: 0,
    titleColor: colours.soft,
    titleFontWeight: "normal",
    titleLimit: 0,
  },
  concat: { spacing: 28 },
};

/** The title and its notes, broken into lines that fit `width`. */
export function heading({ title, notes = [] }: Frame, width: number): Chart | undefined {
  const subtitle = notes.flatMap((note) => wrapped(note, Math.max(20, width / 5.4), 3));
  if (!title) {
    const small = { fontSize: 11, fontWeight: "normal", color: colours.soft };
    return subtitle.length > 0 ? { text: subtitle, ...small } : undefined;
  }
  const lines = wrapped(title, Math.max(16, width / 7.6), 2);
  return { text: lines, subtitle: subtitle.length > 0 ? subtitle : undefined };
}

/** Several charts in rows. Each keeps its own scales and legend. */
export function panels(charts: readonly Chart[], columns: number, frame: Frame = {}): Chart {
  const width = Math.min(columns, charts.length) * (frame.width ?? panelSize.width);
  return {
    title: heading(frame, width),
    concat: charts,
    columns,
    resolve: { scale: { color: "independent" } },
  };
}

/** The user's choices over a plot's own. */
export function framed(own: Frame, { title, width, height }: Checked<typeof plotChecks>): Frame {
  return {
    notes: own.notes,
    title: title ?? own.title,
    width: width ?? own.width,
    height: height ?? own.height,
  };
}

/** `description` is what a screen reader says. The round trip leaves nothing that JSON lacks. */
export function specOf(chart: Chart, description: string | undefined): PlotSpec {
  const $schema = "https://vega.github.io/schema/vega-lite/v6.json";
  const header = { $schema, description: description && plain(description), padding: 8 };
  return JSON.parse(JSON.stringify({ ...header, ...chart, config }));
}
