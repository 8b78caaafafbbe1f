import * as v from "valibot";
import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import { optimizerOption } from "../../boost/optimizers";
import { checkSameRisk } from "../../boost/reattach";
import {
  checkPredictor,
  doubt,
  matchesOptimizer,
  optimizer,
  path,
  stepRule,
} from "../../boost/schema";
import { basis, matrix } from "../../boost/structure-schema";
import { checkValidationRows } from "../../boost/validation";
import { Table } from "../../data/table";
import { perRow } from "../../data/weights";
import { anything, type Check, nested, optional, readOptions } from "../../options";
import { notTheTrainingData, refuseWithoutData } from "../../persist/given-data";
import {
  asSaved,
  count,
  expectSaved,
  finite,
  finites,
  haveLength,
  header,
  levels,
  parseSaved,
  variable,
  warnings,
} from "../../persist/schema";
import type { Snapshot } from "./fields";
import { recording, stopChecks } from "./loggers";
import { evaluateLoss, lossOption } from "./losses";
import type { Part } from "./part";
import { trainingScores } from "./predict";
import { readRows } from "./rows";
import { checked } from "./setup";
import { learnerTypes, type State } from "./state";
import { fitSettingsOf, trainingOf } from "./structure";

function checkedBy<Value>(check: Check<Value>, name: string): v.GenericSchema<unknown, Value> {
  return v.pipe(
    v.unknown(),
    v.transform((value) => asSaved(() => check(value, name))),
  );
}

const share = v.pipe(finite, v.minValue(0), v.maxValue(1));
const oneOrTwo = v.pipe(v.array(finite), v.minLength(1), v.maxLength(2));
const loss = checkedBy(lossOption, "loss");

const part = v.pipe(
  v.strictObject({
    columns: v.array(
      v.nullable(
        v.strictObject({
          values: finites,
          levels: v.optional(levels),
          ordered: v.optional(v.boolean()),
        }),
      ),
    ),
    y: finites,
    weights: finites,
    offset: v.optional(finites),
  }),
  v.check(({ columns, y, weights, offset }) => {
    const all = [weights, offset, ...columns.map((column) => column?.values)];
    return y.length > 0 && haveLength(y.length, all) && weights.every((weight) => weight >= 0);
  }, "Expected complete rows"),
);

const common = { id: v.string(), useAsStopper: v.boolean(), automatic: v.optional(v.boolean()) };
const risk = { ...common, loss, epsForBreak: finite, patience: count };

const schema = v.strictObject({
  ...header,
  kind: v.string(),
  setup: v.strictObject({
    id: v.string(),
    target: v.string(),
    classes: v.optional(v.strictTuple([v.string(), v.string()])),
    features: v.array(v.pick(variable, ["name", "levels", "range", "date"])),
    given: v.pipe(count, v.maxValue(2 ** 31 - 1)),
    idxOob: v.optional(v.array(count)),
    oobFraction: v.optional(share),
    weights: v.optional(v.string()),
    totalWeight: v.pipe(finite, v.gtValue(0)),
    loss,
    offsetByRow: v.boolean(),
    optimizer: checkedBy(optimizerOption, "optimizer"),
    learningRate: share,
    stepRule,
    earlyStop: v.boolean(),
    stopAll: v.boolean(),
    stopArgs: checkedBy(nested(stopChecks), "stopArgs"),
    threshold: share,
  }),
  inputs: v.array(
    v.strictObject({
      feature: count,
      bins: v.optional(count),
      power: v.optional(v.strictObject({ centre: finite, exponent: count })),
    }),
  ),
  learners: v.array(
    v.strictObject({
      name: v.string(),
      type: v.picklist(learnerTypes),
      features: v.pipe(v.array(count), v.maxLength(2)),
      inputs: v.array(count),
      basis,
      size: count,
      penalty: matrix,
      df: oneOrTwo,
      targetDf: v.optional(finite),
      lambda: v.optional(oneOrTwo),
      line: v.optional(v.strictObject({ raw: count, centre: finite })),
      level: v.optional(count),
    }),
  ),
  loggers: v.array(
    v.variant("name", [
      v.strictObject({ name: v.literal("iteration"), ...common, maxIterations: count }),
      v.strictObject({
        name: v.literal("time"),
        ...common,
        maxTime: v.optional(finite),
        unit: v.picklist(["minutes", "seconds", "microseconds"]),
      }),
      v.strictObject({ name: v.literal("inbagRisk"), ...risk }),
      v.strictObject({
        name: v.literal("oobRisk"),
        ...risk,
        oobOffset: v.picklist(["own", "train"]),
        rows: v.optional(part),
      }),
    ]),
  ),
  fit: v.optional(
    v.strictObject({
      iteration: count,
      offset: v.optional(finite),
      optimizer,
      doubt: v.optional(doubt),
      path,
    }),
  ),
  rows: v.optional(v.strictObject({ train: part, oob: v.optional(part) })),
  warnings,
});

