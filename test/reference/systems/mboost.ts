import { blackboost, extract, factor, gamboost, glmboost, IPCweights, mboost } from "statboost";
import { keep, transpose } from "../runner";

const models = { glmboost, gamboost, mboost, blackboost };

/** A vector of strings is a factor whose levels come in order of appearance. */
function readObjects(objects) {
  const read = (value) =>
    typeof value[0] === "string" ? factor(value, { levels: [...new Set(value)] }) : value;
  return (
    objects &&
    Object.fromEntries(Object.entries(objects).map(([name, value]) => [name, read(value)]))
  );
}

/** Paths start at iteration 1. */
const atIterations = (path, at) =>
  keep(
    path,
    at?.map((iteration) => iteration - 1),
  );

function coef({ model }, { field, at, ...options }) {
  const result = model.coef(options);
  if (field === "names") return Object.keys(result);
  if (field !== undefined) throw new Error(`Unknown field ${field}.`);
  if ((options.aggregate ?? "sum") === "sum") return Object.values(result);
  const paths = Object.values(result).map((path) => atIterations(path, at));
  return model.kind === "glmboost" ? paths : paths.map(transpose);
}

async function predict({ model, read }, { newdata, objects, at, rows, ...options }) {
  const data = newdata ? await read(newdata) : readObjects(objects);
  const manyClasses = options.type === "response" && model.levels?.length > 2;
  const result = model.predict(data, manyClasses ? { ...options, type: "probabilities" } : options);
  const asPath = (path) => keep(transpose(atIterations(path, at)), rows);
  if ((options.aggregate ?? "sum") !== "sum")
    return options.which ? Object.values(result).map(asPath) : asPath(result);
  return keep(options.which || manyClasses ? transpose(Object.values(result)) : result, rows);
}

/** The one column of a logical keeps the variable's name here, and R appends TRUE to it. */
function namedAsInR(model, names: string[]): string[] {
  if (model.kind !== "glmboost") return names;
  const logicals = model.toJSON().fit.structure.variables.filter(({ logical }) => logical);
  const appended = (parts, { name }) => parts.replace(`:${name}:`, `:${name}TRUE:`);
  return names.map((name) => logicals.reduce(appended, `:${name}:`).slice(1, -1));
}

function extractPart({ model }, { what, which, rows }) {
  if (what === "weights") return model.extract("weights");
  if (what === "variable.names") return model.variableNames({ which, usedOnly: !which });
  if (what === "bnames") return Object.keys(model.extract("df", { which }));
  const parts = Object.values(model.extract(what, { which }));
  if (what !== "design") return parts;
  const designs = parts.map((design) => keep(design, rows));
  return model.kind === "glmboost" ? transpose(designs.map((design) => design.flat())) : designs;
}

async function confint({ model, read }, { folds, newdata, ...options }) {
  const points = newdata && { newdata: await read(newdata) };
  const { intervals } = await model.confint({
    ...options,
    ...points,
    folds: transpose(folds),
    bMstop: 0,
  });
  return Object.values(intervals).map(({ lower, upper }) =>
    model.kind === "glmboost" ? [lower, upper] : transpose([lower, upper]),
  );
}

export default {
  fit: ({ model, formula, objects, ...options }, { data }) =>
    models[model](formula, data, { ...options, objects: readObjects(objects) }),
  calls: {
    mstop: ({ model }) => model.mstop,
    offset({ model }) {
      const offsets = model.extract("offset");
      return offsets.every((offset) => offset === model.offset) ? model.offset : offsets;
    },
    logLik: ({ model }) => model.logLik(),
    setMstop: async ({ model }, { mstop }) => (await model.setMstop(mstop)).mstop,
    selected: ({ model }) => model.selected(),
    risk: ({ model }, { at }) => keep(model.risk(), at),
    fitted: ({ model }) => model.fitted(),
    residuals: ({ model }) => model.residuals(),
    nuisance: ({ model }) => model.nuisance(),
    coef,
    predict,
    AIC({ model }, { field, at, ...options }) {
      const value = model.AIC(options)[field];
      return typeof value === "number" ? value : atIterations(value, at);
    },
    hatvalues: ({ model }, { field, at }) => atIterations(model.hatvalues()[field], at),
    variableNames: ({ model }, { which, usedonly }) =>
      namedAsInR(model, model.variableNames({ which, usedOnly: usedonly })),
    summary({ model }) {
      const { selection } = model.summary();
      return model.baselearners.map(
        (name) => selection.find((entry) => entry.name === name)?.frequency ?? 0,
      );
    },
    varimp: ({ model }, { field }) => model.varimp().map((entry) => entry[field]),
    extract: extractPart,
    baselearner({ data }, { term, what, rows }) {
      const part = extract(term, data, what);
      return rows ? keep(part, rows) : part;
    },
    cvrisk: async ({ model }, { folds, field, ...options }) =>
      (await model.cvrisk({ ...options, folds: transpose(folds) }))[field],
    confint,
    async survFit({ model, read }, { newdata, field }) {
      const result = model.survFit(newdata && (await read(newdata)));
      return field === "surv" ? transpose(result.surv) : result[field];
    },
    IPCweights: ({ data }, { response, ...options }) => IPCweights(response, data, options),
    downstreamTest: ({ model }) =>
      Object.values(model.downstreamTest()).map(({ pValue }) => pValue),
  },
};
