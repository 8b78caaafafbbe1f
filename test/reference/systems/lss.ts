import { blackboostLSS, gamboostLSS, glmboostLSS, loadModel, makeGrid } from "statboost";
import { logisticLaw } from "../../support/laws";
import { transpose } from "../runner";

const models = { glmboostLSS, gamboostLSS, blackboostLSS };

const fitModel = ({ model, formula, families, ...options }, { data }) =>
  models[model](formula, data, {
    ...options,
    family: families === "userLogistic" ? logisticLaw : families,
  });

/** A copy is moved, so that later checks see the model as it was fitted. */
const moved = (model, mstop) =>
  mstop === undefined ? model : loadModel(model.serialize({ data: true })).setMstop(mstop);

function cvrisk({ model }, { folds, grid }) {
  const named = (counts) =>
    Object.fromEntries(model.parameters.map((name, k) => [name, counts[k]]));
  return model.cvrisk({
    folds: transpose(folds),
    grid: model.method === "cyclic" ? grid?.map(named) : grid,
  });
}

export default {
  fit: fitModel,
  calls: {
    offset: ({ model }) => Object.values(model.offset),
    defaultOffset: async (run) =>
      Object.values(
        (await fitModel({ ...run.fields.fit, offsets: undefined, mstop: 0 }, run)).offset,
      ),
    mstop: ({ model }) => Object.values(model.mstop),
    order: ({ model }) => model.order(),
    risk: async ({ model }, { mstop }) => (await moved(model, mstop)).risk(),
    selected: ({ model }, { parameter }) => model.selected()[parameter],
    coef: ({ model }, { parameter }) =>
      Object.values(model.coef({ parameter, which: "", off2int: true })),
    predict: async ({ model, read }, { newdata, mstop, ...options }) =>
      (await moved(model, mstop)).predict(newdata && (await read(newdata)), options),
    quantile: async ({ model, read }, { newdata, p }) =>
      model.quantiles(newdata && (await read(newdata)), p),
    predint({ model }, { ...options }) {
      const { values, median, intervals } = model.predint(options);
      return transpose([
        values,
        median,
        ...intervals.flatMap(({ lower, upper }) => [lower, upper]),
      ]);
    },
    cvrisk: async (run, options) => (await cvrisk(run, options)).risk,
    async cvMstop(run, options) {
      const { mstop } = await cvrisk(run, options);
      return typeof mstop === "number" ? [mstop] : Object.values(mstop);
    },
    makeGrid: (_, { max, ...options }) => makeGrid(max, options).map(Object.values),
  },
};
