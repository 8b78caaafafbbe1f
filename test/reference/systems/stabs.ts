import {
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  glmnet,
  glmnetLasso,
  glmnetLassoMaxCoef,
  lars,
  larsLasso,
  larsStepwise,
  mboost,
  rethreshold,
  stabsel,
  stabselParameters,
  subsample,
} from "statboost";
import { transpose } from "../runner";

const models = { glmboost, gamboost, mboost, glmboostLSS, gamboostLSS };

const fitFunctions = {
  "lars.lasso": larsLasso,
  "lars.stepwise": larsStepwise,
  "glmnet.lasso": glmnetLasso,
  "glmnet.lasso_maxCoef": glmnetLassoMaxCoef,
};

function matrices(data, response) {
  const { [response]: y, ...x } = data;
  return { x, y };
}

async function fit({ model, response, base, folds, fitfun, ...options }, { data }) {
  if (model === "parameters") return undefined;
  if (model === "matrix") return matrices(data, response);
  const settings = { ...options, folds: transpose(folds) };
  if (!base)
    return stabsel(matrices(data, response), { ...settings, fitfun: fitFunctions[fitfun] });
  const { model: name, formula, families: family, ...baseOptions } = base;
  return stabsel(await models[name](formula, data, { family, ...baseOptions }), settings);
}

const selection =
  (field) =>
  async ({ model }, { fitfun, q, argsFitfun }) =>
    (await fitFunctions[fitfun](model, { q, ...argsFitfun }))[field];

const pathOf =
  (solver, field) =>
  async ({ model }, options) =>
    (await solver(model, { ...options }))[field];

export default {
  fit,
  calls: {
    selected: selection("selected"),
    path: selection("path"),
    larsActions: async (run, options) =>
      (await pathOf(lars, "actions")(run, options)).map((step) =>
        step.map(({ name, enters }) => (enters ? "+" : "-") + name).join(" "),
      ),
    larsLambda: pathOf(lars, "lambda"),
    larsBeta: pathOf(lars, "beta"),
    larsIntercept: pathOf(lars, "intercept"),
    larsRss: pathOf(lars, "rss"),
    glmnetLambda: pathOf(glmnet, "lambda"),
    glmnetBeta: pathOf(glmnet, "beta"),
    glmnetIntercept: pathOf(glmnet, "intercept"),
    glmnetDevRatio: pathOf(glmnet, "devRatio"),
    parameters({ model }, options) {
      const { cutoff, q, PFER } = model ?? stabselParameters({ ...options });
      return [cutoff, q, PFER];
    },
    subsampleCounts(_, { strata, B }) {
      const { weights } = subsample(strata.length, { strata, B });
      return [...new Set(strata)]
        .sort()
        .map((label) =>
          weights.map((fold) => fold.filter((drawn, row) => drawn && strata[row] === label).length),
        );
    },
    max: ({ model }) => model.max,
    phat: ({ model }) => model.phat,
    stable: ({ model }, { ...options }) =>
      (Object.keys(options).length > 0 ? rethreshold(model, options) : model).stable,
  },
};
