import { at } from "../../arrays";
import { missingCells } from "./cells";
import { filled, findTop, hasValue, isNumber, isValue, type Top } from "./header";
import type { Settings } from "./options";
import { isBlank, lineAfter, parseRows, type TextRow } from "./records";
import { badFile } from "./source";

/** Where the table stands in delimited text. */
interface Layout extends Top {
  delimiter: string;
  /** The number of lines above the data. */
  linesAbove: number;
}

/** No text has it, so a row is one cell. */
const noDelimiter = "\uFFFF";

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

  const isShort = (): boolean =>
    hasValue(at(rows, 1)) && lacksRowNameCell(at(rows, 0), rows.slice(1), text);
  const { header, names, sample } = findTop(rows, settings, isShort);
  if (!header) return { delimiter, names, sample, linesAbove: at(rows, 0).line - 1 };
  if (lacksRowNameCell(header, sample, text)) names.unshift("");
  return { delimiter, names, sample, linesAbove: lineAfter(header) - 1 };
}
