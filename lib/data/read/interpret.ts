import { at } from "../../arrays";
import { quote } from "../../errors";
import { plural } from "../../text/format";
import { readBoolean } from "./cells";
import type { Entry } from "./collector";
import { type Context, cite, dateOrder, decimalMark } from "./conventions";
import { levelFinder } from "./levels";
import { isCode } from "./numbers";
import type { ColumnType } from "./options";
import { badFile } from "./source";
import { commonest, countOf, type Survey } from "./survey";

/** A column as readTable() gives it. Missing is NaN among numbers, and null elsewhere. */
export type TableColumn = Float64Array | (string | null)[] | (Date | null)[] | (boolean | null)[];

/** What a column must become. To a model, dates and booleans are a "quantity" like any number. */
export interface Expectation {
  type?: ColumnType | "quantity";
  /** The categories that a model knows. */
  levels?: readonly string[];
}

/** The column's numbers were not kept as they were spelled, and must be read again as text. */
export const needsText = Symbol("needsText");
type Outcome = TableColumn | typeof needsText;

const asText = (name: string): string =>
  `set the option types to { ${JSON.stringify(name)}: "text" }`;

function refuseStrays(
  strays: Entry[],
  among: string,
  expected: Expectation,
  context: Context,
): never {
  const others = countOf(strays) - 1;
  const more =
    others > 0 ? `, as ${others === 1 ? "is" : "are"} ${plural(others, "more cell")}` : "";
  const advice = [
    "Correct it",
    at(strays, 0).row === 0 && !expected.type ? "delete the row if it holds units" : "",
    "or add it to the option missing",
  ]
    .filter(Boolean)
    .join(", ");
  const categories = expected.type
    ? ""
    : ` If the column holds categories, ${asText(context.name)}.`;
  throw badFile(
    `${cite(at(strays, 0), context)}, which is out of place among ${among}${more}. ${advice}.${categories}`,
  );
}

/** A few words among values are mistakes. Many different ones make a column of labels. */
function areMistakes(strays: Entry[], { cells, words }: Survey): boolean {
  const count = countOf(strays);
  const values = cells.numbers + countOf(words) - count;
  if (count <= values / 9 || (count <= 2 && count <= values)) return true;
  if (strays.length > 3 || values <= 10) return false;
  const distinct = new Set(
    cells
      .toNumbers(() => Number.NaN)
      .filter((value) => !Number.isNaN(value))
      .subarray(0, 1000),
  );
  return distinct.size + words.length - strays.length > 10;
}

function warnOfPlaceholders({ present, words }: Survey, context: Context): void {
  if (present.length === words.length) return;
  const kept = new Set(words);
  const [first] = present.filter((entry) => !kept.has(entry));
  if (first)
    context.settings.warn("READ_AS_MISSING", `${cite(first, context)}, which was read as missing.`);
}

/** The unit that most of the numbers have, and the texts that are no number in that unit. */
function sortNumbers({ cells, words, numbers }: Survey): { unit: string; strays: Entry[] } {
  const votes = Array.from(numbers, ([entry, { unit }]): [string, number] => [unit, entry.count]);
  const unit = commonest([["", cells.numbers], ...votes]) ?? "";
  const fits = (own: string | undefined): boolean =>
    own === unit || (own !== undefined && /^\p{Sc}$/u.test(own + unit));
  const strays = words.filter((entry) => !fits(numbers.get(entry)?.unit));
  const currencies = new Set(votes.map(([own]) => own).filter((own) => own !== ""));
  if (strays.length > 0 || currencies.size <= 1) return { unit, strays };
  return { unit, strays: words.filter((entry) => numbers.get(entry)?.unit !== unit) };
}

function toNumbers(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { cells, words, numbers } = survey;
  const { unit, strays } = sortNumbers(survey);
  if (strays.length > 0)
    refuseStrays(strays, unit ? `numbers in ${unit}` : "numbers", expected, context);
  const mark = decimalMark(survey, context);
  const bare = cells.numbers > 0 && unit !== "" && !/\p{Sc}/u.test(unit);
  if (bare || (cells.mark && cells.mark !== mark)) return needsText;
  const otherMark = words.filter((entry) => Number.isNaN(numbers.get(entry)?.[mark]));
  if (otherMark.length > 0)
    refuseStrays(otherMark, `numbers with the decimal mark "${mark}"`, expected, context);
  if (/^[\p{L}°]/u.test(unit) && !/\p{Sc}/u.test(unit))
    context.settings.warn(
      "UNIT_DROPPED",
      `Column ${quote(context.name)} was read as numbers in ${unit}.`,
    );
  warnOfPlaceholders(survey, context);
  return cells.toNumbers((entry) => numbers.get(entry)?.[mark] ?? Number.NaN);
}

