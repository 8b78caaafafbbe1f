import { figure, percent } from "../../text/labels";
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

/**
 * How an axis or a legend writes numbers. Years stay without a comma, millions and billions become
 * 200M and 1.5B, and only what is too tiny to write out has an exponent.
 */
export function numberLabels([low, high]: Extent): Chart {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size >= 1e6) return { labelExpr: "replace(format(datum.value, '.12~s'), 'G', 'B')" };
  if (size > 0 && size < 1e-6) return { format: "~e" };
  return { format: size < 10_000 ? "~f" : ",~f" };
}

/** For ticks that span orders of magnitude, and so cannot share one number of decimals. */
function logLabels(domain: Extent): Chart {
  return domain[1] >= 1e6 ? numberLabels(domain) : { labelExpr: "format(datum.value, ',~g')" };
}

/** A value of this scale, as a tooltip shows it. */
export function written({ kind }: Scale, value: number): string {
  if (kind === "date") return new Date(value).toJSON()?.slice(0, 10) ?? "";
  return kind === "share" ? percent(value) : figure(value, 4);
}

/** The encoding that shows a datum's `label` on hover. */
export const tooltip = { field: "label", type: "nominal" };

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
  const axis = { tickCount: ticks, labelSeparation: 6 };
  if (kind === "date") {
    return { ...encoding, type: "temporal", scale: { domain, type: "utc" }, axis };
  }
  if (kind === "penalty") {
    const falling = { domain, type: "log", reverse: true, nice: false };
    return { ...encoding, scale: falling, axis: { ...axis, ...logLabels(domain) } };
  }
  if (logAbove !== undefined) {
    return {
      ...encoding,
      scale: { domain, type: "symlog", constant: logAbove, nice: false },
      axis: {
        values: decades(logAbove, domain, ticks + 1),
        ...logLabels(domain),
        labelSeparation: 6,
      },
    };
  }
  const labels = { ...numberLabels(domain), ...(kind === "count" && { tickMinStep: 1 }) };
  return {
    ...encoding,
    scale,
    axis: { ...axis, ...(kind === "share" ? { format: "~%" } : labels) },
  };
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
