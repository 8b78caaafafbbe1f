import { at, evenlySpaced, transpose } from "../../arrays";
import { type Data, Table } from "../../data/table";
import { InputError, quote, suggest } from "../../errors";
import { level, type PredictionIntervals, tails } from "../../intervals";
import { checkLimit, limits } from "../../limits";
import { anything, number, oneOrMore, readOptions, refuse, text, withDefault } from "../../options";
import type { Covariate } from "./covariates";
import type { JointFit } from "./joint-fit";
import { type LssNewDataOptions, lssRowChecks, parametersAt, predictorsOf } from "./predict";

/** The options of predint(). */
export interface PredintOptions extends LssNewDataOptions {
  /** The name of the numeric covariate that varies. */
  which: string;
  /** The coverage of each interval. @default 0.9 */
  pi?: number | readonly number[];
  /** @default 150 values over the training range, with the others at their mean or commonest level */
  newdata?: Data;
}

/** Prediction intervals along one covariate. Plain data. */
export interface MarginalIntervals {
  /** The covariate's name. */
  which: string;
  /** The covariate at each point. */
  values: Float64Array;
  /** The median of the response at each point. */
  median: Float64Array;
  /** One for each of `pi`. */
  intervals: PredictionIntervals[];
}

const probability = number({ above: 0, below: 1 });
const marginalPoints = 150;

function quantilesAt(
  fit: JointFit,
  newdata: unknown,
  levels: readonly number[],
  options: LssNewDataOptions,
): Float64Array[] {
  checkLimit(levels.length, limits.probabilities, "The number of probabilities");
  // A coverage within rounding of 1 must not turn into the probability 1.
  const probabilities = levels.map((level) => Math.min(level, 1 - 2 ** -53));
  const { predictors } = predictorsOf(fit, newdata, options);
  return fit.parts.family.quantiles(parametersAt(fit, predictors), probabilities);
}

export function quantiles(
  fit: JointFit,
  newdata: unknown,
  probs: unknown,
  given: unknown,
): Float64Array[] {
  const options = readOptions("quantiles", given, lssRowChecks);
  const levels = oneOrMore(probability)(probs, "probs");
  if (levels.length === 0) refuse("probs", "at least one probability", probs);
  return transpose(quantilesAt(fit, newdata, levels, options));
}

function intervalsAt(
  fit: JointFit,
  newdata: unknown,
  coverages: readonly number[],
  options: LssNewDataOptions,
): PredictionIntervals[] {
  const ends = quantilesAt(fit, newdata, coverages.flatMap(tails), options);
  return coverages.map((level, k) => ({
    level,
    lower: at(ends, 2 * k),
    upper: at(ends, 2 * k + 1),
  }));
}

export function intervals(fit: JointFit, newdata: unknown, given: unknown): PredictionIntervals {
  const options = readOptions("intervals", given, { level, ...lssRowChecks });
  return at(intervalsAt(fit, newdata, [options.level], options), 0);
}

export function predint(
  fit: JointFit,
  covariates: readonly Covariate[],
  given: unknown,
): MarginalIntervals {
  const { which, pi, newdata, ...options } = readOptions("predint", given, {
    which: text,
    pi: withDefault(oneOrMore(probability), [0.9]),
    newdata: anything,
    ...lssRowChecks,
  });
  const range = covariates.find(({ name }) => name === which)?.range;
  if (!range) {
    const numeric = covariates.flatMap((covariate) => (covariate.range ? covariate.name : []));
    const problem = `which must name a numeric covariate, got ${quote(which)}.`;
    throw new InputError("BAD_OPTION", problem + suggest(which, numeric));
  }
  const points = evenlySpaced(...range, marginalPoints);
  const rows =
    newdata ??
    Object.fromEntries(
      covariates.map(({ name, typical }) => [
        name,
        name === which ? points : points.map(() => typical),
      ]),
    );
  const values = new Table(rows).column(which).values.slice();
  const median = at(quantilesAt(fit, rows, [0.5], { ...options, onWarning: undefined }), 0);
  return {
    which,
    values,
    median,
    intervals: intervalsAt(fit, rows, pi, options),
  };
}
