import {
  clr,
  cvLong,
  cvMa,
  fdboost,
  fdboostLSS,
  integrationWeights,
  integrationWeightsLeft,
} from "statboost";
import { keep, transpose } from "../runner";

/** A case's files as users hold such data: an array for each curve, beside the grids. */
async function assemble({ fields, read }, table, { long, grids }) {
  const data = { ...table, ...fields.grids, ...grids };
  for (const name of Object.keys(fields.curves ?? {})) {
    const columns = [];
    while (`${name}.${columns.length}` in table) columns.push(table[`${name}.${columns.length}`]);
    if (columns.length > 0) data[name] = transpose(columns);
  }
  return long ? { ...data, ...(await read(long)) } : data;
}

async function fit({ model, formula, families, ...options }, run) {
  const train = { FDboost: fdboost, FDboostLSS: fdboostLSS }[model];
  run.training = await assemble(run, run.data, { long: run.fields.long });
  run.id = options.id && run.training[options.id];
  return train(formula, run.training, families ? { ...options, family: families } : options);
}

const only = (results) => Object.values(results)[0];
const ofEach =
  (what) =>
  ({ model }) =>
    Object.values(model.extract(what, { which: "" }));

function offset({ model, training }, { n }) {
  if (model.parameters) return Object.values(model.offset);
  if (n === undefined || typeof model.offset === "number") return model.offset;
  const times = model.times ?? training[model.timeformula.match(/\(([\w.]+)/)[1]];
  const [low, high] = [Math.min(...times), Math.max(...times)];
  return model.offsetAt(Array.from({ length: n }, (_, k) => low + (k * (high - low)) / (n - 1)));
}

/** Keeps some curves, whatever the shape of the response. */
function ofCurves({ id }, values, rows) {
  return id && rows ? values.filter((_, point) => rows.includes(id[point])) : keep(values, rows);
}

async function predict(run, { newdata, long, grids, rows, ...options }) {
  const changed = newdata || long || grids;
  const table = newdata ? await run.read(newdata) : run.data;
  const points = long ?? (newdata ? undefined : run.fields.long);
  const data = changed ? await assemble(run, table, { long: points, grids }) : null;
  const result = run.model.predict(data, options);
  return keep(options.which === undefined ? result : only(result), rows);
}

/** The levels of a factor run fastest along the rows of a surface. */
function coef({ model }, { n, level, ...options }) {
  const { values } = only(model.coef({ ...options, n1: n, n2: n }));
  if (level === undefined) return values;
  return values.filter((_, row) => row % (values.length / n) === level);
}

const risks = {
  absolute: (y, f, v) => y.reduce((sum, value, k) => sum + v[k] * Math.abs(value - f[k]), 0),
};

function resampled(run, method, { fun, field = fun ? "values" : "risk", ...options }) {
  const each = fun && ((model) => calls[fun]({ ...run, model }, {}));
  return run.model[method]({ ...options, fun: each }).then((result) => result[field]);
}

function cvriskOfLaw({ model }, { folds, grid }) {
  const named = (counts) =>
    Object.fromEntries(model.parameters.map((name, k) => [name, counts[k]]));
  return model.cvrisk({ folds: transpose(folds), grid: grid.map(named) }).then(({ risk }) => risk);
}

function cvrisk(run, { folds, timesWeights = true, ...options }) {
  const { model } = run;
  const shaped = model.extract("weights");
  const weights = model.response === "regular" ? transpose(shaped).flat() : shaped;
  const ofPoints = transpose(folds).map((counts) =>
    weights.map(
      (weight, k) => counts[run.id?.[k] ?? k % model.curves] * (timesWeights ? weight : 1),
    ),
  );
  return resampled(run, "cvrisk", { ...options, folds: ofPoints });
}

function describeFolds(draw, id, { field, prob, ...options }) {
  // R takes prob with every type of folds, and reads it for one.
  const { weights: folds } = draw({
    ...options,
    prob: options.type === "subsampling" ? prob : undefined,
  });
  const curves = [...new Set(id)].sort((a, b) => a - b);
  const ofPoints = folds.map((fold) => fold.map((entry, k) => entry / (options.weights?.[k] ?? 1)));
  const counts = ofPoints.map((fold) => curves.map((curve) => fold[id.indexOf(curve)]));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const isCount = (fold, j) => (entry, k) =>
    Math.abs(entry - Math.round(counts[j][curves.indexOf(id[k])])) < 1e-12 && fold[k] >= 0;
  return {
    matrix: () => transpose(folds),
    shape: () => [folds[0].length, folds.length],
    wholeCurves: () => ofPoints.every((fold, j) => fold.every(isCount(fold, j))),
    curvesIn: () => counts.map(sum),
    timesOut: () => transpose(counts).map((row) => row.filter((count) => count === 0).length),
    curvesInByStratum: () =>
      [...new Set(options.strata)]
        .sort()
        .map((stratum) =>
          counts.map((fold) => sum(fold.filter((_, curve) => options.strata[curve] === stratum))),
        ),
  }[field]();
}

async function bootstrapCI({ model }, { folds, innerFolds, field, n, ...options }) {
  const nesting = { folds: transpose(folds), innerFolds: transpose(innerFolds) };
  const result = await model.bootstrapCI({ ...options, ...nesting, n1: n, n2: n });
  return field ? result[field] : only(result.intervals).quantiles;
}

function factorize({ model }, { k, field, rows, ...options }) {
  const { variance, u, v } = only(model.factorize(options));
  if (field === "variance") return variance.slice(0, k);
  const at = (curve, time) =>
    u.slice(0, k).reduce((sum, one, j) => sum + one[curve] * v[j][time], 0);
  return rows.map((curve) => v[0].map((_, time) => at(curve, time)));
}

const calls = {
  offset,
  mstop: ({ model }) => Object.values(model.mstop),
  selected: ({ model }, { parameter }) =>
    parameter ? model.selected()[parameter] : model.selected(),
  risk: ({ model }) => model.risk(),
  fitted: (run, { rows }) => ofCurves(run, run.model.fitted(), rows),
  residuals: (run, { rows }) => ofCurves(run, run.model.residuals(), rows),
  weights: ({ model }) => model.extract("weights"),
  df: (run, { parameter }) =>
    parameter
      ? run.model.summary().parameters[parameter].terms.map(({ df }) => df)
      : ofEach("df")(run),
  lambda: ofEach("lambda"),
  coef,
  identifiability: ({ model }, { which, field }) =>
    only(model.extract("identifiability", { which }))[0][field],
  eigenvalues: ({ model }, { which }) => only(model.extract("eigenvalues", { which })),
  predict,
  cvrisk: (run, options) => (run.model.parameters ? cvriskOfLaw : cvrisk)(run, options),
  applyFolds: (run, { folds, riskFun, ...options }) =>
    resampled(run, "applyFolds", {
      ...options,
      folds: transpose(folds),
      riskFun: options.fun ? undefined : riskFun && (risks[riskFun] ?? riskFun),
    }),
  bootstrapCI,
  validateFDboost: (run, { folds, ...options }) =>
    resampled(run, "validateFDboost", { ...options, folds: transpose(folds) }),
  funRsquared: ({ model }, { ...options }) => model.funRsquared(options),
  funMSE: ({ model }, { ...options }) => model.funMSE(options),
  funMRD: ({ model }, { ...options }) => model.funMRD(options),
  factorize,
  clr: (_, { f, ...options }) => clr(f, options),
  integrationWeights: (_, { x, s }) => integrationWeights(x, s),
  integrationWeightsLeft: (_, { s }) => integrationWeightsLeft(s),
  cvLong: (_, { id, ...options }) => describeFolds((given) => cvLong(id, given), id, options),
  cvMa(_, { ydim, ...options }) {
    const id = Array.from({ length: ydim[0] * ydim[1] }, (_, point) => point % ydim[0]);
    return describeFolds((given) => cvMa(ydim, given), id, options);
  },
};

export default { fit, calls };
