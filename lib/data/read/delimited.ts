import { at } from "../../arrays";
import { quote } from "../../errors";
import { plural } from "../../text/format";
import { Collector } from "./collector";
import { countLines } from "./decode";
import { findLayout, type Layout } from "./layout";
import { readNumber } from "./numbers";
import { fileLimits, type Settings } from "./options";
import { isBlank, parseRows, type TextRow } from "./records";
import type { Sheet } from "./sheet";
import { badFile } from "./source";

const sampleLines = 200;

/** Where the line after the first `count` begins, or the end of the text. */
function endOfLines(text: string, count: number): number {
  let end = 0;
  for (let line = 0; line < count && end < text.length; line++) end = text.indexOf("\n", end) + 1;
  return end;
}

/** Whether a cell of the row is the sum of the column above it. */
function sumsUp({ cells }: TextRow, columns: readonly (Collector | undefined)[]): boolean {
  return columns.some((column, j) => {
    const total = readNumber(cells[j]?.trim() ?? "");
    if (!column || !total || column.rows < 2) return false;
    return ([".", ","] as const).some((mark) => {
      const values = column.toNumbers(mark, ({ text }) => readNumber(text)?.[mark] ?? 0);
      const sum = values.reduce((sum, value) => sum + (value || 0), 0);
      return sum !== 0 && Math.abs(sum - total[mark]) <= 1e-4 * Math.abs(sum);
    });
  });
}

/** Deals rows out to the sheet's columns. */
class RowReader {
  readonly #sheet: Sheet;
  readonly #settings: Settings;
  readonly #columns: (Collector | undefined)[];
  /** The cells that a row must have: a delimiter at the end of the header adds none. */
  readonly #needed: number;
  /** A row that is one of totals if it turns out to be the last. */
  #totals: TextRow | undefined;
  #last: TextRow | undefined;
  #gapNoted = false;

  constructor(sheet: Sheet, { names, sample }: Layout, settings: Settings) {
    this.#sheet = sheet;
    this.#settings = settings;
    this.#needed = names.findLastIndex((name) => name !== "") + 1;
    this.#columns = names.map((name, j) => {
      const first = sample.map(({ cells }) => cells[j] ?? "");
      const isRowNames = j === 0 && name === "" && new Set(first).size === first.length;
      if (isRowNames) return undefined;
      const column = sheet.addColumn(name);
      if (column) return column;
      const witness = new Collector(false);
      for (const cell of first) witness.addText(cell);
      sheet.witnesses.push(witness);
      return undefined;
    });
  }

  add(row: TextRow): void {
    if (this.#totals) this.#keep(this.#totals);
    const label = row.cells.find((cell) => cell !== "") ?? "";
    this.#totals = /^ *(?:(?:grand )?totals?|sum|summe|gesamt):? *$/i.test(label) ? row : undefined;
    if (!this.#totals) this.#keep(row);
  }

  end(): void {
    const row = this.#totals;
    if (!row) return;
    const place = `Line ${row.line}, the last,`;
    const { rows, knownRows } = this.#sheet;
    if (knownRows === undefined ? sumsUp(row, this.#columns) : knownRows === rows) {
      this.#settings.warn("TOTALS_SKIPPED", `${place} holds totals and was skipped.`);
      return;
    }
    this.#settings.warn("TOTALS_KEPT", `${place} was read as data. If it holds totals, delete it.`);
    this.#keep(row);
  }

  #keep(row: TextRow): void {
    const { cells, line } = row;
    const columns = this.#columns;
    if (cells.length !== columns.length) this.#checkWidth(row);
    for (let j = 0; j < columns.length; j++) columns[j]?.addText(cells[j] ?? "");
    this.#sheet.addRow(line);
    if (this.#last && line > this.#last.line + 1) this.#noteGap(this.#last, line);
    this.#last = row;
  }

  /** A blank line may have been meant as a row: in a lone column, or where results go by position. */
  #noteGap({ cells, line }: TextRow, next: number): void {
    const blank = line + 1 + countLines(cells.join(""));
    const matters = this.#columns.length === 1 || this.#settings.model !== undefined;
    if (blank === next || !matters || this.#gapNoted) return;
    this.#gapNoted = true;
    this.#settings.warn(
      "BLANK_LINES",
      `Blank lines between rows were skipped, first line ${blank}. For a row of missing values, write NA.`,
    );
  }

  #checkWidth({ cells, line }: TextRow): void {
    const short = cells.length < this.#needed && !this.#settings.fill;
    if (!short && cells.slice(this.#columns.length).every(isBlank)) return;
    const advice = short
      ? "Mend or delete the line; if its last cells are just missing, set the option fill."
      : "Put quotes around cells that hold the delimiter. If the header is on another line, set the option skip; if the delimiter is another, the option delimiter.";
    const found = `Line ${line}, which begins with ${quote(at(cells, 0))}, has ${plural(cells.length, "cell")}`;
    throw badFile(`${found}, but the header has ${this.#needed}. ${advice}`);
  }
}

/** The same text, with a first piece long enough to show the layout. */
async function* withLongHead(pieces: AsyncIterable<string>, skip: number): AsyncGenerator<string> {
  let head: string | undefined = "";
  let lines = -skip;
  for await (const piece of pieces) {
    if (head === undefined) {
      yield piece;
      continue;
    }
    head += piece.slice(endOfLines(piece, -lines));
    lines += countLines(piece);
    if (lines < sampleLines && (lines < 5 || head.length < 2 ** 20)) continue;
    yield head;
    head = undefined;
  }
  if (head !== undefined) yield head;
}

/** Streams CSV and its relatives into the sheet. */
export async function readDelimited(
  pieces: AsyncIterable<string>,
  sheet: Sheet,
  settings: Settings,
): Promise<void> {
  const { skip = 0 } = settings;
  let reader: RowReader | undefined;
  let delimiter = "";
  let rest = "";
  let line = skip + 1;
  for await (const piece of withLongHead(pieces, skip)) {
    let text = rest + piece;
    if (!reader) {
      const start = piece.length - piece.trimStart().length;
      const head = piece.slice(0, start + endOfLines(piece.slice(start), sampleLines));
      const layout = findLayout(head, line, settings);
      reader = new RowReader(sheet, layout, settings);
      sheet.delimiter = delimiter = layout.delimiter;
      text = piece.slice(endOfLines(piece, layout.linesAbove - skip));
      line = layout.linesAbove + 1;
    }
    // In a lone column "" is a missing value and no blank line. NUL keeps the row, and is cleaned away.
    if (sheet.columns.length === 1 && !text.includes(delimiter))
      text = text.replace(/^""$/gm, "\0");
    const parsed = parseRows(text, delimiter, line);
    if (parsed.badLine !== undefined) {
      const advice = 'Close the quote, or write a quote inside a cell as "".';
      throw badFile(`The quotes on line ${parsed.badLine} do not pair up. ${advice}`);
    }
    for (const row of parsed.rows) reader.add(row);
    ({ rest, nextLine: line } = parsed);
    if (rest.length > fileLimits.quotedText) break;
  }
  if (rest !== "") throw badFile(`The quote on line ${line} is never closed.`);
  reader?.end();
}
