// The formula functions that make or read categories, in the forms that training leaves them in.
import { at, isArrayLike } from "../arrays";
import { InputError, quote } from "../errors";
import { badCall } from "../formula/arguments";
import { argumentsOf, evaluateConstant } from "../formula/constants";
import { deparse, labelOf } from "../formula/deparse";
import { type Call, type Expression, operands } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call as callNative } from "../native/addon";
import { boolean, type Check, oneOrMore, optional, refuse, text, withDefault } from "../options";
import { asCategories, type Column, cellAt, dropEmptyLevels, findLevels, recode } from "./column";
import { byCodePoint } from "./factor";
import { checkLengths, chosen, numbersIn, type RowFunction, refuseInfinite } from "./operands";
import { combined, mapped } from "./values";

declare module "../../binding" {
  interface Operations {
    /** With `closed`, the outer end that would be open belongs to its interval. */
    "data.intervals"(request: {
      values: Float64Array;
      breaks: Numbers;
      right: boolean;
      closed: boolean;
    }): Float64Array;
  }
}

export const labels = oneOrMore(String);

export const breaks: Check<number[]> = (value, name) => {
  const given = isArrayLike(value) ? Array.from(value) : [];
  const rises = (end: unknown, k: number): end is number =>
    typeof end === "number" && (k === 0 || end > Number(given[k - 1]));
  return given.length > 1 && given.every(rises) ? given : refuse(name, "distinct numbers", value);
};

/** Categories from codes among `names`, of which those that are alike become one. */
function labelled(codes: Float64Array, names: readonly string[], ordered: boolean): Column {
  const levels = [...new Set(names)];
  return { values: recode({ values: codes, levels: names }, levels, -1), levels, ordered };
}

export function factorSettings(call: Call) {
  const checks = { levels: optional(labels), labels: optional(labels), ordered: optional(boolean) };
  const settings = argumentsOf(call, checks);
  if (settings.labels && settings.labels.length !== settings.levels?.length)
    throw badCall(call, "needs one label for each level.");
  return settings;
}

const factor: RowFunction = (call, read) => {
  const settings = factorSettings(call);
  const column = asCategories(read(settings.source));
  const ordered = /ordered$/.test(call.name) || (settings.ordered ?? column.ordered);
  if (!settings.levels) return { ...column, ordered };
  const values = findLevels(column, settings.levels, -1);
  const row = callNative("data.firstOutside", { values, lowest: 0 });
  if (row < 0) return labelled(values, settings.labels ?? settings.levels, ordered);
  const problem = `${quote(cellAt(column, row))} in row ${row} is not among the levels`;
  throw new InputError("BAD_DATA", `${deparse(call)}: ${problem}.`);
};

export function cutSettings(call: Call) {
  const settings = argumentsOf(call, {
    breaks,
    labels: (value: unknown, name: string) => (value === false ? undefined : labels(value, name)),
    "include.lowest": withDefault(boolean, false),
    right: withDefault(boolean, true),
    ordered_result: withDefault(boolean, false),
  });
  if (settings.labels && settings.labels.length !== settings.breaks.length - 1)
    throw badCall(call, "needs one label for each interval.");
  return settings;
}

const cut: RowFunction = (call, read) => {
  const { source, breaks, right, ...settings } = cutSettings(call);
  const values = numbersIn(read(source), source, call);
  refuseInfinite(labelOf(source), values);
  const closed = settings["include.lowest"];
  const codes = callNative("data.intervals", { values, breaks, right, closed });
  if (!settings.labels) return { values: combined(codes, "+", [1]) };
  return labelled(codes, settings.labels, settings.ordered_result);
};

const relevel: RowFunction = (call, read) => {
  const { source, ref } = argumentsOf(call, { ref: text });
  const column = asCategories(read(source));
  const levels = [ref, ...column.levels.filter((level) => level !== ref)];
  return { values: recode(column, levels, -1), levels };
};

export function interactionSettings(call: Call): { parts: Expression[]; sep: string } {
  const parts = call.args.flatMap(({ name, value }) => (name ? [] : [value]));
  const sep = call.args.find(({ name }) => name === "sep")?.value;
  if (parts.length === 0 || !sep) throw badCall(call, "needs factors and their sep.");
  return { parts, sep: text(evaluateConstant(sep, {}), "sep") };
}

