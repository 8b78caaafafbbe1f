import * as library from "statboost";
import { times } from "../support/random";
import { sample } from "../support/sample";

const statboost = { ...library };
const grid = times(8, (k) => k / 7);
const day = 86_400_000;

export function tableOf(rows, seed) {
  const data = sample(rows, seed);
  const { x, y, z } = data;
  return {
    ...data,
    noise: data.hour,
    sold: data.outcome.map((label) => label === "pos"),
    when: x.map((value) => new Date(Date.UTC(2024, 0, 1) + Math.round(100 * (value + 2)) * day)),
    id: times(rows, (row) => `c${row % 12}`),
    signal: z.map((value, row) => grid.map((t) => value * Math.cos(3 * t) + Math.sin(row * t))),
    curve: x.map((value, row) => grid.map((t) => value * t + y[row] / 4)),
  };
}

const only = (data, ...names) => Object.fromEntries(names.map((name) => [name, data[name]]));

/** `X` in a formula stands for the covariate under test. */
const byFormula =
  (name, formula, fixed = {}) =>
  (data, options, x = "x") =>
    statboost[name](formula.replace("X", x), data, { ...fixed, ...options });

const stepwise =
  (name, target, code = (values) => values) =>
  (data, options, x = "x") =>
    statboost[name]({
      data: { ...only(data, x, "g", "noise"), [target]: code(data[target]) },
      target,
      ...options,
    });

const functional = { timeformula: "~ bbs(grid, knots = 2, df = 3)", objects: { grid } };
const trees = { seed: 1, shrinkage: 0.1, treeControl: { minbucket: 10 } };
const weightless = { weights: false };

/**
 * Every kind of model, on each kind of target that it treats in a way of its own. `steps` is its
 * option for their number. `weights` is false where whole weights do not stand for repeated rows.
 */
export const kinds = Object.entries({
  "glmboost, numbers": [byFormula("glmboost", "y ~ X + g + noise", { center: false }), "rmse"],
  "glmboost, ordered": [
    byFormula("glmboost", "grade ~ X + g", { family: "propOdds" }),
    "logLoss",
    weightless,
  ],
  "glmboost, trials": [
    byFormula("glmboost", "cbind(successes, failures) ~ X + z", {
      family: { name: "binomial", type: "glm" },
    }),
    "rmse",
    weightless,
  ],
  "gamboost, booleans": [
    byFormula("gamboost", "sold ~ X + g + noise", { family: "binomial" }),
    "logLoss",
  ],
  "gamboost, counts": [
    byFormula("gamboost", "count ~ X + noise + offset(log(w))", { family: "poisson" }),
    "rmse",
  ],
  "gamboost, quantile": [
    byFormula("gamboost", "y ~ X + noise", { family: { name: "quantReg", tau: 0.8 } }),
    "pinball",
    weightless,
  ],
  "gamboost, expectile": [
    byFormula("gamboost", "y ~ X", { family: { name: "expectReg", tau: 0.8 } }),
    "expectileError",
  ],
  "mboost, classes": [
    byFormula("mboost", "grade ~ bbs(X) + bols(g)", { family: "multinomial" }),
    "logLoss",
  ],
  "mboost, hazards": [
    byFormula("mboost", "Surv(time, status) ~ bbs(X) + bols(g)", { family: "coxPH" }),
    "concordance",
  ],
  "glmboost, strata": [
    byFormula("glmboost", "Surv(time / 4, time, status) ~ X + z + strata(g)", {
      family: "coxPH",
      center: false,
    }),
    "concordance",
  ],
  "gamboost, ranks of times": [
    byFormula("gamboost", "Surv(time, status) ~ X + g", { family: "gehan" }),
    "concordance",
  ],
  "glmboost, concordance": [
    byFormula("glmboost", "Surv(time, status) ~ X + g", { family: "cindex" }),
    "concordance",
    weightless,
  ],
  "gamboost, scores": [byFormula("gamboost", "sold ~ X + g + noise", { family: "auc" }), "auc"],
  "blackboost, numbers": [byFormula("blackboost", "y ~ X + g + noise"), "rmse", weightless],
  "blackboost, times": [
    byFormula("blackboost", "Surv(time, status) ~ X + g", { family: "weibull" }),
    "concordance",
    weightless,
  ],
  bt: [byFormula("bt", "count ~ X + g + noise", trees), "rmse", { steps: "nIter", ...weightless }],
  lincde: [
    byFormula("lincdeBoost", "y ~ X + g + noise", { seed: 1, alpha: 1 }),
    "crps",
    { steps: "nTrees", ...weightless },
  ],
  "compboost, numbers": [stepwise("boostSplines", "y"), "rmse", { steps: "iterations" }],
  "compboost, classes": [stepwise("boostLinear", "outcome"), "logLoss", { steps: "iterations" }],
  "fdboost, scalar": [
    byFormula("fdboost", "y ~ bbs(X) + bsignal(signal, grid, knots = 2, df = 3)", {
      objects: { grid },
    }),
    "rmse",
    weightless,
  ],
  "fdboost, curves": [
    byFormula("fdboost", "curve ~ 1 + bbsc(X, knots = 2, df = 3)", functional),
    "rmse",
    weightless,
  ],
  "fdboostLSS, scalar": [
    byFormula("fdboostLSS", "y ~ bbs(X) + bsignal(signal, grid, knots = 2, df = 3)", {
      objects: { grid },
    }),
    "crps",
    weightless,
  ],
  "fdboostLSS, curves": [
    byFormula("fdboostLSS", "curve ~ 1 + bbsc(X, knots = 2, df = 3)", functional),
    "crps",
    weightless,
  ],
  mermboost: [byFormula("mermboost", "y ~ bbs(X) + noise + (1 | id)"), "rmse", weightless],
  glmermboost: [
    byFormula("glmermboost", "outcome ~ X + g + (1 | id)", { family: "binomial" }),
    "logLoss",
    weightless,
  ],
  "glmermboost, several terms": [
    byFormula("glmermboost", "y ~ X + noise + (1 | id) + (1 | g)"),
    "rmse",
    weightless,
  ],
  glmboostLSS: [
    byFormula("glmboostLSS", "count ~ X + g", { family: "ZIPoLSS", method: "noncyclic" }),
    "crps",
    weightless,
  ],
  gamboostLSS: [byFormula("gamboostLSS", "y ~ X + g + noise"), "crps"],
  "gamboostLSS, times": [
    byFormula("gamboostLSS", "Surv(time, status) ~ X + g", { family: "LogLogLSS" }),
    "concordance",
  ],
  "glmboostLSS, exposure": [
    byFormula("glmboostLSS", "count ~ X + g + offset(log(w))", { family: "ZINBLSS" }),
    "crps",
    weightless,
  ],
  "glmboostLSS, shares": [
    byFormula("glmboostLSS", "cbind(exp(y), w, exp(z)) ~ X + g", { family: "DirichletLSS" }),
    "logLoss",
    weightless,
  ],
  blackboostLSS: [byFormula("blackboostLSS", "y ~ X + noise"), "crps", weightless],
  autoboost: [
    (data, options, x = "x") => statboost.autoboost(only(data, "y", x, "g", "noise"), "y", options),
    "rmse",
    { steps: null, ...weightless },
  ],
}).map(([name, [train, measure, traits]]) => ({
  name,
  train,
  measure,
  steps: "mstop",
  weights: true,
  ...traits,
}));
