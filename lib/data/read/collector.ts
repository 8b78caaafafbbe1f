import { at } from "../../arrays";
import type { DecimalMark } from "./options";

/** One distinct text of a column. */
export interface Entry {
  text: string;
  /** Where it first stood. */
  row: number;
  count: number;
}

const [plus, comma, minus, point, zero] = [43, 44, 45, 46, 48];
const powersOfTen = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/**
 * Takes the cells of one column as they stream by. Plain numbers go straight into a typed array;
 * every other text is kept once, to be understood when the whole column has been seen.
 */
export class Collector {
  rows = 0;
  /** How many cells were plain numbers. */
  numbers = 0;
  /** The decimal mark of the plain numbers: the first that was met. */
  mark: DecimalMark | undefined;
  /** Whether one of them proves the mark, as 1.5 does and 1.234 does not. */
  markProven = false;
  /** The first of them that has the mark. */
  firstMarked: Entry | undefined;
  /** What the file itself says that the cells are. */
  declared: "date" | "text" | undefined;
  readonly entries: Entry[] = [];
  readonly #textOnly: boolean;
  readonly #codeOf = new Map<string, number>();
  #values = new Float64Array(16);
  /** For each row, 1 + the position of its entry, or 0. */
  #codes: Int32Array | undefined;

  constructor(textOnly: boolean) {
    this.#textOnly = textOnly;
  }

  addText(cell: string): void {
    const text = cell.trim();
    const value = this.#textOnly || text === "" ? Number.NaN : this.#plainNumber(text);
    this.#push(value);
    if (text === "" || !Number.isNaN(value)) return;
    let code = this.#codeOf.get(text);
    if (code === undefined) {
      code = this.entries.push({ text, row: this.rows - 1, count: 0 });
      this.#codeOf.set(text, code);
    }
    at(this.entries, code - 1).count++;
    this.#codes ??= new Int32Array(this.#values.length);
    this.#codes[this.rows - 1] = code;
  }

  /** Takes a cell of JSON or Parquet; false if it is no single value. */
  addValue(cell: unknown): boolean {
    if (cell === null || cell === undefined || Number.isNaN(cell)) this.#push(Number.NaN);
    else if (cell instanceof Date) {
      this.declared = "date";
      if (this.#textOnly) this.addText(cell.toJSON() ?? "");
      else this.#push(cell.getTime());
    } else if (typeof cell === "object") return false;
    else if (typeof cell === "number" && !this.#textOnly) this.#push(cell);
    else this.addText(String(cell));
    return true;
  }

  padTo(rows: number): void {
    while (this.rows < rows) this.#push(Number.NaN);
  }

  /** The plain numbers, and for the other rows the value of their entry. */
  toNumbers(ofEntry: (entry: Entry) => number): Float64Array {
    const values = this.#values.slice(0, this.rows);
    const meanings = this.entries.map(ofEntry);
    this.#codes?.forEach((code, row) => {
      if (code > 0) values[row] = at(meanings, code - 1);
    });
    return values;
  }

  /** For each row what its entry means. Plain numbers have none. */
  toCells<Cell>(ofEntry: (entry: Entry) => Cell | null): (Cell | null)[] {
    const meanings = [null, ...this.entries.map(ofEntry)];
    return Array.from({ length: this.rows }, (_, row) => meanings[this.#codes?.[row] ?? 0] ?? null);
  }

  #push(value: number): void {
    if (this.rows === this.#values.length) this.#grow();
    this.#values[this.rows++] = value;
    if (!Number.isNaN(value)) this.numbers++;
  }

  #grow(): void {
    const values = new Float64Array(2 * this.rows);
    values.set(this.#values);
    this.#values = values;
    if (!this.#codes) return;
    const codes = new Int32Array(values.length);
    codes.set(this.#codes);
    this.#codes = codes;
  }

  /** NaN unless it is digits with at most a sign, this column's mark and an exponent. */
  #plainNumber(text: string): number {
    const sign = text.charCodeAt(0);
    const start = sign === minus || sign === plus ? 1 : 0;
    let mantissa = 0;
    let markAt = -1;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code >= zero && code <= zero + 9) mantissa = mantissa * 10 + (code - zero);
      else if ((code === point || code === comma) && markAt < 0) markAt = end;
      else break;
    }
    const digits = end - start - (markAt < 0 ? 0 : 1);
    const hasExponent = end < text.length;
    if (digits === 0 || (hasExponent && !/^[eE][+-]?\d+$/.test(text.slice(end)))) return Number.NaN;
    const leadingZero = text.charCodeAt(start) === zero;
    const decimals = markAt < 0 ? 0 : end - markAt - 1;
    if (markAt >= 0) {
      const mark = text.charCodeAt(markAt) === point ? "." : ",";
      this.mark ??= mark;
      if (mark !== this.mark) return Number.NaN;
      this.firstMarked ??= { text, row: this.rows, count: 1 };
      this.markProven ||=
        decimals !== 3 || digits === 3 || digits > 6 || leadingZero || hasExponent;
    } else if (
      !hasExponent &&
      (mantissa > Number.MAX_SAFE_INTEGER || (leadingZero && digits > 1))
    ) {
      return Number.NaN;
    }
    if (hasExponent || digits > 15)
      return Number(this.mark === "," ? text.replace(",", ".") : text);
    // Both are exact, so their quotient is rounded correctly.
    return (sign === minus ? -mantissa : mantissa) / at(powersOfTen, decimals);
  }
}
