import { isRecord } from "../../arrays";
import { InputError } from "../../errors";
import { decodeLines } from "./decode";
import { readDelimited } from "./delimited";
import { readJson, readJsonLines } from "./json";
import type { Settings } from "./options";
import { readParquet } from "./parquet";
import type { Sheet } from "./sheet";
import { type Bytes, badFile } from "./source";

type Format = NonNullable<Settings["format"]>;

function isRowObject(line: string): boolean {
  try {
    return isRecord(JSON.parse(line.replace(/NaN|Infinity/g, "0")));
  } catch {
    return false;
  }
}

/** The content counts for more than the extension, which is often wrong and may be absent. */
export async function findFormat(bytes: Bytes, settings: Settings): Promise<Format> {
  const { extension } = bytes;
  if (bytes.size === 0) throw badFile("The file is empty.");
  if (settings.format) return settings.format;
  const [start, end] = [
    await bytes.slice(0, 4),
    await bytes.slice(Math.max(0, bytes.size - 4), bytes.size),
  ];
  if (extension === ".parquet" || (start.equals(end) && String(start) === "PAR1")) return "parquet";
  let head = "";
  for await (const piece of decodeLines(bytes, { ...settings, onProgress: undefined })) {
    head = (head + piece).trimStart();
    if (/\n\s*\S/.test(head)) break;
  }
  if (/^<(?:!doctype|html|\?xml)/i.test(head))
    throw badFile("The file is HTML or XML, not a table.");
  const lineByLine = extension === ".jsonl" || extension === ".ndjson";
  if (!lineByLine && extension !== ".json" && !/^(?:\{\s*["}]|\[\s*[[{\]])/.test(head))
    return "csv";
  if (head.startsWith("[")) return "json";
  const [first = ""] = head.split("\n", 1);
  return lineByLine || (/\n\s*\S/.test(head) && isRowObject(first)) ? "jsonl" : "json";
}

function refuseUnused(format: Format, settings: Settings): void {
  const { delimiter, skip, header, fill, encoding } = settings;
  const unused = {
    delimiter,
    skip,
    header,
    fill: fill || undefined,
    encoding: format === "parquet" ? encoding : undefined,
  };
  const [name] = Object.entries(unused).find(([, value]) => value !== undefined) ?? [];
  if (name)
    throw new InputError(
      "BAD_OPTION",
      `The format is ${format}, to which the option ${name} does not apply.`,
    );
}

/** One pass over the file. */
export async function collect(
  bytes: Bytes,
  format: Format,
  sheet: Sheet,
  settings: Settings,
): Promise<Sheet> {
  if (format === "csv" || format === "tsv") {
    const delimiter = settings.delimiter ?? (format === "tsv" ? "\t" : undefined);
    await readDelimited(decodeLines(bytes, settings), sheet, { ...settings, delimiter });
    return sheet;
  }
  refuseUnused(format, settings);
  if (format === "parquet") await readParquet(bytes, sheet, settings);
  else await (format === "json" ? readJson : readJsonLines)(decodeLines(bytes, settings), sheet);
  sheet.checkSize();
  for (const { cells } of sheet.columns) cells?.padTo(sheet.rows);
  return sheet;
}
