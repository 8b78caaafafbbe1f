import { clean, isPlaceholder, spreadsheetErrors, withoutFlag } from "./cells";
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
  /** The first spreadsheet error, and the first number whose flag was dropped. */
  error?: Entry;
  flagged?: Entry;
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

/** Which cells are missing. */
export interface MissingCodes {
  listed: ReadonlySet<string>;
  /** Whether placeholders are, among numbers and dates. */
  placeholders: boolean;
  /** Whether a spreadsheet's errors are. */
  errors: boolean;
}

/** Among plain numbers, gives those that carry a flag their plain readings. Returns the first. */
function dropFlags({ cells, words, numbers }: Survey): Entry | undefined {
  const others = words.filter((entry) => numbers.get(entry)?.unit !== "");
  const flagged = new Map<Entry, NumberReadings>();
  for (const [k, entry] of others.entries()) {
    const readings = readNumber(withoutFlag(entry.text));
    if (readings?.unit === "") flagged.set(entry, readings);
    // Beside "12 a", "12 b" is the number of a house.
    else if (numbers.has(entry) || k - flagged.size >= 3) return undefined;
  }
  if (flagged.size === 0) return undefined;
  // Without a plain number, one mark is a unit, and several after whole numbers make labels.
  const marks = new Set(others.map(({ text }) => text.slice(withoutFlag(text).length)));
  const measured = marks.size > 1 && others.some(({ text }) => /\d[.,]\d/.test(text));
  if (cells.numbers === 0 && others.length === words.length && !measured) return undefined;
  for (const [entry, readings] of flagged) numbers.set(entry, readings);
  return [...flagged.keys()][0];
}

export function survey(cells: Collector, missing: MissingCodes): Survey {
  for (const entry of cells.entries) entry.text = clean(entry.text);
  const filled = cells.entries.filter(({ text }) => text !== "" && !missing.listed.has(text));
  const isError = ({ text }: Entry): boolean => missing.errors && spreadsheetErrors.has(text);
  const error = filled.find(isError);
  const present = error ? filled.filter((entry) => !isError(entry)) : filled;
  const words = missing.placeholders ? present.filter(({ text }) => !isPlaceholder(text)) : present;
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
  const flagged = dropFlags({ cells, present, words, numbers, dates });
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
  return { cells, present, words, numbers, dates, error, flagged, mark, order };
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
