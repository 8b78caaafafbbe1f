// How well a model fits its own training curves.
import { at } from "../../arrays";
import { predictedOf } from "../../boost/description";
import type { Fit } from "../../boost/fit";
import { onScale } from "../../boost/prediction";
import { observedOf } from "../../contract/target";
import { combined, indicator, mapped, multiplied, take } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { boolean, optional, readOptions, withDefault } from "../../options";
import { counting, stretched } from "./arrays";
import { curveOfPoints } from "./curves";
import { type CurveFit, sampleOf } from "./fitting";
import { withGapsOf } from "./sample";

/** How funRsquared(), funMSE() and funMRD() group the points. */
export interface FitMeasureOptions {
  /** A value for each time of a grid, and not for each curve. @default true on a grid */
  overTime?: boolean;
  /** One number for all points. @default false */
  global?: boolean;
}

/** The options of funMSE(). */
export interface FunMseOptions extends FitMeasureOptions {
  /** Divides by the variance of all responses. @default false */
  relative?: boolean;
  /** Takes the square root last. @default false */
  root?: boolean;
}

/** One number if `global`, and otherwise one for each time or curve. It is NaN where it is not defined. */
export type FitMeasure<Options> = Options extends { global: true } ? number : Float64Array;

/** A relative deviation from a response nearer to 0 than this would swamp all others. */
const leastDivisor = 0.05;

/** The response of the training points as one number each, and 1 where it was observed. Gaps are filled. */
export function numericResponse(state: CurveFit, subject: string) {
  const { family, levels = [] } = state.fit.parts;
  const outcome = family.outcome(state.fit.parts.levels);
  if (outcome.type === "survival" || levels.length > 2)
    throw new InputError(
      "UNSUPPORTED",
      `${subject} needs a response of numbers or of two classes, which the family ${family.name} does not have.`,
    );
  const sample = sampleOf(state, subject);
  const { response, weights } = state.fit.training(subject);
  const columns = [withGapsOf(sample, weights)];
  const { observed } = call("functional.fillGaps", { columns });
  const read = observedOf({ name: "", columns: [], outcome }, response.columns, observed);
  return { y: read.y, observed: combined(read.weights, ">", [0]) };
}

/** What a predictor says of that number: for two classes, the probability of the second. */
export function expectedResponse(fit: Fit, f: Float64Array): Float64Array {
  const { values, probabilities } = predictedOf(fit, onScale(fit, f, "response") as Float64Array);
  return probabilities?.[1] ?? values;
}

/** 1 / |y| where a relative deviation counts, and 0 elsewhere. */
export function inverseSizes(y: Float64Array, above = 0): Float64Array {
  const size = mapped("abs", y);
  const counts = multiplied(combined(size, ">=", [leastDivisor]), combined(size, ">", [above]));
  return combined(counts, "/", combined(size, "pmax", [leastDivisor]));
}

const groupChecks = { overTime: optional(boolean), global: withDefault(boolean, false) };

/** Sums over the observed points of each group. */
function sumsBy(codes: Float64Array, levels: number, observed: Float64Array) {
  const sum = (values?: Float64Array): Float64Array =>
    call("data.countLevels", { codes, levels, weights: multiplied(observed, values) });
  const count = sum();
  const squaresAboutMean = (y: Float64Array): Float64Array => {
    const means = combined(sum(y), "/", combined(count, "pmax", [1]));
    const deviations = combined(y, "-", take(means, codes));
    const rounding = sum(multiplied(y, y));
    // The mean of equal values may differ from them in its last digits.
    return sum(multiplied(deviations, deviations)).map((squares, k) =>
      squares > 1e-26 * at(rounding, k) ? squares : 0,
    );
  };
  return { sum, count, squaresAboutMean };
}

function readFit(state: CurveFit, subject: string, options: FitMeasureOptions, pooled = false) {
  if (options.global && options.overTime !== undefined)
    throw new InputError("BAD_OPTION", "overTime does not apply together with global.");
  const { y, observed } = numericResponse(state, subject);
  const { curves } = sampleOf(state, subject);
  const errors = combined(y, "-", expectedResponse(state.fit, state.fit.fitted(subject)));
  const whole = sumsBy(new Float64Array(y.length), 1, observed);
  const { grid } = state.layout.time ?? {};
  const byTime = !options.global && options.overTime !== false ? grid : undefined;
  const byGroup = () =>
    byTime
      ? sumsBy(stretched(counting(byTime.length), curves.count), byTime.length, observed)
      : sumsBy(curveOfPoints(curves), curves.count, observed);
  const groups = options.global || pooled ? whole : byGroup();
  const shaped = (values: Float64Array) => (options.global ? at(values, 0) : values);
  return { y, errors, groups, whole, byTime, shaped };
}

export function funRsquared(state: CurveFit, given: unknown): number | Float64Array {
  const options = readOptions("funRsquared", given, groupChecks);
  const { time, curves } = state.layout;
  const { y, errors, groups, byTime, shaped } = readFit(state, "funRsquared()", options, !time);
  const unexplained = groups.sum(multiplied(errors, errors));
  const shares = groups.squaresAboutMean(y).map((squares, k) => {
    const sparse = byTime && 2 * at(groups.count, k) < curves;
    return squares === 0 || sparse ? Number.NaN : 1 - at(unexplained, k) / squares;
  });
  return shaped(shares);
}

export function funMSE(state: CurveFit, given: unknown): number | Float64Array {
  const { relative, root, ...options } = readOptions("funMSE", given, {
    ...groupChecks,
    relative: withDefault(boolean, false),
    root: withDefault(boolean, false),
  });
  const { y, errors, groups, whole, shaped } = readFit(state, "funMSE()", options);
  const unit = relative ? at(whole.squaresAboutMean(y), 0) / at(whole.count, 0) || Number.NaN : 1;
  const squares = groups.sum(multiplied(errors, errors));
  const means = squares.map((sum, k) => sum / at(groups.count, k) / unit);
  return shaped(root ? means.map(Math.sqrt) : means);
}

export function funMRD(state: CurveFit, given: unknown): number | Float64Array {
  const options = readOptions("funMRD", given, groupChecks);
  const { y, errors, groups, shaped } = readFit(state, "funMRD()", options);
  const inverses = inverseSizes(y);
  const deviations = groups.sum(multiplied(mapped("abs", errors), inverses));
  const counts = combined(groups.count, "-", groups.sum(indicator(inverses, 0)));
  return shaped(deviations.map((sum, k) => sum / at(counts, k)));
}
