import type { FoldResult, Path, Solution, StoppingDescription } from "../../binding";
import { at } from "../arrays";
import { call } from "../native/addon";
import type { Folds, FoldsInput } from "../resample/folds";
import { type CrossValidation, lastOfGrid, perUnitWeight, summariseRisk } from "../resample/risk";
import {
  type FailedFold,
  mapFitted,
  type ResampleOptions,
  runFolds,
  separateFailures,
} from "../resample/run";
import { plural } from "../text/format";
import { collectInto, type Warning } from "../warnings";
import { checkHeldOut, checkRepeats } from "./compared-rows";
import { type StepsInView, shortenedSteps, shortening } from "./diagnostics";
import type { Fit } from "./fit";

interface RefitRequest {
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
  checkRepeats(fit.parts.family, request.folds);
  return runFolds("boost.refit", { ...fit.problem("Resampling", mstop), ...request }, options);
}

/** The refits as fits of their own. */
export async function refitModels(
  fit: Fit,
  request: Omit<RefitRequest, "keepSteps">,
  options: ResampleOptions,
): Promise<FoldResult<{ fit: Fit }>[]> {
  const results = await refit(fit, { ...request, keepSteps: true }, options);
  return mapFitted(results, (result, k) => {
    const fold = at(request.folds, k);
    const weights = call("data.rescaleWeights", { weights: fold });
    const oobWeights = request.heldOut
      ? call("data.heldOutWeights", { weights: fit.training("Resampling").weights, fold })
      : undefined;
    return { fit: fit.refitted(result, { weights, oobWeights }) };
  });
}

export async function crossValidateFit(
  fit: Fit,
  folds: Folds,
  grid: number[],
  options: ResampleOptions,
  loss = String(fit.parts.family),
): Promise<CrossValidation> {
  const doubts = checkHeldOut(fit.parts.family, fit.training("Resampling"), folds.weights);
  const results = await refit(
    fit,
    { folds: folds.weights, mstop: lastOfGrid(grid), keepSteps: false, heldOut: true },
    options,
  );
  const curves = perUnitWeight(results, ({ path }) =>
    Float64Array.from(grid, (iteration) => at(path.oobRisk ?? [], iteration)),
  );
  const summary = summariseRisk(curves, grid, { type: folds.type, loss });
  summary.warnings.push(...doubts, ...shortenedInFolds(results, fit.parts));
  return summary;
}

/** Tells of folds whose steps were shortened, unless the model itself does. */
export function shortenedInFolds(
  results: readonly FoldResult<{ path: Path }>[],
  model: StepsInView,
): Warning[] {
  if (model.stepRule === "scaled" || shortenedSteps(model) > 0) return [];
  const count = results.filter((result) => "path" in result && result.path.scales).length;
  return count > 0 ? [shortening(`in ${count} of ${plural(results.length, "fold")}`)] : [];
}

/** The options of cvrisk(). */
export interface CvriskOptions extends ResampleOptions {
  /** @default 25 bootstrap samples, or under the family cindex 25 halves */
  folds?: FoldsInput;
  /** The iterations to judge; they may go past the model's. @default 0 to mstop */
  grid?: readonly number[];
  /** For the default folds. @default random */
  seed?: number;
}

/** Asks for a value of each refitted model, in place of the risk. */
export interface RefitFunction<Refit, Value> {
  /** Called once for each fold, on the event loop; it may return a promise. */
  fun: (refit: Refit) => Value;
}

/** What a function gave for each fold that could be fitted. */
export interface FoldValues<Value> {
  /** In the order of the folds. */
  values: Value[];
  /** The folds that could not be fitted, and are left out. */
  failures: FailedFold[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export function foldValues(results: FoldResult<{ value: unknown }>[]): FoldValues<unknown> {
  const warnings: Warning[] = [];
  const { fitted, failures } = separateFailures(results, collectInto(warnings));
  return { values: fitted.map(({ value }) => value), failures, warnings };
}

/** Refits on each fold, and gives what `fun` makes of each refit. */
export async function applyToRefits(
  fit: Fit,
  { folds, grid }: { folds: Folds; grid: number[] },
  options: ResampleOptions,
  fun: (refit: Fit) => unknown,
): Promise<FoldValues<unknown>> {
  const request = { folds: folds.weights, mstop: lastOfGrid(grid), heldOut: true };
  const results: FoldResult<{ value: unknown }>[] = [];
  for (const refit of await refitModels(fit, request, options)) {
    options.signal?.throwIfAborted();
    results.push("failure" in refit ? refit : { value: await fun(refit.fit) });
  }
  return foldValues(results);
}
