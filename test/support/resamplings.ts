import { cv, gamboost, glmboost, stabsel } from "statboost";
import { everyModel, tableFor } from "./every-model";

const data = tableFor();
const trained = (wanted) => everyModel.find(({ kind }) => kind === wanted).train(data, {}, 20);
const x = { x: data.x, z: data.z, time: data.time, count: data.count, status: data.status };

/** Everything that takes an executor, as functions of the options. */
export const resamplings = Object.entries({
  cvrisk: async (options) =>
    (await gamboost("count ~ x + z", data, { family: "nBinomial", mstop: 20 })).cvrisk({
      ...options,
      folds: cv(80, { B: 4, seed: 1 }),
    }),
  confint: async (options) =>
    (await glmboost("y ~ x + z", data, { mstop: 20 })).confint({
      ...options,
      B: 40,
      bMstop: 2,
      seed: 1,
    }),
  applyFolds: async (options) =>
    (await trained("fdboost")).applyFolds({ ...options, folds: cv(80, { B: 3, seed: 1 }) }),
  validateFDboost: async (options) =>
    (await trained("fdboost")).validateFDboost({ ...options, folds: cv(80, { B: 3, seed: 1 }) }),
  "stabsel on a matrix": (options) =>
    stabsel({ x, y: data.y }, { ...options, q: 2, cutoff: 0.9, B: 10, seed: 1 }),
  "stabsel on a model": async (options) =>
    stabsel(await glmboost({ x, y: data.y }), { ...options, q: 2, cutoff: 0.9, B: 10, seed: 1 }),
  "cvrisk of a mixed model": async (options) =>
    (await trained("mermboost")).cvrisk({ ...options, noOfFolds: 3, seed: 1 }),
  "cvrisk of a distributional model": async (options) =>
    (await trained("glmboostLSS")).cvrisk({ ...options, folds: cv(80, { B: 3, seed: 1 }) }),
  "cvrisk of a density": async (options) =>
    (await trained("lincde")).cvrisk({
      ...options,
      folds: cv(80, { type: "kfold", B: 3, seed: 1 }),
    }),
});
