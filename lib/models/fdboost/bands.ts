// The result of bootstrapCI(): terms with the spread of their refits.
import { at, concatenate, positions, split } from "../../arrays";
import { total } from "../../data/values";
import { call } from "../../native/addon";
import type { FailedFold } from "../../resample/run";
import { formatNumber, formatTable, plural, warningLines } from "../../text/format";
import { percent } from "../../text/labels";
import type { Warning } from "../../warnings";
import type { CoefficientCurve, CoefficientFunction, CoefficientSurface } from "./coefficients";

/** How values vary between refits. A refit has NaN for a category that its sample lacks. */
interface Spread<Values> {
  /** For each of `levels`, the refits' quantile at every point. */
  quantiles: Values[];
  /** The values of each refit, at the model's points. */
  refits: Values[];
}

/** A term as coef() gives it, with its spread. */
export type CoefficientBand =
  (CoefficientCurve & Spread<Float64Array>) | (CoefficientSurface & Spread<Float64Array[]>);

/** Pointwise bootstrap bands of an fdboost model. It prints as a table, and is plain data. */
export interface BootstrapCI {
  /** The probabilities of the quantiles. */
  levels: number[];
  /** The share of refits between the least and the greatest of those. */
  level: number;
  /** The iteration that each refit chose. */
  mstops: number[];
  /** By the name of the base-learner. The intercept's leaves out the offset. */
  intervals: Record<string, CoefficientBand>;
  /** That of the offset, at the times of the intercept. */
  offset: CoefficientCurve & Spread<Float64Array>;
  /** The samples that could not be fitted, and are left out. */
  failures: FailedFold[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** A term's values in one array, row after row. */
export function flatValues(values: Float64Array | Float64Array[]): Float64Array {
  return Array.isArray(values) ? concatenate(values) : values;
}

/** At each point, the quantiles of the refits that have it. */
export function quantilesOf(refits: Float64Array[], probabilities: number[]): Float64Array[] {
  return call("data.rowQuantiles", { columns: refits, probabilities, skipMissing: true });
}

function keysOf({ at: points, values }: CoefficientFunction): string[] {
  const columns = Object.values(points);
  return positions(values.length).map((row) => JSON.stringify(columns.map((one) => one[row])));
}

/** A refit's values in the places of the model's. */
export function aligned(estimate: CoefficientFunction, refit: CoefficientFunction): Float64Array {
  const values = flatValues(refit.values);
  if (refit.values.length === estimate.values.length) return values;
  const width = values.length / refit.values.length;
  const rows = split(values, width);
  const known = new Map(keysOf(refit).map((key, row) => [key, at(rows, row)]));
  const missing = new Float64Array(width).fill(Number.NaN);
  return concatenate(keysOf(estimate).map((key) => known.get(key) ?? missing));
}

export function bandOf(estimate: CoefficientFunction, refits: Float64Array[], levels: number[]) {
  const quantiles = quantilesOf(refits, levels);
  if (estimate.kind === "curve") return { ...estimate, quantiles, refits };
  const rowsOf = (values: Float64Array) => split(values, estimate.time.values.length);
  return { ...estimate, quantiles: quantiles.map(rowsOf), refits: refits.map(rowsOf) };
}

function summaryLine(name: string, band: CoefficientBand, levels: number[]): (string | number)[] {
  const limitAt = (level: number): Float64Array =>
    flatValues(band.quantiles[levels.indexOf(level)] ?? []);
  const [lower, upper] = [limitAt(Math.min(...levels)), limitAt(Math.max(...levels))];
  const width = (total(upper) - total(lower)) / lower.length;
  // An intercept is only what the offset leaves over, so 0 means nothing for it.
  if ("offset" in band) return [name, width, ""];
  const clear = lower.filter((value, k) => value > 0 || at(upper, k) < 0);
  return [name, width, percent(clear.length / lower.length)];
}

export function render({ levels, level, mstops, intervals, warnings }: BootstrapCI): string {
  const lines = Object.entries(intervals).map(([name, band]) => summaryLine(name, band, levels));
  const stops = quantilesOf(
    mstops.map((mstop) => Float64Array.of(mstop)),
    [0, 0.5, 1],
  );
  const [least, median, most] = stops.map((values) => formatNumber(at(values, 0)));
  return [
    `Pointwise ${percent(level)} bootstrap bands, from ${plural(mstops.length, "sample")} of the curves`,
    `Iterations chosen: ${least} to ${most}, median ${median}`,
    formatTable(["base-learner", "mean width", "points where it excludes 0"], lines),
    ...warningLines(warnings),
  ].join("\n");
}
