// The cells of an Excel sheet. read-excel-file gives them their values, but it parses a sheet in one
// go, and fills the whole rectangle up to its farthest cell. So it is handed the cells that exist,
// some at a time, as one column of a sheet of their own.

import type * as library from "read-excel-file/universal" with { "resolution-mode": "import" };
import { at } from "../../arrays";
import { checkLimit } from "../../limits";
import { isDate } from "../../realm";
import { millisecondsPerDay } from "../dates";
import type { Member } from "./archive";
import { spreadsheetErrors } from "./cells";
import { fileLimits, type Settings } from "./options";
import { attribute, startTags, tagsIn, withoutCdata } from "./xml";

/** What the sheets of a workbook have in common. */
export interface Shared {
  /** The XML of the texts that cells refer to, and of their formats. */
  strings?: string;
  styles?: string;
  /** Whether days are counted from 1904, as on old Macs. */
  from1904: boolean;
  /** Whether its writer left the formulas to be calculated when it is opened. */
  uncalculated: boolean;
}

/** A cell that is not empty. Rows and columns count from 1. */
export interface Cell {
  row: number;
  column: number;
  value: string | number;
}

interface Unread extends Omit<Cell, "value"> {
  xml: string;
}

const leastBatch = 2 ** 19;

/** The library looks at the codes of formats from 100 on, and knows no "yyyymmdd". */
function withPlainFormats(styles: string): string {
  const declared = new Set(tagsIn(styles, "numFmt").map((tag) => attribute(tag, "numFmtId")));
  return styles
    .replace(/numFmtId="(\d\d?)"/g, (whole, id) =>
      declared.has(id) ? `numFmtId="${100_000 + Number(id)}"` : whole,
    )
    .replace(/formatCode="yy[dhmsy ]*"/gi, 'formatCode="yyyy"');
}

/** A date as ISO 8601. A time of day or a duration, which is a count of days near 0, as 8:58:00. */
function spelled(date: Date, from1904: boolean): string {
  // The library rounds down, and a day's fraction is seldom exact.
  const time = date.getTime() + Number(date.getUTCMilliseconds() === 999);
  const elapsed = time - (from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30));
  const iso = new Date(time).toJSON()?.replace(".000", "") ?? "#VALUE!";
  if (!(elapsed >= 0 && elapsed < 61 * millisecondsPerDay)) return iso.replace("T00:00:00Z", "");
  return `${String(Math.floor(elapsed / 3_600_000)).padStart(2, "0")}${iso.slice(13, -1)}`;
}

/** Returns a function that gives cells their values. */
function valueReader(shared: Shared): (cells: readonly Unread[]) => Promise<Cell[]> {
  const { readSheet }: typeof library = require("read-excel-file/universal");
  const { strToU8, zipSync }: typeof import("fflate") = require("fflate");
  const { strings, styles, from1904 } = shared;
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
  const parts = {
    "workbook.xml": `<workbook><workbookPr date1904="${Number(from1904)}"/><sheet name="a" id="a"/></workbook>`,
    "_rels/workbook.xml.rels": `<Relationship Id="a" Type="${type}" Target="a.xml"/>`,
    "sharedStrings.xml": withoutCdata(strings ?? "<sst/>"),
    "styles.xml": withPlainFormats(styles ?? "<styleSheet/>"),
  };
  const common = Object.entries(parts).map(([name, xml]) => [`xl/${name}`, strToU8(xml)]);
  return async (cells) => {
    const rows = cells.map(({ xml }, k) => `<row><c r="A${k + 1}"${xml}</c></row>`);
    const sheet = strToU8(`<sheetData>${rows.join("")}</sheetData>`);
    const book = zipSync({ ...Object.fromEntries(common), "xl/a.xml": sheet }, { level: 0 });
    const values = await readSheet(book.buffer as ArrayBuffer);
    return values.flatMap(([given]: unknown[], k): Cell[] => {
      if (given === null || given === undefined) return [];
      const { row, column } = at(cells, k);
      if (isDate(given)) return [{ row, column, value: spelled(given, from1904) }];
      return [{ row, column, value: typeof given === "number" ? given : String(given) }];
    });
  };
}

function columnOf(address: string): number {
  let column = 0;
  for (let k = 0; address.charCodeAt(k) > 64; k++)
    column = 26 * column + address.charCodeAt(k) - 64;
  return column;
}

/** As a spreadsheet names a cell: B7. */
export function addressOf({ row, column }: Omit<Cell, "value">): string {
  let letters = "";
  for (let rest = column; rest > 0; rest = Math.floor((rest - 1) / 26))
    letters = String.fromCharCode(65 + ((rest - 1) % 26)) + letters;
  return `${letters}${row}`;
}