function toDates(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { cells, words, dates } = survey;
  if (cells.numbers > 0 && cells.declared !== "date") return needsText;
  const order = dateOrder(survey, context);
  const strays = words.filter((entry) => Number.isNaN(dates.get(entry)?.[order] ?? Number.NaN));
  if (strays.length > 0) refuseStrays(strays, "dates", expected, context);
  warnOfPlaceholders(survey, context);
  const times = cells.toNumbers((entry) => dates.get(entry)?.[order] ?? Number.NaN);
  return Array.from(times, (time) => (Number.isNaN(time) ? null : new Date(time)));
}

function toBooleans({ cells, words }: Survey, expected: Expectation, context: Context): Outcome {
  if (cells.numbers > 0) return needsText;
  const read = ({ text }: Entry): boolean | undefined =>
    /^(?:[01tfyn]|yes|no)$/i.test(text) ? /^[1ty]/i.test(text) : readBoolean(text);
  const strays = words.filter((entry) => read(entry) === undefined);
  if (strays.length > 0) refuseStrays(strays, "true and false", expected, context);
  const kept = new Set(words);
  return cells.toCells((entry) => (kept.has(entry) ? (read(entry) ?? null) : null));
}

function toText({ cells, present }: Survey, { levels }: Expectation, context: Context): Outcome {
  if (cells.numbers > 0) return needsText;
  const find = levels && levelFinder(levels, context.settings);
  const kept = present.length < cells.entries.length ? new Set(present) : undefined;
  return cells.toCells(
    (entry) => find?.(entry.text) ?? (!kept || kept.has(entry) ? entry.text : null),
  );
}

/** Whether a column that is all numbers in one unit is better taken for labels. */
function looksLikeLabels(
  { cells, words, numbers }: Survey,
  unit: string,
  context: Context,
): boolean {
  const whole = !cells.mark && words.every(({ text }) => !/\d[.,]\d/.test(text));
  // 3G and 4G, or "36 months" and "60 months".
  if (/^\p{L}[^\p{Sc}]*$/u.test(unit)) return whole && numbers.size <= 10;
  const code = whole ? words.find(({ text }) => isCode(text)) : undefined;
  if (!code) return false;
  const advice = `For numbers, set the option types to { ${JSON.stringify(context.name)}: "number" }.`;
  context.settings.warn(
    "CODES_AS_TEXT",
    `${cite(code, context)}, so it was read as labels. ${advice}`,
  );
  return true;
}

function findType(survey: Survey, mayBeText: boolean, context: Context): ColumnType {
  const { cells, present, words, dates } = survey;
  if (cells.declared === "date" || (cells.declared === "text" && mayBeText)) return cells.declared;
  if (words.length === 0)
    return mayBeText && cells.numbers === 0 && present.length > 0 ? "text" : "number";
  if (cells.numbers === 0 && words.every(({ text }) => readBoolean(text) !== undefined))
    return "boolean";

  const { unit, strays } = sortNumbers(survey);
  const [filled, dated] = [cells.numbers + countOf(words), countOf(dates.keys())];
  const numeric = filled - countOf(strays);
  if (!mayBeText) return dated > numeric ? "date" : "number";
  if (dated > numeric) {
    const undated = words.filter((entry) => !dates.has(entry));
    return dated >= filled / 2 && areMistakes(undated, survey) ? "date" : "text";
  }
  if (strays.length === 0) return looksLikeLabels(survey, unit, context) ? "text" : "number";
  if (numeric > 0 && !/^\p{L}/u.test(unit) && areMistakes(strays, survey)) return "number";
  if (numeric >= filled / 2 && unit === "")
    context.settings.warn(
      "NUMBERS_AS_TEXT",
      `${cite(at(strays, 0), context)} among numbers, so it was read as categories.`,
    );
  return "text";
}

const converters = { number: toNumbers, date: toDates, boolean: toBooleans, text: toText };

/** Gives a column its type and its values, or refuses it by its first cell that does not fit. */
export function interpret(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { type } = expected;
  const found = type && type !== "quantity" ? type : findType(survey, !type, context);
  return converters[found](survey, expected, context);
}
