import type { Column } from "../../data/column";
import { asInput, dropEmptyLevels } from "../../data/column";
import {
  daysPerYear,
  isClockText,
  isDateText,
  isPeriodText,
  millisecondsPerDay,
} from "../../data/dates";
import { evaluate } from "../../data/evaluate";
import { onKeptRows, type RowSelection } from "../../data/frame";
import { refuseInfinite } from "../../data/operands";
import { Table } from "../../data/table";
import { rangeOf } from "../../data/values";
import { callOf, type Expression, name } from "../../formula/syntax";

/** A column, or a part of a date, on the training rows and before any cleaning. */
export interface Source {
  /** The column that it comes from. */
  origin: string;
  name: string;
  expression: Expression;
  column: Column;
  /** For a date, which aspect of it. */
  part?: "time" | "yearday" | "monthday" | "weekday" | "hour" | "timeofday";
}

/** The words of a column's name, in lower case. */
export function wordsOf(column: string): string[] {
  return (
    column
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? []
  );
}

function holdsDates(column: Column): boolean {
  return column.date ?? isDateText(column);
}

/** A few fixed times, such as shifts, do well as labels. */
function holdsClockTimes(column: Column): boolean {
  return (column.levels?.length ?? 0) > 4 && isClockText(column);
}

function holdsPeriods(column: Column): boolean {
  return (column.levels?.length ?? 0) > 2 && isPeriodText(column);
}

/** Whether every date is the first of a month, whose day of the week then means nothing. */
function areMonths(dates: Expression, table: Table): boolean {
  const { levels = [] } = dropEmptyLevels(evaluate(callOf("monthday", dates), table)).column;
  return levels.every((day) => day.endsWith("-01"));
}

/** The trend, and each cycle that the dates go through more than once. */
function partsOfDate(origin: string, dates: Expression, table: Table): Source[] {
  const partOf = (part: NonNullable<Source["part"]>): Source => {
    const expression = callOf(part, dates);
    const label = part === "time" ? origin : `${part}(${origin})`;
    return { origin, name: label, expression, column: evaluate(expression, table), part };
  };
  const spread = ({ column }: Source): number => {
    const [first, last] = rangeOf(column.values);
    return last - first;
  };
  const trend = partOf("time");
  const days = spread(trend) / millisecondsPerDay;
  // Midnights in a zone with summer time differ by an hour, and New Year's Days by a day or two.
  const cycles = [
    { part: "yearday", period: daysPerYear, least: 3 },
    { part: "weekday", period: 7, least: 0 },
    { part: "hour", period: 1, least: 1 },
  ] as const;
  return [
    trend,
    ...cycles.flatMap(({ part, period, least }) => {
      const shows = days >= 1.5 * period && !(part === "weekday" && areMonths(dates, table));
      const source = shows ? partOf(part) : undefined;
      return source && spread(source) > least ? [source] : [];
    }),
  ];
}

/** Copies the kept rows of these columns. The copy is what the sources' expressions then read. */
export function readSources(
  table: Table,
  names: readonly string[],
  selection: RowSelection,
): { sources: Source[]; copy: Table } {
  const dated = new Set<string>();
  const columns = names.map((origin) => {
    const column = table.column(origin);
    refuseInfinite(origin, column.values);
    if (holdsDates(column)) dated.add(origin);
    const values = onKeptRows(column.values, selection, origin);
    return [origin, asInput({ ...column, values })];
  });
  const copy = new Table(Object.fromEntries(columns));
  const sources = names.flatMap((origin): Source[] => {
    if (dated.has(origin)) return partsOfDate(origin, name(origin), copy);
    const own = { origin, name: origin, expression: name(origin), column: copy.column(origin) };
    if (holdsPeriods(own.column))
      return partsOfDate(origin, callOf("period", own.expression), copy);
    if (!holdsClockTimes(own.column)) return [own];
    const expression = callOf("timeofday", own.expression);
    return [{ ...own, expression, column: evaluate(expression, copy), part: "timeofday" }];
  });
  return { sources, copy };
}
