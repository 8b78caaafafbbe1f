import { at, positions } from "../../arrays";
import type { CategoryAxis, NumberAxis } from "../../contract/effect";
import { figure, plain, shortened } from "../../text/labels";
import { keyOf, wrapped } from "../labels";
import { type Chart, type Frame, fullSize, heading } from "../spec";
import { largest, shownOf } from "./ranking";
import {
  continuous,
  discrete,
  type Extent,
  extentOf,
  numberLabels,
  tooltip,
  written,
} from "./scales";

const mostTiles = 20;

/** Blue below 0 and orange above it, on one scale. */
function shades([low, high]: Extent, height: number): Chart {
  const size = Math.max(-low, high) || 1;
  const scale =
    low < high && (low > 0 || high < 0)
      ? { domain: [low, high], scheme: low >= 0 ? "oranges" : "blues", reverse: low < 0 }
      : { domain: [-size, size], range: ["#175a94", "#8dbbdf", "#f7f7f5", "#f3b183", "#b8480f"] };
  const legend = {
    title: null,
    ...numberLabels([low, high]),
    gradientLength: Math.min(160, height),
    gradientThickness: 10,
    tickCount: 4,
    offset: 10,
  };
  return {
    field: "value",
    type: "quantitative",
    scale: { ...scale, interpolate: "lab", nice: false, zero: false },
    legend,
  };
}

/** Each point's cell reaches halfway to its neighbours. */
function edgesOf(values: readonly number[]): number[] {
  return positions(values.length + 1).map(
    (k) => ((values[k - 1] ?? at(values, 0)) + (values[k] ?? at(values, k - 1))) / 2,
  );
}

/** Filled contours in so many `bands`, or with null a raster. The first axis runs fastest. */
export function surfaceChart(
  [first, second]: [NumberAxis, NumberAxis],
  values: ArrayLike<number>,
  bands: number | null,
  frame: Frame & { extent?: Extent },
): Chart {
  const { width = fullSize.width, height = fullSize.height } = frame;
  const [low, high] = frame.extent ?? extentOf(values);
  const step = bands ? (high - low) / bands : 0;
  // An exact 0 is where a term does not apply, as outside the limits of a historical effect.
  const banded = (value: number): number =>
    bands && step > 0 && value !== 0
      ? low + step * (Math.min(bands - 1, Math.floor((value - low) / step)) + 0.5)
      : value;
  const [across, up] = [edgesOf(first.values), edgesOf(second.values)];
  const cells: Record<"x" | "x2" | "y" | "y2" | "value", number>[] = [];
  second.values.forEach((_, j) => {
    first.values.forEach((_, i) => {
      const value = banded(at(values, j * first.values.length + i));
      const run = i > 0 ? cells.at(-1) : undefined;
      if (run?.value === value) run.x2 = at(across, i + 1);
      else
        cells.push({
          x: at(across, i),
          x2: at(across, i + 1),
          y: at(up, j),
          y2: at(up, j + 1),
          value,
        });
    });
  });
  const middle = (axis: NumberAxis, from: number, to: number): string =>
    `${shortened(axis.name, 24)} ${written(scaleOf(axis), (from + to) / 2)}`;
  const labelled = cells.map((cell) => ({
    ...cell,
    label: `${middle(first, cell.x, cell.x2)}, ${middle(second, cell.y, cell.y2)}: ${figure(cell.value)}`,
  }));
  const along = (field: string, axis: NumberAxis, length: number): Chart =>
    continuous(field, scaleOf(axis), extentOf(axis.values), length, false);

  return {
    title: heading(frame, width),
    width,
    height,
    data: { values: labelled },
    // Cells overlap a little, or smoothing would leave seams between them.
    mark: { type: "rect", x2Offset: 1, y2Offset: -1 },
    encoding: {
      x: along("x", first, width),
      x2: { field: "x2" },
      y: along("y", second, height),
      y2: { field: "y2" },
      color: shades([low, high], height),
      tooltip,
    },
  };
}

export function scaleOf({ name, date, logAbove }: NumberAxis) {
  const title = logAbove === undefined ? name : `${shortened(name, 60)} (log scale)`;
  return { title, kind: date ? ("date" as const) : undefined, logAbove };
}

function labelAt({ levels, counts }: CategoryAxis, k: number, counted: boolean): string {
  const count = counted ? counts?.[k] : undefined;
  return `${shortened(at(levels, k), 18)}${count === undefined ? "" : ` (${figure(count)})`}`;
}

/** A tile for each pair of categories. */
export function tileChart(
  [first, second]: [CategoryAxis, CategoryAxis],
  values: ArrayLike<number>,
  frame: Frame,
): Chart {
  const valueAt = (i: number, j: number): number => at(values, j * first.levels.length + i);
  const [columns, rows] = [positions(first.levels.length), positions(second.levels.length)];
  const reach = (sizes: number[]): number => extentOf(sizes.map(Math.abs))[1];
  const across = largest(columns, (i) => reach(rows.map((j) => valueAt(i, j))), mostTiles);
  const up = largest(rows, (j) => reach(columns.map((i) => valueAt(i, j))), mostTiles);
  // Beside a pair of factors, the rows of each alone would pass for those of the pair.
  const counted = !(first.counts && second.counts);
  const cells = up.flatMap((j) =>
    across.map((i) => ({
      x: keyOf(i, labelAt(first, i, counted), Infinity),
      y: keyOf(j, labelAt(second, j, counted), Infinity),
      value: valueAt(i, j),
      label: plain(`${at(first.levels, i)}, ${at(second.levels, j)}: ${figure(valueAt(i, j))}`),
    })),
  );
  const width = Math.max(frame.width ?? fullSize.width, 13 * across.length);
  const height = Math.max(frame.height ?? fullSize.height, 13 * up.length);
  const crowded = cells.some(({ x }) => 7 * (x.length - 7) > width / across.length);
  const shown = shownOf(cells.length, values.length, "pairs of the most distinct categories");
  const titled = (name: string, length: number) => ({ title: wrapped(name, length / 5.6, 2) });
  return {
    title: heading(
      {
        ...frame,
        notes: [
          ...(frame.notes ?? []),
          ...shown,
          ...(counted && (first.counts ?? second.counts) ? ["In brackets: rows"] : []),
        ],
      },
      width,
    ),
    width,
    height,
    data: { values: cells },
    mark: { type: "rect", stroke: "white" },
    encoding: {
      x: { ...discrete("x", { labelAngle: crowded ? -90 : 0 }), ...titled(first.name, width) },
      y: { ...discrete("y"), ...titled(second.name, height) },
      color: shades(extentOf(values), height),
      tooltip,
    },
  };
}
