import { type Metrics, metricsOf, usualLevel } from "../../contract/metrics";
import type { Compared } from "../../contract/rows";
import { percent, roughly } from "../../text/labels";
import { lineChart } from "../charts/lines";
import { predictionPlots } from "../predictions";
import { panelSize } from "../spec";
import type { Draw, Figure } from "./figures";
import { type Content, html, paragraph, section, table } from "./html";
import type { RiskCurve } from "./risk-curve";
import type { HeldOutFigure, Validation } from "./validation";
import { type Subject, stated, type Verdict } from "./verdict";

type Score = Exclude<keyof Metrics, "confusion">;

/** Those that the table shows, if the target has them. */
const scores: [Score, string][] = [
  ["crps", "CRPS"],
  ["pinball", "Pinball loss"],
  ["expectileError", "Expectile error"],
  ["rmse", "Typical error (RMSE)"],
  ["mae", "Mean absolute error (MAE)"],
  ["r2", "R²"],
  ["deviance", "Deviance"],
  ["coverage", "Coverage"],
  ["logLoss", "Log loss"],
  ["auc", "Area under the ROC curve"],
  ["brier", "Brier score"],
  ["accuracy", "Accuracy"],
  ["concordance", "Concordance"],
];

/** The stated figure takes the place of the rows' own, and R² follows it, so the page has but one. */
function withStated(metrics: Metrics, measure: HeldOutFigure["measure"], value?: number): Metrics {
  if (measure === "loss" || value === undefined) return metrics;
  const { r2, rmse } = metrics;
  const follows = measure === "rmse" && r2 !== undefined && rmse;
  return { ...metrics, [measure]: value, r2: follows ? 1 - (1 - r2) * (value / rmse) ** 2 : r2 };
}

function metricTable(rows: Compared, figure: HeldOutFigure, { target }: Subject): Content {
  const { outcome } = target;
  const { measure } = figure;
  const own = withStated(metricsOf(target, rows.observed, rows.predicted), measure, figure.error);
  // The folds' constants differ a little, which is no ranking of the rows.
  const constant: Metrics = {
    ...withStated(metricsOf(target, rows.observed, rows.baseline), measure, figure.baseline),
    auc: 0.5,
  };
  const coverage =
    outcome.type === "quantile"
      ? `At or below it (should be ${percent(outcome.probability)})`
      : `Within its ${percent(usualLevel)} interval`;
  const lines = scores.flatMap(([score, name]) => {
    if (!Number.isFinite(own[score]) || (score === "pinball" && measure !== score)) return [];
    const write = (value = Number.NaN): string => {
      if (!Number.isFinite(value)) return "not defined";
      if (score === "accuracy" || score === "coverage") return percent(value);
      if (score === "r2") return roughly(Number(value.toFixed(3)) || 0);
      return score === measure ? stated(value) : roughly(value);
    };
    return [[score === "coverage" ? coverage : name, write(own[score]), write(constant[score])]];
  });
  return table(["On held-out data", "This model", "Best constant"], lines);
}

const captions = {
  roc: "What is found, against the false alarms, as the threshold falls. The diagonal is guessing.",
  calibration: "On the diagonal, what is given a probability of 30% comes true 30% of the time.",
  confusion: "Each row's class, against the one that the model chooses. The diagonal is right.",
  predicted: "The nearer the dots are to the diagonal, the better.",
  residuals: "A trend shows a bias, and a funnel an error that grows with the prediction.",
};

function predictionFigures(rows: Compared, { target }: Subject): Figure[] {
  const names =
    target.outcome.type === "classes"
      ? (["roc", "calibration", "confusion"] as const)
      : (["predicted", "residuals"] as const);
  return names
    .filter((name) => predictionPlots[name].suits(target))
    .map((name) => {
      const { title, chart } = predictionPlots[name];
      const frame = name === "confusion" ? {} : { width: 240, height: 210 };
      return {
        chart: chart(rows, target, frame),
        heading: title,
        description: title,
        caption: captions[name],
      };
    });
}

function curveFigure({ steps, mean, folds }: RiskCurve, { steps: own, rmseOf }: Quality): Figure {
  const lineOf = (risks: number[]) => ({ x: steps, y: rmseOf ? risks.map(rmseOf) : risks });
  const chart = lineChart(
    {
      x: { title: "Steps", kind: "count" },
      y: { title: rmseOf ? "Typical error (RMSE)" : "The loss that it minimises" },
      lines: [lineOf(mean)],
      others: folds.slice(0, 25).map(lineOf),
      rules: [{ x: own, label: "this model" }],
    },
    { width: panelSize.width, height: 210 },
  );
  const greys = folds.length > 1 ? " Grey lines are single trials, and blue is their mean." : "";
  const caption = `The error on held-out data as the model grows. Lower is better.${greys}`;
  return {
    chart,
    heading: "Along the steps",
    description: "Held-out error by number of steps",
    caption,
  };
}

interface Quality extends Subject {
  validation: Validation;
  verdict?: Verdict;
  steps: number;
  rmseOf?(risk: number): number;
}

export async function qualitySection(quality: Quality, draw: Draw): Promise<Content> {
  const { validation, verdict } = quality;
  const { figure, account, rows, curve } = validation;
  const title = "How well it predicts";
  if (!figure || !verdict) {
    const caution =
      "The fit to the training rows is no guide, since a model can learn their noise.";
    return section(title, paragraph("This is not known.", ...account, caution));
  }
  const text = [paragraph(...verdict.sentences), paragraph(...account)];
  const pictures = await draw.figures(
    ...(rows ? predictionFigures(rows, quality) : []),
    ...(curve ? [curveFigure(curve, quality)] : []),
  );
  const numbers = rows && metricTable(rows, figure, quality);
  return section(
    title,
    html`<div class="beside"><div>${text}</div><div>${numbers}</div></div>`,
    html`<div class="figures">${pictures}</div>`,
  );
}
