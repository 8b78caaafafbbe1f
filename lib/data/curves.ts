// The functions of one number that the columns of poly(), bs() and ns() are saved as.
import { at } from "../arrays";
import { badCall } from "../formula/arguments";
import { argumentsOf } from "../formula/constants";
import type { Call } from "../formula/syntax";
import { limits } from "../limits";
import { call as callNative } from "../native/addon";
import { arrayOf, boolean, integer, number } from "../options";
import { numbersIn, type RowFunction } from "./operands";
import { combined } from "./values";

declare module "../../binding" {
  interface Operations {
    /** Beyond the boundaries it is `straight`, or else its end pieces go on. */
    "basis.curve"(request: {
      values: Float64Array;
      knots: Numbers;
      degree: number;
      coefficients: Numbers;
      straight: boolean;
    }): Float64Array;
  }
}

export const splineDegree = integer({ atLeast: 1, atMost: 10 });

/** `splinecurve(x, knots, degree, coefficients, straight)`: a sum of B-splines. */
export function curveSettings(call: Call) {
  const numbers = arrayOf(number());
  const checks = { knots: numbers, degree: splineDegree, coefficients: numbers, straight: boolean };
  const settings = argumentsOf(call, checks);
  const { knots, degree, coefficients } = settings;
  const size = coefficients.length;
  const usable =
    size > degree &&
    size <= limits.knots &&
    knots.length === size + degree + 1 &&
    knots.every((knot, k) => k === 0 || knot >= at(knots, k - 1)) &&
    at(knots, degree) < at(knots, degree + 1) &&
    at(knots, size - 1) < at(knots, size);
  if (usable) return settings;
  throw badCall(call, "needs rising knots, and a coefficient for each of their splines.");
}

/**
 * `orthopoly(x, centres, norms)`: the last of the polynomials p_0 = 1 and
 * p_k = ((x - centres_k) p_(k-1) - norms_(k-1) p_(k-2)) / norms_k, each of which has the mean square 1.
 */
export function polynomialSettings(call: Call) {
  const settings = argumentsOf(call, {
    centres: arrayOf(number()),
    norms: arrayOf(number({ above: 0 })),
  });
  if (settings.centres.length === settings.norms.length) return settings;
  throw badCall(call, "needs a norm for each centre.");
}

/** The next of those polynomials, before it is divided by its norm. */
export function nextPolynomial(
  x: Float64Array,
  centre: number,
  [before, last]: readonly [Float64Array, Float64Array],
  norm: number,
): Float64Array {
  const raised = combined(combined(x, "-", [centre]), "*", last);
  return combined(raised, "-", combined(before, "*", [norm]));
}

export const firstPolynomials = (): [Float64Array, Float64Array] => [
  Float64Array.of(0),
  Float64Array.of(1),
];

export const curveFunctions: Readonly<Record<string, RowFunction>> = {
  splinecurve(call, read) {
    const { source, ...curve } = curveSettings(call);
    const values = numbersIn(read(source), source, call);
    return { values: callNative("basis.curve", { values, ...curve }) };
  },
  orthopoly(call, read) {
    const { source, centres, norms } = polynomialSettings(call);
    const x = numbersIn(read(source), source, call);
    let pair = firstPolynomials();
    for (const [k, centre] of centres.entries()) {
      const next = nextPolynomial(x, centre, pair, norms[k - 1] ?? 0);
      pair = [pair[1], combined(next, "/", [at(norms, k)])];
    }
    return { values: pair[1] };
  },
};
