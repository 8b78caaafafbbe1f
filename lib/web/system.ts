// Stands in for lib/system.ts, on what every browser and edge runtime has.
import { InputError } from "../errors";
import type * as node from "../system";

export const compilesCode: typeof node.compilesCode = false;

export const isAscii = (bytes: Uint8Array): boolean => bytes.every((byte) => byte < 0x80);

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** A browser holds a timer back by 4 ms, and by a second in a hidden tab, but not a message. */
export const nextTurn: typeof node.nextTurn = () =>
  new Promise((resolve) => {
    if (!("document" in globalThis && "MessageChannel" in globalThis)) {
      setTimeout(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    const arrive = (): void => {
      port1.close();
      resolve();
    };
    Object.assign(port1, { onmessage: arrive });
    port2.postMessage(null);
  });

export const printLine: typeof node.printLine = (text) => console.log(text);

export const traceLine: typeof node.traceLine = printLine;

/** No standard tells it. */
export const heapInUse: typeof node.heapInUse = () => 0;

export const decoderOf: typeof node.decoderOf = (encoding) => {
  try {
    const decoder = new TextDecoder(encoding);
    return {
      write: (bytes) => decoder.decode(bytes, { stream: true }),
      end: () => decoder.decode(),
    };
  } catch {
    return undefined;
  }
};

export const files: typeof node.files = () => {
  throw new InputError(
    "UNSUPPORTED",
    "statboost/web has no files. Give readTable() a Blob, bytes or a stream, and save a model with JSON.stringify().",
  );
};
