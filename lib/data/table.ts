import { isArrayLike, isPromise, isRecord, positions } from "../arrays";
import { InputError, quote, suggest } from "../errors";
import { type Column, toColumn } from "./column";
import { isFactor } from "./factor";
import { type ArrowTable, arrowFrame } from "./frames/arrow";
import type { DataFrame } from "./frames/data-frame";
import { duckdbFrame, withPlainCells } from "./frames/duckdb";
import { polarsFrame } from "./frames/polars";

export type { ArrowTable };

/**
 * A table: an array of row objects, an object of columns (arrays, typed arrays or factors), an
 * Arrow table, a polars data frame or DuckDB's result. An array of arrays is a matrix, whose columns
 * are named V1, V2 and so on.
 */
export type Data = readonly object[] | ArrowTable | object;

interface Source {
  names(): string[];
  has(name: string): boolean;
  input(name: string): unknown;
  rows: number;
  keyed?: boolean;
}

function lengthOf(input: unknown): number | undefined {
  if (isFactor(input)) return input.codes.length;
  return isArrayLike(input) ? input.length : undefined;
}

function fromColumns(columns: Record<string, unknown>, ragged: boolean): Source {
  const names = Object.keys(columns);
  const rows = lengthOf(columns[names[0] ?? ""]) ?? 0;
  for (const name of names) {
    const length = lengthOf(columns[name]);
    if (length === undefined) {
      const advice = "Data is an object of columns, or an array of rows even if there is only one.";
      throw new InputError(
        "BAD_DATA",
        `Column ${quote(name)} is ${quote(columns[name])}. ${advice}`,
      );
    }
    if (length !== rows && !ragged) {
      const lengths = `${quote(name)} has ${length} values, but ${quote(names[0])} has ${rows}`;
      throw new InputError("BAD_DATA", `Column ${lengths}.`);
    }
  }
  return {
    rows,
    names: () => names,
    has: (name) => Object.hasOwn(columns, name),
    input: (name) => columns[name],
  };
}

function fromMatrix(rows: readonly unknown[], width: number): Source {
  const ragged = rows.findIndex((row) => !isArrayLike(row) || row.length !== width);
  if (ragged >= 0) {
    throw new InputError(
      "BAD_DATA",
      `Row ${ragged} must be an array of ${width} values, like row 0.`,
    );
  }
  const positionOf = new Map(positions(width).map((j) => [`V${j + 1}`, j]));
  return {
    rows: rows.length,
    names: () => [...positionOf.keys()],
    has: (name) => positionOf.has(name),
    input: (name) => {
      const j = positionOf.get(name) ?? 0;
      return rows.map((row) => (row as ArrayLike<unknown>)[j]);
    },
  };
}

function fromRows(given: readonly unknown[]): Source {
  if (isArrayLike(given[0])) return fromMatrix(given, given[0].length);
  const stray = given.findIndex((row) => !isRecord(row));
  if (stray >= 0) {
    throw new InputError("BAD_DATA", `Row ${stray} must be an object, got ${quote(given[stray])}.`);
  }
  const rows = given as readonly Record<string, unknown>[];
  // A getter of a class counts as a column; what every object inherits does not.
  const holds = (row: object, name: string): boolean =>
    name in Object.prototype ? Object.hasOwn(row, name) : name in row;
  return {
    rows: rows.length,
    keyed: true,
    names: () => {
      const names = new Set<string>();
      for (const row of rows) for (const name of Object.keys(row)) names.add(name);
      return [...names];
    },
    has: (name) => rows.length === 0 || rows.some((row) => holds(row, name)),
    input: (name) =>
      name in Object.prototype
        ? rows.map((row) => (holds(row, name) ? row[name] : undefined))
        : rows.map((row) => row[name]),
  };
}

function frameOf(data: Record<string, unknown>): DataFrame | undefined {
  return arrowFrame(data) ?? polarsFrame(data) ?? duckdbFrame(data);
}

function fromFrame({ rows, names, read }: DataFrame): Source {
  const positionOf = new Map(names.map((name, position) => [name, position]));
  const repeated = new Set(names.filter((name, position) => positionOf.get(name) !== position));
  return {
    rows,
    names: () => [...positionOf.keys()],
    has: (name) => positionOf.has(name),
    input: (name) => {
      if (!repeated.has(name)) return read(positionOf.get(name) ?? 0);
      throw new InputError("BAD_DATA", `Two columns are named ${quote(name)}. Rename one.`);
    },
  };
}

interface TableOptions {
  /** Lets columns differ in length, as the margins of a grid do. */
  ragged?: boolean;
  /** Further named values, looked up after the data's columns. */
  objects?: Readonly<Record<string, unknown>>;
}

/** Any kind of Data behind one interface. Columns are converted when they are first asked for. */
export class Table {
  readonly #source: Source;
  readonly #objects: Readonly<Record<string, unknown>>;
  readonly #converted = new Map<string, Column>();

  constructor(data: unknown, { ragged = false, objects = {} }: TableOptions = {}) {
    this.#objects = objects;
    if (Array.isArray(data)) this.#source = fromRows(data);
    else if (isRecord(data) && !isPromise(data)) {
      const frame = frameOf(data);
      this.#source = frame ? fromFrame(frame) : fromColumns(data, ragged);
    } else {
      const kinds = "an array of rows, an object of columns or a data frame";
      const isFile = typeof data === "string" && /\.\w+$/.test(data) && !data.includes("~");
      const advice = isFile ? " Read a file with await readTable(path)." : "";
      throw new InputError("BAD_DATA", `The data must be ${kinds}, got ${quote(data)}.${advice}`);
    }
  }

  /** Whether the data are row objects, in which an absent key is a missing value. */
  get keyed(): boolean {
    return this.#source.keyed ?? false;
  }

  get rows(): number {
    return this.#source.rows;
  }

  /** The data's columns in their order, without the further objects. */
  names(): string[] {
    return this.#source.names();
  }

  has(name: string): boolean {
    return this.#source.has(name) || Object.hasOwn(this.#objects, name);
  }

  /** The column or object as the user gave it, but for a library's own kinds of value. */
  input(name: string): unknown {
    if (this.#source.has(name)) return withPlainCells(this.#source.input(name), name);
    if (this.has(name)) return this.#objects[name];
    const hint = suggest(name, this.names());
    throw new InputError("BAD_DATA", `The data have no column ${quote(name)}.${hint}`);
  }

  column(name: string): Column {
    const column = this.#converted.get(name) ?? toColumn(this.input(name), name);
    this.#converted.set(name, column);
    return column;
  }
}

/** One row object as a table of one row. An object whose values are all columns is a table already. */
export function asRows(data: unknown): unknown {
  if (!isRecord(data) || isPromise(data) || frameOf(data)) return data;
  const cells = Object.values(data);
  return cells.length > 0 && cells.every((cell) => lengthOf(cell) !== undefined) ? data : [data];
}
