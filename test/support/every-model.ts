import {
  autoboost,
  blackboost,
  boostComponents,
  bt,
  fdboost,
  fdboostLSS,
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  glmermboost,
  lincdeBoost,
  mboost,
  mermboost,
} from "statboost";
import { times } from "./random";
import { sample } from "./sample";

const grid = times(10, (k) => k / 9);

export function tableFor(rows = 80) {
  const { y, x, z, g, o, count, outcome, grade, time, status } = sample(rows);
  const signal = z.map((value, row) =>
    grid.map((t) => value * Math.cos(3 * t) + Math.sin(row * row * t)),
  );
  const curve = x.map((value, row) => grid.map((t) => value * t + y[row] / 4));
  return {
    y,
    x: Float64Array.from(x),
    z,
    g,
    o,
    count,
    outcome,
    grade,
    time,
    status,
    signal,
    curve,
    id: times(rows, (row) => `c${row % 10}`),
  };
}

const only = (data, names) => Object.fromEntries(names.map((name) => [name, data[name]]));

/** A small model of every kind: `train(data, options, iterations)`, with signal and the like in `options`. */
export const everyModel = Object.entries({
  glmboost: (data, options, mstop) =>
    glmboost("grade ~ x * g + o + log(time)", data, { ...options, mstop, family: "propOdds" }),
  gamboost: (data, options, mstop) =>
    gamboost(
      "outcome ~ bbs(x, knots = 2) + bols(z, by = g, df = 3) + bmono(z, knots = 1) + brandom(g, df = 2) %X% bbs(x, knots = 1, center = TRUE, df = 2)",
      data,
      { ...options, mstop, family: "binomial" },
    ),
  mboost: (data, options, mstop) =>
    mboost("g ~ bols(y) + bbs(x, knots = 1)", data, { ...options, mstop, family: "multinomial" }),
  blackboost: (data, options, mstop) =>
    blackboost("Surv(time, status) ~ x + g + o", data, { ...options, mstop, family: "weibull" }),
  bt: (data, options, nIter) =>
    bt("count ~ x + g + o", data, {
      ...options,
      nIter,
      abt: false,
      shrinkage: 0.1,
      bagFraction: 0.8,
      seed: 1,
    }),
  lincde: (data, options, nTrees) =>
    lincdeBoost("y ~ x + g", data, {
      ...options,
      nTrees,
      alpha: 1,
      numberBin: 12,
      splineDf: 5,
      terminalSize: 5,
      centering: true,
      centeringMethod: "linearRegression",
    }),
  compboost: (data, options, iterations) =>
    boostComponents({
      ...options,
      data: only(data, ["y", "x", "g"]),
      target: "y",
      iterations,
      nKnots: 2,
      optimizer: "agbm",
    }),
  fdboost: (data, options, mstop) =>
    fdboost(
      "curve ~ 1 + bbsc(x, knots = 1, df = 2) + bsignal(signal, grid, knots = 1, df = 2)",
      data,
      { ...options, mstop, timeformula: "~ bbs(grid, knots = 1, df = 3)", objects: { grid } },
    ),
  fdboostLSS: (data, options, mstop) =>
    fdboostLSS(
      {
        mu: "curve ~ 1 + bsignal(signal, grid, knots = 1, df = 2)",
        sigma: "curve ~ 1 + bolsc(x, df = 1)",
      },
      data,
      { ...options, mstop, timeformula: "~ bbs(grid, knots = 1, df = 3)", objects: { grid } },
    ),
  mermboost: (data, options, mstop) =>
    mermboost("y ~ bbs(x, knots = 2) + (z | id)", data, { ...options, mstop }),
  glmermboost: (data, options, mstop) =>
    glmermboost("count ~ x + g + (1 | id)", data, { ...options, mstop, family: "poisson" }),
  gamboostLSS: (data, options, mstop) =>
    gamboostLSS("y ~ bbs(x, knots = 2) + bols(g)", data, { ...options, mstop }),
  glmboostLSS: (data, options, mstop) =>
    glmboostLSS("y ~ x + g", data, { ...options, mstop, method: "noncyclic" }),
  autoboost: (data, options) =>
    autoboost(only(data, ["y", "x", "g"]), "y", { ...options, seed: 1 }),
}).map(([kind, train]) => ({ kind, train }));

export function predictionOf(model, data) {
  return model.kind === "lincde" ? model.predict(data, { type: "mean" }) : model.predict(data);
}
