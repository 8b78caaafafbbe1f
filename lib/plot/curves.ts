// Observed and predicted curves, for any model whose target is a curve.
import { at, evenlySpaced, positions } from "../arrays";
import type { ResponseCurves, RowOptions } from "../contract/description";
import { sampleOf } from "../contract/effect";
import { usualLevel } from "../contract/metrics";
import { rowOptionChecks } from "../contract/predict-rows";
import type { Data } from "../data/table";
import { combined, multiplied, rowsWithCode, take } from "../data/values";
import { InputError, neededFor, quote } from "../errors";
import { tails } from "../intervals";
import type { FdboostModel } from "../models/fdboost";
import type { FdboostLssModel } from "../models/fdboostlss";
import { call } from "../native/addon";
import { boolean, integer, oneOrMore, optional, refuse, withDefault } from "../options";
import { descriptionOf, type Model } from "../persist/model";
import { figure, percent } from "../text/labels";
import { presentationOf, readPlotOptions } from "./arguments";
import { lineChart, mostColours } from "./charts/lines";
import { extentOf } from "./charts/scales";
import {
  type Chart,
  type Frame,
  framed,
  type PlotOptions,
  type PlotSpec,
  panelSize,
  panels,
  specOf,
} from "./spec";

/** The options of plotCurves(). */
export interface ResponseCurvePlotOptions
  extends PlotOptions,
    Pick<RowOptions, "unseenLevels" | "objects" | "onWarning"> {
  /** Curves by position. @default 6 from the best fitted to the worst, or with `residuals` up to 200 */
  curves?: number | readonly number[];
  /** Draws the observed less the predicted values of all these curves in one chart. @default false */
  residuals?: boolean;
  /** Panels in a row. @default 3 */
  columns?: number;
}

const mostCurves = 200;
const mostDots = 300;

/** Curves with their predictions: those of `data`, or else of training. */
export function compareCurves(
  model: Model,
  layout: ResponseCurves,
  given: unknown,
  options: RowOptions = {},
) {
  const description = descriptionOf(model);
  const data = given == null ? undefined : description.asTable(given);
  const points = data === undefined ? layout.ofTraining() : layout.ofData(data, options.objects);
  const training = data === undefined && neededFor("Drawing curves", description.training);
  const { y } = training ? training.observed : description.observe(data, undefined, options);
  const predicted = training ? training.predicted() : description.predict(data, options);
  const observed = combined(y, "+", points.gaps ?? [0]);
  const fitted = predicted.probabilities?.[1] ?? predicted.values;
  const errors = combined(observed, "-", fitted);
  const known = call("data.completeRows", { columns: [errors], rows: errors.length });
  const sums = (weights?: Float64Array): Float64Array =>
    call("data.countLevels", { codes: take(points.curve, known), levels: points.count, weights });
  const squares = sums(take(multiplied(errors, errors), known));
  const rmse = combined(squares, "/", sums()).map(Math.sqrt);

  /** One curve, in order of time. */
  const curveAt = (curve: number) => {
    const rows = rowsWithCode(points.curve, points.count, curve);
    rows.sort((a, b) => at(points.times, a) - at(points.times, b));
    return {
      name: points.nameOf(curve),
      rmse: at(rmse, curve),
      times: take(points.times, rows),
      observed: take(observed, rows),
      predicted: take(fitted, rows),
      limits: predicted.quantiles?.(tails(usualLevel), rows),
    };
  };
  /** So many curves, evenly spread from the best fitted to the worst. */
  const spread = (count: number): number[] => {
    const ranked = positions(points.count)
      .filter((curve) => Number.isFinite(rmse[curve]))
      .sort((a, b) => at(rmse, a) - at(rmse, b));
    if (ranked.length <= count) return ranked;
    return evenlySpaced(0, ranked.length - 1, count).map((rank) => at(ranked, Math.round(rank)));
  };
  return { count: points.count, curveAt, spread };
}

type ComparedCurve = ReturnType<ReturnType<typeof compareCurves>["curveAt"]>;
type Axes = Record<"time" | "target", string>;

/** How to read the charts of curveCharts(). */
export function curveKey(curves: readonly ComparedCurve[]): string {
  const band = curves.some(({ limits }) => limits);
  return `Dots: observed. Line: predicted${band ? `. Band: ${percent(usualLevel)} prediction interval` : ""}`;
}

