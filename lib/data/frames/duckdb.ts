import { isRecord, positions } from "../../arrays";
import { InputError, quote } from "../../errors";
import { isDate } from "../../realm";
import { millisecondsPerDay } from "../dates";
import { type Cell, factor, isMissing } from "../factor";
import { type DataFrame, fromDecimal, hasMethods } from "./data-frame";

/** The part of a result of DuckDB's Node client that is read. */
export interface DuckDbResult {
  /** The names of the columns. */
  columnNames(): string[];
  /** The type of a column, by its position. */
  columnType(position: number): unknown;
}

/** What connection.runAndReadAll() gives. */
interface Reader {
  done: boolean;
  currentRowCount: number;
  value(column: number, row: number): unknown;
}

/** What connection.run() gives. */
interface Materialized {
  rowCount: number;
  chunkCount: number;
  getChunk(position: number): { getColumnValues(column: number): unknown[] };
}

const enumTypeId = 23;

/** The field that holds each kind of date, and how many of it make a millisecond. */
const clocks = { nanos: 1_000_000n, micros: 1000n, millis: 1n };

function timeOf(value: Record<string, unknown>): number | undefined {
  if (typeof value.days === "number") return value.days * millisecondsPerDay;
  if (typeof value.seconds === "bigint") return Number(value.seconds) * 1000;
  const [field, ticks] = Object.entries(clocks).find(([key]) => key in value) ?? [];
  return field && ticks ? Number((value[field] as bigint) / ticks) : undefined;
}

/** Values are told by their fields, since a bundler may rename their classes. */
function plainCell(value: unknown, name: string, row: number): unknown {
  if (!isRecord(value) || isDate(value)) return value;
  const refuse = (found: string, advice: string): never => {
    throw new InputError("BAD_DATA", `Column ${quote(name)} has ${found} in row ${row}. ${advice}`);
  };
  if (Array.isArray(value.items)) return value.items.map((item) => plainCell(item, name, row));
  if (typeof value.value === "bigint" && typeof value.scale === "number")
    return fromDecimal(value.value, value.scale);
  if ("months" in value) return refuse("an interval", "Select epoch() of it, in seconds.");
  if (typeof value.isFinite === "boolean") {
    const date = new Date(timeOf(value) ?? Number.NaN);
    return Number.isNaN(date.getTime()) ? refuse("an infinite date", "Make it NULL.") : date;
  }
  // Times of day, UUIDs and blobs.
  return ["micros", "nanos", "hugeint", "bytes"].some((key) => key in value)
    ? String(value)
    : value;
}

/** A column whose cells may be DuckDB's values, as those of its row objects are. */
export function withPlainCells(input: unknown, name: string): unknown {
  if (!Array.isArray(input)) return input;
  const first: unknown = input.find((cell) => !isMissing(cell));
  const isInstance = isRecord(first) && first.toString !== Object.prototype.toString;
  if (!isInstance || isDate(first) || !first.toString) return input;
  return input.map((cell, row) => plainCell(cell, name, row));
}

function rowsOf(result: Record<string, unknown>): Omit<DataFrame, "names"> {
  if (hasMethods<Materialized>(result, "getChunk")) {
    const chunks = positions(result.chunkCount);
    return {
      rows: result.rowCount,
      read: (column) => chunks.flatMap((k) => result.getChunk(k).getColumnValues(column)),
    };
  }
  const isReader = hasMethods<Reader>(result, "value");
  if (!isReader || !result.done) {
    const advice = isReader
      ? "Call await reader.readAll() first."
      : "Give await connection.runAndReadAll(sql).";
    throw new InputError("BAD_DATA", `DuckDB's result is not read to its end. ${advice}`);
  }
  const rows = result.currentRowCount;
  return { rows, read: (column) => positions(rows).map((row) => result.value(column, row)) };
}

export function duckdbFrame(result: Record<string, unknown>): DataFrame | undefined {
  if (!hasMethods<DuckDbResult>(result, "columnNames", "columnType")) return undefined;
  const { rows, read } = rowsOf(result);
  return {
    rows,
    names: result.columnNames(),
    read: (position) => {
      const { typeId, values = [] } = result.columnType(position) as {
        typeId: number;
        values?: string[];
      };
      if (typeId !== enumTypeId) return read(position);
      return factor(read(position) as Cell[], { levels: values.filter((label) => label !== "") });
    },
  };
}
