import { at, firstSmallest, isArrayLike, isRecord } from "../arrays";
import { engineFit } from "../boost/fit";
import { InputError } from "../errors";
import type { BtModel, PerfMethod } from "../models/bt";
import { perfMethod } from "../models/bt/performance";
import { densityFit } from "../models/lincde/fit";
import type { AnyModel } from "../models/load";
import type { CyclicCrossValidation } from "../models/lss";
import { boolean, optional, refuse, withDefault } from "../options";
import type { CrossValidation } from "../resample/risk";
import { checkModel, readPlotOptions } from "./arguments";
import { type Line, lineChart, overIterations } from "./charts/lines";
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

function treeErrors(model: BtModel): Line[] {
  const { init } = model;
  const { trainingError, validationError, cvError } = model.curves();
  return [
    overIterations("training", [init.trainingError, ...trainingError]),
    ...(validationError ? [overIterations("validation", validationError, 1)] : []),
    ...(cvError ? [overIterations("cross-validation", cvError, 1)] : []),
  ];
}

function riskLines(model: AnyModel): Line[] {
  if (model.kind === "bt") return treeErrors(model);
  if (model.kind === "lincde")
    return [
      overIterations(
        "training",
        model[densityFit].logLikelihood.map((value) => -value),
      ),
    ];
  if (model.kind === "compboost") {
    const { inbag, oob } = model.plotData.risk();
    return [
      overIterations("training", inbag),
      ...(oob ? [overIterations("validation", oob, 1)] : []),
    ];
  }
  const heldOut = engineFit in model && model[engineFit].parts.path.oobRisk !== undefined;
  return [overIterations(heldOut ? "validation" : "training", model.risk())];
}

/** Any model's risk from iteration 0 on: in training, and on validation rows where it tracked those. */
export function plotRisk(model: AnyModel, given?: PlotOptions): PlotSpec {
  checkModel("plotRisk", model);
  const frame = framed({ title: "Risk" }, readPlotOptions("plotRisk", given, {}));
  const plot = { x: iterationAxis, y: { title: "Risk" }, lines: riskLines(model) };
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
  checkModel("plotPerformance", model, ["bt"]);
  const checks = { method: optional(perfMethod), oobagCurve: withDefault(boolean, false) };
  const { method, oobagCurve, ...options } = readPlotOptions("plotPerformance", given, checks);
  const { best, oob } = model.curves();
  const marked = method ? [[method, model.perf(method)] as const] : Object.entries(best);
  const rules = marked.map(([name, x]) => ({ x, label: name }));
  const counts = marked.map(([name, count]) => `${count} by ${name}`);
  const notes = counts.length > 0 ? [`The best number of trees: ${counts.join(", ")}`] : [];
  const frame = framed({ title: "Performance", notes }, options);
  const y = { title: `Tweedie deviance, power ${model.settings.tweediePower}` };
  const errors = lineChart({ x: treeAxis, y, lines: treeErrors(model), rules }, frame);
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
        rules: [{ y: 0 }, { x: model.perf("OOB") }],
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
