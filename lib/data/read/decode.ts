import { checkLimit } from "../../limits";
import { refuse } from "../../options";
import { type Decoder, decoderOf, isAscii, isUtf8 } from "../../system";
import { fileLimits, type Settings } from "./options";
import { type Bytes, badFile } from "./source";

const byteOrderMarks = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

const otherFiles = [
  ["d0cf11e0", "an old .xls workbook, or one with a password. Save the sheet as .xlsx or CSV"],
  ["504b0304", "packed twice over. Unpack it first"],
  ["1f8b", "packed twice over. Unpack it first"],
  ["425a6839314159", "compressed with bzip2. Unpack it first"],
  ["fd377a585a00", "compressed with xz. Unpack it first"],
  ["28b52ffd", "compressed with Zstandard. Unpack it first"],
  ["377abcaf271c", "a 7z archive. Unpack it first"],
  ["255044462d", "a PDF document, not a table"],
] as const;

/** The encoding, if it is one with two or four bytes to a letter. */
function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 8);
  const other = otherFiles.find(([signature]) => start.startsWith(signature));
  if (other) throw badFile(`The file is ${other[1]}.`);
  if (head.toString("latin1", 257, 263).match(/^ustar[ \0]/))
    throw badFile("The file is a tar archive. Unpack it first.");
  const marked = byteOrderMarks.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const zeros = (parity: number): number =>
    head.filter((byte, position) => byte === 0 && position % 2 === parity).length / head.length;
  if (zeros(1) > 0.25 && zeros(0) < 0.05) return "utf-16le";
  if (zeros(0) > 0.25 && zeros(1) < 0.05) return "utf-16be";
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  if (controls > 4 && controls > head.length / 25)
    throw badFile("The file is not text. It must be CSV, TSV, JSON, JSON Lines, Parquet or xlsx.");
  return undefined;
}

export function countLines(text: string): number {
  let count = 0;
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) count++;
  return count;
}

const utf8Letter = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}/;
const utf8Letters = new RegExp(`((?:${utf8Letter.source})+)`);
/** Runs of bytes beyond ASCII, in text that has a letter for each byte. */
const highBytes = /[\x80-\xFF]+/g;
/** Past this many runs both in UTF-8 and not, the file is mixed, or in a third encoding. */
const mostStrays = 10;

/** UTF-8, and Windows-1252 for the bytes that are not. */
function guessingDecoder({ warn }: Settings, linesRead: () => number): Decoder {
  let held: Buffer = Buffer.alloc(0);
  let [utf8Runs, legacyRuns] = [0, 0];
  let firstLegacyLine: number | undefined;
  const asLegacy = (bytes: Buffer): string => namedDecoder("windows-1252").write(bytes);
  const decodeRun = (run: string): string => {
    const bytes = Buffer.from(run, "latin1");
    if (isUtf8(bytes)) {
      utf8Runs++;
      return bytes.toString();
    }
    legacyRuns++;
    // Bytes of another encoding may make a letter of UTF-8 by chance.
    if (utf8Runs === 0) return asLegacy(bytes);
    const parts = run.split(utf8Letters).map((part) => Buffer.from(part, "latin1"));
    return parts.map((part) => (isUtf8(part) ? part.toString() : asLegacy(part))).join("");
  };
  const decodeMixed = (bytes: Buffer): string => {
    const letters = bytes.toString("latin1");
    if (utf8Letter.test(letters)) return letters.replace(highBytes, decodeRun);
    legacyRuns += letters.match(highBytes)?.length ?? 0;
    return asLegacy(bytes);
  };
  const decode = (bytes: Buffer): string => {
    if (isAscii(bytes)) return bytes.toString("latin1");
    const valid = isUtf8(bytes);
    if (valid && utf8Runs <= mostStrays)
      utf8Runs += bytes.toString("latin1").match(highBytes)?.length ?? 0;
    if (!valid && firstLegacyLine === undefined) {
      const [before = ""] = bytes.toString().split("\uFFFD", 1);
      firstLegacyLine = linesRead() + before.split(/\r\n?|\n/).length;
    }
    const text = valid ? bytes.toString() : decodeMixed(bytes);
    if (firstLegacyLine === undefined) return text;
    const problem = `Line ${firstLegacyLine} is not UTF-8`;
    if (Math.min(utf8Runs, legacyRuns) > mostStrays) {
      const advice = "Save the file as UTF-8, or set the option encoding.";
      throw badFile(`${problem}, though other text in the file seems to be. ${advice}`);
    }
    const advice = "If letters look wrong, set the option encoding.";
    warn("ENCODING_ASSUMED", `${problem}, and such bytes were read as Windows-1252. ${advice}`);
    return text;
  };
  return {
    write(chunk) {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      // The chunk may end inside a run, which then waits for the next; of a long run, its last letter.
      const start = Math.max(0, bytes.length - 256);
      const tail = bytes.subarray(start);
      const pastAscii = tail.findLastIndex((byte) => byte < 0x80) + 1;
      const end =
        start +
        (pastAscii ||
          Math.max(
            0,
            tail.findLastIndex((byte) => byte >= 0xc0),
          ));
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

function namedDecoder(encoding: string): Decoder {
  const expected = 'a name such as "utf-8", "windows-1251" or "shift_jis"';
  return decoderOf(encoding) ?? refuse("encoding", expected, encoding);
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
