import { at } from "../../arrays";
import { isDate } from "../../realm";
import { orderShown, readDate } from "./dates";
import { isCode, markShown, readNumber } from "./numbers";
import type { DateOrder, DecimalMark } from "./options";

/** One distinct text of a column; or the first of a group of numbers or dates that are written alike. */
export interface Entry {
  text: string;
  /** Where it first stood. */
  row: number;
  count: number;
  isGroup?: boolean;
}

/** Past this many distinct texts, those that are values are kept in groups, which saves their text. */
export const manyTexts = 1000;

/** A value's two readings, and a key that it shares with those that would be judged the same. */
function readValue(text: string): { key: string; first: number; second: number } | undefined {
  const date = readDate(text);
  if (date)
    return {
      key: `date ${orderShown(date) ?? date.dmy === date.mdy}`,
      first: date.dmy,
      second: date.mdy,
    };
  const number = readNumber(text);
  if (!number) return undefined;
  const { ".": first, ",": second, unit } = number;
  return { key: `${markShown(number) ?? first === second} ${isCode(text)} ${unit}`, first, second };
}

function widened<Values extends Float64Array | Int32Array>(values: Values, length: number): Values {
  const wider = new (values.constructor as new (length: number) => Values)(length);
  wider.set(values);
  return wider;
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
  /** For the rows of a group, their value with a decimal comma or with the month first. */
  #secondValues: Float64Array | undefined;
  readonly #codeOfGroup = new Map<string, number>();
  #holdsValues: boolean | undefined;

  constructor(textOnly: boolean) {
    this.#textOnly = textOnly;
  }

  addText(cell: string): void {
    const text = cell.trim();
    const value = this.#textOnly || text === "" ? Number.NaN : this.#plainNumber(text);
    this.#push(value);
    if (text === "" || !Number.isNaN(value)) return;
    const code = this.#codeOf.get(text) ?? this.#joinGroup(text) ?? this.#addEntry(text);
    at(this.entries, code - 1).count++;
    this.#codes ??= new Int32Array(this.#values.length);
    this.#codes[this.rows - 1] = code;
  }

  /** Takes a cell of JSON or Parquet; false if it is no single value. */
  addValue(cell: unknown): boolean {
    if (cell === null || cell === undefined || Number.isNaN(cell)) this.#push(Number.NaN);
    else if (isDate(cell)) {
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

  /** Whether every cell is still known as it was spelled. */
  get isSpelled(): boolean {
    return this.numbers === 0 && this.#codeOfGroup.size === 0;
  }

  /** The plain numbers, and for the other rows what their entry means under the convention. */
  toNumbers(convention: DecimalMark | DateOrder, ofEntry: (entry: Entry) => number): Float64Array {
    const values = this.#values.slice(0, this.rows);
    const codes = this.#codes;
    if (!codes) return values;
    const own = convention === "," || convention === "mdy" ? this.#secondValues : values;
    const meanings = this.entries.map((entry) => (entry.isGroup ? undefined : ofEntry(entry)));
    for (let row = 0; row < values.length; row++) {
      const code = codes[row];
      if (code) values[row] = meanings[code - 1] ?? own?.[row] ?? Number.NaN;
    }
    return values;
  }

  /** For each row what its entry means, in a column that is spelled. */
  toCells<Cell>(ofEntry: (entry: Entry) => Cell | null): (Cell | null)[] {
    const meanings = this.entries.map(ofEntry);
    const cells = new Array<Cell | null>(this.rows);
    for (let row = 0; row < cells.length; row++) {
      const code = this.#codes?.[row];
      cells[row] = code ? (meanings[code - 1] ?? null) : null;
    }
    return cells;
  }

  /** The first few plain numbers. */
  sample(): Float64Array {
    return this.#values
      .subarray(0, Math.min(this.rows, 10 * manyTexts))
      .filter((value) => !Number.isNaN(value));
  }

  #addEntry(text: string): number {
    const code = this.entries.push({ text, row: this.rows - 1, count: 0 });
    this.#codeOf.set(text, code);
    return code;
  }

  #joinGroup(text: string): number | undefined {
    if (this.#textOnly || this.entries.length < manyTexts) return undefined;
    this.#holdsValues ??= this.entries.filter(({ text }) => readValue(text)).length > manyTexts / 2;
    const value = this.#holdsValues ? readValue(text) : undefined;
    if (!value) return undefined;
    const row = this.rows - 1;
    this.#secondValues ??= new Float64Array(this.#values.length);
    this.#values[row] = value.first;
    this.#secondValues[row] = value.second;
    const code =
      this.#codeOfGroup.get(value.key) ?? this.entries.push({ text, row, count: 0, isGroup: true });
    this.#codeOfGroup.set(value.key, code);
    return code;
  }

  #push(value: number): void {
    if (this.rows === this.#values.length) this.#grow();
    this.#values[this.rows++] = value;
    if (!Number.isNaN(value)) this.numbers++;
  }

  #grow(): void {
    // Generous, since pages that are never written cost nothing, and each copy does.
    const length = Math.min(4 * this.rows, this.rows + 2 ** 22);
    this.#values = widened(this.#values, length);
    this.#codes &&= widened(this.#codes, length);
    this.#secondValues &&= widened(this.#secondValues, length);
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
