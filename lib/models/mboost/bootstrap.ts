import { at, positions } from "../../arrays";
import { checkRepeats } from "../../boost/compared-rows";
import type { Fit } from "../../boost/fit";
import { InputError } from "../../errors";
import { level, tails } from "../../intervals";
import { limits } from "../../limits";
import { call } from "../../native/addon";
import { anything, type Checked, integer, optional, seed, withDefault } from "../../options";
import { type FoldsInput, readFolds } from "../../resample/folds";
import {
  type FailedFold,
  type ResampleOptions,
  resampleChecks,
  runFolds,
  separateFailures,
} from "../../resample/run";
import { nextTurn } from "../../system";
import { collectInto, type Warning } from "../../warnings";

/** The options of confint(). */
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
  /** The coverage that was asked for. */
  level: number;
  /** By the name of the base-learner. */
  intervals: Record<string, Interval>;
  /** The folds that could not be fitted, and are left out. */
  failures: FailedFold[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export const confintChecks = {
  level,
  B: optional(integer({ atLeast: 1, atMost: limits.folds })),
  folds: anything,
  bMstop: withDefault(integer({ atLeast: 0, atMost: limits.folds }), 25),
  seed,
  ...resampleChecks,
};

type Options = Checked<typeof confintChecks>;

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
  const { weights } = fit.training("confint()");
  const given =
    options.folds === undefined ? undefined : readFolds(options.folds, fit.parts.selection).weights;
  checkRepeats(fit.parts.family, options.bMstop === 0 ? given : undefined);
  const folds = positions(given?.length ?? options.B ?? 1000).map((stream) => ({
    stream,
    weights: given?.[stream],
  }));
  const request = {
    ...fit.problem("confint()"),
    folds,
    seed: options.seed,
    innerFolds: options.bMstop,
  };
  const warnings: Warning[] = [];
  const { fitted, failures } = separateFailures(
    await runFolds("boost.bootstrap", request, options),
    collectInto(warnings),
  );
  const measures: Float64Array[] = [];
  for (const solution of fitted) {
    measures.push(measure(fit.refitted(solution, { weights })));
    // A thousand refits are too many to read in one turn of the event loop.
    await nextTurn();
    options.signal?.throwIfAborted();
  }
  const { level } = options;
  const quantiles = call("data.rowQuantiles", {
    columns: measures,
    probabilities: tails(level),
  });
  return { level, lower: at(quantiles, 0), upper: at(quantiles, 1), failures, warnings };
}
