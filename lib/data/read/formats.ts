import { isRecord } from "../../arrays";
import { InputError } from "../../errors";
import { isZip, openArchive, workbookPath } from "./archive";
import { decodeLines } from "./decode";
import { readDelimited } from "./delimited";
import { readJson, readJsonLines } from "./json";
import type { Settings } from "./options";
import { readParquet } from "./parquet";
import type { Sheet } from "./sheet";
import { type Bytes, badFile } from "./source";
import { readWorkbook } from "./workbook";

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
  if ((await isZip(bytes)) && workbookPath(await openArchive(bytes))) return "xlsx";
  const isMarked = async (start: number): Promise<boolean> =>
    String(await bytes.slice(start, start + 4)) === "PAR1";
  if (extension === ".parquet" || ((await isMarked(0)) && (await isMarked(bytes.size - 4))))
    return "parquet";
  let head = "";
  for await (const piece of decodeLines(bytes, { ...settings, onProgress: undefined, warn() {} })) {
    head = (head + piece).trimStart();
    if (/\n\s*\S/.test(head)) break;
  }
  if (/^<(?:!doctype|html|\?xml)/i.test(head))
    throw badFile("The file is HTML or XML, not a table.");
  const lineByLine = extension === ".jsonl" || extension === ".ndjson";
  if (!lineByLine && extension !== ".json" && !/^(?:\{\s*["}]|\[\s*[[{\]])/.test(head))
    return /^\.(?:tsv|tab)$/.test(extension) && head.includes("\t") ? "tsv" : "csv";
  if (head.startsWith("[")) return "json";
  const [first = ""] = head.split("\n", 1);
  return lineByLine || (/\n\s*\S/.test(head) && isRowObject(first)) ? "jsonl" : "json";
}

const ofText = ["encoding", "delimiter", "skip", "header", "fill"] as const;
/** The options that only some formats have a use for. */
const ownOptions: Record<Format, readonly (keyof Settings)[]> = {
  csv: ofText,
  tsv: ofText,
  json: ["encoding", "header"],
  jsonl: ["encoding"],
  parquet: [],
  xlsx: ["sheet", "skip", "header"],
};

function refuseUnused(format: Format, settings: Settings): void {
  const given = { ...settings, fill: settings.fill || undefined };
  const name = [...ofText, "sheet" as const].find(
    (name) => given[name] !== undefined && !ownOptions[format].includes(name),
  );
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
  refuseUnused(format, settings);
  if (format === "csv" || format === "tsv") {
    const delimiter = settings.delimiter ?? (format === "tsv" ? "\t" : undefined);
    await readDelimited(decodeLines(bytes, settings), sheet, { ...settings, delimiter });
    return sheet;
  }
  if (format === "xlsx") await readWorkbook(bytes, sheet, settings);
  else if (format === "parquet") await readParquet(bytes, sheet, settings);
  else if (format === "json") await readJson(decodeLines(bytes, settings), sheet, settings);
  else await readJsonLines(decodeLines(bytes, settings), sheet);
  sheet.checkSize();
  for (const { cells } of sheet.columns) cells?.padTo(sheet.rows);
  return sheet;
}
