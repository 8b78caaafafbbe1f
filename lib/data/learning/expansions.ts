// The functions that make several columns of a number: poly, bs, ns and FP.
import { at, isArrayLike, positions, split } from "../../arrays";
import { InputError, quote } from "../../errors";
import { badCall, matchArguments, required } from "../../formula/arguments";
import { deparse, labelOf } from "../../formula/deparse";
import { type Call, callOf, constant, type Expression } from "../../formula/syntax";
import { checkLimit, limits } from "../../limits";
import { call as callNative } from "../../native/addon";
import { arrayOf, boolean, type Check, integer, number, oneOrMore, refuse } from "../../options";
import { firstPolynomials, nextPolynomial, splineDegree } from "../curves";
import { chosen } from "../operands";
import { combined, multiplied, rangeOf } from "../values";
import { callWith, type Lesson, numericOperand, setting } from "./lesson";
import { meanOf, quantilesOf } from "./summaries";

declare module "../../../binding" {
  interface Operations {
    /** A column for each natural spline, and a row for each cubic B-spline from `first` on. */
    "basis.natural"(request: { knots: Numbers; first: number }): DenseMatrix;
  }
}

/** The columns that one call stands for. */
export interface Expansion {
  /** `suffix` follows the call's text in the column's name. */
  columns: { suffix: string; expression: Expression }[];
  /** What they are functions of, as written. */
  operands: Expression[];
  /** Beyond these, they are extrapolated as polynomials. */
  boundary?: [number, number];
}

/** `readsRows` tells a column from a constant. */
export type Expander = (
  call: Call,
  lesson: Lesson,
  readsRows: (written: Expression) => boolean,
) => Expansion;

function checkWidth(columns: number): void {
  checkLimit(columns, limits.functionColumns, "The number of columns");
}

const pair: Check<[number, number]> = (value, name) => {
  const [first, second, ...others] = arrayOf(number())(value, name);
  const whole = first !== undefined && second !== undefined && others.length === 0;
  return whole ? [first, second] : refuse(name, "two numbers", value);
};

const power = (x: Expression, exponent: number): Expression => callOf("^", x, constant(exponent));

/** Those of degree 1 to `degree`, each with the sum of squares 1 over `values`. */
function orthogonalPolynomials(x: Expression, values: Float64Array, degree: number): Expression[] {
  const [centres, norms]: [number[], number[]] = [[], []];
  let known = firstPolynomials();
  return positions(degree).map((k) => {
    const centre = meanOf(multiplied(values, multiplied(known[1], known[1])));
    const next = nextPolynomial(values, centre, known, norms[k - 1] ?? 0);
    const norm = Math.sqrt(meanOf(multiplied(next, next)));
    centres.push(centre);
    norms.push(norm);
    known = [known[1], combined(next, "/", [norm])];
    const polynomial = callWith("orthopoly", [x], { centres: [...centres], norms: [...norms] });
    return callOf("/", polynomial, constant(Math.sqrt(values.length)));
  });
}

/** All lists of `count` exponents whose sum is at most `degree`, the first running fastest. */
function exponents(count: number, degree: number): number[][] {
  let lists: number[][] = [[]];
  for (let k = 0; k < count; k++) {
    const room = (list: number[]): number => list.reduce((left, own) => left - own, degree);
    lists = lists.flatMap((slower) => positions(room(slower) + 1).map((own) => [own, ...slower]));
    checkWidth(lists.length - 1);
  }
  return lists;
}

const poly: Expander = (call, lesson, readsRows) => {
  const given = matchArguments(call, ["x", "...", "degree", "raw"]);
  const [second, third] = given.rest;
  const unnamedDegree = !given.degree && second && !third && !readsRows(second);
  const operands = [required(call, given.x, "x"), ...(unnamedDegree ? [] : given.rest)];
  if (!operands.every(readsRows))
    throw badCall(call, "takes columns, and then needs names, as in poly(x, z, degree = 2).");
  const asked = unnamedDegree ? second : given.degree;
  const degree = setting(lesson, asked, "degree", integer({ atLeast: 1 })) ?? 1;
  checkWidth(degree);
  const wanted = exponents(operands.length, degree).slice(1);
  const raw = setting(lesson, given.raw, "raw", boolean);
  const polynomials = operands.map((written) => {
    const { x, values } = numericOperand(call, written, lesson);
    if (raw) return positions(degree).map((k) => power(x, k + 1));
    const { count } = callNative("data.distinct", { values });
    if (degree < count) return orthogonalPolynomials(x, values, degree);
    const limit = `below ${count}, the number of distinct values of ${quote(labelOf(written))}`;
    throw new InputError("BAD_DATA", `The degree must be ${limit}.`);
  });
  const columns = wanted.map((list) => ({
    suffix: list.join("."),
    expression: list
      .flatMap((exponent, k) => at(polynomials, k)[exponent - 1] ?? [])
      .reduce((product, factor) => callOf("*", product, factor)),
  }));
  return { columns, operands };
};

