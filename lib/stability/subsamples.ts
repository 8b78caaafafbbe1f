import { at, isRecord } from "../arrays";
import { type Candidates, type ComponentwiseModel, stabilityCandidates } from "../boost/candidates";
import type { ColumnInput } from "../data/column";
import { InputError } from "../errors";
import { call } from "../native/addon";
import { finishNow } from "../native/steps";
import { readOptions } from "../options";
import {
  cv,
  cvChecks,
  drawFolds,
  type Folds,
  type ResampledRows,
  readFolds,
} from "../resample/folds";
import { derivedFrom } from "../resample/origins";
import type { Warn } from "../warnings";

/** The options of subsample(). */
export interface SubsampleOptions {
  /** The number of subsamples. @default 100 */
  B?: number;
  /** A label for each row, curve or cluster; half of each label's are drawn. */
  strata?: ColumnInput;
  /** @default random */
  seed?: number;
}

/** Undefined for anything but a component-wise model. */
export function candidatesOf(source: unknown): Candidates | undefined {
  if (!isRecord(source) || !(stabilityCandidates in source)) return undefined;
  return (source as unknown as ComponentwiseModel)[stabilityCandidates]();
}

/** Draws halves of a model's rows, curves or clusters, of a vector of weights, or of a number of rows. */
export function subsample(
  source: ComponentwiseModel | ArrayLike<number> | number,
  given?: SubsampleOptions,
): Folds {
  const checks = { B: cvChecks.B, strata: cvChecks.strata, seed: cvChecks.seed };
  const { B = 100, strata, seed } = readOptions("subsample", given, checks);
  const options = { type: "subsampling", B, strata: strata as ColumnInput, seed } as const;
  const candidates = candidatesOf(source);
  return candidates
    ? finishNow(drawFolds(candidates.units, options))
    : cv(source as ArrayLike<number> | number, options);
}

/** A user's subsamples, each with the weights of the units that it marks. */
export function readSubsamples(
  given: unknown,
  { weights, selection }: ResampledRows,
  warn: Warn,
): Float64Array[] {
  const positive = weights.length - call("data.totals", { values: weights }).zeros;
  const folds = readFolds(given, selection);
  if (folds.heldOut)
    throw new InputError(
      "BAD_OPTION",
      "folds must be halves of the rows, as subsample() draws them, not folds forward in time.",
    );
  return folds.weights.map((fold, k) => {
    const stray = fold.findIndex((value, unit) => ![0, 1, weights[unit]].includes(value));
    if (stray >= 0) {
      const got = `entry ${stray} is ${at(fold, stray)}`;
      throw new InputError("BAD_OPTION", `folds[${k}] must hold only 0 and 1, but ${got}.`);
    }
    const marked = complement(weights, complement(weights, fold));
    const size = weights.length - call("data.totals", { values: marked }).zeros;
    // Strata of odd sizes leave a half a little short.
    if (Math.abs(size - positive / 2) > Math.max(0.5, 0.05 * positive))
      warn("NOT_HALVES", "The folds are not halves of the data, so the bound need not hold.");
    return marked;
  });
}

export function complement(weights: Float64Array, fold: Float64Array): Float64Array {
  return derivedFrom(fold, call("data.heldOutWeights", { weights, fold }), true);
}
