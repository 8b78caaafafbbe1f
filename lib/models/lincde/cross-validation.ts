import { at, positions } from "../../arrays";
import { ones } from "../../data/values";
import { InputError } from "../../errors";
import { checkLimit } from "../../limits";
import { runSteps, type Steps } from "../../native/steps";
import { readOptions } from "../../options";
import { type FoldsInput, foldsOrKfold, type ResampledRows } from "../../resample/folds";
import { type CrossValidation, cvriskChecks, lastOfGrid, summariseRisk } from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { type DensityFit, problemOf, trainingRows } from "./fit";
import type { DensityProblem } from "./operations";
import { densityLimits } from "./options";

/** The options of a density's cvrisk(). */
export interface LincdeCvriskOptions extends ResampleOptions {
  /** A weight counts as so many rows. @default 10-fold cross-validation */
  folds?: FoldsInput;
  /** The numbers of trees to judge; they may go past the model's. @default 0 to nTrees */
  grid?: readonly number[];
  /** For the default folds. @default random */
  seed?: number;
}

export function rowsToResample(fit: DensityFit): ResampledRows {
  return { weights: ones(trainingRows(fit, "Resampling").y.length), selection: fit.selection };
}

/** The request that grows the trees anew, on the model's own bins and cuts. */
export function* refitRequest(fit: DensityFit, nTrees: number): Steps<DensityProblem> {
  return {
    ...(yield* problemOf(fit, trainingRows(fit, "Resampling"))),
    prior: fit.prior.kind,
    splitPoint: fit.cuts.map((cuts) => ({ cuts })),
    nTrees,
  };
}

export async function cvrisk(fit: DensityFit, given: unknown): Promise<CrossValidation> {
  const options = readOptions("cvrisk", given, cvriskChecks);
  if (fit.trees.length === 0 && !options.grid)
    throw new InputError("BAD_OPTION", "The model has no trees to choose among; give a grid.");
  const judged = options.grid ?? positions(fit.trees.length + 1);
  const nTrees = lastOfGrid(judged);
  checkLimit(nTrees, fit.settings.subsamples?.length ?? densityLimits.trees, "The number of trees");
  const folds = await runSteps(foldsOrKfold(rowsToResample(fit), options), options);
  const results = await runFolds(
    "lincde.refit",
    { ...(await runSteps(refitRequest(fit, nTrees), options)), folds: folds.weights },
    options,
  );
  const curves = mapFitted(results, (result) => {
    // A fold that stopped early keeps its last fit.
    const last = result.heldOut.length - 1;
    return { risk: Float64Array.from(judged, (k) => -at(result.heldOut, Math.min(k, last))) };
  });
  return summariseRisk(curves, judged, { type: folds.type, loss: "negative log density" });
}
