import { at } from "../../arrays";
import { InputError, listed, messageOf, quote, StatboostError, suggest } from "../../errors";
import { type Archive, checkUnpacked, type Member, openArchive, workbookPath } from "./archive";
import { findTop, isValue, sampleLines } from "./header";
import { fileLimits, type Settings } from "./options";
import type { TextRow } from "./records";
import { RowReader } from "./rows";
import type { Sheet } from "./sheet";
import { type Bytes, badFile, drain } from "./source";
import { addressOf, type Cell, cellsOf, type Shared } from "./worksheet";
import { attribute, isTrue, tagsIn } from "./xml";

interface Tab {
  name: string;
  hidden: boolean;
  /** A chart has none. */
  cells: Member | undefined;
}

async function openWorkbook(
  archive: Archive,
  signal?: AbortSignal,
): Promise<{ tabs: Tab[]; shared: Shared }> {
  const parts = new Map([...archive].map(([name, member]) => [name.toLowerCase(), member]));
  const partAt = (path: string): Member => {
    const part = parts.get(path.toLowerCase());
    if (!part) throw new Error(`it lacks ${path}`);
    return part;
  };
  let held = 0;
  const textAt = async (path: string): Promise<string> => {
    held += partAt(path).size;
    checkUnpacked(held, fileLimits.wholeText);
    return String(await drain(partAt(path).chunks(), signal));
  };
  const path = workbookPath(archive) ?? "xl/workbook.xml";
  const workbook = await textAt(path);
  const links = tagsIn(await textAt(path.replace(/[^/]+$/, "_rels/$&.rels")), "Relationship").map(
    (tag) => ({
      id: attribute(tag, "Id"),
      role: attribute(tag, "Type")?.split("/").at(-1),
      path: new URL(attribute(tag, "Target") ?? "", `file:///${path}`).pathname.slice(1),
    }),
  );
  const optional = async (role: string): Promise<string | undefined> => {
    const path = links.find((link) => link.role === role)?.path ?? `xl/${role}.xml`;
    return parts.has(path.toLowerCase()) ? (await textAt(path)) || undefined : undefined;
  };
  const isSet = (tag: string, name: string): boolean =>
    isTrue(attribute(tagsIn(workbook, tag)[0] ?? "", name));
  const sheets = new Map(links.map((link) => [link.id, link.role === "worksheet" && link.path]));
  return {
    tabs: tagsIn(workbook, "sheet").map((tag) => {
      const path = sheets.get(attribute(tag, "id"));
      return {
        name: attribute(tag, "name") ?? "",
        hidden: /hidden/i.test(attribute(tag, "state") ?? ""),
        cells: path ? partAt(path) : undefined,
      };
    }),
    shared: {
      strings: await optional("sharedStrings"),
      styles: await optional("styles"),
      from1904: isSet("workbookPr", "date1904"),
      uncalculated: isSet("calcPr", "fullCalcOnLoad"),
    },
  };
}

/** By its name, or else by its place among those that a spreadsheet shows. */
function tabNamed(tabs: readonly Tab[], wanted: string | number): Tab {
  const named = typeof wanted === "string" && tabs.find(({ name }) => name === wanted);
  const tab = named || tabs.filter(({ hidden }) => !hidden)[Number(wanted) - 1];
  if (tab) return tab;
  const names = tabs.map(({ name }) => name);
  throw new InputError(
    "BAD_OPTION",
    `The workbook has no sheet ${quote(wanted)}.${suggest(String(wanted), names)}`,
  );
}

async function* rowsOf(batches: AsyncIterable<Cell[]>, skip: number): AsyncGenerator<Cell[][]> {
  let last = 0;
  for await (const cells of batches) {
    const rows: Cell[][] = [];
    for (const cell of cells) {
      if (cell.row <= skip) continue;
      if (cell.row < last) throw new Error("its rows are out of order");
      if (cell.row > last || rows.length === 0) rows.push([]);
      at(rows, rows.length - 1).push(cell);
      last = cell.row;
    }
    yield rows;
  }
}

/** Lays a sheet's rows out in the columns that its first rows use. */
class Grid {
  readonly #positions: Map<number, number>;
  readonly #reader: RowReader;
  readonly #settings: Settings;
  /** The line of the first row of data. */
  readonly firstLine: number;
  #outsiderNoted = false;

