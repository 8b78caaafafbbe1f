import { at, positions } from "../../arrays";
import { InputError, quote } from "../../errors";
import { readOptions } from "../../options";
import { nextTurn } from "../../system";
import { onceEach } from "../../warnings";
import { unpack } from "./archive";
import { clean, missingCells } from "./cells";
import type { Collector } from "./collector";
import { collect, findFormat } from "./formats";
import { interpret, needsText, type TableColumn } from "./interpret";
import { type Expectation, type ReadTableOptions, readChecks, type Settings } from "./options";
import { type Chosen, Selection } from "./selection";
import { type CurveColumn, type Plan, Sheet } from "./sheet";
import { type Bytes, badFile, fromSystem, open, pathOf } from "./source";
import { habitsOf, type MissingCodes, type Survey, survey } from "./survey";

/** A file's path or URL, a Blob or File, its bytes, or a stream of them such as `process.stdin`. */
export type TableSource =
  | string
  | URL
  | Blob
  | Uint8Array
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

export type Columns = Record<string, TableColumn | CurveColumn>;

/** What the command line reads beyond what readTable() does. */
export interface Extras {
  /** Columns that are read beside a model's, if the file has them. */
  further?: ReadonlyMap<string, Expectation>;
  /** Whether a list of numbers in JSON is a curve. */
  curves?: boolean;
}

/** `others` are the column's cells that are no lists. */
function curvesOf(name: string, curves: CurveColumn, others: Survey, rows: number): CurveColumn {
  if (others.cells.numbers > 0 || others.present.length > 0)
    throw badFile(`Column ${quote(name)} has both lists of numbers and single values.`);
  return positions(rows).map((row) => curves[row] ?? null);
}

function missingCodes(format: Settings["format"], settings: Settings): MissingCodes {
  // Parquet has nulls of its own, so its "NA" is a label.
  const own = settings.missing ?? (format === "parquet" ? [] : undefined);
  return {
    listed: new Set([...(own ?? missingCells), ...settings.alsoMissing].map(clean)),
    placeholders: !own,
    errors: !own || format === "xlsx",
  };
}

async function readColumns(
  bytes: Bytes,
  settings: Settings,
  extras: Extras,
): Promise<{ columns: Columns; rows: number }> {
  const format = await findFormat(bytes, settings);
  const selection = new Selection(settings, extras.further);
  const newSheet = (plan: Plan, knownRows?: number): Sheet =>
    Object.assign(new Sheet(plan, knownRows), extras.curves && { curves: new Map() });
  const sheet = await collect(bytes, format, newSheet(selection.plan()), settings);
  if (sheet.columns.length === 0 && sheet.rows === 0) throw badFile("The file has no rows.");
  const chosen = selection.choose(sheet);
  const missing = missingCodes(format, settings);
  const look = (cells: Collector): Survey => survey(cells, missing);
  const surveys = chosen.map(({ cells }) => look(cells));
  const habits = habitsOf([...surveys, ...sheet.witnesses.map(look)]);

  const results = new Map<string, Columns[string]>();
  const again = new Map<number, Chosen>();
  for (const [k, column] of chosen.entries()) {
    const { name, expected, position } = column;
    const curves = sheet.curves?.get(column.cells);
    const outcome = curves
      ? curvesOf(name, curves, at(surveys, k), sheet.rows)
      : interpret(at(surveys, k), expected, { name, sheet, habits, settings });
    if (outcome === needsText) again.set(position, column);
    else results.set(name, outcome);
    if (sheet.rows > 10_000) await nextTurn();
    settings.signal?.throwIfAborted();
  }
  if (again.size > 0) {
    const plan: Plan = (_, position) => (again.has(position) ? "text" : undefined);
    const second = await collect(bytes, format, newSheet(plan, sheet.rows), settings);
    for (const [position, { name, expected }] of again) {
      const cells = second.rows === sheet.rows ? second.columns[position]?.cells : undefined;
      const outcome = cells && interpret(look(cells), expected, { name, sheet, habits, settings });
      if (!outcome || outcome === needsText) throw badFile("The file changed while it was read.");
      results.set(name, outcome);
    }
  }
  const entries = chosen.map(({ name }) => [name, results.get(name)]);
  return { columns: Object.fromEntries(entries), rows: sheet.rows };
}

/** readTable(), and the number of rows, which the columns do not tell if none was chosen. */
export async function readCountedTable(
  source: unknown,
  options: unknown,
  extras: Extras = {},
): Promise<{ columns: Columns; rows: number }> {
  const checked = readOptions("readTable", options, readChecks);
  const file = pathOf(source);
  const named = (message: string): string => (file === undefined ? message : `${file}: ${message}`);
  const warn = onceEach(({ code, message }) =>
    checked.onWarning?.({ code, message: named(message) }),
  );
  try {
    checked.signal?.throwIfAborted();
    const bytes = await unpack(await open(source, checked.signal), checked.signal);
    return await readColumns(bytes, { ...checked, warn }, extras);
  } catch (thrown) {
    const error = fromSystem(thrown);
    if (!(error instanceof InputError) || file === undefined) throw error;
    throw new InputError(
      error.code,
      named(error.message),
      error.cause ? { cause: error.cause } : undefined,
    );
  }
}

/**
 * Reads CSV, TSV, JSON, JSON Lines, Parquet or an Excel workbook, also from gzip or zip, into typed
 * columns, ready to be fitted. The encoding, the delimiter, the header and the spelling of numbers
 * and dates are found from the file; what it leaves open is an error that names the option to
 * settle it. A file may have up to 2 GiB, unpacked.
 */
export async function readTable(
  source: TableSource,
  options?: ReadTableOptions,
): Promise<Record<string, TableColumn>> {
  // There are no curves unless they are asked for.
  return (await readCountedTable(source, options)).columns as Record<string, TableColumn>;
}
