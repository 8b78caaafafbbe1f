// Columns of dates, months, quarters and times of day.
import { quote } from "../../errors";
import { millisecondsPerDay, parseClock, parsePeriod } from "../dates";
import type { Entry } from "./collector";
import { type Context, cite, dateOrder, decimalMark } from "./conventions";
import { readDate } from "./dates";
import { dateOrders, type Expectation } from "./options";
import { badFile } from "./source";
import { refuseStrays, warnOfPlaceholders } from "./strays";
import type { Survey } from "./survey";

/** Hours since midnight, also of "18.00.00", "8h58" and "5 p.m.", which only a known type can tell. */
function readClock(text: string): number {
  const usual = text
    .replace(/([ap])\.m\.$/i, "$1m")
    .replace(/^(\d\d?)(?= ?[ap]m$)/i, "$1:00")
    .replace(/^(\d\d?)\.(\d\d)\.(\d\d)$/, "$1:$2:$3")
    .replace(/^(\d\d?)h(\d\d)$/, "$1:$2");
  return parseClock(usual);
}

/** Whether the column has cells, and `parse` reads them all. */
export function holdsOnly({ cells, words }: Survey, parse: (text: string) => number): boolean {
  if (cells.numbers > 0 || words.length === 0) return false;
  return words.every(({ text }) => !Number.isNaN(parse(text)));
}

/** Times of day, as hours since midnight. */
export function toHours(survey: Survey, expected: Expectation, context: Context): Float64Array {
  const hoursOf = ({ text }: Entry): number => readClock(text);
  const strays = survey.words.filter((entry) => Number.isNaN(hoursOf(entry)));
  if (strays.length > 0) refuseStrays(strays, "times of day", expected, context);
  warnOfPlaceholders(survey, context);
  const kept = new Set(survey.words);
  return survey.cells.toNumbers(".", (entry) => (kept.has(entry) ? hoursOf(entry) : Number.NaN));
}

/** 20240131, or 202401 for its first day. */
function readCompact(text: string): number {
  const [, year, month, day = "01"] = /^(1[89]\d\d|2[01]\d\d)(\d\d)(\d\d)?$/.exec(text) ?? [];
  return (year ? readDate(`${year}-${month}-${day}`)?.dmy : undefined) ?? Number.NaN;
}

const serialOfEpoch = 25_569;
const mayBeSerial = (value: number): boolean => value >= 20_000 && value <= 60_000;
const nameOfDates = /date(?!d)|datum|fecha|when|stamp|^(?:day|week|month|quarter|period)$/i;

/** Returns a function that reads a spreadsheet's count of days, and warns of the first. */
function serialReader(survey: Survey, context: Context): (entry: Entry) => number {
  const mark = decimalMark(survey, context);
  let warned = false;
  return (entry) => {
    const readings = survey.numbers.get(entry);
    const serial = readings?.unit === "" ? readings[mark] : Number.NaN;
    // Below 61 spreadsheets count a day that never was, 29 February 1900.
    if (!(serial >= 61 && serial < 100_000)) return Number.NaN;
    const time = Math.round((serial - serialOfEpoch) * millisecondsPerDay);
    if (!warned) {
      const example = `${serial} as ${new Date(time).toISOString().slice(0, 10)}`;
      context.settings.warn(
        "SERIAL_DATES",
        `Column ${quote(context.name)} was dates in training, so its numbers were read as a spreadsheet's dates: ${example}.`,
      );
    }
    warned = true;
    return time;
  };
}

/** Whether a time is the start of a span of so many months. */
function starts(time: number, months: number): boolean {
  const date = new Date(time);
  return (
    time % millisecondsPerDay === 0 && date.getUTCDate() === 1 && date.getUTCMonth() % months === 0
  );
}

