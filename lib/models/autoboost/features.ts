import { at } from "../../arrays";
import { missingLevel, otherLevel } from "../../data/cleaning";
import { asCategories, dropEmptyLevels } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import type { Table } from "../../data/table";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { deparse } from "../../formula/deparse";
import { type Call, constant } from "../../formula/syntax";
import { call } from "../../native/addon";
import { formatNumber, plural } from "../../text/format";
import type { ColumnChoice } from "./choices";
import type { Axis, Profile } from "./operations";
import type { Source } from "./sources";

/** A variable of the model, which has a usable value in every row. */
export interface Feature {
  variable: Variable;
  values: Float64Array;
  /** For a number: the knots of its own curve and of its interactions. */
  axes?: { fine: Axis; coarse: Axis };
  /** For a number: the share of rows without one. */
  missing?: number;
  /** For a number whose two ends meet, as those of a day or a year do. */
  cyclic?: boolean;
  /** For categories: the share of rows in each. */
  shares?: number[];
}

export interface Judged {
  feature?: Feature;
  choice: ColumnChoice;
}

const mostLevels = 1000;
/** Among fewer rows, whole numbers may all differ by chance. */
const leastRowsOfIdentifier = 20;

function leftOut({ origin }: Source, treatment: "identifier" | "constant", reason: string): Judged {
  return { choice: { column: origin, treatment, reason } };
}

function cleaned(source: Source, operation: string, settings: object, table: Table) {
  const named = Object.entries(settings).flatMap(([name, value]) =>
    value === false ? [] : [{ name, value: constant(value) }],
  );
  const args = [{ value: source.expression }, ...named];
  const expression: Call = { type: "call", name: operation, args };
  const variable: Variable = { name: source.name, computed: true, expression: deparse(expression) };
  return { variable, column: evaluate(expression, table) };
}

function judgeCategories(source: Source, table: Table, wanted: boolean): Judged {
  const { values, levels, ordered } = asCategories(source.column);
  const rows = values.length;
  const counts = call("data.countLevels", { codes: values, levels: levels.length });
  const present = counts.reduce((sum, count) => sum + count, 0);
  const occurring = counts.filter((count) => count > 0).length;
  if (occurring + Number(present < rows) < 2)
    return leftOut(source, "constant", present > 0 ? "It has only one value." : "It is empty.");
  const least = Math.max(rows < 100 ? 2 : 3, (counts.toSorted().at(-mostLevels - 1) ?? 0) + 1);
  const keep = levels.filter((_, code) => at(counts, code) >= least);
  const rare = counts.reduce((sum, count) => (count < least ? sum + count : sum), 0);
  const identifies = occurring > 0.9 * present && occurring > 2;
  if ((identifies && !wanted) || (keep.length === 0 && present === rows)) {
    const advice = levels.every((level) => Number.isFinite(Number(level)))
      ? " If they are measurements, give them as numbers."
      : "";
    const reason = `It has ${occurring} different labels in ${plural(present, "row")}.${advice}`;
    return leftOut(source, "identifier", reason);
  }
  const { variable, column } = cleaned(source, "lump", { keep, optional: present < rows }, table);
  const used = asCategories(dropEmptyLevels(column).column);
  if (used.levels.length < 2) return leftOut(source, "constant", "It has only one usable value.");
  const sizes = call("data.countLevels", { codes: used.values, levels: used.levels.length });
  const reasons = [
    `${keep.length} ${ordered ? "ordered " : ""}${keep.length === 1 ? "category" : "categories"}`,
    rare > 0 && `${occurring - keep.length} rare and any unseen ones pooled as ${otherLevel}`,
    present < rows && `${plural(rows - present, "row")} as ${missingLevel}`,
  ];
  return {
    feature: {
      variable: { ...variable, levels: [...used.levels], ...(ordered ? { ordered } : {}) },
      values: used.values,
      shares: Array.from(sizes, (size) => size / rows),
    },
    choice: {
      column: source.origin,
      term: source.name,
      treatment: "categories",
      reason: sentence(reasons),
    },
  };
}

function sentence(clauses: readonly (string | false | undefined)[]): string {
  return `${clauses.filter(Boolean).join("; ")}.`;
}

function wordsOf(name: string): string[] {
  return (
    name
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? []
  );
}

const identifierWords = new Set(["id", "key", "uid", "no", "nr", "number", "code"]);
const timeWords = /^(t|time|age|year|yr|quarter|month|week|day|hour|minute|second|period)s?$/;

/** Whole numbers that never repeat, and are named so or lie too close to be measurements. */
function isIdentifier({ name, part }: Source, profile: Profile, span: number): boolean {
  const { whole, distinct, present } = profile;
  if (part || !whole || distinct < present || present < leastRowsOfIdentifier) return false;
  const words = wordsOf(name);
  if (words.some((word) => identifierWords.has(word))) return true;
  return span < 1.5 * present && !words.some((word) => timeWords.test(word));
}

const aspects = {
  time: "The trend of a date",
  yearday: "The season, in days",
  weekday: "The day of the week",
  hour: "The time of day in UTC",
};

function judgeNumbers(source: Source, profile: Profile, table: Table, wanted: boolean): Judged {
  const [fine, coarse] = profile.axes;
  if (!fine || !coarse) return judgeCategories(source, table, wanted);
  const { present, distinct, median, mode, modeCount } = profile;
  const rows = source.column.values.length;
  const [low, high] = [at(fine.knots, 0), at(fine.knots, fine.knots.length - 1)];
  if (!wanted && isIdentifier(source, profile, high - low))
    return leftOut(source, "identifier", "Its whole numbers never repeat, like row numbers.");
  if (!Number.isFinite(8 * (high - low)))
    throw new InputError("BAD_DATA", `${quote(source.name)} has too wide a range; rescale it.`);
  const gaps = present < rows;
  const gap = gaps ? low - 2 * (high - low) : median;
  const { variable, column } = cleaned(source, "fill", { low, high, gap, optional: gaps }, table);
  const spike = distinct > fine.knots.length && modeCount >= 0.2 * present;
  const reasons = [
    `${source.part ? aspects[source.part] : "Numbers"}, with ${fine.knots.length} knots at ${distinct > fine.knots.length ? "quantiles" : "their values"}`,
    spike &&
      `a spike of ${Math.round((100 * modeCount) / present)}% at ${formatNumber(mode)} set apart`,
    gaps && `an effect for the ${rows - present} missing`,
  ];
  return {
    feature: {
      variable: {
        ...variable,
        range: [low, high],
        ...(gaps ? { gap } : {}),
        ...(source.part === "time" ? { date: true } : {}),
      },
      values: column.values,
      axes: { fine, coarse },
      missing: 1 - present / rows,
      cyclic: source.part === "yearday" || source.part === "hour",
    },
    choice: {
      column: source.origin,
      term: source.name,
      treatment: "curve",
      reason: sentence(reasons),
    },
  };
}

/** Decides what becomes of a source. One that the user `wanted` is never taken for an identifier. */
export function judge(
  source: Source,
  profile: Profile | undefined,
  table: Table,
  wanted: boolean,
): Judged {
  return profile
    ? judgeNumbers(source, profile, table, wanted)
    : judgeCategories(source, table, wanted);
}
