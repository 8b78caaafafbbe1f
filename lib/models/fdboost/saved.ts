import * as v from "valibot";
import { recodeClasses, withRows } from "../../boost/reattach";
import { fit, restoreFit } from "../../boost/schema";
import { basis } from "../../boost/structure-schema";
import type { Training } from "../../boost/training";
import { Table } from "../../data/table";
import { type PerRowInput, perRow } from "../../data/weights";
import { InputError } from "../../errors";
import type { Objects } from "../../formula/constants";
import { readFormula } from "../../formula/formula";
import type { Expression } from "../../formula/syntax";
import { finishNow } from "../../native/steps";
import { anything, optional, readOptions, record, withDefault } from "../../options";
import { notTheTrainingData, refuseWithoutData } from "../../persist/given-data";
import {
  asSaved,
  count,
  doubles,
  expectSaved,
  finite,
  finites,
  header,
  levels,
  parseSaved,
  warnings,
} from "../../persist/schema";
import { type Coder, codeCurves, needsOf } from "./coding";
import { offsetAt } from "./coefficients";
import { columnsIn, tableOf } from "./curves";
import { basisAt } from "./features";
import { type CurveFit, type CurvePredictor, responseOf, trainingOf } from "./fitting";
import { type CurvePlan, planCurves } from "./formula";
import { offsetOfPoints } from "./offset";
import { mostOffsetSplines, numInt, timeformula } from "./options";
import { coderOf } from "./predict";
import { type Integration, type ResponseFamily, readSample, type Sample } from "./sample";
import { savedAsData } from "./saved-curves";

const pair = v.strictTuple([finite, finite]);
const grid = v.pipe(
  finites,
  v.check(({ length }) => length >= 2, "Expected a grid"),
);
const named = { x: v.string(), s: v.string(), columns: v.pipe(v.array(count), v.minLength(1)) };
const identifiability = v.optional(
  v.strictObject({ rank: count, overlap: finite, penalty: v.picklist(["ps", "pss"]) }),
);
const onBasis = { ...named, grid, basis, period: v.optional(pair), identifiability };

const feature = v.variant("kind", [
  v.strictObject({ kind: v.literal("signal"), ...onBasis }),
  v.strictObject({
    kind: v.literal("historical"),
    ...onBasis,
    limits: v.union([
      v.picklist(["s<=t", "s<t"]),
      v.strictObject({ name: v.string() }),
      v.strictObject({ text: v.string() }),
    ]),
    standard: v.picklist(["no", "time", "length"]),
    modified: v.optional(v.boolean()),
  }),
  v.strictObject({
    kind: v.literal("components"),
    ...named,
    grid,
    mean: finites,
    eigenvalues: finites,
    functions: finites,
  }),
  v.strictObject({ kind: v.literal("concurrent"), ...named }),
]);

const variable = v.union([
  v.strictObject({
    name: v.string(),
    values: doubles,
    levels: v.optional(levels),
    ordered: v.optional(v.boolean()),
    date: v.optional(v.boolean()),
  }),
  v.strictObject({ name: v.string(), rows: v.array(doubles) }),
]);

export const schema = v.strictObject({
  ...header,
  kind: v.string(),
  formula: v.string(),
  response: v.optional(v.string()),
  timeformula: v.optional(v.string()),
  weights: v.optional(v.string()),
  numInt: v.picklist(["equal", "Riemann", "given"]),
  offsetControl: v.optional(
    v.strictObject({
      kMin: v.pipe(count, v.maxValue(mostOffsetSplines)),
      cyclic: v.boolean(),
      knots: v.optional(pair),
    }),
  ),
  warnings,
  layout: v.strictObject({
    curves: count,
    time: v.optional(
      v.strictObject({
        name: v.string(),
        range: pair,
        columns: v.array(count),
        grid: v.optional(grid),
      }),
    ),
    id: v.optional(v.strictObject({ name: v.string(), column: count })),
    features: v.array(feature),
  }),
  curve: v.optional(
    v.variant("kind", [
      v.strictObject({
        kind: v.literal("spline"),
        knots: finites,
        cyclic: v.boolean(),
        coefficients: finites,
      }),
      v.strictObject({ kind: v.literal("points"), times: finites, values: finites }),
    ]),
  ),
  fit,
  training: v.optional(
    v.strictObject({
      data: v.array(variable),
      weights: v.optional(finites),
      numInt: v.optional(finites),
      labels: v.optional(levels),
      fitting: finites,
      oobWeights: v.optional(finites),
    }),
  ),
});

export function checkLayout(state: CurvePredictor): void {
  const { time, id, features } = state.layout;
  const { structure } = state.fit.predictor;
  const columns = [
    ...(time?.columns ?? []),
    ...(id ? [id.column] : []),
    ...features.flatMap((item) => item.columns),
  ];
  expectSaved(
    columns.every((column) => column < structure.variables.length) &&
      new Set(columns).size === columns.length,
    "a variable for each column of its layout",
  );
  expectSaved(structure.terms.length === structure.learners.length, "terms of its kind");
  expectSaved(time ? !id !== !time.grid : !id && !state.curve, "one shape of response");
  offsetAt(state, Float64Array.of(0));
  for (const item of features) {
    const size = item.kind === "concurrent" ? 1 : basisAt(item, item.grid.subarray(0, 1)).columns;
    const whole =
      item.kind !== "components" ||
      (item.mean.length === item.grid.length && item.functions.length === size * item.grid.length);
    expectSaved(whole && size === item.columns.length, "a column for each function of a basis");
  }
}

