import type { Column } from "../../data/column";
import { asInput } from "../../data/column";
import { daysPerYear, isClockText, isDateText, millisecondsPerDay } from "../../data/dates";
import { evaluate } from "../../data/evaluate";
import { onKeptRows, type RowSelection, refuseInfinite } from "../../data/frame";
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

/** A few fixed times, such as shifts or whole hours, do well as labels. */
function holdsClockTimes(column: Column): boolean {
  return (column.levels?.length ?? 0) > 24 && isClockText(column);
}

/** The trend, and each cycle that the dates go through more than once. */
function partsOfDate(origin: string, table: Table): Source[] {
  const partOf = (part: NonNullable<Source["part"]>): Source => {
    const expression = callOf(part, name(origin));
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
      const source = days >= 1.5 * period ? partOf(part) : undefined;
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
    if (dated.has(origin)) return partsOfDate(origin, copy);
    const own = { origin, name: origin, expression: name(origin), column: copy.column(origin) };
    if (!holdsClockTimes(own.column)) return [own];
    const expression = callOf("timeofday", own.expression);
    return [{ ...own, expression, column: evaluate(expression, copy), part: "timeofday" }];
  });
  return { sources, copy };
}
