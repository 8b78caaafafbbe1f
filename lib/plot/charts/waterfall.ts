import { at } from "../../arrays";
import { roughly, shortened, signed } from "../../text/labels";
import { keyOf } from "../labels";
import { type Chart, colours, type Frame, fullSize, heading } from "../spec";
import { continuous, discrete, extentOf, tooltip } from "./scales";

interface Waterfall {
  start: { name: string; value: number };
  /** From the top down. */
  steps: readonly { name: string; value: number }[];
  /** What the sum of them all is called. */
  end: string;
  scale: string;
  /** The most characters of a label. */
  labelLength: number;
}

/** A start, bars that each go on from where the last one ended, and their sum. */
export function waterfallChart(plot: Waterfall, frame: Frame): Chart {
  const { start, steps, end, labelLength } = plot;
  const { width = fullSize.width, height = 20 * (steps.length + 2) } = frame;
  const sums = [start.value];
  for (const { value } of steps) sums.push(at(sums, sums.length - 1) + value);
  const total = at(sums, steps.length);
  const level = (name: string, value: number) => ({
    name,
    value,
    lower: value,
    upper: value,
    caption: roughly(value, 4),
    group: "level",
  });
  const values = [
    level(start.name, start.value),
    ...steps.map(({ name, value }, k) => ({
      name,
      value,
      lower: Math.min(at(sums, k), at(sums, k + 1)),
      upper: Math.max(at(sums, k), at(sums, k + 1)),
      caption: signed(value),
      group: value < 0 ? "down" : "up",
    })),
    level(end, total),
  ].map((row, k) => ({
    ...row,
    name: shortened(row.name, 200),
    key: keyOf(k, row.name, labelLength),
    label: `${shortened(row.name, 200)}: ${row.caption}`,
  }));
  const [low, high] = extentOf(sums);
  // The captions stand to the right of the bars.
  const room = (high - low) / width;
  const x = continuous(
    "lower",
    { title: plot.scale },
    [low - 8 * room, high + 50 * room],
    width,
    false,
  );
  const y = discrete("key", { domain: false });
  const color = {
    field: "group",
    type: "nominal",
    scale: { domain: ["up", "down"], range: [colours.accent, colours.main] },
    legend: null,
  };
  return {
    title: heading(frame, width),
    width,
    height,
    data: { values },
    layer: [
      {
        data: { values: values.slice(1, -1) },
        mark: { type: "bar", height: { band: 0.72 } },
        encoding: { x: { ...x, stack: null }, x2: { field: "upper" }, y, color, tooltip },
      },
      {
        data: { values: [at(values, 0), at(values, values.length - 1)] },
        mark: { type: "circle", size: 64, opacity: 1, color: colours.ink },
        encoding: { x, y, tooltip },
      },
      {
        mark: { type: "text", align: "left", dx: 7, color: colours.soft },
        encoding: { x: { ...x, field: "upper" }, y, text: { field: "caption" } },
      },
    ],
  };
}
