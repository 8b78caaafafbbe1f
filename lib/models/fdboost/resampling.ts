import { positions } from "../../arrays";
import {
  applyToRefits,
  crossValidateFit,
  type FoldValues,
  foldValues,
} from "../../boost/cross-validation";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import type { RunOptions } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { boolean, callback, optional, readOptions, withDefault } from "../../options";
import type { Folds, FoldsInput } from "../../resample/folds";
import { type CrossValidation, cvriskChecks, grid, summariseRisk } from "../../resample/risk";
import type { ResampleOptions } from "../../resample/run";
import { traced } from "../../text/trace";
import { type RiskFunction, refitCurves, userRisk } from "./apply-folds";
import { type CurveFit, sampleOf } from "./fitting";
import { foldsForCvrisk, foldsOfCurves } from "./folds";
import { type NumInt, numInt } from "./options";
import { integrationOf, type Sample } from "./sample";

/** The options of an fdboost model's cvrisk(). */
export interface FdboostCvriskOptions extends ResampleOptions {
  /**
   * A count for each curve, as from cv(model), which multiplies the model's weights; or the weight
   * of each point, as from cvLong() and cvMa(). @default 25 bootstrap samples of the curves
   */
  folds?: FoldsInput;
  /** The iterations to judge; they may go past the model's. @default 1 to mstop */
  grid?: readonly number[];
  /** For the default folds. @default random */
  seed?: number;
}

/** The options of applyFolds(). */
export interface ApplyFoldsOptions extends FdboostCvriskOptions {
  /** A count for each curve. @default 25 bootstrap samples */
  folds?: FoldsInput;
  /** The weights sum to 1, and are 0 where the response is missing. @default the family's risk */
  riskFun?: RiskFunction;
  /** The weights of the held-out risk; the refits keep the model's. @default the model's */
  numInt?: NumInt;
  /** Prints each finished fold to stderr. @default false */
  showProgress?: boolean;
}

type Resampled = Promise<CrossValidation | FoldValues<unknown>>;

export function sharedChecks<Refit>({ fit }: CurveFit) {
  const { mstop } = fit.parts;
  return {
    ...cvriskChecks,
    grid: withDefault(grid, mstop === 0 ? [0] : positions(mstop).map((k) => k + 1)),
    fun: optional(callback<(refit: Refit) => unknown>()),
  };
}

export async function cvrisk<Refit>(
  state: CurveFit,
  given: unknown,
  asModel: (refit: CurveFit) => Refit,
): Resampled {
  const { fit } = state;
  const options = readOptions("cvrisk", given, sharedChecks<Refit>(state));
  const sample = sampleOf(state, "Resampling");
  const folds = await runSteps(
    foldsForCvrisk(options.folds, sample, fit.training("Resampling").weights, options.seed),
    options,
  );
  const { fun, grid: judged } = options;
  if (!fun) return crossValidateFit(fit, folds, judged, options);
  return applyToRefits(fit, { folds, grid: judged }, options, (refit) =>
    fun(asModel({ ...state, fit: refit })),
  );
}

export function checkWhole(folds: Folds): Folds {
  const fractional = folds.weights.findIndex(
    (values) => call("data.firstOutside", { values, whole: true }) >= 0,
  );
  if (fractional < 0) return folds;
  throw new InputError("BAD_OPTION", `folds[${fractional}] must be a whole number for each curve.`);
}

/** The option `folds` as a count for each curve, or else 25 bootstrap samples. */
export async function wholeCounts(
  sample: Sample,
  options: RunOptions & { folds: unknown; seed: number },
): Promise<Folds> {
  return checkWhole(await runSteps(foldsOfCurves(options.folds, sample, options.seed), options));
}

/** The options of a run, with each finished fold printed if `showProgress` asks for it. */
export function showingProgress<Options extends ResampleOptions & { showProgress: boolean }>(
  options: Options,
): Options {
  const { onProgress } = traced({ ...options, trace: options.showProgress });
  return { ...options, onProgress };
}

export async function applyFolds<Refit>(
  state: CurveFit,
  given: unknown,
  asModel: (refit: CurveFit) => Refit,
): Resampled {
  const { fun, riskFun, ...options } = readOptions("applyFolds", given, {
    ...sharedChecks<Refit>(state),
    riskFun: optional(callback<RiskFunction>()),
    numInt: optional(numInt),
    showProgress: withDefault(boolean, false),
  });
  if (fun && (riskFun || options.numInt))
    throw new InputError(
      "BAD_OPTION",
      "With fun no risk is computed, so leave out riskFun and numInt.",
    );
  const sample = sampleOf(state, "Resampling");
  const folds = await wholeCounts(sample, options);
  const run = showingProgress(options);
  const job = { sample, counts: folds.weights, grid: options.grid, keepSteps: !!(fun ?? riskFun) };
  if (fun)
    return foldValues(
      await refitCurves(state, job, run, async ({ model }) => ({
        value: await fun(asModel(model())),
      })),
    );
  const rule = options.numInt
    ? integrationOf(options.numInt, sample.curves, sample.selection.points)
    : sample.numInt;
  const results = await refitCurves(state, { ...job, numInt: rule }, run, async (refit) => ({
    risk: riskFun ? await runSteps(userRisk(refit, riskFun), options) : refit.risk,
  }));
  const loss = riskFun ? "riskFun" : String(state.fit.parts.family);
  return summariseRisk(results, options.grid, { type: folds.type, loss });
}
