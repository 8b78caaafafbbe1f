import { isRecord } from "../../arrays";
import {
  additiveChecks,
  type BlackboostOptions,
  boostChecks,
  dfbaseChecks,
  type GamboostOptions,
  type GlmboostOptions,
  linearChecks,
  type MboostOptions,
  soundTrees,
  treeChecks,
} from "../../boost/options";
import { additivePlanner, linearPlanner, treePlanner } from "../../boost/plans";
import { steeringChecks } from "../../boost/steering";
import { type Matrices, matrixResponse } from "../../data/matrices";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import { type Formula, type ModelFormula, readFormula } from "../../formula/formula";
import { callOf, constant, name } from "../../formula/syntax";
import { anything, readOptions } from "../../options";
import { fitModel } from "../../persist/tuning";
import { fitBoosted } from "./fitting";
import { GamboostModel } from "./gamboost-model";
import { GlmboostModel } from "./glmboost-model";

const everyColumn: ModelFormula = {
  response: name(matrixResponse),
  summands: [
    { removed: false, expression: callOf(".") },
    { removed: true, expression: constant(1) },
  ],
};

/**
 * Boosts a linear model: in each iteration the one column that fits best takes a small step.
 * Given `{ x, y }` it adds no intercept; a constant column of `x` serves as one.
 */
export function glmboost(
  formula: Formula,
  data: Data,
  options?: GlmboostOptions,
): Promise<GlmboostModel>;
/** The same for a matrix `x`, with [time, status] or [successes, failures] in each row of `y`. */
export function glmboost(
  matrices: { x: Data; y: readonly ArrayLike<number>[] },
  options?: GlmboostOptions,
): Promise<GlmboostModel>;
/** The same for a matrix `x`, to which no intercept is added. */
export function glmboost(matrices: Matrices, options?: GlmboostOptions): Promise<GlmboostModel>;
export async function glmboost(
  first: unknown,
  second?: unknown,
  third?: unknown,
): Promise<GlmboostModel> {
  const matrices =
    isRecord(first) && "x" in first
      ? readOptions("{ x, y }", first, { x: anything, y: anything })
      : undefined;
  if (matrices && third !== undefined)
    throw new InputError("BAD_OPTION", "glmboost({ x, y }, options) takes two arguments.");
  const objects = matrices && { [matrixResponse]: matrices.y };
  const tunable = { steps: "mstop", data: matrices ? matrices.x : second, objects, seeded: true };
  return fitModel(matrices ? second : third, tunable, async (given) => {
    const options = readOptions("glmboost", given, {
      ...boostChecks,
      ...steeringChecks,
      ...linearChecks,
    });
    const planner = linearPlanner({ ...options, findIntercept: matrices !== undefined });
    const formula = matrices ? everyColumn : readFormula(first);
    const { fit, origin } = await fitBoosted(formula, tunable.data, planner, {
      ...options,
      objects: objects ?? options.objects,
    });
    if (options.center && fit.parts.structure.intercept === undefined) {
      const message =
        "The columns are centred but there is no intercept; coef({ off2int: true }) gives the one this implies.";
      origin.warnings.push({ code: "NO_INTERCEPT", message });
    }
    return new GlmboostModel("glmboost", fit, origin);
  });
}

function fitAdditive<Kind extends "gamboost" | "mboost">(
  kind: Kind,
  formula: Formula,
  data: Data,
  options: unknown,
): Promise<GamboostModel<Kind>> {
  const shared = { ...boostChecks, ...steeringChecks, ...additiveChecks };
  const checks = kind === "gamboost" ? { ...shared, ...dfbaseChecks } : shared;
  return fitModel(options, { steps: "mstop", data, seeded: true }, async (given) => {
    const checked = readOptions(kind, given, checks);
    const { fit, origin } = await fitBoosted(
      readFormula(formula),
      data,
      additivePlanner(checked),
      checked,
    );
    return new GamboostModel(kind, fit, origin);
  });
}

/** Boosts an additive model. Each term is a base-learner; a bare variable becomes a P-spline. */
export function gamboost(
  formula: Formula,
  data: Data,
  options?: GamboostOptions,
): Promise<GamboostModel<"gamboost">> {
  return fitAdditive("gamboost", formula, data, options);
}

/** The same as gamboost, without `dfbase`. */
export function mboost(
  formula: Formula,
  data: Data,
  options?: MboostOptions,
): Promise<GamboostModel<"mboost">> {
  return fitAdditive("mboost", formula, data, options);
}

/** Boosts conditional inference trees on all the variables of the formula. */
export function blackboost(
  formula: Formula,
  data: Data,
  options?: BlackboostOptions,
): Promise<GamboostModel<"blackboost">> {
  const { binRoot, ...unbinned } = steeringChecks;
  const tunable = { steps: "mstop", data, seeded: true, settle: soundTrees };
  return fitModel(options, tunable, async (given) => {
    const checked = readOptions("blackboost", given, {
      ...boostChecks,
      ...unbinned,
      ...treeChecks,
    });
    const planner = treePlanner(checked.treeControls);
    const { fit, origin } = await fitBoosted(readFormula(formula), data, planner, checked);
    return new GamboostModel("blackboost", fit, origin);
  });
}
