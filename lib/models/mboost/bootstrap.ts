import type { FoldResult } from "../../../binding";
import { at, positions } from "../../arrays";
import { crossValidate, refitModels } from "../../boost/cross-validation";
import type { Fit } from "../../boost/fit";
import { FitError, InputError } from "../../errors";
import { limits } from "../../limits";
import { call } from "../../native/addon";
import {
  anything,
  type Checked,
  integer,
  number,
  optional,
  seed,
  withDefault,
} from "../../options";
import { drawFolds, type FoldsInput, readFolds } from "../../resample/folds";
import {
  type FailedFold,
  type ResampleOptions,
  resampleChecks,
  separateFailures,
} from "../../resample/run";
import { collectInto, type Warning } from "../../warnings";

export interface ConfintOptions extends ResampleOptions {
  /** @default 0.95 */
  level?: number;
  /** The number of bootstrap refits. @default 1000 */
  B?: number;
  /** In place of `B`, the weights of each refit. */
  folds?: FoldsInput;
  /** Each refit stops where this many bootstrap samples of its own say; 0 keeps mstop. @default 25 */
  bMstop?: number;
  /** @default random */
  seed?: number;
}

/** Bootstrap limits by base-learner. Boosting shrinks, so they are not centred on the truth. */
export interface ConfidenceIntervals<Interval> {
  level: number;
  intervals: Record<string, Interval>;
  failures: FailedFold[];
  warnings: Warning[];
}

export const confintChecks = {
  level: withDefault(number({ above: 0, below: 1 }), 0.95),
  B: optional(integer({ atLeast: 1, atMost: limits.folds })),
  folds: anything,
  bMstop: withDefault(integer({ atLeast: 0, atMost: limits.folds }), 25),
  seed,
  ...resampleChecks,
};

type Options = Checked<typeof confintChecks>;

/** Enough to keep the threads busy, and few enough that their paths need little memory. */
const refitsAtOnce = 32;

/** The best iteration of a refit, by bootstrap samples drawn from its own weights. */
async function stopped(
  refit: Fit,
  stream: number,
  options: Options,
): Promise<FoldResult<{ fit: Fit }>> {
  if (options.bMstop === 0) return { fit: refit };
  const { weights } = refit.training("confint()");
  const folds = drawFolds(
    { weights, selection: refit.parts.selection },
    { B: options.bMstop, seed: stream },
  );
  try {
    const { mstop } = await crossValidate(refit, folds, positions(refit.parts.mstop + 1), {
      ...options,
      onProgress: undefined,
    });
    return { fit: refit.at(mstop) };
  } catch (error) {
    if (error instanceof FitError) return { failure: error.message };
    throw error;
  }
}

/** The lower and upper quantile, over bootstrap refits, of each entry of what `measure` gives. */
export async function bootstrapLimits(
  fit: Fit,
  options: Options,
  measure: (refit: Fit) => Float64Array,
): Promise<
  Omit<ConfidenceIntervals<never>, "intervals"> & Record<"lower" | "upper", Float64Array>
> {
  if (options.B !== undefined && options.folds !== undefined)
    throw new InputError("BAD_OPTION", "Give B or folds, not both.");
  const rows = { weights: fit.training("confint()").weights, selection: fit.parts.selection };
  const given =
    options.folds === undefined ? undefined : readFolds(options.folds, rows.selection).weights;
  const total = given?.length ?? options.B ?? 1000;
  const streamOf = (refit: number): number =>
    ((options.seed % 2 ** 32) * 2 + 1) * limits.folds * 2 + refit;
  const results: FoldResult<{ values: Float64Array }>[] = [];
  while (results.length < total) {
    const [first, B] = [results.length, Math.min(refitsAtOnce, total - results.length)];
    const folds =
      given?.slice(first, first + B) ??
      drawFolds(rows, { B, seed: streamOf(limits.folds + first) }).weights;
    for (const refit of await refitModels(
      fit,
      { folds, mstop: fit.parts.mstop, heldOut: false },
      { ...options, onProgress: undefined },
    )) {
      const result =
        "failure" in refit ? refit : await stopped(refit.fit, streamOf(results.length), options);
      results.push("failure" in result ? result : { values: measure(result.fit) });
      if (options.bMstop > 0 || results.length === first + B)
        options.onProgress?.({ done: results.length, total });
    }
  }
  const warnings: Warning[] = [];
  const { fitted, failures } = separateFailures(results, collectInto(warnings));
  const { level } = options;
  const quantiles = call("data.rowQuantiles", {
    columns: fitted.map(({ values }) => values),
    probabilities: [(1 - level) / 2, (1 + level) / 2],
  });
  return { level, lower: at(quantiles, 0), upper: at(quantiles, 1), failures, warnings };
}
