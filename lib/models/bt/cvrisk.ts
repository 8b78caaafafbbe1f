import { at, positions } from "../../arrays";
import { combined, multiplied, ones, total } from "../../data/values";
import { InputError, neededFor } from "../../errors";
import { call } from "../../native/addon";
import { runSteps } from "../../native/steps";
import { readOptions } from "../../options";
import { type FoldsInput, foldsOrKfold, type ResampledRows } from "../../resample/folds";
import { type CrossValidation, cvriskChecks, lastOfGrid, summariseRisk } from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { problemOf } from "./fitting";
import { leadingRows, type Rows } from "./rows";
import type { State } from "./state";

/** Trees count rows, so a row is either in a fold or not. */
function refuseCounts(fold: Float64Array, k: number, weights: Float64Array): void {
  const isAll = (of: Float64Array): boolean => {
    const difference = combined(fold, "!=", of);
    return total(multiplied(difference, fold)) === 0;
  };
  if (isAll(weights) || isAll(ones(1))) return;
  throw new InputError(
    "BAD_OPTION",
    `folds[${k}] gives rows other weights than 1 or their own, which bt cannot fit. Use type "kfold".`,
  );
}

/** The options of a bt model's cvrisk(). */
export interface BtCvriskOptions extends ResampleOptions {
  /** A row is either in a fold or not. @default 10-fold cross-validation */
  folds?: FoldsInput;
  /** The numbers of trees to judge; they may go past the model's. @default 0 to nIter */
  grid?: readonly number[];
  /** For the default folds. @default random */
  seed?: number;
}

function trainingRows(state: State): Rows {
  return leadingRows(neededFor("Resampling", state.rows), state.trainingRows);
}

/** The rows that train. Those that validate count as dropped. */
export function rowsToResample(state: State): ResampledRows {
  const { trainingRows: count, validationRows } = state;
  const { given, kept } = state.selection ?? { given: count + validationRows };
  const leading = kept?.subarray(0, count) ?? Float64Array.from(positions(count));
  return {
    weights: trainingRows(state).weights,
    selection: { given, kept: leading },
    usualType: "kfold",
  };
}

export function refitTrees(
  state: State,
  folds: readonly Float64Array[],
  count: number,
  options: ResampleOptions,
) {
  const training = trainingRows(state);
  for (const [k, fold] of folds.entries()) refuseCounts(fold, k, training.weights);
  const request = {
    ...problemOf(state, training, count, {}),
    folds: folds.map((weights, number) => ({ number, weights })),
  };
  return runFolds("bt.refit", request, options);
}

/** The held-out deviance for each unit of weight. */
export async function cvrisk(state: State, given: unknown): Promise<CrossValidation> {
  const options = readOptions("cvrisk", given, cvriskChecks);
  const grid = options.grid ?? positions(state.boosted.ends.length + 1);
  const training = rowsToResample(state);
  const folds = await runSteps(foldsOrKfold(training, options), options);
  const results = await refitTrees(state, folds.weights, lastOfGrid(grid), options);
  const curves = mapFitted(results, ({ init, validationError }, k) => {
    const fold = at(folds.weights, k);
    const held = (weights: Float64Array): number =>
      total(call("data.heldOutWeights", { weights, fold }));
    const rowsPerWeight = held(ones(fold.length)) / held(training.weights);
    const errorAt = (count: number): number =>
      count === 0 ? (init.validationError ?? Number.NaN) : at(validationError, count - 1);
    return { risk: Float64Array.from(grid, (count) => rowsPerWeight * errorAt(count)) };
  });
  return summariseRisk(curves, grid, { type: folds.type, loss: "deviance" });
}
