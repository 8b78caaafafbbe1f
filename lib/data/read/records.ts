import type { ParseResult } from "papaparse";
import { countLines } from "./decode";

/** The cells of one row of delimited text, or of a workbook. */
export interface TextRow {
  cells: string[];
  /** In a workbook, the cells that are numbers, whatever the decimal mark of its texts. */
  numbers?: number[];
  /** The line it began on, from 1. */
  line: number;
}

interface Parsed {
  rows: TextRow[];
  /** The last row, if its quote is still open, and the line of what comes next. */
  rest: string;
  nextLine: number;
  /** The first line on which text follows a closing quote. */
  badLine?: number;
}

export const isBlank = (cell: string): boolean => cell.trim() === "";

/** In text, a cell with line ends takes up several lines. */
export const lineAfter = ({ cells, numbers, line }: TextRow): number =>
  line + 1 + (numbers ? 0 : countLines(cells.join("")));

/** A quote counts only at the very start of a cell, so the padding before it must go. */
function unpadQuotes(lines: string, delimiter: string): string {
  const literal = delimiter.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
  return lines.replace(new RegExp(`(?<=^|${literal}) *("[^"]*(?:""[^"]*)*"?)`, "gm"), "$1");
}

/** Splits whole lines into the rows that are not blank. */
export function parseRows(lines: string, delimiter: string, firstLine: number): Parsed {
  const { Parser }: typeof import("papaparse") = require("papaparse");
  const text = delimiter !== " " && lines.includes(' "') ? unpadQuotes(lines, delimiter) : lines;
  const parser = new Parser({ delimiter, newline: "\n" });
  const { data, errors, meta }: ParseResult<string[]> = parser.parse(text, 0, true);
  const spanning = text.includes('"') && countLines(text) !== data.length;
  const rows: TextRow[] = [];
  let line = firstLine;
  let badLine: number | undefined;
  data.forEach((cells, position) => {
    if (position === errors[0]?.row) badLine = line;
    if (!cells.every(isBlank))
      rows.push({ cells: delimiter === " " ? cells.filter(Boolean) : cells, line });
    line += 1 + (spanning ? countLines(cells.join("")) : 0);
  });
  return { rows, rest: text.slice(meta.cursor), nextLine: line, badLine };
}
