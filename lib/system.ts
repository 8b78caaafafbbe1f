// All that the library takes from Node, besides the core. `statboost/web` has system.web.ts instead.
import fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export { isAscii, isUtf8 } from "node:buffer";

/** Whether text may be compiled as code. A page's security policy and an edge runtime forbid it. */
export const compilesCode: boolean = true;

/** Lets the event loop run. Unlike the global timers, this one is left alone by a test's fake clock. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}

export function printLine(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function traceLine(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** The share of its limit that JavaScript's heap has reached. */
export function heapInUse(): number {
  const { getHeapStatistics }: typeof import("node:v8") = require("node:v8");
  const heap = getHeapStatistics();
  return heap.used_heap_size / heap.heap_size_limit;
}

/** Turns bytes into text, piece by piece. */
export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** Undefined if no encoding has that name. */
export function decoderOf(encoding: string): Decoder | undefined {
  const iconv: typeof import("iconv-lite") = require("iconv-lite");
  return iconv.encodingExists(encoding) ? iconv.getDecoder(encoding) : undefined;
}

/** The part of the file system that is used. */
export interface Files {
  pathOf(url: URL): string;
  stat(file: string): Promise<{ size: number; isFile(): boolean }>;
  /** `end` is the last byte's position. */
  stream(
    file: string,
    options?: { start?: number; end?: number; highWaterMark?: number },
  ): AsyncIterable<Buffer>;
  readText(file: string): string;
  /** A reader sees the old file or the new one, never a part. */
  replace(file: string, content: string): void;
}

export function files(): Files {
  return {
    pathOf: (url) => fileURLToPath(url.href),
    stat: (file) => fs.promises.stat(file),
    stream: (file, options) => fs.createReadStream(file, options),
    readText: (file) => fs.readFileSync(file, "utf8"),
    replace(file, content) {
      const { sync }: typeof import("write-file-atomic") = require("write-file-atomic");
      sync(file, content);
    },
  };
}
