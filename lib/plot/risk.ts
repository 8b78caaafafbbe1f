import { at, firstSmallest, isArrayLike, isRecord } from "../arrays";
import { InputError } from "../errors";
import type { BtModel, PerfMethod } from "../models/bt";
import type { AnyModel } from "../models/load";
import type { CyclicCrossValidation } from "../models/lss";
import { anything, boolean, refuse, withDefault } from "../options";
import { presented } from "../persist/model";
import type { CrossValidation } from "../resample/risk";
import { capabilityOf, presentationOf, readPlotOptions } from "./arguments";
import { type Line, lineChart, overIterations, stepLine } from "./charts/lines";
import {
  type Chart,
  type Frame,
  framed,
  type PlotOptions,
  type PlotSpec,
  panels,
  specOf,
} from "./spec";

/** The options of plotPerformance(). */
export interface PerformancePlotOptions extends PlotOptions {
  /** Whose best number of trees is marked. @default every method that the model has a curve for */
  method?: PerfMethod;
  /** Adds the improvement out of bag: raw, smoothed and summed. @default false */
  oobagCurve?: boolean;
}

export type AnyCrossValidation = CrossValidation | CyclicCrossValidation;

export const iterationAxis = { title: "Iteration", kind: "count" } as const;
const treeAxis = { title: "Trees", kind: "count" } as const;
const mostFolds = 100;

/** Any model's risk from iteration 0 on: in training, and on validation rows where it tracked those. */
export function plotRisk(model: AnyModel, given?: PlotOptions): PlotSpec {
  const presentation = presentationOf("plotRisk", model);
  const frame = framed({ title: "Risk" }, readPlotOptions("plotRisk", given, {}));
  const plot = { x: iterationAxis, y: { title: "Risk" }, lines: presentation.risk().map(stepLine) };
  return specOf(lineChart(plot, frame), frame.title);
}

export function isCrossValidation(result: unknown): result is AnyCrossValidation {
  if (!isRecord(result) || !Array.isArray(result.grid) || !Array.isArray(result.risk)) return false;
  const { length } = result.grid;
  const fits = (curve: unknown): boolean => isArrayLike(curve) && curve.length === length;
  return length > 0 && result.mstop !== undefined && [result.mean, ...result.risk].every(fits);
}

/** The iterations of a point of a grid; of a cyclic fit, the updates of all its parameters. */
export function totalOf(point: number | Record<string, number>): number {
  return isRecord(point) ? Object.values(point).reduce((sum, count) => sum + count, 0) : point;
}

function cvriskChart(result: AnyCrossValidation, frame: Frame): Chart {
  const { grid, mean, mstop, risk } = result;
  const totals = grid.map(totalOf);
  const order = [...totals.keys()].sort((a, b) => at(totals, a) - at(totals, b));
  const x = order.map((k) => at(totals, k));
  const lineOf = (values: Float64Array): Line => ({ x, y: order.map((k) => at(values, k)) });
  const y = { title: `Held-out risk: ${result.loss}` };
  if (typeof mstop === "number") {
    const rules = [{ x: mstop, label: `best: ${mstop}` }];
    const others = risk.slice(0, mostFolds).map(lineOf);
    const notes = ["Grey: each fold. Blue: their mean"];
    return lineChart(
      { x: iterationAxis, y, lines: [lineOf(mean)], others, rules },
      { ...frame, notes },
    );
  }
  const counts = Object.entries(mstop).map(([name, count]) => `${name} ${count}`);
  const best = { x: [totalOf(mstop)], y: [at(mean, firstSmallest(mean))] };
  const plot = {
    x: { ...iterationAxis, title: "Updates of all parameters" },
    y,
    lines: [best],
    others: [lineOf(mean)],
    rules: [{ x: totalOf(mstop), label: `best: ${counts.join(", ")}` }],
    shape: "points" as const,
  };
  return lineChart(plot, { ...frame, notes: ["The mean of the folds at each point of the grid"] });
}

/** A result of cvrisk() or applyFolds(): a line for each fold, their mean, and the best iteration. */
export function plotCvrisk(
  result: CrossValidation | CyclicCrossValidation,
  given?: PlotOptions,
): PlotSpec {
  if (!isCrossValidation(result))
    refuse("The first argument of plotCvrisk", "a result of cvrisk()", result);
  const frame = framed({ title: "Cross-validation" }, readPlotOptions("plotCvrisk", given, {}));
  return specOf(cvriskChart(result, frame), frame.title);
}

/** A bt model's deviance in training, validation and cross-validation, and its best number of trees. */
export function plotPerformance(model: BtModel, given?: PerformancePlotOptions): PlotSpec {
  const performance = capabilityOf("plotPerformance", model, "performance", "a model of bt()");
  const checks = { method: anything, oobagCurve: withDefault(boolean, false) };
  const { method, oobagCurve, ...options } = readPlotOptions("plotPerformance", given, checks);
  const { loss, best: marked, outOfBag: oob } = performance(method);
  const rules = marked.map(([name, x]) => ({ x, label: name }));
  const counts = marked.map(([name, count]) => `${count} by ${name}`);
  const notes = counts.length > 0 ? [`The best number of trees: ${counts.join(", ")}`] : [];
  const frame = framed({ title: "Performance", notes }, options);
  const lines = model[presented]().risk().map(stepLine);
  const errors = lineChart({ x: treeAxis, y: { title: loss }, lines, rules }, frame);
  if (!oobagCurve) return specOf(errors, frame.title);
  if (!oob)
    throw new InputError("BAD_OPTION", "oobagCurve needs a fit with a bagFraction below 1.");
  const outOfBag = (title: string, curve: Float64Array, raw: Line[]): Chart =>
    lineChart(
      {
        x: treeAxis,
        y: { title: "Fall in deviance" },
        lines: [overIterations(undefined, curve, 1)],
        others: raw,
        rules: [{ y: 0 }, { x: oob.best }],
      },
      { width: options.width, height: options.height ?? 150, title },
    );
  const charts = [
    errors,
    outOfBag("Improvement out of bag, raw and smoothed", oob.smoothed, [
      overIterations(undefined, oob.improvement, 1),
    ]),
    outOfBag("Summed improvement out of bag", oob.cumulative, []),
  ];
  return specOf(panels(charts, 1), frame.title);
}
