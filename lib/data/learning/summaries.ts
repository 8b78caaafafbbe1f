// Functions that make a few numbers of many. Missing values are skipped.
import { at, concatenate } from "../../arrays";
import { badCall, matchArguments, required } from "../../formula/arguments";
import type { Call, Expression } from "../../formula/syntax";
import { call as callNative } from "../../native/addon";
import { boolean, number, oneOrMore } from "../../options";
import { combined, rangeOf } from "../values";
import { type Lesson, setting } from "./lesson";

declare module "../../../binding" {
  interface Operations {
    /** R's type 7, of the values that are not missing. */
    "data.quantiles"(request: { values: Float64Array; probabilities: Numbers }): Float64Array;
    "data.distinct"(request: { values: Float64Array }): { count: number; leastGap: number };
  }
}

export function meanOf(values: Float64Array): number {
  return at(callNative("data.summarise", { columns: [values] }).mean, 0);
}

/** The sum of squares about `centre`, over one less than the number of values. */
export function varianceAbout(values: Float64Array, centre: number): number {
  const { squares } = callNative("data.totals", { values: combined(values, "-", [centre]) });
  return squares / (values.length - 1);
}

export function quantilesOf(values: Float64Array, probabilities: number[]): number[] {
  return [...callNative("data.quantiles", { values, probabilities })];
}

const plain: Readonly<Record<string, (values: Float64Array) => number | number[]>> = {
  min: (values) => rangeOf(values)[0],
  max: (values) => rangeOf(values)[1],
  range: rangeOf,
  sum: (values) => callNative("data.totals", { values }).sum,
  mean: meanOf,
  median: (values) => at(quantilesOf(values, [0.5]), 0),
  var: (values) => varianceAbout(values, meanOf(values)),
  sd: (values) => Math.sqrt(varianceAbout(values, meanOf(values))),
};

export const summaryNames = [...Object.keys(plain), "quantile"];

/** `numbers` gives those of an operand, be it a column or a constant. */
export function summarise(
  call: Call,
  lesson: Lesson,
  numbers: (operand: Expression) => Float64Array,
): number | number[] {
  const summary = plain[call.name];
  if (!summary) {
    const { x, probs, ...given } = matchArguments(call, ["x", "probs", "na.rm"]);
    setting(lesson, given["na.rm"], "na.rm", boolean);
    const shares = setting(lesson, probs, "probs", oneOrMore(number({ atLeast: 0, atMost: 1 })));
    const quantiles = quantilesOf(
      numbers(required(call, x, "x")),
      shares ?? [0, 0.25, 0.5, 0.75, 1],
    );
    return quantiles.length === 1 ? at(quantiles, 0) : quantiles;
  }
  const { x, rest, ...given } = matchArguments(call, ["x", "...", "na.rm"]);
  setting(lesson, given["na.rm"], "na.rm", boolean);
  if (rest.length > 0 && !["min", "max", "range", "sum"].includes(call.name))
    throw badCall(call, "takes one column.");
  return summary(concatenate([required(call, x, "x"), ...rest].map(numbers)));
}
