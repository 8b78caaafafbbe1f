import { isRecord } from "../../arrays";
import { InputError } from "../../errors";
import { checkLimit } from "../../limits";
import { refuse } from "../../options";
import { isBlob, isBytes, isError, isUrl } from "../../realm";
import { files, nextTurn } from "../../system";
import { fileLimits } from "./options";

/** Bytes that can be read more than once. */
export interface Bytes {
  size: number;
  /** In lower case, with its dot; for gzip also the one before, as in ".tsv.gz". */
  extension: string;
  chunks(): AsyncIterable<Buffer>;
  slice(start: number, end: number): Promise<Buffer>;
}

const chunkSize = 2 ** 16;
const blobSliceSize = 2 ** 22;

export function badFile(message: string, cause?: unknown): InputError {
  return new InputError("BAD_FILE", message, cause === undefined ? undefined : { cause });
}

const systemProblems: Record<string, string> = {
  ENOENT: "There is no such file or folder.",
  ENOTDIR: "There is no such file or folder.",
  EISDIR: "This is a folder, not a file.",
  EACCES: "Permission is denied.",
  ENAMETOOLONG: "The name is too long for a file.",
  ENOSPC: "The disk is full.",
};

/** A failure of the file system as an InputError; anything else as it is. */
export function fromSystem(error: unknown): unknown {
  if (!(isError(error) && "syscall" in error && "code" in error)) return error;
  return badFile(systemProblems[String(error.code)] ?? error.message, error);
}

function checkSize(size: number): void {
  checkLimit(size, fileLimits.bytes, "The size in bytes");
}

export function inMemory(bytes: Buffer, extension = ""): Bytes {
  checkSize(bytes.length);
  return {
    size: bytes.length,
    extension,
    async *chunks() {
      for (let start = 0; start < bytes.length; start += chunkSize) {
        yield bytes.subarray(start, start + chunkSize);
        await nextTurn();
      }
    },
    slice: async (start, end) => bytes.subarray(start, end),
  };
}

export async function drain(stream: AsyncIterable<unknown>, signal?: AbortSignal): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of stream) {
    signal?.throwIfAborted();
    const bytes = typeof part === "string" ? Buffer.from(part) : part;
    if (!isBytes(bytes)) refuse("Each part of a stream", "bytes or text", part);
    size += bytes.length;
    checkSize(size);
    parts.push(bytes);
  }
  return Buffer.concat(parts);
}

export function extensionOf(file: string): string {
  return /(?:\.\w+)?(?:\.gz|\.gzip)?$/.exec(file.toLowerCase())?.[0] ?? "";
}

async function onDisk(file: string, signal?: AbortSignal): Promise<Bytes> {
  const extension = extensionOf(file);
  const status = await files().stat(file);
  // A pipe can be read only once.
  if (!status.isFile()) return inMemory(await drain(files().stream(file), signal), extension);
  checkSize(status.size);
  return {
    size: status.size,
    extension,
    chunks: () => files().stream(file, { highWaterMark: chunkSize }),
    slice: async (start, end) =>
      end > start ? drain(files().stream(file, { start, end: end - 1 })) : Buffer.alloc(0),
  };
}

function ofBlob(blob: Blob & { name?: string }): Bytes {
  checkSize(blob.size);
  const slice = async (start: number, end: number): Promise<Buffer> =>
    Buffer.from(await blob.slice(start, end).arrayBuffer());
  return {
    size: blob.size,
    extension: extensionOf(blob.name ?? ""),
    async *chunks() {
      for (let start = 0; start < blob.size; start += blobSliceSize)
        yield* inMemory(await slice(start, start + blobSliceSize)).chunks();
    },
    slice,
  };
}

/** Not every browser can iterate over a ReadableStream. */
export async function* chunksOf<Chunk>(stream: ReadableStream<Chunk>): AsyncGenerator<Chunk> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // If the stream has failed, read() has thrown that already.
    await reader.cancel().catch(() => {});
  }
}

/** The path, if the source is a file. */
export function pathOf(source: unknown): string | undefined {
  if (isUrl(source) && source.protocol === "file:") return files().pathOf(source);
  if (typeof source !== "string") return undefined;
  if (source !== "" && !/[\n\0]/.test(source)) return source;
  return refuse(
    "The file",
    "a path (give a table's own text as Buffer.from(text) or new Blob([text]))",
    source,
  );
}

export async function open(source: unknown, signal?: AbortSignal): Promise<Bytes> {
  const file = pathOf(source);
  if (file !== undefined) return onDisk(file, signal);
  if (isBytes(source)) return inMemory(Buffer.from(source));
  if (isBlob(source)) return ofBlob(source);
  if (isRecord(source) && "getReader" in source)
    return inMemory(await drain(chunksOf(source as unknown as ReadableStream), signal));
  if (isRecord(source) && Symbol.asyncIterator in source)
    return inMemory(await drain(source as AsyncIterable<unknown>, signal));
  return refuse("The file", "a path, a file URL, a Blob, bytes or a stream", source);
}
