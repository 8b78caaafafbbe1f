import { at } from "../../arrays";
import { InputError, listed, messageOf, quote, StatboostError, suggest } from "../../errors";
import { type Archive, checkUnpacked, type Member, openArchive, workbookPath } from "./archive";
import { findTop, sampleLines } from "./header";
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
  const links = tagsIn(await textAt(`xl/_rels/${path.slice(3)}.rels`), "Relationship").map(
    (tag) => ({
      id: attribute(tag, "Id"),
      role: attribute(tag, "Type")?.split("/").at(-1),
      path: new URL(attribute(tag, "Target") ?? "", "file:///xl/").pathname.slice(1),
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
    const used = new Set(head.flatMap((cells) => cells.map(({ column }) => column)));
    this.#positions = new Map([...used].sort((a, b) => a - b).map((column, j) => [column, j]));
    this.#settings = settings;
    const rows = head.map((cells) => this.#laidOut(cells));
    const top = findTop(rows, settings);
    this.firstLine = top.sample[0]?.line ?? Infinity;
    this.#reader = new RowReader(sheet, top, settings);
    for (const row of top.sample) this.#reader.add(row);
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

/** False if the sheet is empty. */
async function readTab(tab: Tab, shared: Shared, sheet: Sheet, settings: Settings) {
  if (!tab.cells) return false;
  const [head, merged]: [Cell[][], string[]] = [[], []];
  let grid: Grid | undefined;
  const batches = cellsOf(tab.cells, shared, settings, merged);
  for await (const rows of rowsOf(batches, settings.skip ?? 0)) {
    for (const row of rows) {
      if (grid) grid.add(row);
      else if (head.push(row) === sampleLines) grid = new Grid(head, sheet, settings);
    }
  }
  if (head.length === 0) return false;
  grid ??= new Grid(head, sheet, settings);
  grid.end();
  warnOfMerged(merged, grid.firstLine, settings);
  return true;
}

async function readChosen(bytes: Bytes, sheet: Sheet, settings: Settings): Promise<void> {
  const { tabs, shared } = await openWorkbook(await openArchive(bytes), settings.signal);
  if (settings.sheet !== undefined) {
    const tab = tabNamed(tabs, settings.sheet);
    if (await readTab(tab, shared, sheet, settings)) return;
    throw badFile(`The sheet ${quote(tab.name)} is empty.`);
  }
  const shown = tabs.filter(({ hidden, cells }) => cells && !hidden);
  for (const [k, tab] of shown.entries()) {
    const others = shown.slice(k + 1).map(({ name }) => name);
    const note = (): void => {
      if (others.length === 0) return;
      const advice = `The workbook also has ${listed(others)}; to read another, set the option sheet.`;
      settings.warn("SHEET_ASSUMED", `The sheet ${quote(tab.name)} was read. ${advice}`);
    };
    // A sheet that cannot be read may well be the wrong one.
    const filled = await readTab(tab, shared, sheet, settings).catch((error) => {
      if (error instanceof InputError) note();
      throw error;
    });
    if (filled) return note();
  }
  throw badFile("The workbook is empty.");
}

/** Streams one sheet of an Excel workbook: the one that is asked for, or the first that has cells. */
export async function readWorkbook(bytes: Bytes, sheet: Sheet, settings: Settings): Promise<void> {
  try {
    await readChosen(bytes, sheet, settings);
  } catch (cause) {
    if (cause instanceof StatboostError || settings.signal?.aborted) throw cause;
    const reason = messageOf(cause);
    throw badFile(`The workbook is damaged or of a kind that cannot be read (${reason}).`, cause);
  }
}
