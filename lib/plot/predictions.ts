// Plots of how well any model predicts a table that has its target.
import type { Target } from "../contract/description";
import { type EvaluateOptions, evaluateChecks } from "../contract/evaluate";
import { metricsOf } from "../contract/metrics";
import type { Compared } from "../contract/rows";
import type { Data } from "../data/table";
import { InputError, quote } from "../errors";
import type { AnyModel } from "../models/load";
import { integer, optional } from "../options";
import { compare } from "../persist/held-out";
import { descriptionOf } from "../persist/model";
import { presentationOf, readPlotOptions } from "./arguments";
import { calibrationChart, confusionChart, rocChart } from "./charts/classes";
import { binsFor, meansChart, predictedChart, predictsMean, residualChart } from "./charts/numbers";
import { type Chart, type Frame, framed, type PlotOptions, type PlotSpec, specOf } from "./spec";

/** The options of a plot of predictions. Rows are read and weighted as by evaluate(). */
export interface PredictionPlotOptions extends PlotOptions, Omit<EvaluateOptions, "level"> {}

/** The options of plotCalibration(). */
export interface CalibrationPlotOptions extends PredictionPlotOptions {
  /** Groups of about equal weight along the predictions. @default 10, or fewer below 200 rows */
  bins?: number;
}

/** One picture of predictions. The report draws all those that suit a target. */
export interface PredictionPlot {
  title: string;
  /** Whom it is for, to follow "a model of". */
  wanted: string;
  suits(target: Target): boolean;
  chart(rows: Compared, target: Target, frame: Frame, bins?: number): Chart;
}

const ofClasses = {
  wanted: "classes",
  suits: ({ outcome }: Target): boolean => outcome.type === "classes",
};
const isScored = ({ outcome }: Target): boolean => outcome.type === "classes" && !!outcome.scored;
const ofNumbers = {
  wanted: "a number",
  suits: ({ outcome }: Target): boolean =>
    !["classes", "survival", "likelihood"].includes(outcome.type),
};

export const predictionPlots = {
  roc: {
    ...ofClasses,
    title: "ROC curve",
    chart: (rows, { classes = [] }, frame) => rocChart(rows, classes, frame),
  },
  calibration: {
    title: "Calibration",
    wanted: "classes or of a mean",
    suits: (target) => (ofClasses.suits(target) && !isScored(target)) || predictsMean(target),
    chart: (rows, target, frame, bins = binsFor(rows)) =>
      ofClasses.suits(target)
        ? calibrationChart(rows, target.classes ?? [], bins, frame)
        : meansChart(rows, target, bins, frame),
  },
  confusion: {
    ...ofClasses,
    title: "Confusion matrix",
    chart({ observed, predicted }, target, frame) {
      const { confusion = [] } = metricsOf(target, observed, predicted);
      return confusionChart(confusion, target.classes ?? [], frame);
    },
  },
  predicted: { ...ofNumbers, title: "Predicted against observed", chart: predictedChart },
  residuals: { ...ofNumbers, title: "Residuals", chart: residualChart },
} satisfies Record<string, PredictionPlot>;

const { level: _, ...rowChecks } = evaluateChecks;
const binChecks = { bins: optional(integer({ atLeast: 2, atMost: 1000 })) };

function plotOf(
  subject: string,
  plot: PredictionPlot,
  [model, data, given]: [AnyModel, Data, unknown],
  own: Partial<typeof binChecks> = {},
): PlotSpec {
  presentationOf(subject, model);
  const { target } = descriptionOf(model);
  if (!plot.suits(target)) {
    const message = `${subject} takes a model of ${plot.wanted}, which that of ${quote(target.name)} is not.`;
    const note = isScored(target) ? " It gives scores, and no probabilities." : "";
    throw new InputError("UNSUPPORTED", message + note);
  }
  const checks = { ...rowChecks, ...(own as typeof binChecks) };
  const { title, width, height, bins, ...options } = readPlotOptions(subject, given, checks);
  const frame = framed({ title: plot.title }, { title, width, height });
  return specOf(plot.chart(compare(model, data, options), target, frame, bins), frame.title);
}

/** The share of a class that is found against the false alarms: of the second of two, or of each of more. */
export function plotRoc(model: AnyModel, data: Data, options?: PredictionPlotOptions): PlotSpec {
  return plotOf("plotRoc", predictionPlots.roc, [model, data, options]);
}

/** What was observed against what was predicted, as means of groups: of classes' probabilities, or of a number. */
export function plotCalibration(
  model: AnyModel,
  data: Data,
  options?: CalibrationPlotOptions,
): PlotSpec {
  return plotOf("plotCalibration", predictionPlots.calibration, [model, data, options], binChecks);
}

/** The rows of each observed class, by the class that the model chooses for them. */
export function plotConfusion(
  model: AnyModel,
  data: Data,
  options?: PredictionPlotOptions,
): PlotSpec {
  return plotOf("plotConfusion", predictionPlots.confusion, [model, data, options]);
}

/** A numeric target against its prediction, on the response's scale, for up to 500 rows. */
export function plotPredicted(
  model: AnyModel,
  data: Data,
  options?: PredictionPlotOptions,
): PlotSpec {
  return plotOf("plotPredicted", predictionPlots.predicted, [model, data, options]);
}

/** A numeric target less its prediction, along the predictions, for up to 500 rows. */
export function plotResiduals(
  model: AnyModel,
  data: Data,
  options?: PredictionPlotOptions,
): PlotSpec {
  return plotOf("plotResiduals", predictionPlots.residuals, [model, data, options]);
}
