// What plots, the report and the command line ask of any model's predictions.

import { crossValidate, type HeldOut } from "../contract/cross-validation";
import type { RowOptions } from "../contract/description";
import { compareRows } from "../contract/evaluate";
import type { Compared } from "../contract/rows";
import { combined, multiplied, total } from "../data/values";
import type { PerRowInput } from "../data/weights";
import { InputError, neededFor } from "../errors";
import { runSteps } from "../native/steps";
import { drawFolds, drawWeights, type Folds, withHeldOut } from "../resample/folds";
import type { ResampleOptions } from "../resample/run";
import type { Warning } from "../warnings";
import { collectInto } from "../warnings";
import { baselineOf, descriptionOf, type Model, recordOf } from "./model";

/** The complete rows of `data`, with the predictions of the model and of its best constant. */
export function compare(
  model: Model,
  data: unknown,
  options: RowOptions & { weights?: PerRowInput } = {},
): Compared {
  return compareRows(descriptionOf(model), baselineOf(model), data, options);
}

export interface FoldRequest extends ResampleOptions {
  /** @default 10, or 5 above 2000 units and forward in time */
  count?: number;
  /** @default 1 */
  seed?: number;
  groups?: unknown;
  time?: unknown;
}

/** Folds over the model's own units. Unless others are asked for, those that tuned it are used. */
export async function ownFolds(model: Model, request: FoldRequest = {}): Promise<Folds> {
  const { count, seed, groups, time } = request;
  const { target, training } = descriptionOf(model);
  const { units, observed } = neededFor("Cross-validation", training);
  const known = recordOf(model).folds;
  if (known && (count ?? seed ?? groups ?? time) === undefined) return known;
  const { weights } = units;
  const counted = combined(weights, ">", [0]);
  const size = total(counted);
  if (size < 2) throw new InputError("UNSUPPORTED", "There are too few rows to hold any out.");
  // Rare classes and events must reach every fold.
  const labels = target.outcome.type === "classes" ? observed.y : observed.status;
  const strata = labels?.length === weights.length && !time ? labels : undefined;
  if (groups ?? time ?? units.clusters) {
    const options = { B: count, strata, groups, time, seed: time ? undefined : (seed ?? 1) };
    return withHeldOut(units, await runSteps(drawFolds(units, options), request));
  }
  const B = Math.min(count ?? (size > 2000 ? 5 : 10), size);
  // "kfold" gives each stratum's remainder to its last fold, so few rows are dealt in turn. Rows
  // without weight are a stratum of their own, so that every fold has some that count.
  const plain = !strata && size === weights.length && (size % B === 0 || size >= B * B);
  const kinds = strata ? multiplied(combined(strata, "+", [1]), counted) : counted;
  const type = plain ? "kfold" : "dealt";
  const drawing = drawWeights(B, { type, weights, strata: kinds, seed: seed ?? 1 });
  return { type: "kfold", weights: await runSteps(drawing, request) };
}

/** Refits the model on each fold, and judges it on the rows held out. */
export async function heldOutOf(
  model: Model,
  folds: Folds,
  options: ResampleOptions,
): Promise<HeldOut<Model> & { warnings: Warning[] }> {
  const { target, training } = descriptionOf(model);
  const rows = neededFor("Cross-validation", training);
  const warnings: Warning[] = [];
  return {
    ...(await crossValidate(target, rows, folds, options, collectInto(warnings))),
    warnings,
  };
}