export interface GivenData {
  data: unknown;
  weights?: PerRowInput;
  numInt?: Integration;
  /** Those of the curves, where the saved id has only their positions. */
  labels?: readonly string[];
  /** The weights of the fit, where they were saved. */
  fitting?: Float64Array;
  oobWeights?: Float64Array;
}

function planOf({ origin, layout }: CurveFit, table: Table, objects: Objects): CurvePlan {
  const time = timeformula(origin.timeformula, "timeformula");
  return planCurves(
    { formula: readFormula(origin.formula), timeformula: time, id: layout.id?.name, objects },
    table,
  );
}

/** How a model read its response. */
interface Reading {
  response: Expression;
  family: ResponseFamily;
  classes?: string[];
  integration: CurveFit["origin"]["numInt"];
}

/** The training curves, coded as the saved terms read them. */
export function readAgain(
  coder: Coder,
  { response, family, classes, integration }: Reading,
  given: GivenData,
): { sample: Sample; training: Training } {
  const { structure, layout, objects } = coder;
  const table = new Table(given.data, { ragged: true, objects });
  const all = [...structure.learners.keys()];
  const needs = { ...needsOf(coder, "all", table), response: columnsIn([response], table) };
  const rule = integration === "given" ? given.numInt : integration;
  if (!rule || (given.numInt && given.numInt !== rule)) {
    const advice = rule
      ? "without numbers for numInt; leave it out"
      : "with numbers for numInt; give them again";
    throw new InputError("BAD_OPTION", `The model was fitted ${advice}.`);
  }
  const sample = readSample(
    table,
    { needs, response, family, weights: given.weights, numInt: rule },
    () => {},
  );
  if (sample.curves.count !== layout.curves)
    throw notTheTrainingData(`it had ${layout.curves} curves`);
  if (given.labels) {
    expectSaved(given.labels.length === layout.curves, "a label for each curve");
    sample.curves.labels = given.labels;
  }
  recodeClasses(sample.response, sample.levels, classes);
  sample.levels = classes;
  const columns = finishNow(codeCurves(coder, all, sample.curves)).columns.map(
    (values) => values ?? new Float64Array(),
  );
  const training = finishNow(trainingOf(sample, columns));
  training.weights = given.fitting ?? training.weights;
  training.oobWeights = given.oobWeights;
  return { sample, training };
}

/** Gives a loaded model its curves back. They must reproduce the risk that it saved. */
function reattach(state: CurveFit, given: GivenData): CurveFit {
  const { origin, objects, curve, layout } = state;
  const { family, levels: classes } = state.fit.parts;
  const response = responseOf(origin);
  const reading = { response, family, classes, integration: origin.numInt };
  const { sample, training } = readAgain(coderOf(state), reading, given);
  if (curve) training.offset = offsetOfPoints(curve, sample.curves);
  const attached = withRows(state.fit, training, sample.selection.points);

  let plan: CurvePlan | undefined;
  const time =
    layout.time === undefined
      ? []
      : [[layout.time.name, { values: new Float64Array(sample.curves.count) }] as const];
  const bind = (): CurvePlan =>
    planOf(state, tableOf([...sample.curves.covariates, ...time]), objects);
  return { ...state, fit: attached, sample, plan: () => (plan ??= bind()) };
}

export const loadChecks = {
  data: anything,
  weights: optional(perRow),
  numInt: optional(numInt),
  family: anything,
  objects: withDefault(record, {}),
};

/** `state` with the curves that the user gives, or else with any that were saved. */
export function withGivenCurves<State extends { origin: { weights?: string } }>(
  state: State,
  { data, ...arrays }: Pick<GivenData, "data" | "weights" | "numInt">,
  saved: v.InferOutput<typeof schema>["training"],
  attach: (curves: GivenData) => State,
): State {
  if (data !== undefined)
    return attach({ data, numInt: arrays.numInt, weights: arrays.weights ?? state.origin.weights });
  refuseWithoutData(data, arrays);
  return saved ? asSaved(() => attach({ ...saved, data: savedAsData(saved.data) })) : state;
}

export function restore(saved: unknown, given: unknown): CurveFit {
  const {
    format,
    version,
    kind,
    fit: savedFit,
    layout,
    curve,
    training,
    ...rest
  } = parseSaved(schema, saved);
  const { data, family, objects, ...arrays } = readOptions("loadModel", given, loadChecks);
  const { offsetControl: control } = rest;
  const origin = { ...rest, offsetControl: control && { ...control, knots: control.knots } };
  const restored = restoreFit(savedFit, family);
  const plan = (): never => {
    throw new InputError("NEEDS_DATA", "Building the model anew needs its training data.");
  };
  const state: CurveFit = { fit: restored, layout, curve, origin, objects: { ...objects }, plan };
  expectSaved(!restored.parts.training, "terms of its kind");
  expectSaved((restored.parts.offset === undefined) !== (curve === undefined), "one offset");
  checkLayout(state);
  return withGivenCurves(state, { data, ...arrays }, training, (curves) => reattach(state, curves));
}