function knotsAtQuantiles(values: Float64Array, count: number, [low, high]: [number, number]) {
  const within = multiplied(combined(values, ">=", [low]), combined(values, "<=", [high]));
  const shares = positions(count).map((j) => (j + 1) * (1 / (count + 1)));
  const knots = quantilesOf(chosen(within, values, [Number.NaN]), shares);
  if (knots.every((knot) => knot > low && knot < high)) return knots;
  throw new InputError(
    "BAD_DATA",
    `Too few values lie between ${low} and ${high} for ${count} knots at their quantiles. Lower df, or give knots = c(...).`,
  );
}

const spline: Expander = (call, lesson) => {
  const natural = call.name === "ns";
  const given = matchArguments(call, [
    "x",
    "df",
    "knots",
    ...(natural ? [] : ["degree" as const]),
    "intercept",
    "Boundary.knots",
  ]);
  const written = required(call, given.x, "x");
  const { x, values } = numericOperand(call, written, lesson);
  const degree = setting(lesson, given.degree, "degree", splineDegree) ?? 3;
  const first = setting(lesson, given.intercept, "intercept", boolean) ? 0 : 1;
  const ends = setting(lesson, given["Boundary.knots"], "Boundary.knots", pair) ?? rangeOf(values);
  const boundary: [number, number] = [Math.min(...ends), Math.max(...ends)];
  const [low, high] = boundary;
  if (low === high) throw new InputError("BAD_DATA", `Both of its boundaries are ${low}.`);

  const fewest = (natural ? 2 : degree + 1) - first;
  const df = setting(lesson, given.df, "df", integer({ atLeast: fewest })) ?? fewest;
  const placed = setting(lesson, given.knots, "knots", oneOrMore(number()));
  checkWidth(placed ? placed.length + fewest : df);
  const interior = placed?.sort((a, b) => a - b) ?? knotsAtQuantiles(values, df - fewest, boundary);
  if (!interior.every((knot) => knot > low && knot < high)) {
    const advice = "They are places, and for a number of them give df.";
    throw new InputError("BAD_OPTION", `knots must lie between ${low} and ${high}. ${advice}`);
  }
  const repeated = (end: number): number[] => positions(degree + 1).map(() => end);
  const knots = [...repeated(low), ...interior, ...repeated(high)];

  const size = interior.length + degree + 1 - first;
  const combinations = natural
    ? split(callNative("basis.natural", { knots, first }).values, size)
    : positions(size).map((j) => new Float64Array(size).fill(1, j, j + 1));
  const columns = combinations.map((combination, j) => {
    const coefficients = [...positions(first), ...combination];
    const curve = { knots, degree, coefficients, straight: natural };
    return { suffix: String(j + 1), expression: callWith("splinecurve", [x], curve) };
  });
  return { columns, operands: [written], boundary: natural ? undefined : boundary };
};

/** The shift that makes the values positive, and the power of ten that is nearest their mean. */
function usualScaling(values: Float64Array): [number, number] {
  const [least] = rangeOf(values);
  const { leastGap } = callNative("data.distinct", { values });
  const shift = least > 0 ? 0 : Math.ceil(10 * (leastGap - least)) / 10;
  return [shift, Number(`1e${Math.round(Math.log10(meanOf(values) + shift))}`)];
}

/** Fractional polynomials. */
const fractional: Expander = (call, lesson) => {
  const given = matchArguments(call, ["x", "p", "scaling"]);
  const written = required(call, given.x, "x");
  const { x, values } = numericOperand(call, written, lesson);
  const powers = setting(lesson, given.p, "p", oneOrMore(number())) ?? [-2, -1, -0.5, 0.5, 1, 2, 3];
  checkWidth(2 * powers.length + 2);
  const scaling = setting(lesson, given.scaling, "scaling", (value, name) =>
    isArrayLike(value) ? pair(value, name) : boolean(value, name),
  );
  const [shift, scale] =
    scaling === false ? [0, 1] : Array.isArray(scaling) ? scaling : usualScaling(values);
  if (!(rangeOf(values)[0] + shift > 0 && scale > 0 && Number.isFinite(shift))) {
    const problem = `${quote(labelOf(written))} must vary, and be positive once it is scaled`;
    throw new InputError("BAD_DATA", `${problem}. Leave out scaling, or give c(shift, scale).`);
  }
  const base = callOf("/", callOf("+", x, constant(shift)), constant(scale));
  const [logarithm, name] = [callOf("log", base), deparse(written)];
  const columns = [
    ...powers.map((p) => ({ suffix: `${name}^${p}`, expression: power(base, p) })),
    { suffix: `log(${name})`, expression: logarithm },
    ...powers.map((p) => ({
      suffix: `log(${name})${name}^${p}`,
      expression: callOf("*", power(base, p), logarithm),
    })),
    { suffix: `log(${name})^2`, expression: power(logarithm, 2) },
  ];
  return { columns, operands: [written] };
};

export const expanders: Readonly<Record<string, Expander>> = {
  poly,
  bs: spline,
  ns: spline,
  FP: fractional,
};
