import { labelExpr, wrapped } from "../labels";
import type { Chart } from "../spec";

export type Extent = [low: number, high: number];

/** How a continuous axis is drawn. */
export interface Scale {
  title: string;
  /** @default that of the data */
  domain?: Extent;
  /** "count" has whole ticks, and "share" percentages. "penalty" falls on a log scale. */
  kind?: "count" | "share" | "date" | "penalty";
  /** Makes the axis logarithmic above this value, for a column with a long tail. */
  logAbove?: number;
}

/** Of the finite values; 0 to 0 if there are none. */
export function extentOf(...lists: (ArrayLike<number> | undefined)[]): Extent {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of Array.from(list ?? []).filter(Number.isFinite)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

/** Years stay without a comma, and neither tiny nor huge numbers make long labels. */
export function numberFormat([low, high]: Extent): string {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size > 0 && (size < 1e-3 || size >= 1e8)) return "~e";
  return size < 10_000 ? "~f" : ",~f";
}

function decades(first: number, [low, high]: Extent, most: number): number[] {
  const stride = 10 ** Math.ceil(Math.max(1, Math.log10(high / first)) / most);
  const ticks = [0];
  for (let tick = first; tick <= high; tick *= stride) ticks.push(tick);
  return ticks.filter((tick) => tick >= low);
}

/** The encoding of `field` along an axis that is `length` pixels long. */
export function continuous(
  field: string,
  { title, domain: given, kind, logAbove }: Scale,
  extent: Extent,
  length: number,
  nice: boolean,
): Chart {
  const [low, high] = given ?? extent;
  const margin = low < high ? 0 : Math.abs(low) / 10 || 1;
  const domain: Extent = [low - margin, high + margin];
  const ticks = Math.max(4, Math.round(length / (field === "y" ? 42 : 65)));
  const encoding = { field, type: "quantitative", title: wrapped(title, length / 5.6, 2) };
  const scale = { domain, zero: false, nice };
  const axis = { tickCount: ticks, format: numberFormat(domain), labelSeparation: 6 };
  if (kind === "date") {
    const time = { tickCount: ticks, labelSeparation: 6 };
    return { ...encoding, type: "temporal", scale: { domain, type: "utc" }, axis: time };
  }
  if (kind === "penalty") {
    const falling = { domain, type: "log", reverse: true, nice: false };
    return { ...encoding, scale: falling, axis: { ...axis, format: "~g" } };
  }
  if (logAbove !== undefined) {
    return {
      ...encoding,
      scale: { domain, type: "symlog", constant: logAbove, nice: false },
      axis: {
        values: decades(logAbove, domain, ticks + 1),
        labelExpr: "format(datum.value, ',~g')",
        labelSeparation: 6,
      },
    };
  }
  const styles = { count: { tickMinStep: 1 }, share: { format: "~%" } };
  return { ...encoding, scale, axis: { ...axis, ...(kind && styles[kind]) } };
}

/** The encoding of a field that holds keyOf()'s labels. */
export function discrete(field: string, axis: Chart = {}): Chart {
  return {
    field,
    type: "ordinal",
    title: null,
    axis: { labelExpr, ticks: false, labelPadding: 6, ...axis },
  };
}
