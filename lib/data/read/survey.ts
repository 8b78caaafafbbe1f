import { clean, missingCells, placeholders } from "./cells";
import { type Collector, type Entry, manyTexts } from "./collector";
import { type DateReadings, orderShown, readDate } from "./dates";
import { markShown, type NumberReadings, readNumber } from "./numbers";
import type { DateOrder, DecimalMark } from "./options";

/** What the texts of a column could mean. */
export interface Survey {
  cells: Collector;
  /** The texts that are not missing. */
  present: Entry[];
  /** Those of them that are no placeholder such as "-" either. */
  words: Entry[];
  numbers: Map<Entry, NumberReadings>;
  dates: Map<Entry, DateReadings>;
  /** What most of the column's own cells show, if any does. */
  mark?: DecimalMark;
  order?: DateOrder;
}

export const countOf = (entries: Iterable<Entry>): number => {
  let count = 0;
  for (const entry of entries) count += entry.count;
  return count;
};

/** The commonest of the choices that have any weight. */
export function commonest<Choice>(
  votes: Iterable<[Choice | undefined, number]>,
): Choice | undefined {
  const totals = new Map<Choice, number>();
  for (const [choice, weight] of votes) {
    if (choice !== undefined && weight > 0) totals.set(choice, (totals.get(choice) ?? 0) + weight);
  }
  return [...totals].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export function survey(cells: Collector, missing: readonly string[] | undefined): Survey {
  const absent = missing ? new Set(missing.map(clean)) : missingCells;
  for (const entry of cells.entries) entry.text = clean(entry.text);
  const present = cells.entries.filter(({ text }) => text !== "" && !absent.has(text));
  const words = missing ? present : present.filter(({ text }) => !placeholders.has(text));
  const numbers = new Map<Entry, NumberReadings>();
  const dates = new Map<Entry, DateReadings>();
  for (const [position, entry] of words.entries()) {
    // A column that begins with this many labels, and has no plain number, is text.
    if (position === manyTexts && numbers.size + dates.size + cells.numbers === 0) break;
    const date = readDate(entry.text);
    const number = date ? undefined : readNumber(entry.text);
    if (date) dates.set(entry, date);
    if (number) numbers.set(entry, number);
  }
  const mark = commonest<DecimalMark>([
    [cells.mark, cells.markProven ? cells.numbers : 0],
    ...Array.from(numbers, ([entry, readings]): [DecimalMark | undefined, number] => [
      markShown(readings),
      entry.count,
    ]),
  ]);
  const order = commonest(
    Array.from(dates, ([entry, readings]) => [orderShown(readings), entry.count]),
  );
  return { cells, present, words, numbers, dates, mark, order };
}

/** How the file's other columns write numbers and dates, for a column that does not show it. */
export interface Habits {
  marks: Set<DecimalMark>;
  orders: Set<DateOrder>;
}

export function habitsOf(surveys: readonly Survey[]): Habits {
  const habits: Habits = { marks: new Set(), orders: new Set() };
  for (const { words, numbers, dates, mark, order } of surveys) {
    if (mark && numbers.size === words.length) habits.marks.add(mark);
    if (order && dates.size === words.length) habits.orders.add(order);
  }
  return habits;
}
