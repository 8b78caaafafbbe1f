// Which points s of a functional covariate act on the response at a time t.
import { own } from "../../arrays";
import { evaluate } from "../../data/evaluate";
import { hasGaps } from "../../data/values";
import { InputError, quote } from "../../errors";
import { evaluateConstant, type Objects } from "../../formula/constants";
import { deparse, labelOf } from "../../formula/deparse";
import { parseExpression } from "../../formula/parser";
import { constant, type Expression, isCall, operands } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import type { Steps } from "../../native/steps";
import { type Check, choiceOf, withDefault } from "../../options";
import { mostPoints, stretched, tiled } from "./arrays";
import { tableOf } from "./curves";

/** Whether the covariate at s may act on the response at t. */
export type LimitsFunction = (s: number, t: number) => boolean;

type Past = "s<=t" | "s<t";

/** A function of JavaScript is known by its name among the option `objects`, and one of R by its text. */
export type Limits = Past | { name: string } | { text: string };

type GivenLimits = Past | LimitsFunction | Expression;

/** A function that is written in the formula arrives as its text. */
export const limitsCheck: Check<GivenLimits> = (value, option) => {
  if (typeof value === "function") return value as LimitsFunction;
  if (typeof value === "string" && value.startsWith("function(")) return parseExpression(value);
  return withDefault(choiceOf("s<=t", "s<t"), "s<=t")(value, option);
};

function partsOf(written: Expression): { s: string; t: string; body: Expression } {
  const [s, t, body, ...others] = isCall(written, "function") ? operands(written) : [];
  if (s?.type === "name" && t?.type === "name" && s.name !== t.name && body && others.length === 0)
    return { s: labelOf(s), t: labelOf(t), body };
  throw new InputError(
    "BAD_FORMULA",
    "limits must have two arguments, as in function(s, t) s < t.",
  );
}

/** The form that is saved. The numbers that a written function names become a part of it. */
export function describeLimits(given: GivenLimits, objects: Objects): Limits {
  if (typeof given === "string") return given;
  if (typeof given === "function")
    return { name: Object.keys(objects).find((key) => objects[key] === given) ?? "limits" };
  const { s, t } = partsOf(given);
  const filled = (part: Expression): Expression => {
    if (part.type === "call")
      return { ...part, args: part.args.map((item) => ({ ...item, value: filled(item.value) })) };
    if (part.type !== "name" || [s, t].includes(part.name)) return part;
    const value = evaluateConstant(part, objects);
    if (typeof value === "number") return constant(value);
    throw new InputError("BAD_OPTION", `In limits, ${quote(part.name)} must be one number.`);
  };
  return { text: deparse(filled(given)) };
}

function limitsFunction(limits: Past | { name: string }, objects: Objects): LimitsFunction {
  if (typeof limits === "string") return limits === "s<t" ? (s, t) => s < t : (s, t) => s <= t;
  const given = own(objects, limits.name);
  if (typeof given !== "function") {
    throw new InputError(
      "NEEDS_DATA",
      `A function cannot be saved. Pass it again: loadModel(json, { objects: { ${limits.name} } }).`,
    );
  }
  return (s, t) => {
    const admitted: unknown = given(s, t);
    if (typeof admitted === "boolean") return admitted;
    throw new InputError("BAD_OPTION", `limits must return true or false, got ${quote(admitted)}.`);
  };
}

function writtenPairs(text: string, grid: Float64Array, times: Float64Array): Float64Array {
  const { s, t, body } = partsOf(parseExpression(text));
  const table = tableOf([
    [s, { values: tiled(grid, times.length) }],
    [t, { values: stretched(times, grid.length) }],
  ]);
  const { values } = evaluate(body, table);
  const outside = call("data.firstOutside", { values, lowest: 0, highest: 1, whole: true });
  if (outside < 0 && !hasGaps(values) && values.length === table.rows) return values;
  throw new InputError("BAD_OPTION", `limits must be true or false, but ${deparse(body)} is not.`);
}

/** 0 or 1 for each point of the grid, time after time. */
export function* admittedPairs(
  limits: Limits,
  objects: Objects,
  grid: Float64Array,
  times: Float64Array,
): Steps<Float64Array> {
  checkLimit(grid.length * times.length, mostPoints, "The number of pairs to put to limits");
  if (typeof limits === "object" && "text" in limits) return writtenPairs(limits.text, grid, times);
  const admits = limitsFunction(limits, objects);
  const pairs = new Float64Array(grid.length * times.length);
  let next = 0;
  for (const t of times) {
    for (const s of grid) pairs[next++] = Number(admits(s, t));
    yield;
  }
  return pairs;
}
