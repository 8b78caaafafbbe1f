// How well probabilities of classes match what was observed.
import { at, positions } from "../../arrays";
import { type Compared, rankingsOf } from "../../contract/rows";
import { indicator } from "../../data/values";
import { classMetrics } from "../../metrics/classes";
import { calibrationBins, rocCurve } from "../../metrics/curves";
import type { ClassRows } from "../../metrics/operations";
import { figure, percent, shortened } from "../../text/labels";
import { keyOf } from "../labels";
import { type Chart, colours, type Frame, heading } from "../spec";
import { type Line, lineChart, mostColours } from "./lines";
import { largest, shownOf } from "./ranking";
import { discrete, extentOf, type Scale, tooltip } from "./scales";

const square = 260;
const mostClasses = 20;

function rowsOf({ observed, predicted }: Compared): ClassRows {
  return {
    codes: observed.y,
    probabilities: rankingsOf(predicted),
    weights: observed.weights,
  };
}

/** A line for the second of two classes, or for each of more against the rest. */
function linesByClass(classes: readonly string[], lineOf: (k: number) => Line) {
  if (classes.length === 2) return { lines: [lineOf(1)], others: [] };
  const all = classes.map((name, k) => ({ ...lineOf(k), name })).filter(({ x }) => x.length > 0);
  return { lines: all.slice(0, mostColours), others: all.slice(mostColours) };
}

function subjectOf(classes: readonly string[]): string {
  return classes.length === 2 ? `“${shortened(at(classes, 1), 24)}”` : "the class";
}

export function rocChart(compared: Compared, classes: readonly string[], frame: Frame): Chart {
  const rows = rowsOf(compared);
  const { auc } = classMetrics(rows);
  const curves = linesByClass(classes, (k) => {
    const { falsePositiveRate: x, truePositiveRate: y } = rocCurve(rows, k);
    return { x, y };
  });
  const share = (title: string): Scale => ({ title, kind: "share", domain: [0, 1] });
  const mean = classes.length > 2 ? ", the mean of each class against the rest" : "";
  const note = Number.isNaN(auc) ? "Only one class occurs" : `AUC ${figure(auc)}${mean}`;
  const plot = {
    x: share("False positive rate"),
    y: share(`Share of ${subjectOf(classes)} found`),
    ...curves,
    diagonal: true,
    legend: { below: true },
  };
  return lineChart(plot, { ...frame, width: frame.width ?? square, notes: [note] });
}

export function calibrationChart(
  compared: Compared,
  classes: readonly string[],
  bins: number,
  frame: Frame,
): Chart {
  const { codes, probabilities, weights } = rowsOf(compared);
  const curves = linesByClass(classes, (k) => {
    const y = indicator(codes, k);
    const found = calibrationBins({ y, prediction: at(probabilities, k), weights }, bins);
    return { x: found.predicted, y: found.observed };
  });
  // A rare class would crowd into one corner of the whole square.
  const [, top] = extentOf(...[...curves.lines, ...curves.others].flatMap(({ x, y }) => [x, y]));
  const share = (title: string): Scale => ({
    title,
    kind: "share",
    domain: [0, Math.min(1, 1.1 * top || 1)],
  });
  const plot = {
    x: share(`Predicted probability of ${subjectOf(classes)}`),
    y: share("Observed share"),
    ...curves,
    diagonal: true,
    shape: "beads" as const,
    legend: { below: true },
  };
  return lineChart(plot, { ...frame, width: frame.width ?? square });
}

/** `confusion` is by `[observed][predicted]`. A tile's shade is its share of the observed class. */
export function confusionChart(
  confusion: readonly ArrayLike<number>[],
  classes: readonly string[],
  frame: Frame,
): Chart {
  const totals = confusion.map((row) => Array.from(row).reduce((sum, count) => sum + count, 0));
  const shown = largest(positions(classes.length), (k) => at(totals, k), mostClasses);
  const keys = classes.map((name, k) => keyOf(k, name, 14));
  const values = shown.flatMap((observed) =>
    shown.map((predicted) => {
      const value = at(at(confusion, observed), predicted);
      const share = value / (at(totals, observed) || 1);
      const [from, to] = [observed, predicted].map((k) => shortened(at(classes, k), 60));
      return {
        x: at(keys, predicted),
        y: at(keys, observed),
        value,
        end: share,
        caption: figure(value),
        label: `${from}, predicted as ${to}: ${figure(value)} (${percent(share)} of ${from})`,
      };
    }),
  );
  const side = Math.max(square - 50, 30 * shown.length);
  const { width = side, height = side } = frame;
  const crowded = shown.some((k) => 7 * Math.min(14, at(classes, k).length) > width / shown.length);
  const place = {
    x: { ...discrete("x", { labelAngle: crowded ? -45 : 0 }), title: "Predicted" },
    y: { ...discrete("y"), title: "Observed" },
  };
  const color = {
    field: "end",
    type: "quantitative",
    scale: { domain: [0, 1], range: ["#f4f6f8", "#8dbbdf"] },
    legend: null,
  };
  const notes = shownOf(shown.length, classes.length, "most common classes");
  return {
    title: heading({ ...frame, notes }, width),
    width,
    height,
    data: { values },
    layer: [
      { mark: { type: "rect", stroke: "white" }, encoding: { ...place, color, tooltip } },
      {
        mark: { type: "text", color: colours.ink },
        encoding: { ...place, text: { field: "caption" }, tooltip },
      },
    ],
  };
}
