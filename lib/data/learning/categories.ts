// What the functions of categories take from the training rows: levels, and what is a factor at all.
import { at } from "../../arrays";
import { InputError, listed, quote } from "../../errors";
import { badCall, matchArguments, required } from "../../formula/arguments";
import { deparse } from "../../formula/deparse";
import { type Call, callOf, constant, type Expression, operands } from "../../formula/syntax";
import { anything, boolean, oneOrMore, text } from "../../options";
import { asCategories, type Column } from "../column";
import { isDateText } from "../dates";
import { comparisons } from "../evaluate";
import { factorNames, labels, operandsOf, textOf } from "../recoding";
import { cut } from "./intervals";
import { callWith, type Learner, type Lesson, setting } from "./lesson";

/** The one operand of a call, as it is learnt, and its values. */
function soleOperand(call: Call, lesson: Lesson): { x: Expression; column: Column } {
  const x = lesson.learn(required(call, matchArguments(call, ["x"]).x, "x"));
  return { x, column: lesson.column(x) };
}

/** The position of each label among the levels, from 1. */
function levelNumbers(x: Expression, levels: readonly string[]): Expression {
  return callOf("as.numeric", callWith("factor", [x], { levels }));
}

const factor: Learner = (call, lesson) => {
  const given = matchArguments(call, ["x", "levels", "labels", "...", "ordered"]);
  if (given.rest.length > 0) throw badCall(call, "takes x, levels, labels and ordered = TRUE.");
  const x = lesson.learn(required(call, given.x, "x"));
  const names = setting(lesson, given.labels, "labels", labels);
  const levels = setting(lesson, given.levels, "levels", oneOrMore(anything));
  return callWith(call.name, [x], {
    levels: levels ?? (names && asCategories(lesson.column(x)).levels),
    labels: names,
    ordered: setting(lesson, given.ordered, "ordered", boolean),
  });
};

const relevel: Learner = (call, lesson) => {
  const given = matchArguments(call, ["x", "ref"]);
  const written = required(call, given.x, "x");
  const x = lesson.learn(written);
  const { levels, ordered } = lesson.column(x);
  const instead = `relevel(factor(${deparse(written)}${ordered ? ", ordered = FALSE" : ""}), ...)`;
  if (!levels || ordered) throw badCall(call, `needs an unordered factor. Write ${instead}.`);
  const asked = setting(lesson, required(call, given.ref, "ref"), "ref", anything);
  const ref = typeof asked === "number" ? levels[asked - 1] : levels.find((own) => own === asked);
  if (ref !== undefined) return callWith("relevel", [x], { ref });
  throw new InputError("BAD_DATA", `${quote(asked)} is not among the levels ${listed(levels)}.`);
};

const interaction: Learner = (call, lesson) => {
  const { rest, sep, drop } = matchArguments(call, ["...", "sep", "drop"]);
  if (rest.length === 0) throw badCall(call, "needs a factor.");
  // Combinations that no row has are dropped either way.
  setting(lesson, drop, "drop", boolean);
  const parts = rest.map((written) => {
    const x = lesson.learn(written);
    return lesson.column(x).logical ? callOf("ifelse", x, constant("TRUE"), constant("FALSE")) : x;
  });
  return callWith("interaction", parts, { sep: setting(lesson, sep, "sep", text) ?? "." });
};

const asNumber: Learner = (call, lesson) => {
  const { x, column } = soleOperand(call, lesson);
  if (column.levels) return levelNumbers(x, column.levels);
  if (call.name === "as.integer") return callOf(call.name, x);
  return callOf("as.numeric", x);
};

const isMissing: Learner = (call, lesson) => {
  const { x, column } = soleOperand(call, lesson);
  return callOf("is.na", column.levels ? callOf("factor", x) : x);
};

const ifelse: Learner = (call, lesson) => {
  const names = ["test", "yes", "no"] as const;
  const given = matchArguments(call, names);
  return callOf("ifelse", ...names.map((name) => lesson.learn(required(call, given[name], name))));
};

const isAmong: Learner = (call, lesson) => {
  const given = operandsOf(call, "x", "table");
  const x = lesson.learn(given.x);
  const set = oneOrMore(anything)(lesson.value(given.table), "The set of %in%");
  const asLabel = (member: unknown): unknown =>
    typeof member === "number" && !Number.isNaN(member) ? String(member) : member;
  return callOf("%in%", x, constant(lesson.column(x).levels ? set.map(asLabel) : set));
};

const mirrored: Readonly<Record<string, string>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

/** Categories compare by label, and ordered ones by the order of the training levels. */
const compare: Learner = (call, lesson) => {
  if (call.args.length !== 2) return call;
  const sides = operands(call).map((side) => lesson.learn(side));
  const swapped = textOf(sides[0]) !== undefined;
  const [x, other] = [at(sides, Number(swapped)), at(sides, Number(!swapped))];
  const name = (swapped && mirrored[call.name]) || call.name;
  const column = other.type === "constant" && x.type !== "constant" ? lesson.column(x) : undefined;
  if (!column?.levels || isDateText(column)) return callOf(name, x, other);
  const label = String(lesson.value(other));
  if (!mirrored[name]) return callOf(name, x, constant(label));
  if (!column.ordered) return callOf(name, x, other);
  const { levels } = column;
  if (levels.includes(label))
    return callOf(name, levelNumbers(x, levels), constant(levels.indexOf(label) + 1));
  throw new InputError("BAD_DATA", `${quote(label)} is not among the levels ${listed(levels)}.`);
};

export const categoryLearners: Readonly<Record<string, Learner>> = {
  ...Object.fromEntries(factorNames.map((name) => [name, factor])),
  ...Object.fromEntries(comparisons.map((name) => [name, compare])),
  cut,
  relevel,
  interaction,
  ifelse,
  "as.numeric": asNumber,
  "as.double": asNumber,
  "as.integer": asNumber,
  "is.na": isMissing,
  "%in%": isAmong,
};
