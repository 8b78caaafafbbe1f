import { findCcc, glmermboost, mermboost } from "statboost";
import { keep, transpose } from "../runner";

const models = { mermboost, glmermboost };

function coef({ model }) {
  return Object.values(model.coef({ which: model.baselearners.map((_, position) => position) }));
}

async function predict({ model, read }, { newdata, rows, ...options }) {
  const whole = model.predict(newdata && (await read(newdata)), options);
  const result = options.which === undefined ? whole : Object.values(whole)[0];
  if (options.type === "class")
    return keep(
      result.map((label) => model.levels.indexOf(label)),
      rows,
    );
  return keep((options.aggregate ?? "sum") === "sum" ? result : transpose(result), rows);
}

export default {
  fit: ({ model, formula, oobweights, contrastsArg, ...options }, { data }) =>
    models[model](formula, data, { ...options, oobWeights: oobweights, contrasts: contrastsArg }),
  calls: {
    findCcc: ({ data }, { id }) => findCcc(data, id),
    selected: ({ model }) => model.selected(),
    risk: ({ model }) => model.risk(),
    coef,
    mixedIntercept: ({ model }) => model.mixedIntercept,
    intercept: ({ model }) => model.intercept,
    theta: ({ model }) => model.family.theta,
    fitted: ({ model }, { rows }) => keep(model.fitted(), rows),
    ranef: ({ model }, { iteration, group }) =>
      transpose(Object.values(model.ranef({ iteration, group }).effects)),
    VarCorr: ({ model }, { iteration, group, field }) => model.varCorr({ iteration, group })[field],
    predict,
    merCvrisk: async ({ model }, { folds, field }) =>
      (await model.cvrisk({ folds: transpose(folds) }))[field === "risks" ? "risk" : field],
  },
};
