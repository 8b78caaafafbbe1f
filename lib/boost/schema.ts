import * as v from "valibot";
import type { OptimizerDescription, Path } from "../../binding";
import { rowsKept } from "../data/frame";
import { Family } from "../families/family";
import {
  asSaved,
  count,
  double,
  doubles,
  expectSaved,
  finite,
  finites,
  haveLength,
  levels,
  selection,
} from "../persist/schema";
import { Fit } from "./fit";
import type { PathSteps } from "./operations";
import type { Predictor } from "./predictor";
import { ofKind, type Schema, structure } from "./structure-schema";

const steps = { learners: finites, ends: finites, parameters: doubles };

function areWhole({ learners, ends, parameters }: PathSteps): boolean {
  return ends.length === learners.length && (ends.at(-1) ?? 0) === parameters.length;
}

export const path: Schema<Path> = v.pipe(
  v.strictObject({
    ...steps,
    risk: finites,
    oobRisk: v.optional(doubles),
    states: finites,
    momentum: v.optional(v.strictObject(steps)),
    stepSizes: v.optional(finites),
    scales: v.optional(finites),
    start: v.optional(finites),
    logs: v.optional(v.array(doubles)),
  }),
  v.check((parsed) => {
    const { learners, risk, oobRisk = risk, states, stepSizes = learners, logs = [] } = parsed;
    const { momentum = parsed } = parsed;
    return (
      areWhole(parsed) &&
      areWhole(momentum) &&
      momentum.learners.length <= learners.length &&
      haveLength(learners.length, [stepSizes, parsed.scales]) &&
      haveLength(learners.length + 1, [risk, oobRisk, ...logs]) &&
      states.length % risk.length === 0
    );
  }, "Expected an entry for every iteration"),
);

export const smoothing = v.array(
  v.nullable(
    v.strictObject({
      lambda: finite,
      df: double,
      rank: finite,
      columns: count,
      unpenalised: v.optional(finite),
      collinear: v.optional(v.boolean()),
      margins: v.optional(v.strictObject({ left: finite, right: finite, weighted: v.boolean() })),
    }),
  ),
);

export const stepRule = v.optional(v.picklist(["scaled", "fixed"]));
export const doubt = v.strictObject({ shift: v.optional(finite), pace: v.optional(finite) });

const family = v.looseObject({ name: v.string() });
const atLeastZero = v.pipe(finite, v.minValue(0));
export const optimizer: Schema<OptimizerDescription> = v.variant("kind", [
  ofKind("descent", {}),
  ofKind("lineSearch", {}),
  ofKind("shortlist", {
    round: count,
    size: count,
    trees: v.optional(v.strictObject({ from: count, nu: atLeastZero })),
  }),
  ofKind("annealing", { least: atLeastZero, most: atLeastZero, period: count, iterations: count }),
  ofKind("momentum", { momentum: atLeastZero, iterations: v.optional(count) }),
  ofKind("hybrid", {
    momentum: atLeastZero,
    tolerance: finite,
    patience: count,
    log: v.optional(count),
  }),
]);

/** Whether the path holds what its optimizer records, and nothing that another does. */
export function matchesOptimizer(recorded: Path, used: OptimizerDescription): boolean {
  const iterations = recorded.learners.length;
  const accelerated =
    used.kind === "hybrid"
      ? iterations
      : used.kind === "momentum"
        ? (used.iterations ?? iterations)
        : 0;
  const sized = used.kind === "lineSearch" || used.kind === "annealing" ? iterations : 0;
  return (
    (recorded.momentum?.learners.length ?? 0) === Math.min(accelerated, iterations) &&
    (recorded.stepSizes?.length ?? 0) === sized
  );
}

export const training = v.strictObject({
  columns: v.array(finites),
  response: v.strictObject({
    columns: v.pipe(v.array(finites), v.minLength(1)),
    levels: v.optional(count),
  }),
  weights: finites,
  oobWeights: v.optional(finites),
  offset: v.optional(finites),
  strata: v.optional(v.pipe(v.array(v.array(v.string())), v.minLength(1))),
});

/** The core counts the base-learners and checks every step before anything else relies on them. */
export function checkPredictor(predictor: Predictor): void {
  expectSaved(
    (predictor.path.start?.length ?? predictor.copies) === predictor.copies,
    "a start for each predictor",
  );
  expectSaved(
    predictor.learnerCount() === predictor.structure.learners.length,
    "a name for each base-learner",
  );
}

/** What Fit.savedFields() writes. */
export const fit = v.strictObject({
  family,
  levels: v.optional(v.pipe(levels, v.minLength(2))),
  nu: v.pipe(v.number(), v.minValue(0), v.maxValue(1)),
  stepRule,
  doubt: v.optional(doubt),
  optimizer,
  givenOffset: v.optional(finite),
  offset: v.optional(finite),
  binning: v.optional(v.array(count)),
  structure,
  smoothing,
  path,
  selection,
  training: v.optional(training),
});

function restoreFamily(description: v.InferOutput<typeof family>, functions: unknown): Family {
  const restore = (): Family => Family.restore(description, functions);
  return functions === undefined ? asSaved(restore) : restore();
}

/** `functions` are those of a custom family, if the user gave them again. */
export function restoreFit(saved: v.InferOutput<typeof fit>, functions?: unknown): Fit {
  const restored = new Fit({
    ...saved,
    family: restoreFamily(saved.family, functions),
    mstop: saved.path.learners.length,
  });
  checkPredictor(restored.predictor);
  expectSaved(matchesOptimizer(saved.path, saved.optimizer), "a path of its optimizer");
  expectSaved(
    saved.smoothing.length === saved.structure.terms.length,
    "a smoothing entry for each term",
  );
  const classes = ["classes", "twoClasses"].includes(restored.parts.family.responseKind.shape);
  expectSaved(
    classes || saved.family.name === "custom" || !saved.levels,
    "classes only for a family that has them",
  );
  if (saved.training) {
    const { weights, response, offset } = saved.training;
    const rows = rowsKept(saved.selection);
    expectSaved(
      haveLength(rows, [weights, ...response.columns]),
      "a response and a weight for each row",
    );
    expectSaved(response.levels === saved.levels?.length, "the classes of the response");
    expectSaved((offset === undefined) !== (saved.offset === undefined), "one offset");
  }
  return restored;
}
