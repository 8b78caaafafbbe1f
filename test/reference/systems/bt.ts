import { bt, devTweedie, smoothOob } from "statboost";
import { keep, transpose } from "../runner";

/** Given draws may go on past the fit's trees, for the checks that add more. */
const drawsFor = ({ bags, columns }, from, count) => ({
  bags: bags?.slice(from, from + count),
  columns: columns?.slice(from, from + count),
});

function fit({ model, formula, treeControl, ...options }, run) {
  if (model !== "bt") throw new Error(`Unknown model ${model}.`);
  run.draws = options;
  return bt(formula, run.data, {
    ...options,
    ...drawsFor(options, 0, options.nIter ?? 100),
    treeControl: treeControl?.cp === "-Inf" ? { ...treeControl, cp: -Infinity } : treeControl,
  });
}

async function predict({ model, read }, { newdata, ...options }) {
  const result = model.predict(newdata && (await read(newdata)), options);
  return Array.isArray(result) ? transpose(result) : result;
}

const curve =
  (name) =>
  ({ model }) =>
    model.curves()[name];

const onModel = {
  initFit: ({ model }) => model.init.fit,
  initTrainingError: ({ model }) => model.init.trainingError,
  initValidationError: ({ model }) => model.init.validationError,
  trainingError: curve("trainingError"),
  validationError: curve("validationError"),
  cvError: curve("cvError"),
  oobImprovement: ({ model }) => model.curves().oob.improvement,
  fittedValues: ({ model }, { rows }) => keep(model.fitted(), rows),
  cvFitted: ({ model }, { rows }) => keep(model.cvFitted(), rows),
  nSplits: ({ model }) => model.nSplits(),
  tree: ({ model }, { index, field }) =>
    model
      .tree(index)
      .map(
        (node) =>
          ({ ...node, variable: node.variable && model.variableNames().indexOf(node.variable) })[
            field
          ],
      ),
  predict,
  deviance: async ({ model, read }, { newdata, ...options }) =>
    model.deviance(await read(newdata), options),
  perf: ({ model }, { method }) => model.perf(method),
  relativeInfluence: ({ model }, options) =>
    model.relativeInfluence(options).map(({ influence }) => influence),
  summary: ({ model }, { field, ...options }) =>
    model
      .summary(options)
      .influence.map((entry) => entry[{ var: "name", relInf: "influence" }[field]]),
};

/** Makes the call after `more` further trees. Its other arguments must still all be read. */
const afterMore = (call) => async (run, args) => {
  const { more } = args;
  const model = more
    ? await run.model.more(more, drawsFor(run.draws, run.model.nIter, more))
    : run.model;
  const rest = new Proxy(args, {
    ownKeys: () => Object.keys(args).filter((key) => key !== "more"),
  });
  return call({ ...run, model }, rest);
};

export default {
  fit,
  calls: {
    ...Object.fromEntries(Object.entries(onModel).map(([name, call]) => [name, afterMore(call)])),
    devTweedie: (_, { y, mu, w, tweediePower }) => devTweedie(y, mu, { weights: w, tweediePower }),
    smoothOob: (_, { values }) => smoothOob(values),
  },
};
