import { quote } from "../../errors";
import { readBoolean } from "./cells";
import type { Entry } from "./collector";
import { findType, sortNumbers } from "./column-type";
import { type Context, cite, decimalMark } from "./conventions";
import { levelFinder } from "./levels";
import type { Expectation } from "./options";
import { refuseStrays, warnOfMissing, warnOfPlaceholders, withoutUsualCodes } from "./strays";
import type { Survey } from "./survey";
import { toDates, toHours, typeOfTimes, warnOfSerialDates } from "./times";

/** A column as readTable() gives it. Missing is NaN among numbers, and null elsewhere. */
export type TableColumn = Float64Array | (string | null)[] | (Date | null)[] | (boolean | null)[];

/** The column's numbers were not kept as they were spelled, and must be read again as text. */
export const needsText = Symbol("needsText");
type Outcome = TableColumn | typeof needsText;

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
  warnOfSerialDates(survey, expected, context);
  return cells.toNumbers(mark, (entry) => numbers.get(entry)?.[mark] ?? Number.NaN);
}

/** A plain number among dates or times is one of them only by its spelling, if at all. */
const fromSpelling =
  (convert: typeof toDates | typeof toHours) =>
  (survey: Survey, expected: Expectation, context: Context): Outcome =>
    survey.cells.numbers > 0 && (survey.cells.declared !== "date" || expected.type === "time")
      ? needsText
      : convert(survey, expected, context);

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

const converters = {
  number: toNumbers,
  boolean: toBooleans,
  text: toText,
  time: fromSpelling(toHours),
  date: fromSpelling(toDates),
  month: fromSpelling(toDates),
  quarter: fromSpelling(toDates),
};

/** Gives a column its type and its values, or refuses it by its first cell that does not fit. */
export function interpret(survey: Survey, expected: Expectation, context: Context): Outcome {
  const { type } = expected;
  const found =
    typeOfTimes(survey, expected, context) ??
    (type && type !== "quantity" ? type : findType(survey, !type, context));
  warnOfMissing(survey.error, context);
  const cells = found === "text" ? survey : withoutUsualCodes(survey);
  return converters[found](cells, expected, context);
}
