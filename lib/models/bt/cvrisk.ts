import { at } from "../../arrays";
import { multiplied, ones, total } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import type { Folds } from "../../resample/folds";
import { type CrossValidation, lastOfGrid, summariseRisk } from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { problemOf } from "./fitting";
import { leadingRows, type Rows } from "./rows";
import type { State } from "./state";

/** Trees count rows, so a row is either in a fold or not. */
function refuseCounts(fold: Float64Array, k: number, weights: Float64Array): void {
  const isAll = (of: Float64Array): boolean => {
    const difference = call("data.apply", { name: "!=", left: fold, right: of });
    return total(multiplied(difference, fold)) === 0;
  };
  if (isAll(weights) || isAll(ones(1))) return;
  throw new InputError(
    "BAD_OPTION",
    `folds[${k}] gives rows other weights than 1 or their own, which bt cannot fit. Use type "kfold".`,
  );
}

/** The held-out deviance for each unit of weight, on folds of the training rows from readFolds(). */
export async function crossValidateTrees(
  state: State,
  rows: Rows,
  { folds, grid }: { folds: Folds; grid: number[] },
  options: ResampleOptions,
): Promise<CrossValidation> {
  const training = leadingRows(rows, state.trainingRows);
  for (const [k, fold] of folds.weights.entries()) refuseCounts(fold, k, training.weights);
  const request = {
    ...problemOf(state, training, lastOfGrid(grid), {}),
    folds: folds.weights.map((weights, number) => ({ number, weights })),
  };
  const results = await runFolds("bt.refit", request, options);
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
