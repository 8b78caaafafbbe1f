import { at, isRecord } from "../../arrays";
import { InputError, messageOf, quote } from "../../errors";
import { checkLimit } from "../../limits";
import { clean } from "./cells";
import type { Collector } from "./collector";
import { countLines } from "./decode";
import { sampleLines, warnOfDataAsHeader } from "./header";
import { fileLimits, type Settings } from "./options";
import type { Sheet } from "./sheet";
import { badFile } from "./source";

export function refuseNested(name: string, place: string): never {
  throw badFile(
    `Column ${quote(name)} has a list or an object in ${place}, where one value belongs. Leave it out with the option ignore, or name the others in the option columns.`,
  );
}

/** Python writes NaN and Infinity, though JSON has neither. */
function withoutNonFinite(text: string): string {
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|Infinity/g, (token) =>
    token === "NaN" ? "null" : token === "Infinity" ? "1e999" : token,
  );
}

function parse(text: string, firstLine: number): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const mended = withoutNonFinite(text);
    if (mended !== text) return parse(mended, firstLine);
    const message = messageOf(cause);
    const position = /position (\d+)/.exec(message)?.[1];
    const known = position !== undefined || !text.includes("\n");
    const place = known
      ? ` on line ${firstLine + countLines(text.slice(0, Number(position)))}`
      : "";
    throw badFile(`The JSON is not valid${place}: ${message.replace(/\s+/g, " ")}.`, cause);
  }
}

/** Returns a function that adds one row object to the sheet. */
function rowAdder(sheet: Sheet): (row: unknown, line?: number) => void {
  const columns = new Map<string, Collector | undefined>();
  return (row, line) => {
    const position = sheet.rows;
    sheet.addRow(line);
    if (!isRecord(row))
      throw badFile(`Each row must be an object, but ${sheet.place(position)} is ${quote(row)}.`);
    for (const key of Object.keys(row)) {
      if (!columns.has(key)) columns.set(key, sheet.addColumn(clean(key)));
      const column = columns.get(key);
      column?.padTo(position);
      if (column && !column.addValue(row[key]) && !sheet.addCurve(column, position, row[key]))
        refuseNested(key, sheet.place(position));
    }
  };
}

function addColumns(sheet: Sheet, columns: [string, unknown[]][]): void {
  const [firstName, first = []] = columns[0] ?? [];
  for (const [name, cells] of columns) {
    if (cells.length !== first.length) {
      const lengths = `${quote(name)} has ${cells.length} values, but ${quote(firstName)} has ${first.length}`;
      throw badFile(`Column ${lengths}.`);
    }
    const column = sheet.addColumn(clean(name));
    const nested = column
      ? cells.findIndex((cell, row) => !column.addValue(cell) && !sheet.addCurve(column, row, cell))
      : -1;
    if (nested >= 0) refuseNested(name, sheet.place(nested));
  }
  sheet.rows = first.length;
}

type Shape = { rows: unknown[] } | { columns: [string, unknown[]][] };

/** Rows that are arrays. */
function fromMatrix(rows: unknown[][], header: unknown[]): Shape {
  const ragged = rows.findIndex((row) => row.length !== header.length);
  if (ragged >= 0)
    throw badFile(`Row ${ragged} has ${at(rows, ragged).length} values, not ${header.length}.`);
  return { columns: header.map((name, j) => [String(name), rows.map((row) => row[j])]) };
}

/** A first row of strings gives the names, unless the option header says otherwise. */
function fromBareMatrix(matrix: unknown[][], settings: Settings): Shape {
  const first = at(matrix, 0);
  const { header = first.every((cell) => typeof cell === "string") } = settings;
  if (!header)
    return fromMatrix(
      matrix,
      first.map((_, j) => `V${j + 1}`),
    );
  if (settings.header === undefined) {
    const sample = matrix
      .slice(1, sampleLines)
      .map((row) => row.map((cell) => (typeof cell === "object" ? "" : String(cell))));
    warnOfDataAsHeader(first.map(String), sample, "The first row", settings);
  }
  return fromMatrix(matrix.slice(1), first);
}

const isMatrix = (value: unknown): value is unknown[][] =>
  Array.isArray(value) && value.length > 0 && value.every(Array.isArray);

function shapeOf(document: unknown, settings: Settings): Shape {
  if (isMatrix(document)) return fromBareMatrix(document, settings);
  if (settings.header !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "The JSON names its columns, so the option header does not apply.",
    );
  if (Array.isArray(document)) return { rows: document };
  if (!isRecord(document))
    throw badFile(
      `The JSON must be an array of rows or an object of columns, not ${quote(document)}.`,
    );
  if (document.format === "statboost") throw badFile("This is a saved model, not a table.");
  if (Array.isArray(document.columns) && isMatrix(document.data))
    return fromMatrix(document.data, document.columns);
  const fields = Object.entries(document);
  const lists = fields.filter((field): field is [string, unknown[]] => Array.isArray(field[1]));
  if (lists.length === 1 && isRecord(at(lists, 0)[1][0])) return { rows: at(lists, 0)[1] };
  if (lists.length === fields.length) return { columns: lists };
  const keyed = fields.filter((field): field is [string, Record<string, unknown>] =>
    isRecord(field[1]),
  );
  if (keyed.length < fields.length) return { rows: [document] };
  // What pandas writes: each column maps the rows' numbers to cells. Other keys name columns.
  const keys = Object.keys(at(keyed, 0)[1]);
  if (!keys.every((key) => /^\d+$/.test(key))) return { rows: Object.values(document) };
  return { columns: keyed.map(([name, cells]) => [name, keys.map((key) => cells[key])]) };
}

export async function readJson(
  pieces: AsyncIterable<string>,
  sheet: Sheet,
  settings: Settings,
): Promise<void> {
  let text = "";
  for await (const piece of pieces) {
    text += piece;
    checkLimit(text.length, fileLimits.wholeText, "The length of JSON that is not JSON Lines");
  }
  if (text.trim() === "") throw badFile("The file is empty.");
  const shape = shapeOf(parse(text, 1), settings);
  if ("columns" in shape) addColumns(sheet, shape.columns);
  else {
    const add = rowAdder(sheet);
    for (const row of shape.rows) add(row);
  }
}

export async function readJsonLines(pieces: AsyncIterable<string>, sheet: Sheet): Promise<void> {
  const add = rowAdder(sheet);
  let line = 0;
  for await (const piece of pieces) {
    for (const text of piece.slice(0, -1).split("\n")) {
      line++;
      if (text.trim() !== "") add(parse(text, line), line);
    }
  }
}
