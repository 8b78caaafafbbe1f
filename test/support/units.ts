import {
  blackboost,
  blackboostLSS,
  boostLinear,
  boostSplines,
  factor,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  glmermboost,
  mermboost,
} from "statboost";
import { generator, times } from "./random";

const rows = 240;
const grades = ["low", "mid", "high"];
const points = times(6, (k) => k / 5);

/** Responses with one clear effect. Those with a unit are in `unit`, and so is the exposure. */
export function tableIn(unit) {
  const { uniform, normal, poisson } = generator(7);
  const x = times(rows, () => 2 * uniform() - 1);
  const z = times(rows, normal);
  const levels = times(24, () => 0.3 * normal());
  const years = times(rows, () => 0.5 + uniform());
  const effect = x.map((value, row) => value + 0.3 * z[row] + levels[row % 24]);
  const from = (make) => effect.map(make);
  const logistic = () => Math.log(1 / uniform() - 1);
  const grade = from((f) => grades[Math.max(0, Math.min(2, Math.round(1 + f + logistic() / 2)))]);
  return {
    x,
    z,
    id: times(rows, (row) => `c${row % 24}`),
    exposure: years.map((value) => Math.log(unit * value)),
    halfExposure: years.map((value) => Math.log(unit * value) / 2),
    amount: from((f) => unit * (5 + f + 0.4 * normal())),
    cost: from((f) => unit * Math.exp(f + 0.2 * normal())),
    time: from((f) => -unit * Math.log(uniform()) * Math.exp(f)),
    status: from(() => Number(uniform() < 0.8)),
    count: from((f, row) => poisson(3 * years[row] * Math.exp(f + 0.4 * normal()))),
    visits: from((f, row) => 1 + poisson(3 * years[row] * Math.exp(f + 0.4 * normal()))),
    outcome: from((f, row) => Number(2 * f + Math.log(years[row]) + logistic() > 0)),
    share: from((f) => 1 / (1 + Math.exp(f + normal() / 2))),
    grade: factor(grade, { levels: grades, ordered: true }),
  };
}

/** Overdispersed counts near `mean`, in rows enough for some hundred events. */
export function countsNear(mean) {
  const { uniform, normal, poisson } = generator(11);
  const size = mean < 1 ? Math.round(400 / mean) : 400;
  const x = times(size, () => 2 * uniform() - 1);
  const draw = (rate) => (rate < 200 ? poisson(rate) : Math.round(rate + rate ** 0.5 * normal()));
  const count = x.map((value) => draw(mean * Math.exp(value + 0.2 * normal())));
  return { x, z: times(size, normal), id: times(size, (row) => `c${row % 20}`), count };
}

// How a predictor in some unit reads in the unit 1.
const divided = (f, unit) => f / unit;
const shifted = (f, unit) => f - Math.log(unit);
const unchanged = (f) => f;

const ofUnit = (response, back) => (family) => ({ family, response, back });
const ofExposure =
  (response, offset = "exposure") =>
  (family) => ({ family, response, back: unchanged, offset });

const logSquares = {
  label: "squares of logarithms",
  ngradient: (y, f) => y.map((value, row) => Math.log(value) - f[row]),
  loss: (y, f) => y.map((value, row) => (Math.log(value) - f[row]) ** 2 / 2),
  offset: () => 0,
};

const families = [
  ...[
    "gaussian",
    "laplace",
    "huber",
    { name: "quantReg", tau: 0.9 },
    { name: "expectReg", tau: 0.9 },
  ].map(ofUnit("amount", divided)),
  ...["gammaReg", "tweedie", logSquares].map(ofUnit("cost", shifted)),
  ...["weibull", "loglog", "lognormal"].map(ofUnit("Surv(time, status)", shifted)),
  ofUnit("Surv(time, status)", unchanged)("coxPH"),
  ...["poisson", "nBinomial"].map(ofExposure("count")),
  ofExposure("visits")("hurdle"),
  ...["binomial", "adaExp"].map(ofExposure("outcome", "halfExposure")),
  ...[
    { name: "binomial", type: "glm" },
    { name: "binomial", type: "glm", link: "cloglog" },
  ].map(ofExposure("outcome")),
  ofExposure("share")("rcg"),
  ...["propOdds", "multinomial"].map(ofExposure("grade")),
];

