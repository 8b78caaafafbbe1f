import { at } from "../../arrays";
import { quote } from "../../errors";
import { clean, missingCells } from "./cells";
import { readDate } from "./dates";
import { readNumber } from "./numbers";
import type { Settings } from "./options";
import { isBlank, parseRows, type TextRow } from "./records";
import { badFile } from "./source";

/** Where the table stands in delimited text. */
export interface Layout {
  delimiter: string;
  /** "" for a column that has none. */
  names: string[];
  /** The first rows of data. */
  sample: TextRow[];
  /** The number of lines above them. */
  linesAbove: number;
}

/** No text has it, so a row is one cell. */
const noDelimiter = "\uFFFF";

const isNumber = (cell: string): boolean => readNumber(cell.trim())?.unit === "";
const isValue = (cell: string): boolean => isNumber(cell) || readDate(cell.trim()) !== undefined;
const filled = ({ cells }: TextRow): number => cells.filter((cell) => !isBlank(cell)).length;
const hasValue = ({ cells }: TextRow): boolean => cells.some(isValue);

/** The commonest number of cells, and how many rows have it. */
function usualWidth(rows: readonly TextRow[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, count };
}

/** One name above numbers or dates, whose commas and spaces then separate no cells. */
function isOneColumn(text: string): boolean {
  const [name = "", ...cells] = parseRows(text, noDelimiter, 1).rows.map((row) => at(row.cells, 0));
  if (/[,;\t|]/.test(name) || cells.length === 0) return false;
  const mayBeSpaced =
    name.includes(" ") && cells.some((cell) => cell.includes(" ") && isNumber(cell));
  return !mayBeSpaced && cells.every((cell) => isValue(cell) || missingCells.has(cell));
}

/** How well a delimiter makes a table of the text; 0 if it makes none. */
function evenness(text: string, delimiter: string): number {
  const { rows } = parseRows(text, delimiter, 1);
  const split = rows.filter(({ cells }) => cells.length > 1);
  const { width, count } = usualWidth(split);
  const belowTitles = count > 1 && rows.at(-1)?.cells.length === width;
  if (split[0] !== rows[0] && split.length <= rows.length / 2 && !belowTitles) return 0;
  const named = split.some((row) => filled(row) > 1 && !hasValue(row));
  return (named ? 2 : 1) * (count + split.length);
}

/** Labels have spaces too, so these count only between quoted cells, or before numbers. */
function isSpaced(text: string): boolean {
  const [header, ...rows] = parseRows(text, " ", 1).rows;
  const { width, count } = usualWidth(rows);
  if (count < rows.length || width < 2 || (header?.cells.length ?? 0) < Math.max(2, width - 1))
    return false;
  return text.includes('" "') || rows.some(({ cells }) => isNumber(at(cells, width - 1)));
}

function findDelimiter(text: string): string {
  if (isOneColumn(text)) return noDelimiter;
  let best = { delimiter: noDelimiter, score: 0 };
  // On a tie the earlier wins: commas also turn up inside numbers and names.
  for (const delimiter of ["\t", ";", "|", ","]) {
    const score = evenness(text, delimiter);
    if (score > best.score) best = { delimiter, score };
  }
  return best.score === 0 && isSpaced(text) ? " " : best.delimiter;
}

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

/** R's write.table gives each row a name, and the header no cell above those. */
function lacksRowNameCell(header: TextRow, rows: readonly TextRow[], text: string): boolean {
  const width = header.cells.length + 1;
  if (rows.length === 0 || rows.some(({ cells }) => cells.length !== width)) return false;
  if (rows.every(({ cells }) => isBlank(at(cells, width - 1)))) return false;
  const names = rows.map(({ cells }) => at(cells, 0));
  if (new Set(names).size < names.length) return false;
  const counted = names.length > 1 && names.every((name, k) => name === String(k + 1));
  return counted || text.includes(`\n"${names[0]}"`) || (names.length > 2 && !names.some(isNumber));
}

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
    `Line ${header.line} has numbers such as ${quote(numbers[0])} where the names of the columns ` +
      "belong. Set the option header to false if the file has no names, or to true if these are they.",
  );
}

/** From the first lines of the text, which begins on `firstLine`. */
export function findLayout(head: string, firstLine: number, settings: Settings): Layout {
  // Excel's own way to declare the delimiter, and comments above the table.
  const declared = /^"?sep=(.)"?\n/i.exec(head);
  const text = head
    .replace(/^"?sep=."?\n/i, "\n")
    .replace(/^(?:\n|#.*\n)*/, (lines) =>
      settings.skip === undefined ? lines.replace(/^#[^,;\t\n]*$/gm, "") : lines,
    );
  const delimiter = settings.delimiter ?? declared?.[1] ?? findDelimiter(text);
  const { rows, rest, nextLine } = parseRows(text, delimiter, firstLine);
  if (rows.length === 0)
    throw badFile(rest ? `The quote on line ${nextLine} is never closed.` : "The file is empty.");

  const found = settings.skip === undefined && settings.header !== false ? findHeader(rows) : 0;
  const isShort =
    found === 1 && hasValue(at(rows, 1)) && lacksRowNameCell(at(rows, 0), rows.slice(1), text);
  const position = isShort ? 0 : found;
  const header = at(rows, position);
  if (settings.header === false) {
    const names = header.cells.map((_, j) => `V${j + 1}`);
    return { delimiter, names, sample: rows, linesAbove: header.line - 1 };
  }
  const sample = rows.slice(position + 1);
  if (settings.header === undefined) refuseDataAsHeader(header, sample);
  if (position > 0) {
    settings.warn(
      "LINES_SKIPPED",
      `The header was taken from line ${header.line}, and what is above it was skipped. If that is wrong, set the option skip.`,
    );
  }
  const names = header.cells.map((cell) => clean(cell).replace(/ *\n */g, " "));
  if (lacksRowNameCell(header, sample, text)) names.unshift("");
  const linesAbove = header.line + header.cells.join("").split("\n").length - 1;
  return { delimiter, names, sample, linesAbove };
}
