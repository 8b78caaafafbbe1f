import { fullYear, monthNames } from "../dates";
import type { DateOrder } from "./options";

/** A cell's epoch milliseconds with the day first and with the month first; NaN where it is no date. */
export type DateReadings = Record<DateOrder, number>;

const clock =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?([ap]m)? ?(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** Milliseconds from midnight UTC. A time without a zone is in UTC, so that it is the same everywhere. */
function timeOfDay(match: RegExpExecArray): number {
  const [, hour, minute, second = 0, fraction = "", half, sign, zoneHour = 0, zoneMinute = 0] =
    match;
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || Number(second) > 60)
    return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  const seconds = (hours * 60 + Number(minute) - zone) * 60 + Number(second);
  return seconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
}

function midnight(year = "", month = "", day = ""): number {
  const named = monthNames.findIndex((name) => name.startsWith(month.toLowerCase()));
  const position = named >= 0 ? named : Number(month) - 1;
  const date = new Date(0);
  date.setUTCFullYear(fullYear(year), position, Number(day));
  return date.getUTCMonth() === position ? date.getTime() : Number.NaN;
}

const weekday = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const unambiguous = [
  /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)$/,
  /^(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?(?<year>\d{4})$/,
  /^(?<day>\d\d)\.(?<month>\d\d)\.(?<year>\d\d)$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})[.,]?[-/ ]?(?<year>\d{4}|\d\d)$/i,
  /^(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?<year>\d{4})$/i,
];
const eitherOrder = /^(\d\d?)([-/])(\d\d?)\2(\d{4}|\d\d)$/;

function readDay(text: string): [dayFirst: number, monthFirst: number] | undefined {
  for (const form of unambiguous) {
    const parts = form.exec(text)?.groups;
    if (!parts) continue;
    const day = midnight(parts.year, parts.month, parts.day);
    return [day, day];
  }
  const [matched, first, , second, year] = eitherOrder.exec(text) ?? [];
  return matched ? [midnight(year, second, first), midnight(year, first, second)] : undefined;
}

/** Reads 2024-01-31, 31.01.2024, 1/31/2024, 31 Jan 2024 and the like, with or without a time. */
export function readDate(cell: string): DateReadings | undefined {
  if (cell.length < 6 || cell.length > 60) return undefined;
  const time = clock.exec(cell);
  const days = readDay(cell.slice(0, time?.index).replace(weekday, ""));
  if (!days) return undefined;
  const since = time ? timeOfDay(time) : 0;
  const readings = { dmy: days[0] + since, mdy: days[1] + since };
  return Number.isNaN(readings.dmy) && Number.isNaN(readings.mdy) ? undefined : readings;
}

/** The order, if only one of the two makes it a date. */
export function orderShown({ dmy, mdy }: DateReadings): DateOrder | undefined {
  if (Number.isNaN(mdy)) return "dmy";
  return Number.isNaN(dmy) ? "mdy" : undefined;
}
