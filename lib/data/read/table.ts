import { setImmediate } from "node:timers/promises";
import { at } from "../../arrays";
import { InputError } from "../../errors";
import { readOptions } from "../../options";
import { onceEach } from "../../warnings";
import type { Collector } from "./collector";
import { collect, findFormat } from "./formats";
import { interpret, needsText, type TableColumn } from "./interpret";
import { type ReadTableOptions, readChecks, type Settings } from "./options";
import { type Chosen, Selection } from "./selection";
import { type Plan, Sheet } from "./sheet";
import { type Bytes, badFile, fromSystem, open, pathOf, type TableSource } from "./source";
import { habitsOf, type Survey, survey } from "./survey";

export type Columns = Record<string, TableColumn>;

async function readColumns(
  bytes: Bytes,
  settings: Settings,
): Promise<{ columns: Columns; rows: number }> {
  const format = await findFormat(bytes, settings);
  const selection = new Selection(settings);
  const sheet = await collect(bytes, format, new Sheet(selection.plan()), settings);
  if (sheet.columns.length === 0 && sheet.rows === 0) throw badFile("The file has no rows.");
  const chosen = selection.choose(sheet);
  // Parquet has nulls of its own, so its "NA" is a label.
  const missing = settings.missing ?? (format === "parquet" ? [] : undefined);
  const look = (cells: Collector): Survey => survey(cells, missing);
  const surveys = chosen.map(({ cells }) => look(cells));
  const habits = habitsOf([...surveys, ...sheet.witnesses.map(look)]);

  const results = new Map<string, TableColumn>();
  const again = new Map<number, Chosen>();
  for (const [k, column] of chosen.entries()) {
    const { name, expected, position } = column;
    const outcome = interpret(at(surveys, k), expected, { name, sheet, habits, settings });
    if (outcome === needsText) again.set(position, column);
    else results.set(name, outcome);
    if (sheet.rows > 10_000) await setImmediate();
    settings.signal?.throwIfAborted();
  }
  if (again.size > 0) {
    const plan: Plan = (_, position) => (again.has(position) ? "text" : undefined);
    const second = await collect(bytes, format, new Sheet(plan, sheet.rows), settings);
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
): Promise<{ columns: Columns; rows: number }> {
  const checked = readOptions("readTable", options, readChecks);
  const file = pathOf(source);
  const named = (message: string): string => (file === undefined ? message : `${file}: ${message}`);
  const warn = onceEach(({ code, message }) =>
    checked.onWarning?.({ code, message: named(message) }),
  );
  try {
    checked.signal?.throwIfAborted();
    return await readColumns(await open(source, checked.signal), { ...checked, warn });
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
 * Reads CSV, TSV, JSON, JSON Lines or Parquet into typed columns, ready to be fitted. The encoding,
 * the delimiter, the header and the spelling of numbers and dates are found from the file; what it
 * leaves open is an error that names the option to settle it. A file may have up to 2 GiB.
 */
export async function readTable(
  source: TableSource,
  options?: ReadTableOptions,
): Promise<Record<string, TableColumn>> {
  return (await readCountedTable(source, options)).columns;
}
