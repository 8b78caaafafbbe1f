import { InputError } from "../errors";
import type { AnyModel } from "../models/load";
import { integer, optional, readOptions } from "../options";
import { heldOutOf, ownFolds } from "../persist/held-out";
import type { Model } from "../persist/model";
import type { Folds } from "../resample/folds";
import { type ResampleOptions, resampleChecks } from "../resample/run";
import { presentationOf } from "./arguments";

/** The options of foldBands(). */
export interface FoldRefitOptions extends ResampleOptions {
  /** The number of folds. @default those that tuned the model, or else 10, and 5 above 2000 rows */
  folds?: number;
  /** For new folds. @default 1 */
  seed?: number;
}

/** What plotEffects() takes as `bands` for a model of any kind. */
export interface FoldBands {
  /** For each fold, the model as it was fitted without it. */
  refits: Model[];
}

export const foldChecks = {
  folds: optional(integer({ atLeast: 2, atMost: 100 })),
  seed: optional(integer({ atLeast: 0 })),
  ...resampleChecks,
};

/** The jackknife holds only where each row is left out once, and is fitted in all other folds. */
export function arePartition({ type }: Folds): boolean {
  return type === "kfold" || type === "group";
}

/** Refits a model on each of its folds, so that plotEffects() can draw two standard errors each way. */
export async function foldBands(fitted: AnyModel, given?: FoldRefitOptions): Promise<FoldBands> {
  const model = presentationOf("foldBands", fitted).frozen();
  const { folds: count, seed, ...run } = readOptions("foldBands", given, foldChecks);
  const folds = await ownFolds(model, { ...run, count, seed });
  if (!arePartition(folds)) {
    const message = `The ${folds.type} folds that tuned the model give no standard errors. Ask for a number of folds.`;
    throw new InputError("UNSUPPORTED", message);
  }
  return { refits: (await heldOutOf(model, folds, run)).refits };
}
