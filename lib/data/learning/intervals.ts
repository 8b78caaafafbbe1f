// cut(): its breaks and their labels.
import { at, evenlySpaced, isArrayLike } from "../../arrays";
import { InputError, quote } from "../../errors";
import { badCall, matchArguments, required } from "../../formula/arguments";
import { labelOf } from "../../formula/deparse";
import { limits } from "../../limits";
import { anything, boolean, integer } from "../../options";
import { labels, breaks as risingBreaks } from "../recoding";
import { rangeOf } from "../values";
import { callWith, type Learner, numericOperand, setting } from "./lesson";

/** C's %g, which unlike toPrecision() sends an exact tie to the even digit. */
function withDigits(x: number, digits: number): string {
  if (!Number.isFinite(x)) return x < 0 ? "-Inf" : "Inf";
  const exact = Math.abs(x).toExponential(80);
  const tie = new RegExp(`^((?:\\.?\\d){${digits}})\\.?50*(e.*)`).exec(exact);
  const even = tie && /[02468]$/.test(at(tie, 1)) && Number(at(tie, 1) + at(tie, 2));
  const rounded = (x < 0 ? -1 : 1) * Number((even || Math.abs(x)).toPrecision(digits));
  const [mantissa, exponent] = rounded.toExponential().split("e");
  const power = Number(exponent);
  if (power >= -4 && power < digits) return String(rounded);
  return `${mantissa}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

function intervalLabels(
  breaks: number[],
  least: number,
  right: boolean,
  closed: boolean,
): string[] {
  for (let digits = least; digits <= Math.max(12, least); digits++) {
    const ends = breaks.map((end) => withDigits(end, digits));
    if (new Set(ends).size < ends.length) continue;
    return ends.slice(1).map((high, k) => {
      const opening = !right || (closed && k === 0) ? "[" : "(";
      const closing = right || (closed && k === ends.length - 2) ? "]" : ")";
      return `${opening}${ends[k]},${high}${closing}`;
    });
  }
  return breaks.slice(1).map((_, k) => `Range_${k + 1}`);
}

function equalParts(values: Float64Array, count: number, name: string): number[] {
  const [low, high] = rangeOf(values);
  if (low === high) throw new InputError("BAD_DATA", `${quote(name)} is constant.`);
  const margin = (high - low) / 1000;
  return [low - margin, ...evenlySpaced(low, high, count + 1).slice(1, -1), high + margin];
}

export const cut: Learner = (call, lesson) => {
  const given = matchArguments(call, [
    "x",
    "breaks",
    "labels",
    "include.lowest",
    "right",
    "dig.lab",
    "ordered_result",
  ]);
  const written = required(call, given.x, "x");
  const { x, values } = numericOperand(call, written, lesson);
  const asked = setting(lesson, required(call, given.breaks, "breaks"), "breaks", anything);
  const count = integer({ atLeast: 2, atMost: limits.knots });
  const breaks = risingBreaks(
    isArrayLike(asked)
      ? Array.from(asked).sort((a, b) => Number(a) - Number(b))
      : equalParts(values, count(asked, "The number of intervals"), labelOf(written)),
    "breaks",
  );
  const flag = (name: "include.lowest" | "right" | "ordered_result") =>
    setting(lesson, given[name], name, boolean);
  const digits = setting(lesson, given["dig.lab"], "dig.lab", integer({ atLeast: 1, atMost: 15 }));
  const names =
    setting(
      lesson,
      given.labels,
      "labels",
      (value, name) => value !== false && labels(value, name),
    ) ??
    intervalLabels(breaks, digits ?? 3, flag("right") ?? true, flag("include.lowest") ?? false);
  if (names && names.length !== breaks.length - 1)
    throw badCall(call, `needs a label for each of its ${breaks.length - 1} intervals.`);
  return callWith("cut", [x], {
    breaks,
    labels: names,
    "include.lowest": flag("include.lowest"),
    right: flag("right"),
    ordered_result: flag("ordered_result"),
  });
};
