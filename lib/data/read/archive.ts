// Gzip and zip. Both are unpacked by the platform's DecompressionStream, which works off the main
// thread, gives its output piece by piece and verifies the checksum.
import { at } from "../../arrays";
import { InputError, listed, messageOf, StatboostError } from "../../errors";
import { fileLimits } from "./options";
import { type Bytes, badFile, chunksOf, drain, extensionOf, inMemory } from "./source";

/** A file in a zip archive. */
export interface Member {
  /** Unpacked, as the archive declares it. No more is ever given. */
  size: number;
  chunks(): AsyncIterable<Buffer>;
}

/** A zip archive's files, by their paths. */
export type Archive = ReadonlyMap<string, Member>;

const sliceSize = 2 ** 16;
/** A larger file is unpacked again for each pass, and not held. */
const mostHeld = 2 ** 25;

const damaged = (cause: unknown): unknown =>
  cause instanceof StatboostError
    ? cause
    : badFile(`The compressed file is damaged or cut short (${messageOf(cause)}).`, cause);

export function checkUnpacked(size: number, limit: number): void {
  if (size > limit)
    throw new InputError("TOO_LARGE", `The file unpacks to more than the limit of ${limit} bytes.`);
}

async function* gunzip(packed: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const { readable, writable } = new DecompressionStream("gzip");
  const writer = writable.getWriter();
  const feed = async (): Promise<void> => {
    for await (const chunk of packed) await writer.write(chunk);
    await writer.close();
  };
  // Whatever goes wrong on this side is heard on the other.
  feed().catch((error) => writer.abort(error).catch(() => {}));
  try {
    for await (const { buffer, byteOffset, length } of chunksOf<Uint8Array>(readable))
      yield Buffer.from(buffer, byteOffset, length);
  } catch (cause) {
    throw damaged(cause);
  }
}

async function* between(bytes: Bytes, start: number, end: number): AsyncGenerator<Buffer> {
  for (let from = start; from < Math.min(end, bytes.size); from += sliceSize)
    yield await bytes.slice(from, Math.min(end, from + sliceSize));
}

/** Deflate's way to hold bytes that are not packed. */
async function* asStoredBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += 2 ** 15) {
      const block = chunk.subarray(start, start + 2 ** 15);
      const [low, high] = [block.length & 255, block.length >> 8];
      yield Buffer.concat([Buffer.of(0, low, high, ~low, ~high), block]);
    }
  }
  yield Buffer.of(1, 0, 0, 255, 255);
}

const [stored, deflated] = [0, 8];

/** `entry` is the member's record in the archive's directory. */
function memberOf(bytes: Bytes, entry: Buffer): Member {
  let extra = 46 + entry.readUInt16LE(28);
  const extrasEnd = extra + entry.readUInt16LE(30);
  while (extra + 4 <= extrasEnd && entry.readUInt16LE(extra) !== 1)
    extra += 4 + entry.readUInt16LE(extra + 2);
  // Zip64 lists the fields that overflow in its extra field, in this order.
  let next = extra - 4;
  const [size = 0, packedSize = 0, offset = 0] = [24, 20, 42].map((field) => {
    if (entry.readUInt32LE(field) < 2 ** 32 - 1) return entry.readUInt32LE(field);
    next += 8;
    return Number(entry.readBigUInt64LE(next));
  });
  const method = entry.readUInt16LE(10);

  // Between gzip's header and trailer, the member has its checksum and length verified.
  async function* asGzip(): AsyncGenerator<Buffer> {
    const header = await bytes.slice(offset, offset + 30);
    const start = offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
    const packed = between(bytes, start, start + packedSize);
    const trailer = Buffer.concat([entry.subarray(16, 20)], 8);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    yield Buffer.from("1f8b08000000000000ff", "hex");
    yield* method === stored ? asStoredBlocks(packed) : packed;
    yield trailer;
  }
  return {
    size,
    async *chunks() {
      if (entry.readUInt16LE(8) & 1) throw badFile("The archive has a password. Unpack it first.");
      if (method !== stored && method !== deflated)
        throw badFile("The archive is packed by a method other than deflate. Unpack it first.");
      checkUnpacked(size, fileLimits.bytes);
      let count = 0;
      for await (const chunk of gunzip(asGzip())) {
        count += chunk.length;
        if (count > size) throw damaged("it holds more than it declares");
        yield chunk;
      }
    },
  };
}

