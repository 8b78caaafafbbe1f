import { messageOf, StatboostError } from "../../errors";
import { isBytes } from "../../realm";
import { clean } from "./cells";
import { refuseNested } from "./json";
import type { Settings } from "./options";
import type { Sheet } from "./sheet";
import { type Bytes, badFile } from "./source";

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/**
 * Older writers store text as plain bytes. Any other bytes are spelled in hexadecimal, since
 * decoding them would give different values one label.
 */
function labelOfBytes(bytes: Uint8Array): string {
  try {
    const text = strictUtf8.decode(bytes);
    if (!/^\s+$|[^\P{Cc}\t\n\r]/u.test(text)) return text;
  } catch {
    // Not UTF-8.
  }
  return `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

async function scanInto(bytes: Bytes, sheet: Sheet, { signal }: Settings): Promise<void> {
  const { parquetScan, parquetSchema } = await import("hyparquet");
  const { compressors } = await import("hyparquet-compressors");
  const file = {
    byteLength: bytes.size,
    slice: async (start: number, end = bytes.size) =>
      new Uint8Array(await bytes.slice(start, end)).buffer,
  };
  const scan = await parquetScan({ file, compressors, utf8: false });
  const names = parquetSchema(scan.metadata)
    .children.map(({ element }) => element.name)
    // The row names of pandas.
    .filter((name) => !/^__index_level_\d+__$/.test(name));
  const columns = names.map((name) => ({ name, cells: sheet.addColumn(clean(name)) }));
  sheet.rows = Number(scan.metadata.num_rows);
  sheet.checkSize();

  for (const { name, cells } of columns) {
    if (!cells) continue;
    for (const range of scan.ranges) {
      signal?.throwIfAborted();
      for (const stored of await scan.readColumn({ column: name, ...range })) {
        const cell = isBytes(stored) ? labelOfBytes(stored) : stored;
        if (typeof cell === "string") cells.declared = "text";
        if (!cells.addValue(cell)) refuseNested(name, sheet.place(cells.rows));
      }
      sheet.checkSize();
    }
    if (cells.rows !== sheet.rows)
      throw new Error(`${name} has ${cells.rows} of ${sheet.rows} rows`);
  }
}

/** Reads one column of one row group at a time. */
export async function readParquet(bytes: Bytes, sheet: Sheet, settings: Settings): Promise<void> {
  try {
    await scanInto(bytes, sheet, settings);
  } catch (cause) {
    if (cause instanceof StatboostError || settings.signal?.aborted) throw cause;
    const reason = messageOf(cause);
    throw badFile(
      `The Parquet file is damaged or of a kind that cannot be read (${reason}).`,
      cause,
    );
  }
}
