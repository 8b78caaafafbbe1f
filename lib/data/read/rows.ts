import { at } from "../../arrays";
import { quote } from "../../errors";
import { plural } from "../../text/format";
import { Collector } from "./collector";
import { isValue, type Top } from "./header";
import { readNumber } from "./numbers";
import type { Settings } from "./options";
import { isBlank, lineAfter, type TextRow } from "./records";
import type { Sheet } from "./sheet";
import { badFile } from "./source";

const mostNotes = 50;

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
export class RowReader {
  readonly #sheet: Sheet;
  readonly #settings: Settings;
  readonly #columns: (Collector | undefined)[];
  /** The cells that a row must have: a delimiter at the end of the header adds none. */
  readonly #needed: number;
  /** A row that is one of totals if it turns out to be the last. */
  #totals: TextRow | undefined;
  /** Rows that are notes if no data follow them. */
  #notes: TextRow[] = [];
  #last: TextRow | undefined;
  #gapNoted = false;

  constructor(sheet: Sheet, { names, sample }: Top, settings: Settings) {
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
    if (this.#isNote(row)) {
      this.#notes.push(row);
      return;
    }
    if (this.#notes.length > 0) for (const note of this.#notes.splice(0)) this.#addRow(note);
    this.#addRow(row);
  }

  /** Some words alone at the start of a line, set apart from the table by a blank one. */
  #isNote({ cells, line }: TextRow): boolean {
    const above = this.#totals ?? this.#last;
    if (!above || this.#needed < 2 || this.#notes.length >= mostNotes) return false;
    if (this.#notes.length === 0 && line <= above.line + 1) return false;
    const [text = "", ...others] = cells.filter((cell) => !isBlank(cell));
    if (others.length > 0 || !(cells[0] === text || isBlank(at(above.cells, 0)))) return false;
    if (this.#notes.length > 0) return !isValue(text);
    return line > lineAfter(above) && /\p{L}:|\p{L} .* /u.test(text) && !isValue(text);
  }

  #addRow(row: TextRow): void {
    if (this.#totals) this.#keep(this.#totals);
    const label = row.cells.find((cell) => cell !== "") ?? "";
    this.#totals = /^ *(?:(?:grand )?totals?|sum|summe|gesamt):? *$/i.test(label) ? row : undefined;
    if (!this.#totals) this.#keep(row);
  }

  end(): void {
    const [note] = this.#notes;
    if (note)
      this.#settings.warn(
        "NOTES_SKIPPED",
        `What stands below the table from line ${note.line} on was taken for notes, and skipped.`,
      );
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
    const { cells, numbers, line } = row;
    const columns = this.#columns;
    if (cells.length !== columns.length) this.#checkWidth(row);
    for (let j = 0; j < columns.length; j++) {
      if (numbers?.[j] === undefined) columns[j]?.addText(cells[j] ?? "");
      else columns[j]?.addValue(numbers[j]);
    }
    this.#sheet.addRow(line);
    if (this.#last && line > this.#last.line + 1) this.#noteGap(this.#last, line);
    this.#last = row;
  }

  /** A blank line may have been meant as a row: in a lone column, or where results go by position. */
  #noteGap(row: TextRow, next: number): void {
    const blank = lineAfter(row);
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