/** Reads the directory at the end of a zip archive. */
export async function openArchive(bytes: Bytes): Promise<Archive> {
  try {
    const tail = await bytes.slice(Math.max(0, bytes.size - 2 ** 17), bytes.size);
    const end = tail.lastIndexOf("PK\x05\x06");
    if (end < 0) throw new Error("a zip archive or an Excel workbook ends in a directory");
    const wide = end >= 76 && tail.toString("latin1", end - 76, end - 72) === "PK\x06\x06";
    const length = wide ? Number(tail.readBigUInt64LE(end - 36)) : tail.readUInt32LE(end + 12);
    const start = wide ? Number(tail.readBigUInt64LE(end - 28)) : tail.readUInt32LE(end + 16);
    if (length > mostHeld) throw new Error("its directory is too long");
    let rest = await bytes.slice(start, start + length);
    const members = new Map<string, Member>();
    while (rest.length > 0) {
      if (rest.toString("latin1", 0, 4) !== "PK\x01\x02") throw new Error("its directory is wrong");
      const nameEnd = 46 + rest.readUInt16LE(28);
      members.set(rest.toString("utf8", 46, nameEnd).replaceAll("\\", "/"), memberOf(bytes, rest));
      rest = rest.subarray(nameEnd + rest.readUInt16LE(30) + rest.readUInt16LE(32));
    }
    return members;
  } catch (cause) {
    throw damaged(cause);
  }
}

/** The path of the part that lists the sheets, if the archive is an Excel workbook. */
export function workbookPath(archive: Archive): string | undefined {
  return [...archive.keys()].find((name) => /^(?:xl\/)?workbook\d*\.xml$/i.test(name));
}

function onlyMember(archive: Archive): [string, Member] {
  if (archive.has("xl/workbook.bin") || (archive.has("mimetype") && archive.has("content.xml")))
    throw badFile("The file is an .xlsb or OpenDocument file. Save the sheet as .xlsx or CSV.");
  // Folders, and what macOS adds, are no files of the user's.
  const files = [...archive].filter(([name]) => !/\/$|^__MACOSX\/|(?:^|\/)\.[^/]*$/.test(name));
  if (files.length === 1) return at(files, 0);
  if (files.length === 0) throw badFile("The zip archive is empty.");
  const names = listed(files.map(([name]) => name));
  throw badFile(`The zip archive holds several files: ${names}. Unpack the one to be read.`);
}

/** Unpacks it once through, so that a file that is damaged or too large is refused before it is read. */
async function measured(
  chunks: () => AsyncIterable<Buffer>,
  extension: string,
  signal?: AbortSignal,
): Promise<Bytes> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks()) {
    signal?.throwIfAborted();
    if (size < mostHeld) parts.push(chunk);
    size += chunk.length;
    checkUnpacked(size, fileLimits.bytes);
  }
  let held: Buffer = Buffer.concat(parts);
  if (held.length === size) return inMemory(held, extension);
  return {
    size,
    extension,
    chunks,
    async slice(start, end) {
      if (end > held.length && held.length < size) held = await drain(chunks(), signal);
      return held.subarray(start, end);
    },
  };
}

export async function isZip(bytes: Bytes): Promise<boolean> {
  return ["504b0304", "504b0506"].includes((await bytes.slice(0, 4)).toString("hex"));
}

/** The file inside a gzip file or a zip archive. A workbook, and any other file, stays as it is. */
export async function unpack(bytes: Bytes, signal?: AbortSignal): Promise<Bytes> {
  if ((await bytes.slice(0, 2)).toString("hex") === "1f8b") {
    const extension = bytes.extension.replace(/\.(?:gz|gzip)$/, "");
    return measured(() => gunzip(bytes.chunks()), extension, signal);
  }
  if (!(await isZip(bytes))) return bytes;
  const archive = await openArchive(bytes);
  if (workbookPath(archive)) return bytes;
  const [name, { chunks }] = onlyMember(archive);
  return measured(chunks, extensionOf(name), signal);
}
