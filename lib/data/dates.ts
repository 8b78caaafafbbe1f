import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { type Column, cellAt } from "./column";
import { parseIsoDate } from "./iso-date";
import { take } from "./values";

export const millisecondsPerDay = 86_400_000;
/** The mean of the Gregorian calendar. */
export const daysPerYear = 365.2425;

/** Whether the column is text, all of it ISO 8601 dates. */
export function isDateText({ levels = [] }: Column): boolean {
  return levels.length > 0 && levels.every((level) => !Number.isNaN(parseIsoDate(level)));
}

/** A column of dates, of epoch milliseconds or of ISO text, as epoch milliseconds. */
export function toTimes(column: Column, name: string): Float64Array {
  if (!column.levels) return column.values;
  const times = column.levels
    .map(parseIsoDate)
    .map((time) => (Number.isNaN(time) ? Infinity : time));
  const values = take(times, column.values);
  const row = call("data.firstOutside", { values });
  if (row < 0) return values;
  const got = `row ${row} has ${quote(cellAt(column, row))}`;
  throw new InputError("BAD_DATA", `${quote(name)} must be dates such as 2024-12-31, but ${got}.`);
}

/** How many `unit`s each time is past the start of its `period`, both in milliseconds. */
export function withinPeriod(times: Float64Array, period: number, unit: number): Float64Array {
  const left = call("data.apply", { name: "%%", left: times, right: [period] });
  return call("data.apply", { name: "/", left, right: [unit] });
}
