import { at } from "../../arrays";
import { type Metrics, usualLevel } from "../../contract/metrics";
import type { Compared } from "../../contract/rows";
import { percent, roughly } from "../../text/labels";
import { lineChart } from "../charts/lines";
import { extentOf } from "../charts/scales";
import { predictionPlots } from "../predictions";
import type { Draw, Figure } from "./figures";
import { type Content, html, paragraph, section, table } from "./html";
import { nearestPoint, type RiskCurve } from "./risk-curve";
import type { Scores } from "./scores";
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

function metricTable(
  { own, constant }: Scores,
  { measure }: HeldOutFigure,
  { target: { outcome } }: Subject,
): Content {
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
  confusion:
    "Each row's class, against the one that the model chooses. Those on the diagonal are right.",
  predicted: "The nearer the dots are to the dashed line, the better.",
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
      const frame = name === "confusion" ? { title } : { title, width: 240, height: 210 };
      return {
        chart: chart(rows, target, frame),
        description: title,
        caption: captions[name],
      };
    });
}

function curveFigure(curve: RiskCurve, figure: HeldOutFigure, quality: Quality): Figure {
  const { steps, mean, folds } = curve;
  const { rmseOf = (risk: number) => risk, steps: own } = quality;
  const { measure, error, baseline } = figure;
  const heights = mean.map((risk) => rmseOf(risk));
  // Some losses are the stated measure itself, and only then can the constant be marked.
  const marked =
    measure === "logLoss"
      ? Math.abs(at(heights, nearestPoint(curve, own)) / error - 1) < 0.05
      : measure === "rmse" && quality.rmseOf !== undefined;
  const trials = folds.slice(0, 25).map((risks) => risks.map((risk) => rmseOf(risk)));
  // One trial that runs away would flatten all the others.
  const [low, high] = extentOf(
    heights,
    trials.map((risks) => at(risks, 0)),
  );
  const inView = (height: number): number => (height > 2 * high - low ? Number.NaN : height);
  const others = trials.map((risks) => ({ x: steps, y: risks.map(inView) }));
  const level = marked && baseline !== undefined ? [baseline] : [];
  // The label of the model's own steps needs room above the lines.
  const [bottom, top] = extentOf(heights, level, ...others.map(({ y }) => y));
  const loss = marked ? "Log loss" : "The loss that it minimises";
  const chart = lineChart(
    {
      x: { title: "Steps", kind: "count" },
      y: {
        title: quality.rmseOf ? "Typical error (RMSE)" : loss,
        domain: [bottom, top + 0.12 * (top - bottom)],
      },
      lines: [{ x: steps, y: heights }],
      others,
      rules: [{ x: own, label: "this model" }, ...level.map((y) => ({ y }))],
    },
    { width: 400, height: 190 },
  );
  const caption = [
    "The error on held-out data as the model grows. Lower is better.",
    folds.length > 1 && "Grey lines are single trials, and blue is their mean.",
    level.length > 0
      ? "The level line is the best constant."
      : "The start need not be the best constant.",
  ];
  const description = "Held-out error by number of steps";
  return { chart, description, caption: caption.filter(Boolean).join(" ") };
}

interface Quality extends Subject {
  validation: Validation;
  verdict?: Verdict;
  scores?: Scores;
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
  const text = [
    paragraph(...verdict.sentences),
    paragraph(...account),
    quality.scores && metricTable(quality.scores, figure, quality),
  ];
  const along = curve && (await draw.figures(curveFigure(curve, figure, quality)));
  const pictures = await draw.figures(...(rows ? predictionFigures(rows, quality) : []));
  return section(
    title,
    html`<div class="beside"><div>${text}</div>${along}</div>`,
    html`<div class="figures">${pictures}</div>`,
  );
}
