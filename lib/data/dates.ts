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

/** What stands beside the year in a month or a quarter, in lower case, and the month that it begins with. */
export const periodWords: ReadonlyMap<string, number> = new Map(
  monthNames.flatMap((name, k) => {
    const numbers = [String(k + 1), String(k + 1).padStart(2, "0")];
    const words = [name, name.slice(0, 3), ...numbers, ...numbers.map((number) => `m${number}`)];
    if (k % 3 === 0) words.push(`q${k / 3 + 1}`);
    if (name === "september") words.push("sept");
    return words.map((word) => [word, k + 1] as const);
  }),
);

/** The year before such a word, after it, or in two digits after a month's name. */
export const periodForm =
  /^([12]\d{3})(?!\d)[-/ ]*(\w+)$|^(\w+)[-/ ]*(?<!\d)([12]\d{3})$|^([a-z]{3,})[-/ ]+(\d\d)$/;

/** The start of a month or quarter, such as "2024-03", "Mar 2024" or "2024-Q1", in epoch milliseconds. */
export function parsePeriod(text: string): number {
  const parts = text.length > 30 ? null : periodForm.exec(text.toLowerCase());
  if (!parts) return Number.NaN;
  const month = periodWords.get(parts[2] ?? parts[3] ?? parts[5] ?? "") ?? Number.NaN;
  return Date.UTC(fullYear(parts[1] ?? parts[4] ?? parts[6] ?? ""), month - 1);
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

/** Whether the column is text, all of it months or quarters. */
export function isPeriodText({ levels = [] }: Column): boolean {
  if (levels.length === 0 || levels.some((level) => Number.isNaN(parsePeriod(level)))) return false;
  // "2010-11" may be a season, and "Mar-05" a day.
  const isSeason = (level: string): boolean =>
    /^\d{4}[-/]\d\d$/.test(level) &&
    (Number(level.slice(2, 4)) + 1) % 100 === Number(level.slice(5));
  const days = levels.map((level) => Number(/^[a-z]{3,}\W+([0-2]\d|3[01])$/i.exec(level)?.[1]));
  const mayBeDays =
    days.every((day) => day > 0) && days.some((day) => day < 8) && days.some((day) => day > 27);
  return !levels.every(isSeason) && !mayBeDays;
}

/** As toTimes(), and a month or a quarter as its first day. */
export function toPeriodStarts(column: Column, name: string): Float64Array {
  if (!column.levels) return column.values;
  const parse = (text: string): number =>
    [parseIsoDate(text), parsePeriod(text)].find(Number.isFinite) ?? Number.NaN;
  return parsed(
    column,
    parse,
    `${quote(name)} must be dates such as 2024-12-31, 2024-12 or 2024-Q4`,
  );
}

/** How many `unit`s each time is past the start of its `period`, both in milliseconds. */
export function withinPeriod(times: Float64Array, period: number, unit: number): Float64Array {
  const left = call("data.apply", { name: "%%", left: times, right: [period] });
  return call("data.apply", { name: "/", left, right: [unit] });
}

/** The hour, the minute, the second, and "a" or "p". */
export const clockForm = /^\s*(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])m\s*)?$/i;

/** "8:58", "17:05:30" or "5:05 pm" as hours since midnight, up to 24; NaN for any other text. */
export function parseClock(text: string): number {
  const [, hour, minute, second = 0, half] = clockForm.exec(text) ?? [];
  if (half && !(Number(hour) >= 1 && Number(hour) <= 12)) return Number.NaN;
  const whole = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const hours = whole + Number(minute) / 60 + Number(second) / 3600;
  return hours <= 24 ? hours : Number.NaN;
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