/** Finds the cells in the XML of a sheet, as its rows come by. */
class CellFinder {
  readonly #shared: Shared;
  readonly #settings: Settings;
  #row = 0;
  #column = 0;
  #formulasNoted = false;

  constructor(shared: Shared, settings: Settings) {
    this.#shared = shared;
    this.#settings = settings;
  }

  *find(xml: string): Generator<Unread> {
    const tags = [...xml.matchAll(startTags("row|c"))];
    for (const [k, { 0: tag, 1: name, index }] of tags.entries()) {
      // Without an address, each follows the one before.
      const address = attribute(tag, "r");
      if (name === "row") {
        this.#row = Number(address ?? this.#row + 1);
        this.#column = 0;
        continue;
      }
      this.#column = address ? columnOf(address) : this.#column + 1;
      if (address) this.#row = Number(address.replace(/^\D+/, ""));
      if (!(this.#row >= 1 && this.#column >= 1)) throw new Error("a cell has no valid address");
      checkLimit(this.#column, fileLimits.columns, "The number of columns");
      if (tag.endsWith("/>")) continue;
      const rest = xml.slice(index + tag.length, tags[k + 1]?.index);
      const end = rest.search(/<\/(?:\w+:)?c\s*>/);
      if (end < 0) throw new Error("a cell is not closed");
      yield { row: this.#row, column: this.#column, xml: this.#restated(tag, rest.slice(0, end)) };
    }
  }

  /** The cell's attributes and content, in a form that the library reads without loss. */
  #restated(tag: string, content: string): string {
    const [type = "n", style] = [attribute(tag, "t"), this.#shared.styles && attribute(tag, "s")];
    if (type === "e") {
      const error = />(#[^<]*)/.exec(content)?.[1] ?? "";
      return ` t="str"><v>${spreadsheetErrors.has(error) ? error : "#VALUE!"}</v>`;
    }
    if (!this.#formulasNoted && /<(?:\w+:)?f[\s/>]/.test(content)) {
      const result = /<(?:\w+:)?v\b[^<>]*>([^<]*)/.exec(content)?.[1];
      // Only a text can be empty.
      this.#checkResult(type === "str" ? result : result || undefined);
    }
    // The library would take an ISO date for local time.
    return `${style ? ` s="${Number(style)}"` : ""} t="${type === "d" ? "str" : type}">${content}`;
  }

  #checkResult(result: string | undefined): void {
    if (result !== undefined && !(result === "0" && this.#shared.uncalculated)) return;
    this.#formulasNoted = true;
    const cell = addressOf({ row: this.#row, column: this.#column });
    this.#settings.warn(
      "FORMULAS_NOT_CALCULATED",
      `Formulas such as that of cell ${cell} seem never to have been calculated, and were read as ${result ?? "missing"}. Open the workbook in a spreadsheet, and save it.`,
    );
  }
}

/** The XML of a sheet in pieces of whole rows, and last what follows them. */
async function* wholeRows(sheet: Member, settings: Settings): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let [rest, done] = ["", 0];
  for await (const chunk of sheet.chunks()) {
    settings.signal?.throwIfAborted();
    const text = decoder.decode(chunk, { stream: true });
    const end = [...text.matchAll(/<\/(?:\w+:)?row>/g)].at(-1)?.index;
    if (end !== undefined) {
      yield rest + text.slice(0, end);
      rest = "";
    }
    rest += text.slice(end);
    checkLimit(rest.length, fileLimits.wholeText, "The length of a row");
    done += chunk.length;
    settings.onProgress?.({ done, total: sheet.size });
  }
  yield rest;
}

/** The cells of a sheet, in batches of whole rows. It adds the ranges of merged cells to `merged`. */
export async function* cellsOf(
  sheet: Member,
  shared: Shared,
  settings: Settings,
  merged: string[],
): AsyncGenerator<Cell[]> {
  const finder = new CellFinder(shared, settings);
  const read = valueReader(shared);
  // What the sheets share is parsed with each batch, and must not outweigh it.
  const batchSize = leastBatch + 2 * ((shared.strings?.length ?? 0) + (shared.styles?.length ?? 0));
  let [cells, size]: [Unread[], number] = [[], 0];
  for await (const xml of wholeRows(sheet, settings)) {
    for (const cell of finder.find(withoutCdata(xml))) cells.push(cell);
    for (const tag of tagsIn(xml, "mergeCell")) merged.push(attribute(tag, "ref") ?? "");
    size += xml.length;
    if (size < Math.min(batchSize, fileLimits.wholeText / 8)) continue;
    yield await read(cells);
    [cells, size] = [[], 0];
  }
  yield await read(cells);
}
