import { at } from "../../arrays";
import { missingLevel, otherLevel } from "../../data/cleaning";
import { asCategories, dropEmptyLevels } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import { labelHash } from "../../data/pooling";
import { plainSpelling } from "../../data/spelling";
import type { Table } from "../../data/table";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { deparse } from "../../formula/deparse";
import { type Call, constant } from "../../formula/syntax";
import { limits } from "../../limits";
import { call } from "../../native/addon";
import type { RunOptions } from "../../native/jobs";
import { mapInTurns, runSteps, type Steps, step } from "../../native/steps";
import { formatNumber, plural } from "../../text/format";
import type { ColumnChoice } from "./choices";
import type { Axis, Profile } from "./operations";
import { type Source, wordsOf } from "./sources";

/** A variable of the model, which has a usable value in every row. */
export interface Feature {
  variable: Variable;
  values: Float64Array;
  /** The column that it comes from. */
  origin: string;
  part?: Source["part"];
  /** Whether an option asks for it. */
  wanted: boolean;
  /** The number of different values. */
  distinct: number;
  /** For a number: the knots of its own curve, smooth or fine, and of its interactions. */
  axes?: { smooth: Axis; fine: Axis; coarse: Axis };
  /** 1 if the prediction may only rise with it, and -1 if only fall. */
  direction?: 1 | -1;
  /** For a number: the share of rows without one. */
  missing?: number;
  /** For a number whose two ends meet, as those of a day or a year do. */
  cyclic?: boolean;
  /** For categories: the share of rows in each. */
  shares?: number[];
  /** For categories: the share of rows whose labels are pooled. */
  pooledShare?: number;
  /** For a number that may be a code: its values as categories, which are made only when tried. */
  codes?: () => Feature | undefined;
  /** Set on those categories. */
  isCodes?: boolean;
}

export interface Judged {
  feature?: Feature;
  choice: ColumnChoice;
}

const mostLevels = 10_000;
/** The labels are kept in an expression, which must stay short enough to be parsed. */
const mostCharacters = limits.formulaLength / 2;
const leastCodes = 10;
const rowsForDetail = 10;
const knotsOfCurve = { smooth: 24, fine: 128 };
/** Among many columns pairs are picked less surely, and fine surfaces would not repay their time. */
const knotsInPair = (columns: number): number => (columns > 20 ? 7 : 9);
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

/** Which labels have an effect of their own. Rarer ones do where most rows would else be pooled. */
function keptLevels(levels: readonly string[], counts: Float64Array, floor: number): Set<number> {
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const pooledUnder = (least: number): number =>
    counts.reduce((sum, count) => (count < least ? sum + count : sum), 0);
  let least = rows < 100 ? 2 : 3;
  while (least > floor && 2 * pooledUnder(least) > rows) least--;
  // A pooled label that is spelled like a kept one would be taken for it in new data.
  const spellings = levels.map(plainSpelling);
  const common = new Set(spellings.filter((_, code) => at(counts, code) >= least));
  let characters = 0;
  const commonest = [...levels.keys()]
    .filter((code) => at(counts, code) > 0 && common.has(at(spellings, code)))
    .sort((a, b) => at(counts, b) - at(counts, a))
    .slice(0, mostLevels);
  return new Set(
    commonest.filter((code) => {
      characters += JSON.stringify(at(levels, code)).length + 2;
      return characters <= mostCharacters;
    }),
  );
}

function judgeCategories(source: Source, table: Table, wanted: boolean): Judged {
  const { values, levels, ordered } = asCategories(source.column);
  const rows = values.length;
  const counts = call("data.countLevels", { codes: values, levels: levels.length });
  const present = counts.reduce((sum, count) => sum + count, 0);
  const occurring = counts.filter((count) => count > 0).length;
  if (occurring + Number(present < rows) < 2)
    return leftOut(source, "constant", present > 0 ? "It has only one value." : "It is empty.");
  // An order must hold for every level, so one that is asked for pools none.
  const kept = keptLevels(
    levels,
    wanted && ordered ? counts.map((count) => 3 * Math.sign(count)) : counts,
    wanted ? 1 : 2,
  );
  const keep = levels.filter((_, code) => kept.has(code));
  const rare = counts.reduce((sum, count, code) => (kept.has(code) ? sum : sum + count), 0);
  // Every day of the year is known, whether training had it or not.
  const isPooled = (code: number): boolean =>
    !kept.has(code) && (at(counts, code) > 0 || source.part === "monthday");
  const pooled = levels.filter((_, code) => isPooled(code)).map(labelHash);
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
      origin: source.origin,
      part: source.part,
      wanted,
      distinct: occurring,
      pooledShare: rare / rows,
      variable: {
        ...variable,
        levels: [...used.levels],
        ...(ordered && { ordered }),
        ...(pooled.length > 0 && { pooled: pooled.sort((a, b) => a - b) }),
      },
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
  timeofday: "Times of day, in hours",
  yearday: "The season, in days",
  monthday: "The day of the year, for holidays",
  weekday: "The day of the week",
  hour: "The time of day in UTC",
};

