import { at, positions } from "../arrays";
import { InputError } from "../errors";
import type { AnyModel } from "../models/load";
import { integer, oneOf, optional, withDefault } from "../options";
import { Model } from "../persist/model";
import type { GlmnetPath, LarsPath } from "../stability/paths";
import type { Stability } from "../stability/result";
import { percent } from "../text/labels";
import { capabilityOf, checkResult, readPlotOptions, termCount } from "./arguments";
import {
  type Line,
  lastOf,
  leading,
  lineChart,
  mostColours,
  overIterations,
  stepLine,
} from "./charts/lines";
import { rankingChart, shownOf } from "./charts/ranking";
import type { Scale } from "./charts/scales";
import { iterationAxis } from "./risk";
import {
  type Chart,
  colours,
  type Frame,
  framed,
  type PlotOptions,
  type PlotSpec,
  panels,
  specOf,
} from "./spec";

/** The options of plotPaths(). */
export interface PathPlotOptions extends PlotOptions {
  /** How many paths get a colour and a name, up to 10: those that end furthest from 0. @default 8 */
  nLegend?: number;
}

/** The options of plotStability(). */
export interface StabilityPlotOptions extends PlotOptions {
  /** The share of fits along the steps, or each candidate's highest. @default "paths" if the result has them */
  type?: "paths" | "maxsel";
  /** The most candidates, the most often selected first. @default 25 for "maxsel", and 500 for "paths" */
  maxTerms?: number;
}

export const legendCount = integer({ atLeast: 0, atMost: mostColours });
const mostPaths = 1000;

function pathChart(all: readonly Line[], x: Scale, nLegend: number, frame: Frame): Chart {
  const { lines, others } = leading(all, (line) => Math.abs(lastOf(line)), nLegend);
  const drawn = others.slice(0, mostPaths);
  const notes = shownOf(lines.length + drawn.length, all.length, "largest");
  const plot = { x, y: { title: "Coefficient" }, lines, others: drawn, rules: [{ y: 0 }] };
  return lineChart(plot, { ...frame, notes });
}

/** The coefficients of a linear or additive model along its iterations, or of lars() or glmnet() along their path. */
export function plotPaths(
  source: AnyModel | LarsPath | GlmnetPath,
  given?: PathPlotOptions,
): PlotSpec {
  const { nLegend, ...options } = readPlotOptions("plotPaths", given, {
    nLegend: withDefault(legendCount, 8),
  });
  const frame = framed({ title: "Coefficient paths" }, options);
  if (source instanceof Model) {
    const wanted = "a linear or additive model of a formula";
    const charts = capabilityOf("plotPaths", source, "paths", wanted)().map((part) => {
      const title = part.parameter ? `${frame.title}: ${part.parameter}` : frame.title;
      return pathChart(part.curves.map(stepLine), iterationAxis, nLegend, { ...frame, title });
    });
    return specOf(charts.length > 1 ? panels(charts, 1) : at(charts, 0), frame.title);
  }
  checkResult("plotPaths", source, "a model, or a result of lars() or glmnet()", [
    "names",
    "beta",
    "lambda",
  ]);
  const { names, beta, lambda } = source;
  const penalised = "devRatio" in source && lambda.every((value) => value > 0);
  const x = penalised ? lambda : positions(beta.length);
  const lines = names
    .map((name, column) => ({ name, x, y: beta.map((solution) => at(solution, column)) }))
    .filter(({ y }) => y.some((value) => value !== 0));
  const scale: Scale = penalised
    ? { title: "Penalty", kind: "penalty" }
    : { title: "Step", kind: "count" };
  return specOf(pathChart(lines, scale, nLegend, frame), frame.title);
}

/** How often stabsel() selected each candidate, against its cutoff. */
export function plotStability(result: Stability, given?: StabilityPlotOptions): PlotSpec {
  checkResult("plotStability", result, "a result of stabsel()", ["names", "max", "stable"]);
  const { names, max, phat, cutoff, stable, firstStep } = result;
  const { type, maxTerms, ...options } = readPlotOptions("plotStability", given, {
    type: withDefault(oneOf("paths", "maxsel"), phat ? "paths" : "maxsel"),
    maxTerms: optional(termCount),
  });
  const order = positions(names.length).sort((a, b) => at(max, b) - at(max, a));
  const shown = order.slice(0, maxTerms ?? (type === "paths" ? 500 : 25));
  const notes = [
    `${stable.length} of ${names.length} reach the cutoff of ${percent(cutoff)}`,
    ...shownOf(shown.length, names.length, "most often selected"),
  ];
  const frame = framed({ title: "Stability selection", notes }, options);
  const scale: Scale = { title: "Share of fits that selected it", kind: "share", domain: [0, 1] };
  if (type === "maxsel") {
    const entries = shown.map((k, rank) => ({
      name: at(names, k),
      value: at(max, k),
      group: Number(rank >= stable.length),
    }));
    const groups = [{ name: "stable" }, { name: "not stable", colour: colours.faint }];
    return specOf(
      rankingChart({ entries, scale, shape: "bar", groups, rule: cutoff }, frame),
      frame.title,
    );
  }
  if (!phat) throw new InputError("BAD_OPTION", 'The result has no paths; use type "maxsel".');
  const all = shown.map((k) => overIterations(at(names, k), at(phat, k), firstStep));
  // If none is stable, the closest are named.
  const count = Math.min(mostColours, stable.length || 3);
  const plot = {
    x: { title: "Step", kind: "count" } as const,
    y: scale,
    lines: all.slice(0, count),
    others: all.slice(count),
    rules: [{ y: cutoff, label: "cutoff" }],
    legend: {
      title: stable.length === 0 ? "Closest" : stable.length > count ? "Most stable" : "Stable",
    },
  };
  return specOf(lineChart(plot, frame), frame.title);
}
