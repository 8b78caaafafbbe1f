import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { asCategories, type Column, cellAt } from "./column";
import { parseIsoDate } from "./iso-date";
import { take } from "./values";

export const millisecondsPerDay = 86_400_000;
/** The mean of the Gregorian calendar. */
export const daysPerYear = 365.2425;

export const monthNames =
  "january february march april may june july august september october november december".split(
    " ",
  );

/** How months and quarters are written. Exported JavaScript and SQL read the same forms. */
export const periodForms = [
  /^(?<year>[12]\d{3})(?:[-/]|[- ]?m)(?<month>\d\d?)$/i,
  /^(?<month>\d\d?)[-/](?<year>[12]\d{3})$/,
  /^(?<year>[12]\d{3})[-/ ]?q(?<quarter>[1-4])$/i,
  /^q(?<quarter>[1-4])[-/ ]?(?<year>[12]\d{3})$/i,
  /^(?<year>[12]\d{3})[-/ ]?(?<name>[a-z]{3,9})$/i,
  /^(?<name>[a-z]{3,9})[-/ ]?(?<year>[12]\d{3}|\d\d)$/i,
];

/** The start of a month or quarter, such as "2024-03", "Mar 2024" or "2024-Q1", in epoch milliseconds. */
export function parsePeriod(text: string): number {
  for (const form of periodForms) {
    const { year, month, quarter, name } = form.exec(text)?.groups ?? {};
    if (!year) continue;
    const position = name
      ? monthNames.findIndex((full) => full.startsWith(name.toLowerCase()))
      : Number(month ?? 3 * Number(quarter) - 2) - 1;
    return position >= 0 && position < 12 ? Date.UTC(fullYear(year), position) : Number.NaN;
  }
  return Number.NaN;
}

/** As in POSIX, two digits are a year from 1969 to 2068. */
export function fullYear(digits: string): number {
  return Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);
}

/** Whether the column is text, all of it ISO 8601 dates. */
export function isDateText({ levels = [] }: Column): boolean {
  return levels.length > 0 && levels.every((level) => !Number.isNaN(parseIsoDate(level)));
}

/** What `parse` makes of each row's label. The first that it cannot read is refused. */
function parsed(
  column: Column,
  parse: (text: string) => number,
  expectation: string,
): Float64Array {
  const numbers = (column.levels ?? [])
    .map(parse)
    .map((one) => (Number.isNaN(one) ? Infinity : one));
  const values = take(numbers, column.values);
  const row = call("data.firstOutside", { values });
  if (row < 0) return values;
  const got = `row ${row} has ${quote(cellAt(column, row))}`;
  throw new InputError("BAD_DATA", `${expectation}, but ${got}.`);
}

/** A column of dates, of epoch milliseconds or of ISO text, as epoch milliseconds. */
export function toTimes(column: Column, name: string): Float64Array {
  if (!column.levels) return column.values;
  return parsed(column, parseIsoDate, `${quote(name)} must be dates such as 2024-12-31`);
}

/** How many `unit`s each time is past the start of its `period`, both in milliseconds. */
export function withinPeriod(times: Float64Array, period: number, unit: number): Float64Array {
  const left = call("data.apply", { name: "%%", left: times, right: [period] });
  return call("data.apply", { name: "/", left, right: [unit] });
}

/** "8:58", "17:05:30" or "5:05 pm" as hours since midnight; NaN for any other text. */
export function parseClock(text: string): number {
  const [, hour, minute, second = 0, half] =
    /^\s*(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])m\s*)?$/i.exec(text) ?? [];
  const hours = Number(hour);
  if (half ? !(hours >= 1 && hours <= 12) : !(hours < 24)) return Number.NaN;
  const whole = half ? (hours % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return whole + Number(minute) / 60 + Number(second) / 3600;
}

/** Whether the column is text, all of it times of day. */
export function isClockText({ levels = [] }: Column): boolean {
  return levels.length > 0 && levels.every((level) => !Number.isNaN(parseClock(level)));
}

/** A column of times of day, as hours since midnight. */
export function toHours(column: Column, name: string): Float64Array {
  return parsed(
    asCategories(column),
    parseClock,
    `${quote(name)} must be times of day such as 17:05`,
  );
}
