// How well predicted numbers match what was observed.
import { at } from "../../arrays";
import type { Target } from "../../contract/description";
import { sampleOf } from "../../contract/effect";
import type { Compared } from "../../contract/rows";
import { calibrationBins } from "../../metrics/curves";
import { figure } from "../../text/labels";
import type { Chart, Frame } from "../spec";
import { type Line, lineChart } from "./lines";
import { extentOf } from "./scales";

const mostDots = 500;

/** Whether the mean of what is observed should equal the prediction, as it need not for a quantile. */
export function predictsMean({ outcome }: Target): boolean {
  return outcome.type === "mean" || outcome.type === "distribution";
}

/** Ten, or fewer if that would leave a bin so few rows that its mean is mostly chance. */
export function binsFor({ observed }: Compared): number {
  return Math.max(2, Math.min(10, Math.floor(observed.y.length / 20)));
}

function binned({ observed: { y, weights }, predicted }: Compared, bins: number): Line {
  const found = calibrationBins({ y, prediction: predicted.values, weights }, bins);
  return { x: found.predicted, y: found.observed };
}

function dotsOf(compared: Compared, target: Target) {
  const { observed, predicted } = compared;
  const scatter: Line = {
    x: sampleOf(predicted.values, mostDots),
    y: sampleOf(observed.y, mostDots),
  };
  const lines = predictsMean(target) ? [binned(compared, binsFor(compared))] : [];
  const rows = observed.y.length;
  const notes = [
    ...(rows > mostDots ? [`Grey: ${mostDots} of ${figure(rows)} values`] : []),
    ...lines.map(() => "Blue: the means of groups with similar predictions"),
  ];
  return { scatter, lines, notes };
}

export function predictedChart(compared: Compared, target: Target, frame: Frame): Chart {
  const { notes, scatter, lines } = dotsOf(compared, target);
  const plot = {
    x: { title: "Predicted" },
    y: { title: `Observed ${target.name}` },
    scatter,
    lines,
    diagonal: true,
    shape: "beads" as const,
  };
  return lineChart(plot, { ...frame, notes });
}

export function residualChart(compared: Compared, target: Target, frame: Frame): Chart {
  const { notes, scatter, lines } = dotsOf(compared, target);
  const residuals = ({ x, y }: Line): Line => ({
    x,
    y: Array.from(y, (value, k) => value - at(x, k)),
  });
  const plot = {
    x: { title: "Predicted" },
    y: { title: "Observed minus predicted" },
    scatter: residuals(scatter),
    lines: lines.map(residuals),
    rules: [{ y: 0 }],
    shape: "beads" as const,
  };
  return lineChart(plot, { ...frame, notes });
}

/** The mean of what was observed against that of the predictions, in bins of equal weight. */
export function meansChart(compared: Compared, target: Target, bins: number, frame: Frame): Chart {
  const line = binned(compared, bins);
  const domain = extentOf(line.x, line.y);
  const plot = {
    x: { title: "Mean prediction", domain },
    y: { title: `Mean of ${target.name}`, domain },
    lines: [line],
    diagonal: true,
    shape: "beads" as const,
  };
  return lineChart(plot, frame);
}
