// The formula functions that have settings, as lib/data/recoding.ts and curves.ts compute them.
import { at, positions } from "../arrays";
import { curveSettings, polynomialSettings } from "../data/curves";
import { roundingOf } from "../data/evaluate";
import {
  cutSettings,
  factorNames,
  factorSettings,
  interactionSettings,
  labelsOfParts,
  membership,
  operandsOf,
} from "../data/recoding";
import { levelsBySpelling } from "../data/spelling";
import { deparse } from "../formula/deparse";
import { type Call, type Expression, isCall, operands } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { rounded } from "./arithmetic";
import {
  among,
  any,
  type Condition,
  choose,
  compare,
  infinite,
  lookup,
  minus,
  missing,
  type Node,
  node,
  type Operand,
  over,
  plus,
  scaled,
  steps,
  times,
} from "./nodes";
import type { Curve, curvesOf } from "./splines";

/** A number for every label. */
export interface Coding {
  known: ReadonlyMap<string, number>;
  otherwise: number;
  gap: number;
  /** Whether a label also finds the one that is spelled like it, as in findLevels(). */
  loose?: boolean;
}

export function codingOf(levels: readonly string[]): Coding {
  const known = new Map(levels.map((level, k) => [level, k]));
  return { known, otherwise: -1, gap: Number.NaN, loose: true };
}

/** Where `exact` has found nothing for `label`, the number of the label that is spelled like it. */
export function respelled(exact: Node, label: Node, coding: Coding): Node {
  const found = [...levelsBySpelling([...coding.known.keys()])];
  const table = new Map(found.map(([plain, level]) => [plain, codeOf(coding, level)]));
  const of = choose(compare(exact, "==", coding.otherwise), label, Number.NaN);
  return lookup({ type: "spelling", of, wanted: [...table.keys()] }, table, exact);
}

/** How a function reads its operands. */
export interface Operands {
  number(expression: Expression): Node;
  /** The number that `coding` gives to the expression's label. */
  coded(expression: Expression, coding: Coding): Node;
  refuse(when: Condition, message: string): void;
  /** The curves of a spline of this expression, which its columns share. */
  curves(expression: Expression, spline: Curve): ReturnType<typeof curvesOf>;
}

function intervals(call: Call, read: Operands, values: (k: number) => number, gap: number): Node {
  const { source, breaks, right, "include.lowest": closed } = cutSettings(call);
  const x = read.number(source);
  read.refuse(infinite(x), `${deparse(source)} must be finite`);
  const outside = any([
    missing(x),
    compare(x, right && !closed ? "<=" : "<", at(breaks, 0)),
    compare(x, right || closed ? ">" : ">=", at(breaks, breaks.length - 1)),
  ]);
  const [inner, branches] = [breaks.slice(1, -1), positions(breaks.length - 1).map(values)];
  // Steps are closed on the left, so those closed on the right are taken of -x.
  const within = right
    ? steps(times(x, -1), inner.map((end) => -end).reverse(), branches.reverse())
    : steps(x, inner, branches);
  return choose(outside, gap, within);
}

function ifelse(call: Call, read: Operands, branch: (of: Expression) => Node, gap: number): Node {
  const { test, yes, no } = operandsOf(call, "test", "yes", "no");
  const holds = read.number(test);
  return choose(missing(holds), gap, choose(compare(holds, "==", 0), branch(no), branch(yes)));
}

/** Of a finite `x`. A missing one stays missing, and an infinite one infinite. */
const ofFinite = (x: Node, value: Operand): Node =>
  choose(any([missing(x), infinite(x)]), x, value);