function checkReferences({ setup, inputs, learners, loggers, rows }: State): void {
  const isFeature = (feature: number): boolean => feature < setup.features.length;
  const distinct = (names: string[]): boolean => new Set(names).size === names.length;
  expectSaved(
    inputs.every(({ feature }) => isFeature(feature)) &&
      learners.every(
        (learner) =>
          learner.features.every(isFeature) &&
          learner.inputs.every((input) => input < inputs.length),
      ),
    "references to features that exist",
  );
  expectSaved(
    distinct(learners.map(({ name }) => name)) && distinct(loggers.map(({ id }) => id)),
    "distinct names",
  );
  asSaved(() => {
    checked(setup);
    if (setup.idxOob) checkValidationRows(setup.idxOob, setup.given);
  });
  if (!rows) return;
  const held = setup.idxOob?.length ?? 0;
  expectSaved(
    rows.train.y.length === setup.given - held &&
      (rows.oob?.y.length ?? 0) === held &&
      (rows.train.offset !== undefined) === setup.offsetByRow,
    "the rows that the model was fitted on",
  );
}

const loadChecks = { data: anything, weights: optional(perRow), offset: optional(perRow) };

function givenRows({ setup }: State, given: unknown): { train: Part; oob?: Part } | undefined {
  const options = readOptions("loadModel", given, loadChecks);
  refuseWithoutData(options.data, { weights: options.weights, offset: options.offset });
  if (options.data === undefined) return undefined;
  const {
    target,
    idxOob,
    classes,
    loss: { offset: start },
  } = setup;
  const offset = options.offset ?? (typeof start === "number" ? undefined : start);
  if ((offset !== undefined) !== setup.offsetByRow)
    throw notTheTrainingData(`it had ${setup.offsetByRow ? "an" : "no"} offset for each row`);
  const table = new Table(options.data);
  if (table.rows !== setup.given) throw notTheTrainingData(`it had ${setup.given} rows`);
  const features = setup.features.map(({ name }) => name);
  const request = { target, features, positive: classes?.[1], idxOob, offset };
  const read = readRows(table, { ...request, weights: options.weights ?? setup.weights }, () => {});
  const changed = setup.features.find(({ levels: labels, range }, j) => {
    const now = at(read.features, j);
    return JSON.stringify(labels ?? range) !== JSON.stringify(now.levels ?? now.range);
  });
  if (changed) throw notTheTrainingData(`${changed.name} had other values`);
  if (String(read.classes) !== String(classes))
    throw notTheTrainingData("the target had other classes");
  return read.rows;
}

function restoreFit(
  state: State,
  { iteration, ...saved }: NonNullable<v.InferOutput<typeof schema>["fit"]>,
): Fit {
  const { setup, rows, loggers } = state;
  expectSaved(iteration <= saved.path.learners.length, "an iteration that is stored");
  expectSaved(matchesOptimizer(saved.path, saved.optimizer), "a path of its optimizer");
  expectSaved(
    (saved.path.logs?.length ?? 0) === recording(loggers).length,
    "a log for each logger",
  );
  expectSaved((saved.offset === undefined) === setup.offsetByRow, "one offset");
  const fit = new Fit({
    ...fitSettingsOf(state, saved.optimizer),
    ...saved,
    smoothing: [],
    mstop: iteration,
    selection: { given: setup.given - (setup.idxOob?.length ?? 0) },
    training: rows && trainingOf(state, rows.train),
  });
  checkPredictor(fit.predictor);
  return fit;
}

export function restore(json: unknown, options: unknown): Snapshot {
  const {
    format,
    version,
    kind,
    warnings: kept,
    fit: savedFit,
    ...saved
  } = parseSaved(schema, json);
  checkReferences(saved);
  const given = givenRows(saved, options);
  const untrained = { ...saved, rows: given ?? saved.rows };
  if (!savedFit) return { state: untrained, warnings: kept };
  const state = { ...untrained, fit: asSaved(() => restoreFit(untrained, savedFit)) };
  if (given) {
    const { risk } = evaluateLoss(
      saved.setup.loss,
      saved.setup.classes,
      given.train,
      trainingScores(state),
    );
    checkSameRisk(risk, savedFit.path, savedFit.iteration);
  }
  return { state, warnings: kept };
}
