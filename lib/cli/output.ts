import { positions } from "../arrays";
import { visible } from "../text/format";
import { writeOutput } from "./files";

type Value = string | number | boolean | null;

/** A list is a curve, with a value for each time. */
export type Cell = Value | Date | Float64Array | Value[];

export type NamedColumns = [name: string, values: ArrayLike<Cell | undefined>][];

const batch = 10_000;

/** What a spreadsheet would run as a formula. A signed number is harmless. */
const formulaLike = /^(?![+-]\d+(?:\.\d+)?$)\s*[=+\-@]|^[\t\r]/;

const isCurve = (cell: Cell | undefined) => Array.isArray(cell) || cell instanceof Float64Array;

/** In CSV each point of a curve has a column, numbered from 1. */
function spread(columns: NamedColumns): NamedColumns {
  return columns.flatMap(([name, values]): NamedColumns => {
    const first = Array.isArray(values) ? (values as Cell[]).find(isCurve) : undefined;
    if (!first) return [[name, values]];
    return positions(first.length).map((k) => [
      `${name}_${k + 1}`,
      Array.from(values, (cell) => (isCurve(cell) ? cell[k] : null)),
    ]);
  });
}

function cellAt(values: NamedColumns[number][1], row: number): Value | Value[] {
  const cell = values[row] ?? null;
  if (cell instanceof Float64Array) return Array.from(cell);
  if (cell instanceof Date) return cell.toISOString().replace("T00:00:00.000Z", "");
  return cell === "" || Number.isNaN(cell) ? null : cell;
}

function* batches(columns: NamedColumns): Generator<ReturnType<typeof cellAt>[][]> {
  const rows = columns[0]?.[1].length ?? 0;
  for (let start = 0; start < rows; start += batch) {
    yield positions(Math.min(batch, rows - start)).map((k) =>
      columns.map(([, values]) => cellAt(values, start + k)),
    );
  }
}

function* toCsv(columns: NamedColumns, onTerminal: boolean): Generator<string> {
  const { unparse }: typeof import("papaparse") = require("papaparse");
  const lines = (rows: unknown[][]): string => {
    const text = unparse(rows, { newline: "\n", escapeFormulae: formulaLike });
    return `${onTerminal ? text.split("\n").map(visible).join("\n") : text}\n`;
  };
  yield lines([columns.map(([name]) => name)]);
  // NA, since a row of one empty cell would be a blank line, which readers skip.
  for (const rows of batches(columns))
    yield lines(rows.map((row) => row.map((cell) => cell ?? "NA")));
}

function* toJsonRows(columns: NamedColumns): Generator<string> {
  const keys = columns.map(([name]) => JSON.stringify(name));
  let opening = "[\n";
  for (const rows of batches(columns)) {
    const objects = rows.map(
      (row) => `{${row.map((cell, j) => `${keys[j]}:${JSON.stringify(cell)}`)}}`,
    );
    yield opening + objects.join(",\n");
    opening = ",\n";
  }
  yield "\n]\n";
}

/** Writes a table as CSV, or as a JSON array of rows if that is asked for or the file's name says so. */
export function writeTable(
  columns: NamedColumns,
  flags: { out?: string; json?: boolean },
): Promise<void> {
  const { out = "-" } = flags;
  const json = flags.json || /\.json$/i.test(out);
  return writeOutput(
    out,
    json ? toJsonRows(columns) : toCsv(spread(columns), out === "-" && process.stdout.isTTY),
  );
}

/** A result for people and for programs. */
export interface Printed {
  text: string;
  data: object;
}

export function printed(result: object): Printed {
  return { text: String(result), data: result };
}

/** A paragraph more for people, and further fields for programs. */
export function joined(first: Printed, ...others: (Printed | undefined)[]): Printed {
  const parts = [first, ...others.filter((part) => part !== undefined)];
  return {
    text: parts.flatMap(({ text }) => text || []).join("\n\n"),
    data: Object.assign({}, ...parts.map(({ data }) => data)),
  };
}

export function print({ text, data }: Printed, flags: { json?: boolean }): Promise<void> {
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return writeOutput("-", [flags.json ? JSON.stringify(data, plain, 2) : text, "\n"]);
}

/** For a result whose warnings have gone to stderr. */
export function withoutWarnings(text: string): string {
  return text.replace(/\nWarning: .*/g, "");
}
