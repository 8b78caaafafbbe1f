import type { FoldResult, Request, Result } from "../../binding";
import { FitError } from "../errors";
import { type RunOptions, runChecks, runJob } from "../native/jobs";
import { optional } from "../options";
import type { Warn } from "../warnings";
import { distribute, type Executor, executor, type FoldOperation } from "./executor";

/** What everything that resamples takes. Progress counts folds. */
export interface ResampleOptions extends RunOptions {
  /** Runs the folds elsewhere, with the same results. @default this process's threads */
  executor?: Executor;
}

export const resampleChecks = { ...runChecks, executor: optional(executor) };

/** The one way from a list of folds to their results, which come back in the same order. */
export function runFolds<Name extends FoldOperation>(
  operation: Name,
  request: Request<Name>,
  options: ResampleOptions,
): Promise<Result<Name>> {
  if (!options.executor) return runJob(operation, request, options);
  return distribute(options.executor, operation, request, options) as Promise<Result<Name>>;
}

/** Converts the result of each fold that could be fitted. */
export function mapFitted<From extends object, To>(
  results: FoldResult<From>[],
  convert: (result: From, fold: number) => To,
): FoldResult<To>[] {
  return results.map((result, fold) => ("failure" in result ? result : convert(result, fold)));
}

/** A fold that could not be fitted, and why. */
export interface FailedFold {
  /** Its position among the folds. */
  fold: number;
  /** What went wrong, in words. */
  reason: string;
}

/** Sets the failed folds apart and tells of them. It is an error if no fold is left. */
export function separateFailures<Success extends object>(
  results: readonly FoldResult<Success>[],
  warn: Warn,
): { fitted: (Success & { fold: number })[]; failures: FailedFold[] } {
  const fitted: (Success & { fold: number })[] = [];
  const failures: FailedFold[] = [];
  results.forEach((result, fold) => {
    if ("failure" in result) failures.push({ fold, reason: result.failure });
    else fitted.push({ ...result, fold });
  });
  const [first] = failures;
  if (first && fitted.length === 0)
    throw new FitError("FOLDS_FAILED", `Every fold failed. The first: ${first.reason}`);
  if (first) {
    warn(
      "FOLDS_FAILED",
      `${failures.length} of ${results.length} folds failed and are left out. Fold ${first.fold}: ${first.reason}`,
    );
  }
  return { fitted, failures };
}