/** A chart for each curve, on common axes. */
export function curveCharts(curves: readonly ComparedCurve[], axes: Axes, size: Frame): Chart[] {
  const across = extentOf(...curves.map(({ times }) => times));
  const up = extentOf(
    ...curves.flatMap(({ observed, predicted, limits = [] }) => [observed, predicted, ...limits]),
  );
  return curves.map(({ name, rmse, times, observed, predicted, limits }) => {
    const dots = sampleOf(positions(times.length), mostDots);
    const plot = {
      x: { title: axes.time, domain: across },
      y: { title: axes.target, domain: up },
      lines: [{ x: times, y: predicted }],
      scatter: { x: take(times, dots), y: take(observed, dots) },
      fewDots: true,
      ribbons: limits && [
        {
          x: take(times, dots),
          lower: take(at(limits, 0), dots),
          upper: take(at(limits, 1), dots),
        },
      ],
    };
    const notes = Number.isFinite(rmse) ? [`Typical error (RMSE): ${figure(rmse)}`] : [];
    return lineChart(plot, { ...size, title: name, notes });
  });
}

function residualChart(curves: readonly ComparedCurve[], axes: Axes, frame: Frame): Chart {
  const all = curves.map(({ name, times, observed, predicted }) => {
    const errors = combined(observed, "-", predicted);
    const known = call("data.completeRows", { columns: [errors], rows: errors.length });
    return { name, x: take(times, known), y: take(errors, known) };
  });
  const named = all.length <= mostColours;
  const plot = {
    x: { title: axes.time },
    y: { title: `${axes.target} less its prediction` },
    lines: named ? all : [],
    others: named ? [] : all,
    rules: [{ y: 0 }],
  };
  return lineChart(plot, frame);
}

/**
 * Observed curves beside their predictions, a panel for each: of `data`, or of the training curves.
 * A model of a whole distribution adds its prediction interval.
 */
export function plotCurves(
  model: FdboostModel | FdboostLssModel,
  data?: Data | null,
  given?: ResponseCurvePlotOptions,
): PlotSpec {
  presentationOf("plotCurves", model);
  const { curves: layout, target } = descriptionOf(model);
  if (!layout)
    throw new InputError(
      "UNSUPPORTED",
      `plotCurves takes a model whose response is a curve, which ${quote(target.name)} is not.`,
    );
  const { unseenLevels, objects, onWarning, ...options } = readPlotOptions("plotCurves", given, {
    curves: optional(oneOrMore(integer({ atLeast: 0 }))),
    residuals: withDefault(boolean, false),
    columns: optional(integer({ atLeast: 1, atMost: 100 })),
    unseenLevels: rowOptionChecks.unseenLevels,
    objects: rowOptionChecks.objects,
    onWarning: rowOptionChecks.onWarning,
  });
  if (data == null && (unseenLevels ?? objects))
    throw new InputError("BAD_OPTION", "unseenLevels and objects apply only to new data.");
  if (options.residuals && options.columns)
    throw new InputError("BAD_OPTION", "Residuals are one chart, so leave out columns.");
  const { count, curveAt, spread } = compareCurves(model, layout, data, {
    unseenLevels,
    objects,
    onWarning,
  });
  const chosen = options.curves ?? spread(options.residuals ? mostCurves : 6);
  if (!options.curves && chosen.length === 0)
    throw new InputError("BAD_DATA", "No curve has both an observed value and a prediction.");
  if (chosen.length === 0 || chosen.length > mostCurves || chosen.some((curve) => curve >= count))
    refuse("curves", `1 to ${mostCurves} positions from 0 to ${count - 1}`, options.curves);
  const curves = chosen.map(curveAt);
  const axes = { time: layout.time, target: target.name };
  const some = !options.curves && chosen.length < count;
  const shown = some
    ? [`${chosen.length} of ${count} curves, from the best fitted to the worst`]
    : [];
  if (options.residuals) {
    const frame = framed({ title: "Residual curves", notes: shown }, options);
    return specOf(residualChart(curves, axes, frame), frame.title);
  }
  const notes = [curveKey(curves), ...shown];
  const frame = framed({ ...panelSize, title: "Observed and predicted curves", notes }, options);
  return specOf(panels(curveCharts(curves, axes, frame), options.columns ?? 3, frame), frame.title);
}
