import { lincdeBoost } from "statboost";
import { cells, keep, transpose } from "../runner";

function linear({ intercept, slopes }, x, row) {
  return Object.values(x).reduce((sum, column, j) => sum + slopes[j] * column[row], intercept);
}

/** The functions that a case writes as objects. */
function revive({ basis, prior, centeringMethod, ...options }) {
  const powers = (y) => Array.from(y, (value) => basis.powers.map((power) => value ** power));
  const normal = (x, y) =>
    y.map((value, row) => {
      const score = (value - linear(prior.normal, x, row)) / prior.normal.sd;
      return Math.exp((-score * score) / 2) / (prior.normal.sd * Math.sqrt(2 * Math.PI));
    });
  const predict = (x) =>
    Object.values(x)[0].map((_, row) => linear(centeringMethod.linear, x, row));
  return {
    ...options,
    basis: basis?.powers ? powers : basis,
    prior: prior?.normal ? normal : prior,
    centeringMethod: centeringMethod?.linear ? () => ({ predict }) : centeringMethod,
  };
}

/** Hands `use` the model, the rows that a check picks, and its other arguments. */
function onNewData(use) {
  return async ({ model, read }, { newdata, rows, ...options }) => {
    const columns = Object.entries(await read(newdata));
    const data = Object.fromEntries(
      columns.map(([name, column]) => [name, keep(cells(column), rows)]),
    );
    return use(model, data, options);
  };
}

const summaryFields = { var: "name" };

export default {
  fit({ model, response, covariates, ...options }, { data }) {
    if (model !== "lincde") throw new Error(`Unknown model ${model}.`);
    return lincdeBoost({ response, terms: covariates }, data, { seed: 1, ...revive(options) });
  },
  calls: {
    splitMidPointY: ({ model }) => model.splitMidPointY,
    z: ({ model }) => model.z,
    zScale: ({ model }) => transpose(model.zTransformMatrix).map((column) => Math.hypot(...column)),
    ridge: ({ model }) => model.ridgePerRow,
    candidates: ({ model }, { variable }) => model.candidates[model.variableNames()[variable]],
    nTrees: ({ model }) => model.nTrees,
    rootVariables: ({ model }) => model.trees.map(([root]) => root.variable),
    tree: ({ model }, { index, field }) => model.trees[index].map((node) => node[field]),
    marginalBeta: ({ model }) => model.marginalBeta,
    importanceScore: ({ model }) =>
      model.variableNames().map((name) => model.importanceScore[name]),
    errorReduction: ({ model }) => model.errorReduction,
    summary: ({ model }, { field }) =>
      model.summary().importance.map((entry) => entry[summaryFields[field] ?? field]),
    centre: onNewData((model, data) => model.cellProb(data).centres),
    prior: onNewData((model, data) => model.prior(data)),
    density: onNewData((model, data, options) => model.predict(data, options)),
    cdf: onNewData((model, data, options) => model.predict(data, { ...options, type: "cdf" })),
    logLikelihood: onNewData((model, data, options) => model.logLikelihood(data, options)),
    logLikelihoodHistory: onNewData((model, data, options) =>
      model.logLikelihoodHistory(data, options),
    ),
    cellProb: onNewData((model, data, options) => model.cellProb(data, options).cellProb),
    quantiles: onNewData((model, data, { probs, ...options }) =>
      model.quantiles(data, probs, options),
    ),
    densityGrid: onNewData((model, data, options) => model.densityCurves(data, options).density),
  },
};
