import { at, concatenate, positions } from "../arrays";
import { InputError, quote } from "../errors";
import { argumentsOf } from "../formula/constants";
import { labelOf } from "../formula/deparse";
import { type Call, type Expression, namesIn } from "../formula/syntax";
import { call as callNative } from "../native/addon";
import { arrayOf, boolean, number, withDefault } from "../options";
import { type Column, cellAt, recode } from "./column";
import {
  daysPerYear,
  millisecondsPerDay,
  toHours,
  toPeriodStarts,
  toTimes,
  withinPeriod,
} from "./dates";
import type { Table } from "./table";
import { take } from "./values";

declare module "../../binding" {
  interface Operations {
    /** Holds finite values between `low` and `high`, and puts `gap` for each missing one. */
    "data.fill"(request: { values: Numbers; low: number; high: number; gap: number }): Float64Array;
  }
}

type Evaluate = (expression: Expression, table: Table) => Column;

export const otherLevel = "(other)";
export const missingLevel = "(missing)";

// Day 0 of the epoch was a Thursday.
const weekdays = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const weekdayOfEpoch = [3, 4, 5, 6, 0, 1, 2];

// The Gregorian calendar repeats after 400 years.
const daysInCycle = 146_097;
let calendar: { levels: string[]; codes: Float64Array } | undefined;

/** The labels "01-01" to "12-31", and that of each day of a cycle from the epoch on. */
function calendarDays(): NonNullable<typeof calendar> {
  const days = positions(366);
  const levels = days.map((k) => new Date(Date.UTC(2000, 0, k + 1)).toISOString().slice(5, 10));
  const common = days.filter((k) => levels[k] !== "02-29");
  const isLeap = (year: number): boolean => new Date(Date.UTC(year, 1, 29)).getUTCDate() === 29;
  const years = [Float64Array.from(common), Float64Array.from(days)];
  const codes = concatenate(positions(400).map((k) => at(years, Number(isLeap(1970 + k)))));
  return { levels, codes };
}

/** With this, row objects may all lack the key: it is then missing in each of them. */
const optional = withDefault(boolean, false);
const fillChecks = { low: number(), high: number(), gap: number(), optional };
const lumpChecks = { keep: arrayOf(String), optional };

/** The formula functions that make any raw value usable: gaps, rare categories and dates. */
export function cleaningFunctions(
  evaluate: Evaluate,
): Record<string, (call: Call, table: Table) => Column> {
  const read = (settings: { source: Expression; optional: boolean }, table: Table): Column =>
    settings.optional && table.keyed && !namesIn(settings.source).some((name) => table.has(name))
      ? { values: new Float64Array(table.rows).fill(Number.NaN) }
      : evaluate(settings.source, table);
  const times = (call: Call, table: Table): Float64Array => {
    const { source } = argumentsOf(call, {});
    return toTimes(evaluate(source, table), labelOf(source));
  };
  const day = millisecondsPerDay;

  return {
    fill(call, table) {
      const settings = argumentsOf(call, fillChecks);
      const { source, low, high, gap } = settings;
      const column = read(settings, table);
      const { values, levels } = column;
      const row = levels ? callNative("data.firstOutside", { values, highest: -1 }) : -1;
      if (row < 0) return { values: callNative("data.fill", { values, low, high, gap }) };
      const got = `row ${row} has the text ${quote(cellAt(column, row))}`;
      throw new InputError("BAD_DATA", `${quote(labelOf(source))} must be numbers, but ${got}.`);
    },
    lump(call, table) {
      const settings = argumentsOf(call, lumpChecks);
      const kept = new Set(
        settings.keep.filter((level) => ![otherLevel, missingLevel].includes(level)),
      );
      const codes = recode(read(settings, table), [...kept], kept.size);
      const gap = kept.size + 1;
      return {
        values: callNative("data.fill", { values: codes, low: 0, high: gap, gap }),
        levels: [...kept, otherLevel, missingLevel],
      };
    },
    time: (call, table) => ({ values: times(call, table) }),
    hour: (call, table) => ({ values: withinPeriod(times(call, table), day, day / 24) }),
    timeofday(call, table) {
      const { source } = argumentsOf(call, {});
      return { values: toHours(evaluate(source, table), labelOf(source)) };
    },
    period(call, table) {
      const { source } = argumentsOf(call, {});
      return { values: toPeriodStarts(evaluate(source, table), labelOf(source)), date: true };
    },
    yearday: (call, table) => ({
      values: withinPeriod(times(call, table), Math.round(daysPerYear * day), day),
    }),
    monthday(call, table) {
      calendar ??= calendarDays();
      const left = withinPeriod(times(call, table), daysInCycle * day, day);
      const values = take(calendar.codes, callNative("data.apply", { name: "floor", left }));
      return { values, levels: calendar.levels.slice() };
    },
    weekday(call, table) {
      const left = withinPeriod(times(call, table), 7 * day, day);
      const positions = callNative("data.apply", { name: "floor", left });
      const values = take(weekdayOfEpoch, positions);
      return { values, levels: weekdays.slice() };
    },
  };
}
