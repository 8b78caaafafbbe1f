import type { FoldResult, Solution, StoppingDescription } from "../../binding";
import { at } from "../arrays";
import { InputError } from "../errors";
import { call } from "../native/addon";
import type { Folds, FoldsInput } from "../resample/folds";
import { type CrossValidation, lastOfGrid, summariseRisk } from "../resample/risk";
import { type FailedFold, type ResampleOptions, runFolds } from "../resample/run";
import type { Warning } from "../warnings";
import type { Fit } from "./fit";

export interface RefitRequest {
  folds: Float64Array[];
  mstop: number;
  /** Whether the steps' parameters are wanted, and not only their base-learners. */
  keepSteps: boolean;
  /** Whether to track the risk of the rows that each fold leaves out. */
  heldOut: boolean;
  stopping?: StoppingDescription;
}

/** Refits with each fold as the weights. Bases stay; offset, lambda and nuisance are found anew. */
export function refit(
  fit: Fit,
  { mstop, ...request }: RefitRequest,
  options: ResampleOptions,
): Promise<FoldResult<Solution & { heldOutWeight: number }>[]> {
  return runFolds("boost.refit", { ...fit.problem("Resampling", mstop), ...request }, options);
}

/** The refits as fits of their own. */
export async function refitModels(
  fit: Fit,
  request: Omit<RefitRequest, "keepSteps">,
  options: ResampleOptions,
): Promise<FoldResult<{ fit: Fit }>[]> {
  const results = await refit(fit, { ...request, keepSteps: true }, options);
  return results.map((result, k) => {
    if ("failure" in result) return result;
    const fold = at(request.folds, k);
    const weights = call("data.rescaleWeights", { weights: fold });
    const oobWeights = request.heldOut
      ? call("data.heldOutWeights", { weights: fit.training("Resampling").weights, fold })
      : undefined;
    return { fit: fit.refitted(result, { weights, oobWeights }) };
  });
}

export async function crossValidate(
  fit: Fit,
  folds: Folds,
  grid: number[],
  options: ResampleOptions,
  loss = String(fit.parts.family),
): Promise<CrossValidation> {
  const { family } = fit.parts;
  // A lone held-out row is its own risk set, and its partial likelihood is 1 whatever the model.
  if (
    family.name === "coxPH" &&
    folds.weights.every((values) => call("data.totals", { values }).zeros <= 1)
  ) {
    throw new InputError(
      "UNSUPPORTED",
      "The family coxPH cannot be judged by leaving out one row at a time.",
    );
  }
  const results = await refit(
    fit,
    { folds: folds.weights, mstop: lastOfGrid(grid), keepSteps: false, heldOut: true },
    options,
  );
  const curves = results.map((result) => {
    if ("failure" in result) return result;
    const { path, heldOutWeight } = result;
    if (heldOutWeight === 0) return { failure: "It holds out no row of positive weight." };
    return {
      risk: Float64Array.from(
        grid,
        (iteration) => at(path.oobRisk ?? [], iteration) / heldOutWeight,
      ),
    };
  });
  return summariseRisk(curves, grid, { type: folds.type, loss });
}

export interface CvriskOptions extends ResampleOptions {
  /** @default 25 bootstrap samples */
  folds?: FoldsInput;
  /** The iterations to judge; they may go past the model's. @default 0 to mstop */
  grid?: readonly number[];
  /** For the default folds. @default random */
  seed?: number;
}

/** What a function gave for each fold that could be fitted. */
export interface FoldValues<Value> {
  values: Value[];
  failures: FailedFold[];
  warnings: Warning[];
}