/** For each part of an interaction, the labels that it can have where the whole has one of `levels`. */
export function labelsOfParts(call: Call, levels: Iterable<string>): string[][] {
  const { parts, sep } = interactionSettings(call);
  const found = parts.map(() => new Set<string>());
  for (const level of levels) {
    const pieces = level.split(sep);
    // A label may hold the separator itself, so any part can take the pieces that are spare.
    const spare = pieces.length - parts.length;
    checkLimit(spare, limits.formulaNesting, `The number of separators in ${quote(level)}`);
    for (const [k, own] of found.entries()) {
      for (let before = 0; before <= (k === 0 ? 0 : spare); before++) {
        for (let taken = k === parts.length - 1 ? spare : before; taken <= spare; taken++)
          own.add(pieces.slice(k + before, k + taken + 1).join(sep));
      }
    }
  }
  return found.map((own) => [...own]);
}

const interaction: RowFunction = (call, read) => {
  const { parts, sep } = interactionSettings(call);
  const columns = parts.map((part) => asCategories(read(part)));
  checkLengths(
    call,
    columns.map(({ values }) => values),
  );
  const { values, levels } = columns.reduce((fast, slow) => {
    const size = fast.levels.length;
    const what = `The number of levels of ${deparse(call)}`;
    checkLimit(size * slow.levels.length, limits.terms, what);
    return {
      values: combined(fast.values, "+", combined(slow.values, "*", [size])),
      levels: slow.levels.flatMap((last) => fast.levels.map((first) => first + sep + last)),
      ordered: false,
    };
  });
  return labelled(values, levels, false);
};

/** The text of a constant, if it is text. */
export function textOf(expression: Expression | undefined): string | undefined {
  const value = expression?.type === "constant" ? expression.value : undefined;
  return typeof value === "string" ? value : undefined;
}

/** The operands of a call that must have exactly these. */
export function operandsOf<const Names extends readonly string[]>(
  call: Call,
  ...names: Names
): Record<Names[number], Expression> {
  if (call.args.length !== names.length || call.args.some(({ name }) => name))
    throw badCall(call, `must have ${names.length === 1 ? "one argument" : names.join(", ")}.`);
  const entries = operands(call).map((operand, k) => [at(names, k), operand]);
  return Object.fromEntries(entries);
}

const ifelse: RowFunction = (call, read) => {
  const { test, yes, no } = operandsOf(call, "test", "yes", "no");
  const holds = numbersIn(read(test), test, call);
  const branch = (operand: Expression): Column => {
    const label = textOf(operand);
    return label === undefined ? read(operand) : { values: Float64Array.of(0), levels: [label] };
  };
  const [first, second] = [branch(yes), branch(no)];
  checkLengths(call, [holds, first.values, second.values]);
  if (!first.levels && !second.levels) {
    const values = chosen(holds, first.values, second.values);
    const isGap = (column: Column): boolean =>
      column.values.length === 1 && Number.isNaN(column.values[0]);
    const logical = [first, second].every((column) => column.logical || isGap(column));
    return { values, logical };
  }
  const [a, b] = [asCategories(first), asCategories(second)];
  const levels = [...new Set([...a.levels, ...b.levels])].sort(byCodePoint);
  const values = chosen(holds, recode(a, levels, -1), recode(b, levels, -1));
  return dropEmptyLevels({ values, levels }).column;
};

/** The left side of `x %in% c(...)`, and the labels or numbers on its right. */
export function membership(call: Call): { source: Expression; set: (string | number)[] } {
  const { x, table } = operandsOf(call, "x", "table");
  const member: Check<string | number> = (value, name) => {
    if (typeof value === "string") return value;
    const plain = typeof value === "number" || typeof value === "boolean";
    return plain ? Number(value) : refuse(name, "a label or a number", value);
  };
  return { source: x, set: oneOrMore(member)(evaluateConstant(table, {}), "The set of %in%") };
}

const isAmong: RowFunction = (call, read) => {
  const { source, set } = membership(call);
  const column = read(source);
  const places = recode(column, set.map(String), Number.NaN);
  const found = mapped("!", mapped("is.na", places));
  const holdsGap = set.some(Number.isNaN);
  const values = holdsGap ? combined(found, "|", mapped("is.na", column.values)) : found;
  return { values, logical: true };
};

export const factorNames = ["factor", "as.factor", "ordered", "as.ordered"] as const;

export const recodingFunctions: Readonly<Record<string, RowFunction>> = {
  ...Object.fromEntries(factorNames.map((name) => [name, factor])),
  cut,
  relevel,
  interaction,
  ifelse,
  "%in%": isAmong,
  "is.na": (call, read) => ({
    values: mapped("is.na", read(operandsOf(call, "x").x).values),
    logical: true,
  }),
  "as.numeric"(call, read) {
    const { x } = operandsOf(call, "x");
    const column = read(x);
    // Only levels that are written out have the same numbers in new rows.
    const numbered = x.type === "call" && x.args.some(({ name }) => name === "levels");
    return { values: numbered ? combined(column.values, "+", [1]) : numbersIn(column, x, call) };
  },
};