const mixedFamilies = [
  ofUnit("amount", divided)("gaussian"),
  ...["gamma", "inverseGaussian"].map(ofUnit("cost", shifted)),
  ...["poisson", "nBinomial"].map(ofExposure("count")),
  ofExposure("outcome")("binomial"),
];

const losses = [
  ...["quadratic", "absolute", { name: "quantile", quantile: 0.9 }].map(ofUnit("amount", divided)),
  ofExposure("outcome")("binomial"),
];

const lssFamilies = [
  ...["GaussianLSS", "StudentTLSS"].map(ofUnit("amount", divided)),
  ofUnit("cost", shifted)("GammaLSS"),
];

const nameOf = (family) =>
  typeof family === "string" ? family : (family.label ?? Object.values(family).join(" "));

function cross(kind, cases, train, link = (model) => model.predict()) {
  return cases.map((own) => ({
    name: `${kind}, ${nameOf(own.family)}`,
    train: (unit, options) => train(tableIn(unit), own, options),
    /** The predictor of the training rows, as it reads in the unit 1. */
    link: (model, unit) => {
      // The thresholds take up any constant.
      const threshold = own.family === "propOdds" ? model.nuisance()[0] : 0;
      return Array.from(link(model), (f) => own.back(f - threshold, unit));
    },
  }));
}

const byFormula =
  (train, terms) =>
  (data, { family, response, offset }, options) =>
    train(`${response} ~ ${terms}`, data, { family, ...(offset && { offset }), ...options });

const compboost =
  (train) =>
  (data, { family, response, offset }, { mstop = 200, ...options }) =>
    train({
      data: {
        x: data.x,
        z: data.z,
        y: offset ? data[response].map(String) : data[response],
      },
      target: "y",
      loss: offset ? { name: family, offset: data[offset] } : family,
      iterations: mstop,
      ...options,
    });

function curves(data, { family, response }, options) {
  const count = rows / points.length;
  // Rows of like x make up a curve.
  const order = times(rows, (row) => row).sort((a, b) => data.x[a] - data.x[b]);
  const members = times(count, (k) => order.slice(k * points.length, (k + 1) * points.length));
  const table = {
    y: members.map((own) => own.toSorted().map((row) => data[response][row])),
    x: members.map((own) => data.x[own[0]]),
    t: points,
  };
  const timeformula = "~ bbs(t, knots = 2, df = 3)";
  return fdboost("y ~ 1 + bolsc(x, df = 1)", table, { family, timeformula, ...options });
}

const single = families.filter(({ family }) => family !== "multinomial");
const mu = (model) => model.predict().mu;

/** Every family under every component-wise model that takes it. */
export const crossings = [
  ...cross("glmboost", single, byFormula(glmboost, "x + z")),
  ...cross("gamboost", families, byFormula(gamboost, "x + z")),
  ...cross("blackboost", single, byFormula(blackboost, "x + z")),
  ...cross("glmermboost", mixedFamilies, byFormula(glmermboost, "x + z + (1 | id)")),
  ...cross("mermboost", mixedFamilies, byFormula(mermboost, "x + z + (1 | id)")),
  ...cross("boostLinear", losses, compboost(boostLinear)),
  ...cross("boostSplines", losses, compboost(boostSplines)),
  ...cross("glmboostLSS", lssFamilies, byFormula(glmboostLSS, "x + z"), mu),
  ...cross("gamboostLSS", lssFamilies, byFormula(gamboostLSS, "x + z"), mu),
  ...cross("blackboostLSS", lssFamilies, byFormula(blackboostLSS, "x + z"), mu),
  ...cross("fdboost", families.slice(0, 6), curves, (model) =>
    model.predict().flatMap((curve) => [...curve]),
  ),
];

/** The root mean square of the difference, over the spread of `right`. */
export function distance(left, right) {
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const centre = mean(right);
  const squares = mean(left.map((value, row) => (value - right[row]) ** 2));
  return Math.sqrt(squares / mean(right.map((value) => (value - centre) ** 2)));
}
