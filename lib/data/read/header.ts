// Which of the first rows of delimited text or of a sheet names the columns.
import { at } from "../../arrays";
import { quote } from "../../errors";
import { parseClock, parsePeriod } from "../dates";
import { clean, isPlaceholder, missingCells, readBoolean } from "./cells";
import { readDate } from "./dates";
import { readNumber } from "./numbers";
import type { Settings } from "./options";
import { isBlank, type TextRow } from "./records";
import { badFile } from "./source";

/** How many lines are looked at. */
export const sampleLines = 200;

/** The top of a table. */
export interface Top {
  /** Undefined if it has none. */
  header?: TextRow;
  /** "" for a column that has none. */
  names: string[];
  /** The first rows of data. */
  sample: TextRow[];
}

export const isNumber = (cell: string): boolean => readNumber(cell.trim())?.unit === "";
export const isValue = (cell: string): boolean =>
  isNumber(cell) || readDate(cell.trim()) !== undefined;
export const filled = ({ cells }: TextRow): number => cells.filter((cell) => !isBlank(cell)).length;
export const hasValue = ({ cells }: TextRow): boolean => cells.some(isValue);

/** The position of the header among the rows: past titles, notes and names of groups of columns. */
function findHeader(rows: readonly TextRow[]): number {
  const most = Math.max(...rows.map(filled));
  const isFull = (row: TextRow): boolean =>
    filled(row) > most / 2 || (most === 2 && isBlank(at(row.cells, 0)));
  // In a narrow table a note such as "Exported,2024-01-31" is as full as a row, but stands alone.
  const firstData = rows.findIndex(
    (row, k) => isFull(row) && hasValue(row) && (most > 3 || hasValue(rows[k + 1] ?? row)),
  );
  // Names stand once in their column, where labels come again.
  const isData = (k: number): boolean => {
    const { cells } = at(rows, k);
    const recurs = (cell: string, j: number): boolean =>
      !isBlank(cell) && rows.some((other, later) => later > k && other.cells[j] === cell);
    return (
      cells.some((cell) => missingCells.has(cell.trim())) ||
      cells.filter(recurs).length >= cells.length / 2
    );
  };
  let header = rows.findIndex(isFull);
  if (header > 0 && rows[header - 1]?.cells.length === rows[header]?.cells.length && isData(header))
    return header - 1;
  for (let k = header + 1; k < firstData; k++) {
    const [row, chosen] = [at(rows, k), at(rows, header)];
    // A header above row names lacks a cell that the rows have.
    const fuller = filled(row) > filled(chosen) + (isBlank(at(chosen.cells, 0)) ? 1 : 0);
    const setApart = row.line > at(rows, k - 1).line + 1 || /^#./.test(at(chosen.cells, 0));
    const asGood = setApart && filled(row) === filled(chosen);
    if ((fuller || asGood) && !hasValue(row) && !isData(k)) header = k;
  }
  return header;
}

const headerAdvice =
  "Set the option header to false if the file has no names, or to true if these are they.";

function refuseDataAsHeader(header: TextRow, rows: readonly TextRow[]): void {
  const [next] = rows;
  const numbers = header.cells.filter(isNumber);
  const numbered =
    numbers.length > 1 && numbers.every((cell, k) => Number(cell) === Number(numbers[0]) + k);
  const likeNext = header.cells.every(
    (cell, j) => isNumber(cell) === isNumber(next?.cells[j] ?? ""),
  );
  // Names stand once in their column, where labels come again.
  const recurs = header.cells.some(
    (cell, j) => !isBlank(cell) && !isNumber(cell) && rows.some(({ cells }) => cells[j] === cell),
  );
  const isData =
    numbers.length === filled(header) ||
    (likeNext && numbers.some((cell) => recurs || /[.,]/.test(cell)));
  if (!isData || numbered) return;
  throw badFile(
    `Line ${header.line} has numbers such as ${quote(numbers[0])} where the names of the columns belong. ${headerAdvice}`,
  );
}

/** Any cell that is no label, in any unit. */
function isMeasured(cell: string): boolean {
  if (isValue(cell) || readNumber(cell) || readBoolean(cell) !== undefined) return true;
  return !Number.isNaN(parseClock(cell)) || !Number.isNaN(parsePeriod(cell));
}

/** Whether the first cell of a column speaks for a name or for data, if for either. */
function verdictOn(first: string, below: readonly string[]): "name" | "data" | undefined {
  const isGap = (cell: string): boolean =>
    cell === "" || missingCells.has(cell) || isPlaceholder(cell);
  const cells = below.filter((cell) => !isGap(cell));
  if (isGap(first) || cells.length === 0) return undefined;
  const measured = cells.filter(isMeasured).length > cells.length / 2;
  if (!measured) return cells.includes(first) ? "data" : undefined;
  if (!isMeasured(first)) return "name";
  if (!isNumber(first)) return cells.some(isNumber) ? "name" : "data";
  // Years, and the 0, 1, 2 of pandas, are names above numbers of another size or kind.
  if (!/^(?:\d\d?|19\d\d|20\d\d)$/.test(first)) return "data";
  const isYear = (cell: string): boolean => /^(?:19|20)\d\d$/.test(cell);
  const isLike = isYear(first) ? isYear : (cell: string): boolean => /^-?\d+$/.test(cell);
  return cells.filter(isLike).length > cells.length / 2 ? "data" : undefined;
}

/** `place` says where the header stands, at the start of a sentence. */
export function warnOfDataAsHeader(
  header: readonly string[],
  rows: readonly string[][],
  place: string,
  { warn }: Settings,
): void {
  // Files that were joined repeat their header.
  const others = rows.filter((cells) => cells.some((cell, j) => cell !== header[j]));
  let example: string | undefined;
  for (const [j, cell] of header.slice(0, 100).entries()) {
    const below = others.map((cells) => cells[j]?.trim() ?? "");
    const verdict = verdictOn(cell.trim(), below);
    if (verdict === "name") return;
    if (verdict === "data") example ??= cell;
  }
  if (example === undefined) return;
  warn(
    "HEADER_ASSUMED",
    `${place} was taken for the names of the columns, though cells such as ${quote(example)} look like data. ${headerAdvice}`,
  );
}

/** `isHeader` may know that the first row is the header, though the second is fuller. */
export function findTop(rows: TextRow[], settings: Settings, isHeader = (): boolean => false): Top {
  if (settings.header === false)
    return { names: at(rows, 0).cells.map((_, j) => `V${j + 1}`), sample: rows };
  const found = settings.skip === undefined ? findHeader(rows) : 0;
  const position = found === 1 && isHeader() ? 0 : found;
  const [header, sample] = [at(rows, position), rows.slice(position + 1)];
  if (settings.header === undefined) {
    refuseDataAsHeader(header, sample);
    warnOfDataAsHeader(
      header.cells,
      sample.map(({ cells }) => cells),
      `Line ${header.line}`,
      settings,
    );
  }
  if (position > 0) {
    settings.warn(
      "LINES_SKIPPED",
      `The header was taken from line ${header.line}, and what is above it was skipped. If that is wrong, set the option skip.`,
    );
  }
  return { header, sample, names: header.cells.map((cell) => clean(cell).replace(/ *\n */g, " ")) };
}
