import { isAscii, isUtf8 } from "node:buffer";
import { checkLimit } from "../../limits";
import { refuse } from "../../options";
import { fileLimits, type Settings } from "./options";
import { type Bytes, badFile } from "./source";

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const iconv = (): typeof import("iconv-lite") => require("iconv-lite");

const byteOrderMarks = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

const otherFiles = [
  ["504b0304", "an Excel workbook or a zip archive. Save the sheet as CSV, or unpack it"],
  ["d0cf11e0", "an Excel workbook. Save the sheet as CSV"],
  ["1f8b", "compressed with gzip. Unpack it first"],
  ["255044462d", "a PDF document, not a table"],
] as const;

/** The encoding, if it is one with two or four bytes to a letter. */
function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 8);
  const other = otherFiles.find(([signature]) => start.startsWith(signature));
  if (other) throw badFile(`The file is ${other[1]}.`);
  const marked = byteOrderMarks.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const zeros = (parity: number): number =>
    head.filter((byte, position) => byte === 0 && position % 2 === parity).length / head.length;
  if (zeros(1) > 0.25 && zeros(0) < 0.05) return "utf-16le";
  if (zeros(0) > 0.25 && zeros(1) < 0.05) return "utf-16be";
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls > 4 && controls > head.length / 25)
    throw badFile("The file is not text. It must be CSV, TSV, JSON, JSON Lines or Parquet.");
  return undefined;
}

export function countLines(text: string): number {
  let count = 0;
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) count++;
  return count;
}

const utf8Letter = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}/;

/** UTF-8, or Windows-1252 in a file that has no letter in UTF-8. */
function guessingDecoder({ warn }: Settings, linesRead: () => number): Decoder {
  let held: Buffer = Buffer.alloc(0);
  let sawUtf8 = false;
  let firstLegacyLine: number | undefined;
  const decode = (bytes: Buffer): string => {
    if (isAscii(bytes)) return bytes.toString("latin1");
    const valid = isUtf8(bytes);
    sawUtf8 ||= valid || utf8Letter.test(bytes.toString("latin1"));
    if (!valid && firstLegacyLine === undefined) {
      const [before = ""] = bytes.toString().split("\uFFFD", 1);
      firstLegacyLine = linesRead() + before.split(/\r\n?|\n/).length;
    }
    if (firstLegacyLine === undefined) return bytes.toString();
    const problem = `Line ${firstLegacyLine} is not UTF-8`;
    if (sawUtf8) {
      const advice = "Save the file as UTF-8, or set the option encoding.";
      throw badFile(`${problem}, though other text in the file seems to be. ${advice}`);
    }
    const advice = "If letters look wrong, set the option encoding.";
    warn("ENCODING_ASSUMED", `${problem}, so the file was read as Windows-1252. ${advice}`);
    return iconv().decode(bytes, "windows-1252");
  };
  return {
    write(chunk) {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      // The chunk may end inside a letter, so the last one waits for the next chunk.
      const lead = bytes.subarray(-4).findLastIndex((byte) => byte < 0x80 || byte >= 0xc0);
      const cut = lead < 0 ? bytes.length : Math.max(0, bytes.length - 4) + lead;
      const end = (bytes[cut] ?? 0) >= 0xc0 ? cut : bytes.length;
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

function namedDecoder(encoding: string): Decoder {
  const library = iconv();
  if (library.encodingExists(encoding)) return library.getDecoder(encoding);
  return refuse("encoding", 'a name such as "utf-8", "windows-1251" or "shift_jis"', encoding);
}

/** The file's text in pieces of whole lines, each line ending in "\n". */
export async function* decodeLines(bytes: Bytes, settings: Settings): AsyncGenerator<string> {
  let lines = 0;
  let fenced = false;
  const tidy = (raw: string): string => {
    let text = raw.includes("\r") ? raw.replace(/\r+\n|\r/g, "\n") : raw;
    if (lines === 0) {
      text = text.replace(/^\uFEFF+/, "");
      fenced = text.startsWith("```");
    }
    lines += countLines(text);
    // A table copied from a chat or a README comes with its code fence.
    return fenced ? text.replace(/^```\w*$/gm, "") : text;
  };

  let decoder: Decoder | undefined;
  let unfinished = "";
  let done = 0;
  for await (const chunk of bytes.chunks()) {
    settings.signal?.throwIfAborted();
    if (!decoder) {
      const encoding = settings.encoding ?? wideEncoding(chunk.subarray(0, 4096));
      decoder =
        encoding === undefined ? guessingDecoder(settings, () => lines) : namedDecoder(encoding);
    }
    const text = decoder.write(chunk);
    // A "\r" at the very end may be half of a line end.
    const end = text.lastIndexOf("\n") + 1 || text.replace(/\r{1,2}$/, "").lastIndexOf("\r") + 1;
    if (end > 0) {
      yield tidy(unfinished + text.slice(0, end));
      unfinished = "";
    }
    unfinished += text.slice(end);
    done += chunk.length;
    settings.onProgress?.({ done, total: bytes.size });
    checkLimit(unfinished.length, fileLimits.wholeText, "The length of a line");
  }
  // Old Windows programs end a file with Ctrl-Z.
  const last = (unfinished + (decoder?.end() ?? "")).replace("\x1A", "");
  if (last !== "") yield tidy(`${last}\n`);
}
