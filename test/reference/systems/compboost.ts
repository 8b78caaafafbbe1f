import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { boostComponents, boostLinear, boostSplines, Compboost } from "statboost";
import { poissonLoss, sinCosLearner } from "../../support/compboost";
import { cells } from "../runner";

const wrappers = { boostLinear, boostSplines, boostComponents };
const functions = { poisson: poissonLoss, sinCos: sinCosLearner };

/** The cases say `type` for our `name`, and `name` for a set of functions. */
function choice(given) {
  if (!given) return undefined;
  const { type, name, offsetColumn, ...others } = given;
  return { name: type, ...functions[name], offset: offsetColumn, ...others };
}

const additions = {
  addBaselearner(model, { feature, id, parts, ...others }) {
    const { name, ...options } = choice(others);
    if (!parts) return model.addBaselearner(feature, id, name, options);
    const margins = parts.map(({ feature: _, ...part }) => choice(part));
    return model.addBaselearner(
      parts.map((part) => part.feature),
      id,
      name,
      { ...options, parts: margins },
    );
  },
  addTensor: (model, { feature1, feature2, ...options }) =>
    model.addTensor(feature1, feature2, options),
  addComponents: (model, { feature, ...options }) => model.addComponents(feature, options),
  addIntercept: (model) => model.addIntercept(),
  rmBaselearner: (model, { blname }) => model.rmBaselearner(blname),
};

async function fitModel(fields, { data, read }) {
  const { model: kind, columns, loss, optimizer, stopArgs, iterations, ...others } = fields;
  const { baselearners = [], loggers = [], ...plain } = others;
  const options = {
    ...plain,
    data: columns ? Object.fromEntries(columns.map((name) => [name, data[name]])) : data,
    loss: choice(loss),
    optimizer: choice(optimizer),
    stopArgs: stopArgs && { ...stopArgs, lossOob: choice(stopArgs.lossOob) },
  };
  if (kind !== "Compboost") return wrappers[kind]({ ...options, iterations });
  const model = new Compboost(options);
  for (const { method, ...call } of baselearners) additions[method](model, call);
  for (const { type, id, useAsStopper = false, loss: own, data: file, ...settings } of loggers) {
    model.addLogger(type, useAsStopper, id, {
      ...settings,
      loss: choice(own),
      data: file && (await read(file)),
    });
  }
  return model.train(iterations);
}

function saveToJson(run, { rmData }) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-"));
  try {
    const file = path.join(folder, "model.json");
    run.model.saveToJson(file, rmData);
    run.model = new Compboost({ file });
    return run.model.getCurrentIteration();
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

const ranking = (entries) => ({
  names: entries.map(({ name }) => name),
  values: entries.map(({ value }) => value),
});
const fieldCalls = ["offset", "positive", "idxTrain", "switchIteration"].map((field) => [
  field,
  ({ model }) => model[field],
]);
const methodCalls = [
  "getCurrentIteration",
  "getBaselearnerNames",
  "getSelectedBaselearner",
  "getInbagRisk",
].map((method) => [method, ({ model }) => model[method]()]);

export default {
  fit: fitModel,
  calls: {
    ...Object.fromEntries([...fieldCalls, ...methodCalls]),
    getCoef({ model }) {
      const { offset: _, ...coefficients } = model.getCoef();
      return coefficients;
    },
    predict: async ({ model, read }, { newdata, asResponse }) =>
      model.predict(newdata && (await read(newdata)), { asResponse }),
    predictIndividual: async ({ model, read }, { newdata }) =>
      model.predictIndividual(await read(newdata)),
    transformData: async ({ model, read }, { newdata, blname }) =>
      model.transformData(await read(newdata), blname)[blname],
    getLoggerData: ({ model }, { column }) => model.getLoggerData()[column],
    calculateFeatureImportance: ({ model }, { numFeats, aggregateBlByFeat }) =>
      ranking(model.calculateFeatureImportance(numFeats, aggregateBlByFeat)),
    getDF: ({ model }, { blname }) => model.baselearnerList[blname].factory.getDF(),
    getPenalty: ({ model }, { blname }) => model.baselearnerList[blname].factory.getPenalty(),
    getKnots: ({ model }, { blname }) => model.baselearnerList[blname].factory.getMeta().knots,
    getStepSize: ({ model }) => model.optimizer.getStepSize(),
    getSelectedMomentumBaselearner: ({ model }) => model.optimizer.getSelectedMomentumBaselearner(),
    train: async ({ model }, { iteration }) => (await model.train(iteration)).getCurrentIteration(),
    saveToJson,
    plotRisk: ({ model }) => model.plotData.risk(),
    plotBaselearner: ({ model }, { blname, npoints }) =>
      model.plotData.baselearner(blname, npoints).effect,
    plotPEUni: ({ model }, { feat, npoints }) => model.plotData.peUni(feat, npoints).effect,
    plotTensor: ({ model }, { tname, npoints }) => model.plotData.tensor(tname, npoints).effect,
    plotFeatureImportance: ({ model }, { numFeats, aggregate }) =>
      ranking(model.plotData.featureImportance(numFeats, aggregate)),
    async plotIndividualContribution({ model, read }, { newdata, row, aggregate }) {
      const entries = Object.entries(await read(newdata)).map(([name, column]) => [
        name,
        cells(column)[row],
      ]);
      const { terms, offset } = model.plotData.individualContribution(
        Object.fromEntries(entries),
        aggregate,
      );
      return {
        ...Object.fromEntries(terms.map(({ name, contribution }) => [name, contribution])),
        offset,
      };
    },
    plotBaselearnerTraces: ({ model }) =>
      Object.fromEntries(
        model.plotData.baselearnerTraces().map(({ name, heights }) => [name, heights]),
      ),
  },
};