/** Whole numbers that repeat may be codes, and the days of the year hold the holidays. */
function asCodes(source: Source, profile: Profile, table: Table): Feature | undefined {
  const { whole, distinct, present } = profile;
  const { origin, part } = source;
  const repeats = whole && distinct >= leastCodes && present >= 3 * distinct;
  const days = part === "yearday" && source.expression.type === "call" && source.expression;
  if (!days && !(repeats && (!part || part === "timeofday"))) return undefined;
  const operation = days ? "monthday" : "factor";
  const expression = days ? { ...days, name: operation } : source.expression;
  const column = evaluate(expression, table);
  const labels: Source = { origin, name: `${operation}(${origin})`, expression, column };
  const { feature } = judgeCategories(
    { ...labels, part: days ? "monthday" : undefined },
    table,
    false,
  );
  return feature && { ...feature, isCodes: true };
}

function judgeNumbers(source: Source, profile: Profile, table: Table, wanted: boolean): Judged {
  const [smooth, fine, coarse] = profile.axes;
  if (!smooth || !fine || !coarse) return judgeCategories(source, table, wanted);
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
  const spike = distinct > smooth.knots.length && modeCount >= 0.2 * present;
  const reasons = [
    `${source.part ? aspects[source.part] : "Numbers"}, as a curve`,
    spike &&
      `a spike of ${Math.round((100 * modeCount) / present)}% at ${formatNumber(mode)} set apart`,
    gaps && `an effect for the ${rows - present} missing`,
  ];
  return {
    feature: {
      origin: source.origin,
      part: source.part,
      wanted,
      distinct,
      codes: () => asCodes(source, profile, table),
      variable: {
        ...variable,
        range: [low, high],
        ...(gaps ? { gap } : {}),
        ...(source.part === "time" ? { date: true } : {}),
      },
      values: column.values,
      axes: { smooth, fine, coarse },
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

/** Decides what becomes of each source. A column that is `wanted` is never taken for an identifier. */
export function judgeAll(
  sources: readonly Source[],
  table: Table,
  wanted: (column: string) => boolean,
  options: RunOptions,
): Promise<Judged[]> {
  function* judging(): Steps<Judged[]> {
    const numeric = sources.filter(({ column }) => !column.levels);
    // A column has no detail to show unless there are many rows for each.
    const rich = table.rows >= rowsForDetail * sources.length;
    const profiles = yield* step("autoboost.profile", {
      columns: numeric.map(({ column }) => column.values),
      sizes: [knotsOfCurve.smooth, rich ? knotsOfCurve.fine : 2, knotsInPair(sources.length)],
    });
    const profileOf = new Map(numeric.map((source, k) => [source, at(profiles, k)]));
    return yield* mapInTurns(sources, (source) => {
      const profile = profileOf.get(source);
      // The only column there is cannot be there just to label the rows.
      return profile
        ? judgeNumbers(source, profile, table, wanted(source.origin) || sources.length === 1)
        : judgeCategories(source, table, wanted(source.origin));
    });
  }
  return runSteps(judging(), options);
}

/** What became of each column, now that `mains` are known to have a term. */
export function describeColumns(
  judged: readonly Judged[],
  mains: readonly Feature[],
): ColumnChoice[] {
  const terms = new Set(mains.map(({ variable }) => variable.name));
  const codes = mains.filter(({ isCodes }) => isCodes);
  return judged.flatMap(({ choice }): ColumnChoice[] => {
    const { column, term } = choice;
    if (term !== undefined && !terms.has(term))
      return [{ column, treatment: "weak", reason: "Many other columns say more of the target." }];
    const own = term === column ? codes.filter(({ origin }) => origin === column) : [];
    return [
      choice,
      ...own.map(({ variable, part, distinct }): ColumnChoice => {
        const reason = part
          ? `${aspects[part]}.`
          : `Its ${distinct} values have effects of their own, as codes do.`;
        return { column, term: variable.name, treatment: "categories", reason };
      }),
    ];
  });
}
