import { countLines } from "./decode";
import { sampleLines } from "./header";
import { findLayout } from "./layout";
import { fileLimits, type Settings } from "./options";
import { parseRows } from "./records";
import { RowReader } from "./rows";
import type { Sheet } from "./sheet";
import { badFile } from "./source";

/** Where the line after the first `count` begins, or the end of the text. */
function endOfLines(text: string, count: number): number {
  let end = 0;
  for (let line = 0; line < count && end < text.length; line++) end = text.indexOf("\n", end) + 1;
  return end;
}

/** The same text, with a first piece long enough to show the layout. */
async function* withLongHead(pieces: AsyncIterable<string>, skip: number): AsyncGenerator<string> {
  let head: string | undefined = "";
  let lines = -skip;
  for await (const piece of pieces) {
    if (head === undefined) {
      yield piece;
      continue;
    }
    head += piece.slice(endOfLines(piece, -lines));
    lines += countLines(piece);
    if (lines < sampleLines && (lines < 5 || head.length < 2 ** 20)) continue;
    yield head;
    head = undefined;
  }
  if (head !== undefined) yield head;
}

/** Streams CSV and its relatives into the sheet. */
export async function readDelimited(
  pieces: AsyncIterable<string>,
  sheet: Sheet,
  settings: Settings,
): Promise<void> {
  const { skip = 0 } = settings;
  let reader: RowReader | undefined;
  let delimiter = "";
  let rest = "";
  let line = skip + 1;
  for await (const piece of withLongHead(pieces, skip)) {
    let text = rest + piece;
    if (!reader) {
      const start = piece.length - piece.trimStart().length;
      const head = piece.slice(0, start + endOfLines(piece.slice(start), sampleLines));
      const layout = findLayout(head, line, settings);
      reader = new RowReader(sheet, layout, settings);
      sheet.delimiter = delimiter = layout.delimiter;
      text = piece.slice(endOfLines(piece, layout.linesAbove - skip));
      line = layout.linesAbove + 1;
    }
    // In a lone column "" is a missing value and no blank line. NUL keeps the row, and is cleaned away.
    if (sheet.columns.length === 1 && !text.includes(delimiter))
      text = text.replace(/^""$/gm, "\0");
    const parsed = parseRows(text, delimiter, line);
    if (parsed.badLine !== undefined) {
      const advice = 'Close the quote, or write a quote inside a cell as "".';
      throw badFile(`The quotes on line ${parsed.badLine} do not pair up. ${advice}`);
    }
    for (const row of parsed.rows) reader.add(row);
    ({ rest, nextLine: line } = parsed);
    if (rest.length > fileLimits.quotedText) break;
  }
  if (rest !== "") throw badFile(`The quote on line ${line} is never closed.`);
  reader?.end();
}
