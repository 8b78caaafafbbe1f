import { at } from "../arrays";
import type { Densities } from "../contract/presentation";
import type { Data } from "../data/table";
import type { LincdeModel } from "../models/lincde";
import type { MarginalIntervals } from "../models/lss";
import type { SurvivalCurves } from "../models/mboost";
import type { MixedModel, RandomEffects } from "../models/mermboost";
import { arrayOf, integer, optional, refuse, text } from "../options";
import { Model, presented } from "../persist/model";
import { percent, shortened } from "../text/labels";
import { capabilityOf, checkResult, readPlotOptions } from "./arguments";
import { type Line, lineChart, mostColours } from "./charts/lines";
import { rankingChart, shownOf } from "./charts/ranking";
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

/** The options of a plot with a curve for each row. */
export interface CurvePlotOptions extends PlotOptions {
  /** A name for each curve. The first ten are in the legend. @default "row 0", "row 1" and so on */
  labels?: readonly string[];
}

/** The options of plotDensity(). */
export interface DensityPlotOptions extends CurvePlotOptions {
  /** Points on a curve. @default 100 */
  nGrid?: number;
}

const labels = optional(arrayOf(text));
const mostCurves = 200;
const mostNamedClusters = 40;

/** A curve for each row: the first ten in colour, and up to 200 in all. */
function curvesByRow(
  x: ArrayLike<number>,
  curves: readonly ArrayLike<number>[],
  names: string[] | undefined,
) {
  if (names && names.length !== curves.length)
    refuse("The length of labels", `the number of curves, ${curves.length}`, names.length);
  const all = curves.slice(0, mostCurves).map(
    (y, row): Line => ({
      name: names?.[row] ?? (curves.length > 1 ? `row ${row}` : undefined),
      x,
      y,
    }),
  );
  const notes = shownOf(all.length, curves.length, "first curves");
  return { lines: all.slice(0, mostColours), others: all.slice(mostColours), notes };
}

export function densityChart(
  response: string,
  { y, density, names }: Densities,
  frame: Frame,
): Chart {
  const { notes, ...curves } = curvesByRow(y, density, names);
  const [, top] = extentOf(density.slice(0, mostCurves).flatMap((values) => extentOf(values)));
  const x = { title: response };
  return lineChart(
    { x, y: { title: "Density", domain: [0, top] }, ...curves },
    { ...frame, notes },
  );
}

/** The conditional density of the response for each row of `newdata`, or of the training rows. */
export function plotDensity(
  model: LincdeModel,
  newdata?: Data | null,
  given?: DensityPlotOptions,
): PlotSpec {
  const { response } = capabilityOf("plotDensity", model, "densities", "a model of lincdeBoost()");
  const nGrid = optional(integer({ atLeast: 2 }));
  const options = readPlotOptions("plotDensity", given, { labels, nGrid });
  const frame = framed({ title: "Conditional density" }, options);
  const curves = model.densityCurves(newdata, { nGrid: options.nGrid });
  return specOf(densityChart(response, { ...curves, names: options.labels }, frame), frame.title);
}

/** A curve goes by its stratum, if no other is of the same. */
function namesOf({ strata }: SurvivalCurves): string[] | undefined {
  if (!strata || new Set(strata).size === strata.length) return strata;
  return strata.map((stratum, row) => `row ${row}, ${stratum}`);
}

/** The curves that survFit() gave, as steps down from 1. */
export function plotSurvival(curves: SurvivalCurves, given?: CurvePlotOptions): PlotSpec {
  checkResult("plotSurvival", curves, "a result of survFit()", ["time", "surv"]);
  const options = readPlotOptions("plotSurvival", given, { labels });
  const time = [Math.min(0, curves.time[0] ?? 0), ...curves.time];
  const whole = curves.surv.map((values, row) => (row < mostCurves ? [1, ...values] : values));
  const { notes, ...lines } = curvesByRow(time, whole, options.labels ?? namesOf(curves));
  const frame = framed({ title: "Survival", notes }, options);
  const chart = lineChart(
    {
      x: { title: "Time" },
      y: { title: "Share without the event", kind: "share", domain: [0, 1] },
      shape: "steps",
      ...lines,
    },
    frame,
  );
  return specOf(chart, frame.title);
}

/** The median and the prediction intervals that predint() gave, along their covariate. */
export function plotPredint(result: MarginalIntervals, given?: PlotOptions): PlotSpec {
  checkResult("plotPredint", result, "a result of predint()", ["values", "median", "intervals"]);
  const { which, values: x, median, intervals } = result;
  const notes = [
    `The median, and bands that hold ${intervals.map(({ level }) => percent(level)).join(", ")} of responses`,
  ];
  const frame = framed(
    { title: "Prediction intervals", notes },
    readPlotOptions("plotPredint", given, {}),
  );
  const ribbons = intervals.map(({ lower, upper }) => ({ x, lower, upper }));
  const plot = {
    x: { title: which },
    y: { title: "Response" },
    lines: [{ x, y: median }],
    ribbons,
  };
  return specOf(lineChart(plot, frame), frame.title);
}

/** A chart for each random effect, with the clusters in the order of its values. */
export function ranefCharts({ group, clusters, effects }: RandomEffects, frame: Frame): Chart[] {
  const unlabelled = clusters.length > mostNamedClusters;
  return Object.entries(effects).map(([title, values]) => {
    const all = clusters
      .map((name, k) => ({ name, value: at(values, k) }))
      .sort((a, b) => b.value - a.value);
    const stride = Math.ceil(all.length / 1000);
    const entries = all.filter((_, rank) => rank % stride === 0 || rank === all.length - 1);
    const [highest, lowest] = [0, all.length - 1].map((rank) => shortened(at(all, rank).name, 24));
    const notes = unlabelled ? [`${all.length} clusters, from ${highest} (top) to ${lowest}`] : [];
    const height = frame.height ?? (unlabelled ? undefined : Math.max(60, 14 * all.length));
    const plot = {
      entries,
      scale: { title: `Random effect of ${group}` },
      unlabelled,
      labelLength: 20,
    };
    return rankingChart(
      { ...plot, shape: "dot" },
      { width: frame.width ?? panelSize.width, height, title, notes },
    );
  });
}

/** The random effects of a mixed model, or those that its ranef() gave: a panel for each. */
export function plotRanef(source: MixedModel | RandomEffects, given?: PlotOptions): PlotSpec {
  const effects = source instanceof Model ? source[presented]().groups?.().ranef : source;
  const expected = "a mixed model, or a result of ranef()";
  if (!effects?.effects) return refuse("The first argument of plotRanef", expected, source);
  const groupings = [effects].concat(effects.others ?? []);
  for (const own of groupings) {
    checkResult("plotRanef", own, expected, ["clusters"]);
    if (!own.effects) refuse("The first argument of plotRanef", expected, source);
  }
  const frame = framed({ title: "Random effects" }, readPlotOptions("plotRanef", given, {}));
  const charts = groupings.flatMap((own) => ranefCharts(own, frame));
  return specOf(panels(charts, 3, frame), frame.title);
}