  constructor(head: readonly Cell[][], sheet: Sheet, settings: Settings) {
    this.#settings = settings;
    const used = [...new Set(head.flat().map(({ column }) => column))].sort((a, b) => a - b);
    this.#positions = new Map(used.map((column, j) => [column, j]));
    const top = findTop(
      head.map((cells) => this.#laidOut(cells)),
      settings,
    );
    // What has no name, and an empty column before it, stands beside the table.
    const lastNamed = top.names.findLastIndex((name) => name !== "");
    const end = used.findIndex(
      (column, j) => j > lastNamed && column > (used[j - 1] ?? column) + 1,
    );
    for (const column of end < 0 ? [] : used.slice(end)) this.#positions.delete(column);
    const names = top.names.slice(0, this.#positions.size);
    this.firstLine = top.sample[0]?.line ?? Infinity;
    this.#reader = new RowReader(sheet, { ...top, names }, settings);
    for (const cells of head) if (at(cells, 0).row >= this.firstLine) this.add(cells);
  }

  add(cells: readonly Cell[]): void {
    const row = this.#laidOut(cells);
    if (row.cells.some((cell) => cell !== "")) this.#reader.add(row);
  }

  end(): void {
    this.#reader.end();
  }

  #laidOut(given: readonly Cell[]): TextRow {
    const cells = new Array<string>(this.#positions.size).fill("");
    const numbers: number[] = [];
    for (const cell of given) {
      const j = this.#positions.get(cell.column);
      if (j === undefined) this.#noteOutsider(cell);
      else cells[j] = String(cell.value);
      if (j !== undefined && typeof cell.value === "number") numbers[j] = cell.value;
    }
    return { cells, numbers, line: at(given, 0).row };
  }

  #noteOutsider(cell: Cell): void {
    if (this.#outsiderNoted) return;
    this.#outsiderNoted = true;
    this.#settings.warn(
      "CELLS_SKIPPED",
      `Cells outside the table's columns were skipped, first ${addressOf(cell)}.`,
    );
  }
}

function warnOfMerged(ranges: readonly string[], firstLine: number, { warn }: Settings): void {
  const range = ranges.find((range) => {
    const [top = 0, bottom = 0] = (range.match(/\d+/g) ?? []).map(Number);
    return top >= firstLine && bottom > top;
  });
  if (range === undefined) return;
  warn(
    "MERGED_CELLS",
    `Cells such as ${quote(range)} are merged over several rows. Only the first row has the value, and in the others it is missing.`,
  );
}

/** A title page or a list of notes: a single row, or labels, one to a row. */
function isCover(head: readonly Cell[][]): boolean {
  const values = head.flat().filter(({ value }) => isValue(String(value)));
  if (head.length < 2) return true;
  return head.every((cells) => cells.length < 2) && 2 * values.length < head.length;
}

/** The first rows of a sheet, which tell what it holds. */
async function headOf(tab: Tab, shared: Shared, settings: Settings): Promise<Cell[][]> {
  if (!tab.cells) return [];
  const batches = cellsOf(tab.cells, shared, { ...settings, onProgress: undefined, warn() {} }, []);
  for await (const rows of rowsOf(batches, 0)) if (rows.length > 0) return rows;
  return [];
}

/** The first that is shown and holds a table, or else any cells. */
async function firstTable(tabs: Tab[], shared: Shared, settings: Settings): Promise<Tab> {
  const shown = tabs.filter(({ hidden, cells }) => cells && !hidden);
  let chosen = shown.length === 1 ? shown[0] : undefined;
  for (const tab of chosen ? [] : shown) {
    const head = await headOf(tab, shared, settings);
    if (head.length === 0) continue;
    chosen ??= tab;
    if (isCover(head)) continue;
    chosen = tab;
    break;
  }
  if (!chosen) throw badFile("The workbook is empty.");
  const others = shown.filter((tab) => tab !== chosen).map(({ name }) => name);
  if (others.length > 0)
    settings.warn(
      "SHEET_ASSUMED",
      `The sheet ${quote(chosen.name)} was read. The workbook also has ${listed(others)}; to read another, set the option sheet.`,
    );
  return chosen;
}

async function readTab(bytes: Bytes, sheet: Sheet, settings: Settings): Promise<void> {
  const { tabs, shared } = await openWorkbook(await openArchive(bytes), settings.signal);
  const tab =
    settings.sheet === undefined
      ? await firstTable(tabs, shared, settings)
      : tabNamed(tabs, settings.sheet);
  if (!tab.cells) throw badFile(`The sheet ${quote(tab.name)} is a chart, and has no cells.`);
  const [head, merged]: [Cell[][], string[]] = [[], []];
  let grid: Grid | undefined;
  const batches = cellsOf(tab.cells, shared, settings, merged);
  for await (const rows of rowsOf(batches, settings.skip ?? 0)) {
    for (const row of rows) {
      if (grid) grid.add(row);
      else if (head.push(row) === sampleLines) grid = new Grid(head, sheet, settings);
    }
  }
  if (head.length === 0) throw badFile(`The sheet ${quote(tab.name)} is empty.`);
  grid ??= new Grid(head, sheet, settings);
  grid.end();
  warnOfMerged(merged, grid.firstLine, settings);
}

/** Streams one sheet of an Excel workbook: the one that is asked for, or the first with a table. */
export async function readWorkbook(bytes: Bytes, sheet: Sheet, settings: Settings): Promise<void> {
  try {
    await readTab(bytes, sheet, settings);
  } catch (cause) {
    if (cause instanceof StatboostError || settings.signal?.aborted) throw cause;
    const reason = messageOf(cause);
    throw badFile(`The workbook is damaged or of a kind that cannot be read (${reason}).`, cause);
  }
}