/** Those that give numbers. */
export const numericFunctions: Readonly<Record<string, (call: Call, read: Operands) => Node>> = {
  cut: (call, read) => intervals(call, read, (k) => k + 1, Number.NaN),
  ifelse: (call, read) => ifelse(call, read, read.number, Number.NaN),
  round(call, read) {
    const { source, scale } = roundingOf(call);
    return rounded(read.number(source), scale);
  },
  "is.na"(call, read) {
    const { x } = operandsOf(call, "x");
    if (isCall(x, "factor")) return read.coded(x, { known: new Map(), otherwise: 0, gap: 1 });
    return choose(missing(read.number(x)), 1, 0);
  },
  "as.numeric"(call, read) {
    const { x } = operandsOf(call, "x");
    const levels = isCall(x, "factor") ? factorSettings(x).levels : undefined;
    return levels ? plus(read.coded(x, codingOf(levels)), 1) : read.number(x);
  },
  "%in%"(call, read) {
    const { source, set } = membership(call);
    const members = set.filter((member) => !Number.isNaN(member));
    const gap = Number(members.length < set.length);
    if (members.every((member) => typeof member === "number")) {
      const x = read.number(source);
      return choose(missing(x), gap, choose(among(x, members), 1, 0));
    }
    const known = new Map(members.map((member) => [String(member), 1]));
    return read.coded(source, { known, otherwise: 0, gap });
  },
  splinecurve(call, read) {
    const { source, knots, degree, coefficients, straight } = curveSettings(call);
    const curve = read.curves(source, {
      knots,
      degree,
      outside: straight ? "linear" : "polynomial",
    });
    return ofFinite(read.number(source), curve(coefficients));
  },
  orthopoly(call, read) {
    const { source, centres, norms } = polynomialSettings(call);
    const x = read.number(source);
    let [before, last] = [node(0), node(1)];
    for (const [k, centre] of centres.entries()) {
      const next = minus(times(minus(x, centre), last), scaled(norms[k - 1] ?? 0, before));
      [before, last] = [last, over(next, at(norms, k))];
    }
    return ofFinite(x, last);
  },
};

type Labelled = (call: Call, read: Operands, coding: Coding) => Node | undefined;

const codeOf = ({ known, otherwise }: Coding, label: string): number =>
  known.get(label) ?? otherwise;

const factor: Labelled = (call, read, coding) => {
  const { source, levels, labels } = factorSettings(call);
  if (levels) {
    const when = compare(read.coded(source, codingOf(levels)), "<", 0);
    read.refuse(when, `${deparse(call)} is given a label that is not among its levels`);
  }
  if (!levels || !labels) return read.coded(source, coding);
  const known = new Map(levels.map((level, k) => [level, codeOf(coding, at(labels, k))]));
  return read.coded(source, { ...coding, known });
};

const interaction: Labelled = (call, read, coding) => {
  const { parts, sep } = interactionSettings(call);
  const levels = labelsOfParts(call, coding.known.keys());
  const codes = parts.map((part, k) => read.coded(part, codingOf(at(levels, k))));
  let [cell, labels] = [at(codes, 0), at(levels, 0)];
  for (const [k, slow] of [...levels.entries()].slice(1)) {
    checkLimit(
      labels.length * slow.length,
      limits.terms,
      `The number of cells of ${deparse(call)}`,
    );
    cell = plus(cell, times(at(codes, k), labels.length));
    labels = slow.flatMap((last) => labels.map((first) => first + sep + last));
  }
  const cells = [...labels.entries()].filter(([, label]) => coding.known.has(label));
  const table = new Map(cells.map(([k, label]) => [k, codeOf(coding, label)]));
  const unseen = any(codes.map((code) => compare(code, "<", 0)));
  const { otherwise, gap } = coding;
  return choose(missing(cell), gap, choose(unseen, otherwise, lookup(cell, table, otherwise)));
};

/** Those that give categories: the number that `coding` has for the label, unless they give numbers. */
export const labelledFunctions: Readonly<Record<string, Labelled>> = {
  ...Object.fromEntries(factorNames.map((name) => [name, factor])),
  interaction,
  relevel: (call, read, coding) => read.coded(at(operands(call), 0), coding),
  ifelse: (call, read, coding) => ifelse(call, read, (of) => read.coded(of, coding), coding.gap),
  cut(call, read, coding) {
    const { labels } = cutSettings(call);
    return labels && intervals(call, read, (k) => codeOf(coding, at(labels, k)), coding.gap);
  },
};
