import * as v from "valibot";
import {
  count,
  double,
  doubles,
  finite,
  finites,
  header,
  selection,
  variable,
  warnings,
} from "../../persist/schema";
import { densityLimits } from "./options";

const positive = v.pipe(finite, v.gtValue(0));
const share = v.pipe(positive, v.maxValue(1));
const unsigned = v.pipe(
  finites,
  v.check((values) => values.every((value) => value >= 0), "Expected no negative number"),
);

const matrix = v.pipe(
  v.strictObject({
    rows: count,
    columns: v.pipe(count, v.minValue(1), v.maxValue(densityLimits.basisFunctions)),
    values: finites,
  }),
  v.check(({ rows, columns, values }) => values.length === rows * columns, "Expected a matrix"),
);

const edges = v.pipe(
  finites,
  v.check(
    (values) =>
      values.length >= 3 &&
      values.length <= densityLimits.bins + 1 &&
      values.every((edge, k) => edge > (values[k - 1] ?? -Infinity)),
    "Expected rising edges",
  ),
);

const settings = v.strictObject({
  df: v.pipe(finite, v.minValue(0), v.maxValue(1e6)),
  penalised: v.boolean(),
  penalty: v.optional(unsigned),
  ridge: v.picklist(["exact", "path"]),
  depth: count,
  shrinkage: share,
  terminalSize: v.pipe(count, v.minValue(1)),
  alpha: share,
  subsample: share,
  subsamples: v.optional(v.array(finites)),
  seed: count,
});

const basis = v.variant("kind", [
  v.strictObject({ kind: v.literal("nsTransform"), transform: matrix }),
  v.strictObject({ kind: v.literal("Gaussian"), centre: finite, scale: positive }),
  v.strictObject({ kind: v.literal("function"), z: matrix }),
]);

const prior = v.variant("kind", [
  v.strictObject({ kind: v.literal("Gaussian"), mean: finite, sd: positive }),
  v.strictObject({ kind: v.literal("LindseyMarginal"), probabilities: unsigned }),
  v.strictObject({ kind: v.picklist(["uniform", "function"]) }),
]);

const fittedMean = { offset: finite, importance: unsigned };
const mean = v.variant("kind", [
  v.strictObject({
    kind: v.literal("linearRegression"),
    ...fittedMean,
    means: finites,
    slopes: finites,
  }),
  v.strictObject({
    kind: v.literal("randomForest"),
    ...fittedMean,
    seed: count,
    trees: v.array(finites),
  }),
  v.strictObject({ kind: v.literal("function") }),
]);

export const savedDensity = v.strictObject({
  ...header,
  kind: v.literal("lincde"),
  needs: v.array(v.string()),
  formula: v.string(),
  response: v.string(),
  responseRange: v.strictTuple([finite, finite]),
  variables: v.array(variable),
  selection,
  fingerprint: doubles,
  warnings,
  settings,
  binScale: v.optional(v.literal("log")),
  edges,
  basis,
  prior,
  mean: v.optional(mean),
  baselines: v.optional(v.strictTuple([double, double])),
  ridge: finite,
  cuts: v.array(finites),
  trees: v.array(finites),
  marginal: v.optional(finites),
  logLikelihood: doubles,
  training: v.optional(
    v.strictObject({ columns: v.array(finites), y: finites, centres: v.optional(finites) }),
  ),
});

export type SavedDensity = v.InferOutput<typeof savedDensity>;