/** Dates. A month or a quarter is its first day. */
export function toDates(
  survey: Survey,
  expected: Expectation,
  context: Context,
): (Date | null)[] | Float64Array {
  const { cells, words, dates, numbers } = survey;
  const { type } = expected;
  const months = type === "month" ? 1 : type === "quarter" ? 3 : undefined;
  const fits = (time: number): boolean => (months ? starts(time, months) : !Number.isNaN(time));
  const settled =
    months && dateOrders.find((order) => [...dates.values()].every((own) => fits(own[order])));
  const order = (!context.settings.dateOrder && settled) || dateOrder(survey, context);
  const readSerial = expected.dates && numbers.size > 0 ? serialReader(survey, context) : undefined;
  const timeOf = (entry: Entry): number => {
    const date = dates.get(entry);
    if (date || !type) return date?.[order] ?? Number.NaN;
    const readings = [parsePeriod(entry.text), readCompact(entry.text), readSerial?.(entry)];
    return readings.find(Number.isFinite) ?? Number.NaN;
  };
  const strays = words.filter((entry) => !fits(timeOf(entry)));
  if (strays.length > 0) refuseStrays(strays, months ? `${type}s` : "dates", expected, context);
  warnOfPlaceholders(survey, context);
  const kept = words.length < cells.entries.length ? new Set(words) : undefined;
  const times = cells.toNumbers(order, (entry) =>
    kept?.has(entry) === false ? Number.NaN : timeOf(entry),
  );
  const column = Array.from(times, (time) => (Number.isNaN(time) ? null : new Date(time)));
  return asTrained(column, expected, context);
}

/** A spreadsheet counts days from 1900, and writes that count for a date that has lost its format. */
export function warnOfSerialDates(
  { cells }: Survey,
  expected: Expectation,
  context: Context,
): void {
  const { name, settings } = context;
  if (expected.type ? !expected.mayBeDates : !nameOfDates.test(name)) return;
  const sample = cells.sample();
  if (sample.length === 0 || !sample.every(mayBeSerial)) return;
  settings.warn(
    "SERIAL_DATES",
    `Column ${quote(name)} was read as numbers, such as ${sample[0]}. If they are a spreadsheet's dates, format them as dates and save again.`,
  );
}

/** The type of a column that a model knows, or that is declared as dates, where its cells ask for another. */
export function typeOfTimes(
  survey: Survey,
  { type, dates, range = [], takesPeriods }: Expectation,
  context: Context,
): "text" | "time" | "date" | undefined {
  if (type === "date") return holdsOnly(survey, parseClock) ? "time" : undefined;
  if (type !== "quantity" && type !== "number") return undefined;
  if (takesPeriods && holdsOnly(survey, parsePeriod)) return "text";
  if (dates) {
    // As epoch milliseconds, smaller numbers would be dates of the first months of 1970.
    const plain = survey.cells.sample();
    const spelled = [...survey.numbers.values()].map((own) => own["."] || own[","]);
    return [...plain, ...spelled].some((value) => Math.abs(value) >= 1e10) ? undefined : "date";
  }
  const [first] = survey.words;
  if (range.some((end) => end < 0 || end > 24) || !first || !holdsOnly(survey, readClock))
    return undefined;
  const message = `${cite(first, context)}. It was numbers in training, so it was read as hours since midnight.`;
  context.settings.warn("READ_AS_HOURS", message);
  return "time";
}

/** Dates in a column that a model knows as plain numbers, which epoch milliseconds would dwarf. */
function asTrained(
  dates: (Date | null)[],
  { type, range, mayBeDates }: Expectation,
  { name, settings }: Context,
): (Date | null)[] | Float64Array {
  if (type !== "quantity" || !range || mayBeDates) return dates;
  const problem = `Column ${quote(name)} has dates, but in training it had numbers from ${range.join(" to ")}`;
  if (!range.every(mayBeSerial)) throw badFile(`${problem}. Write it as it was in training.`);
  settings.warn("SERIAL_DATES", `${problem}, so they were counted in days as a spreadsheet does.`);
  return Float64Array.from(dates, (date) =>
    date ? date.getTime() / millisecondsPerDay + serialOfEpoch : Number.NaN,
  );
}
