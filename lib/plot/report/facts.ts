import { at } from "../../arrays";
import { engineFit } from "../../boost/fit";
import { predictorScale } from "../../boost/presentation";
import { nameOfLoss } from "../../models/compboost/losses";
import { densityFit } from "../../models/lincde/fit";
import type { AnyModel } from "../../models/load";
import { jointFit } from "../../models/lss/joint-fit";
import { figure, shortened } from "../../text/labels";

/** What the report says of a model before it judges it. */
export interface Facts {
  target: string;
  /** A sentence or two on how this kind of model works. */
  method: string;
  rows: number;
  /** What one of `rows` is. */
  unit: "row" | "curve";
  /** The name of the family or loss, as mboost's families have it where there is one. */
  family: string;
  /** What the predictor is, such as "log-odds of yes". */
  scale?: string;
  classes?: readonly string[];
  /** What the model is before its first step, and so what it is compared with. */
  start: string;
  /** Iterations or trees so far; for a model of several parameters, the updates of all. */
  steps: number;
  settings: [label: string, value: string][];
}

const boosting = "It was built in many small steps, each of which improved the fit a little.";
const additive =
  "An additive model: its prediction is a sum of separate effects, each of which can be drawn.";
const linear =
  "A linear model: each column adds a fixed amount to the prediction for each of its units.";
const trees =
  "A sum of small decision trees, in which the effect of one column can depend on the others.";
const mixed =
  "Rows of the same group share random effects, which set that group apart from the average one.";
const distributional =
  "A model of the whole distribution: its centre and its spread or shape each depend on the columns.";

const methods: Record<AnyModel["kind"], string> = {
  glmboost: linear,
  gamboost: additive,
  mboost: additive,
  autoboost: additive,
  compboost: additive,
  blackboost: trees,
  bt: trees,
  mermboost: `${additive} ${mixed}`,
  glmermboost: `${linear} ${mixed}`,
  glmboostLSS: distributional,
  gamboostLSS: distributional,
  blackboostLSS: distributional,
  fdboost:
    "A functional regression: an additive model in which the outcome, some columns, or both are curves.",
  lincde:
    "A model of how likely each value is, with no fixed shape: it can be skewed or have several peaks, depending on the columns.",
};

const familyOfLoss: Record<string, string> = {
  quadratic: "gaussian",
  absolute: "laplace",
  quantile: "quantReg",
};

/** The left side of a formula, without what only R's syntax needs. */
function targetOf(formula: string): string {
  const [, left = formula] =
    /^((?:`(?:[^`\\]|\\.)*`|[^~`])*?)\s*~/su.exec(formula.slice(0, 2000)) ?? [];
  const [, inner = left] = /^factor\((`(?:[^`\\]|\\.)*`|[^(),]*)\)$/su.exec(left) ?? [];
  const [, quoted] = /^`((?:[^`\\]|\\.)*)`$/su.exec(inner) ?? [];
  return quoted?.replace(/\\(.)/gsu, "$1") ?? (inner || "the response");
}

function stepsLine(count: number, length: number | string): [string, string] {
  return ["Steps", `${figure(count)}, each of length ${length}`];
}

function ownFacts(model: AnyModel): Omit<Facts, "method" | "unit" | "start"> {
  if (model.kind === "compboost") {
    const { target, loss, levels, positive, mstop, learningRate, optimizer } = model;
    return {
      target,
      rows: model.idxTrain.length,
      family: familyOfLoss[loss.name] ?? loss.name,
      scale: positive === null ? "prediction" : `log-odds of “${positive}”`,
      classes: levels,
      steps: mstop,
      settings: [
        ["Base-learners", model.getBaselearnerNames().join(", ")],
        ["Loss", nameOfLoss(loss)],
        ["Optimizer", optimizer.name],
        stepsLine(mstop, learningRate),
      ],
    };
  }
  if (model.kind === "bt") {
    const { formula, rows, nIter, settings } = model;
    const family: [string, string] = ["Family", `Tweedie with power ${settings.tweediePower}`];
    const lines: Facts["settings"] = [
      ["Formula", formula],
      family,
      stepsLine(nIter, settings.shrinkage),
    ];
    return { target: targetOf(formula), rows, family: "tweedie", steps: nIter, settings: lines };
  }
  if (model.kind === "lincde") {
    const { formula, rows, nTrees, shrinkage } = model;
    const settings: Facts["settings"] = [["Formula", formula], stepsLine(nTrees, shrinkage)];
    return {
      target: targetOf(`${model[densityFit].response} ~`),
      rows,
      family: "density",
      steps: nTrees,
      settings,
    };
  }
  if (jointFit in model) {
    const { family, rows, parameters } = model.summary();
    const each = Object.entries(parameters);
    const settings = each.flatMap(([name, { formula, mstop, nu }]): Facts["settings"] => [
      [`Formula of ${name}`, formula],
      [`Steps of ${name}`, stepsLine(mstop, nu)[1]],
    ]);
    const target = targetOf(at(each, 0)[1].formula);
    const steps = model[jointFit].parts.total;
    return { target, rows, family: "density", steps, settings: [["Family", family], ...settings] };
  }
  const { formula, levels, mstop, nu } = model;
  const scale = predictorScale(model[engineFit]);
  const time = model.kind === "fdboost" ? model.timeformula : undefined;
  return {
    target: targetOf(formula),
    rows: model.kind === "fdboost" ? model.curves : model.rows,
    family: model.family.name,
    scale,
    classes: levels,
    steps: mstop,
    settings: [
      ["Formula", formula],
      ...(time ? [["In time", time] as [string, string]] : []),
      ["Family", model.summary().family],
      ["Effects add to", `the ${scale}`],
      stepsLine(mstop, nu),
    ],
  };
}

export const plainGuess = "a guess that ignores all columns";

function startOf(model: AnyModel, family: string): string {
  if (family === "multinomial") return "a guess that gives all classes the same chance";
  if (model.kind === "lincde" && model.centering) return "a guess from the model of the mean alone";
  const byRow =
    model.kind === "compboost"
      ? typeof model.offset !== "number"
      : model.kind !== "fdboost" &&
        engineFit in model &&
        model[engineFit].parts.offset === undefined;
  return byRow ? "a guess from the offset alone" : plainGuess;
}

export function factsOf(model: AnyModel): Facts {
  const facts = ownFacts(model);
  const classes: Facts["settings"] = facts.classes ? [["Classes", facts.classes.join(", ")]] : [];
  const settings: Facts["settings"] = [["Fitted by", model.kind], ...facts.settings, ...classes];
  return {
    ...facts,
    target: shortened(facts.target, 120),
    method: `${methods[model.kind]} ${boosting}`,
    start: startOf(model, facts.family),
    unit: model.kind === "fdboost" && model.response !== "scalar" ? "curve" : "row",
    settings: settings.map(([label, value]) => [label, shortened(value, 600)]),
  };
}
