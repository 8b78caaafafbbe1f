import { at } from "../../arrays";
import { quote } from "../../errors";
import { plural } from "../../text/format";
import { millisecondsPerDay } from "../dates";
import { rangeOf } from "../values";
import { isPlaceholder, missingCells, readBoolean, spreadsheetErrors } from "./cells";
import type { Entry } from "./collector";
import { findType, sortNumbers } from "./column-type";
import { type Context, cite, dateOrder, decimalMark } from "./conventions";
import { levelFinder } from "./levels";
import type { ColumnType } from "./options";
import { badFile } from "./source";
import { countOf, type Survey } from "./survey";

/** A column as readTable() gives it. Missing is NaN among numbers, and null elsewhere. */
export type TableColumn = Float64Array | (string | null)[] | (Date | null)[] | (boolean | null)[];

/** What a column must become. To a model, dates and booleans are a "quantity" like any number. */
export interface Expectation {
  type?: ColumnType | "quantity";
  /** The categories that a model knows. */
  levels?: readonly string[];
  /** Whether a model's numbers were of the size of epoch milliseconds. */
  mayBeDates?: boolean;
  /** Whether they are known to have been dates. */
  dates?: boolean;
}

/** The column's numbers were not kept as they were spelled, and must be read again as text. */
export const needsText = Symbol("needsText");
type Outcome = TableColumn | typeof needsText;

function refuseStrays(
  strays: Entry[],
  among: string,
  expected: Expectation,
  context: Context,
): never {
  const first = at(strays, 0);
  const others = countOf(strays) - 1;
  const more =
    others > 0 ? `, as ${others === 1 ? "is" : "are"} ${plural(others, "more cell")}` : "";
  const sentences = [
    `${cite(first, context)}, which is out of place among ${among}${more}.`,
    "Correct it; or, if it stands for a missing value, name it in the option alsoMissing.",
  ];
  if (first.row === 0 && context.sheet.delimiter !== undefined && context.sheet.rows > 1)
    sentences.push("If that row holds units, delete it; if it is the header, set the option skip.");
  if (!expected.type) {
    const types = `{ ${JSON.stringify(context.name)}: "text" }`;
    sentences.push(`If the column holds categories, set the option types to ${types}.`);
  }
  throw badFile(sentences.join(" "));
}

function warnOfMissing(entry: Entry | undefined, context: Context): void {
  if (entry)
    context.settings.warn("READ_AS_MISSING", `${cite(entry, context)}, which was read as missing.`);
}

function warnOfPlaceholders({ present, words }: Survey, context: Context): void {
  if (present.length === words.length) return;
  const kept = new Set(words);
  warnOfMissing(
    present.find((entry) => !kept.has(entry)),
    context,
  );
}

/** Among numbers or dates the usual codes can be nothing but missing, whatever the option lists. */
function withoutUsualCodes(survey: Survey): Survey {
  const isUsual = ({ text }: Entry): boolean =>
    missingCells.has(text) || isPlaceholder(text) || spreadsheetErrors.has(text);
  return { ...survey, words: survey.words.filter((entry) => !isUsual(entry)) };
}

/** A spreadsheet counts days from 1900, and writes that count for a date that has lost its format. */
function warnOfSerialDates({ cells }: Survey, expected: Expectation, context: Context): void {
  const { name, settings } = context;
  if (expected.type ? !expected.mayBeDates : !/date(?!d)|datum|when|stamp/i.test(name)) return;
  const sample = cells.sample();
  if (sample.length === 0 || sample.some((value) => value < 20_000 || value > 60_000)) return;
  settings.warn(
    "SERIAL_DATES",
    `Column ${quote(name)} was read as numbers, such as ${sample[0]}. If they are a spreadsheet's dates, format them as dates and save again.`,
  );
}

const serialOfEpoch = 25_569;

/** For a column that a model knows as dates. As epoch milliseconds, these would all be in one minute. */
function fromSerialDates(values: Float64Array, { name, settings }: Context): Outcome | undefined {
  const [first, last] = rangeOf(values);
  // Below 61 spreadsheets count a day that never was, 29 February 1900.
  if (!(first >= 61 && first <= last && last < 100_000)) return undefined;
  const dateOf = (serial: number): Date =>
    new Date(Math.round((serial - serialOfEpoch) * millisecondsPerDay));
  const example = `${first} as ${dateOf(first).toISOString().slice(0, 10)}`;
  settings.warn(
    "SERIAL_DATES",
    `Column ${quote(name)} was dates in training, so its numbers were read as a spreadsheet's dates: ${example}.`,
  );
  return Array.from(values, (serial) => (Number.isNaN(serial) ? null : dateOf(serial)));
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
  if (survey.flagged)
    context.settings.warn(
      "FLAGS_DROPPED",
      `${cite(survey.flagged, context)}. Such marks were taken for flags, and dropped.`,
    );
  warnOfPlaceholders(survey, context);
  const values = cells.toNumbers(mark, (entry) => numbers.get(entry)?.[mark] ?? Number.NaN);
  const dates = expected.dates ? fromSerialDates(values, context) : undefined;
  if (!dates) warnOfSerialDates(survey, expected, context);
  return dates ?? values;
}

function toDates(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { cells, words, dates } = survey;
  if (cells.numbers > 0 && cells.declared !== "date") return needsText;
  const order = dateOrder(survey, context);
  const strays = words.filter((entry) => Number.isNaN(dates.get(entry)?.[order] ?? Number.NaN));
  if (strays.length > 0) refuseStrays(strays, "dates", expected, context);
  warnOfPlaceholders(survey, context);
  const times = cells.toNumbers(order, (entry) => dates.get(entry)?.[order] ?? Number.NaN);
  return Array.from(times, (time) => (Number.isNaN(time) ? null : new Date(time)));
}

function toBooleans({ cells, words }: Survey, expected: Expectation, context: Context): Outcome {
  if (!cells.isSpelled) return needsText;
  const read = ({ text }: Entry): boolean | undefined =>
    /^(?:[01tfyn]|yes|no)$/i.test(text) ? /^[1ty]/i.test(text) : readBoolean(text);
  const strays = words.filter((entry) => read(entry) === undefined);
  if (strays.length > 0) refuseStrays(strays, "true and false", expected, context);
  const kept = new Set(words);
  return cells.toCells((entry) => (kept.has(entry) ? (read(entry) ?? null) : null));
}

function toText({ cells, present }: Survey, { levels }: Expectation, context: Context): Outcome {
  if (!cells.isSpelled) return needsText;
  const find = levels && levelFinder(levels, context.settings);
  const kept = present.length < cells.entries.length ? new Set(present) : undefined;
  return cells.toCells(
    (entry) => find?.(entry.text) ?? (!kept || kept.has(entry) ? entry.text : null),
  );
}

const converters = { number: toNumbers, date: toDates, boolean: toBooleans, text: toText };

/** Gives a column its type and its values, or refuses it by its first cell that does not fit. */
export function interpret(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { type } = expected;
  const found = type && type !== "quantity" ? type : findType(survey, !type, context);
  warnOfMissing(survey.error, context);
  const cells = found === "text" ? survey : withoutUsualCodes(survey);
  return converters[found](cells, expected, context);
}
