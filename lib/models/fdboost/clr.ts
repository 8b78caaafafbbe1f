import { at, isArrayLike } from "../../arrays";
import { combined, hasGaps, mapped, multiplied, rangeOf, total } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { boolean, number, oneOrMore, readOptions, refuse, withDefault } from "../../options";
import { formatNumber } from "../../text/format";
import { onWarning, type Warning } from "../../warnings";
import { readNumbers } from "./arrays";

/** The options of clr(). */
export interface ClrOptions {
  /** The integration weights: one for all points, or one for each. @default 1 */
  w?: number | ArrayLike<number>;
  /** Goes back from log-ratios to a density. @default false */
  inverse?: boolean;
  /** Told if a density does not integrate to 1, or log-ratios to 0. */
  onWarning?: (warning: Warning) => void;
}

const checks = {
  w: withDefault(oneOrMore(number({ above: 0 })), [1]),
  inverse: withDefault(boolean, false),
  onWarning,
};

function readCurve(given: unknown, name: string, w: number[], positive: boolean): Float64Array {
  if (!isArrayLike(given) || given.length === 0) refuse(name, "an array of numbers", given);
  const values = readNumbers(given, name);
  if (w.length !== 1 && w.length !== values.length)
    throw new InputError(
      "BAD_OPTION",
      `w has ${w.length} values, but ${name} has ${values.length}.`,
    );
  const outside = positive ? call("data.firstOutside", { values, lowest: 0, open: true }) : -1;
  const point = hasGaps(values) ? values.findIndex(Number.isNaN) : outside;
  if (point < 0) return values;
  const problem = hasGaps(values) ? "is missing" : `must be positive, but is ${values[point]}`;
  throw new InputError("BAD_DATA", `${name} ${problem} at position ${point}.`);
}

/** Of several densities, an array for each. */
export function clr(f: readonly ArrayLike<number>[], options?: ClrOptions): Float64Array[];
/** The centred log-ratios of a density, which fdboost can take as a response; or the density of those. */
export function clr(f: ArrayLike<number>, options?: ClrOptions): Float64Array;
export function clr(f: unknown, given?: ClrOptions): Float64Array | Float64Array[] {
  const { w, inverse, onWarning } = readOptions("clr", given, checks);
  const several = Array.isArray(f) && isArrayLike(f[0]);
  const nameOf = (k: number): string => (several ? `f[${k}]` : "f");
  const curves = (several ? f : [f]).map((one, k) => readCurve(one, nameOf(k), w, !inverse));
  const integral = (values: Float64Array): number => total(multiplied(values, w));
  const due = inverse ? 0 : 1;
  const odd = curves.findIndex((values) => Math.abs(integral(values) - due) > 0.01);
  if (odd >= 0) {
    const found = formatNumber(integral(at(curves, odd)));
    const message = `Under the weights w, ${nameOf(odd)} integrates to ${found} and not to ${due}.`;
    onWarning?.({ code: "INTEGRAL_DOUBTFUL", message });
  }
  const results = curves.map((values) => {
    if (inverse) {
      // The largest is taken off so that none overflows.
      const heights = mapped("exp", combined(values, "-", [rangeOf(values)[1]]));
      return multiplied(heights, [1 / integral(heights)]);
    }
    const logs = mapped("log", values);
    return combined(logs, "-", [integral(logs) / integral(values.fill(1))]);
  });
  return several ? results : at(results, 0);
}
