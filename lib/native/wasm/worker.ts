// The program of a worker. scripts/worker-source.mjs makes it a string, so it needs no file.
import { type Instance, instances } from "./instance";
import { type Message, received } from "./message";
import { type Notice, type Order, openMailbox } from "./protocol";

/** A browser worker's `self`, or Node's `parentPort`. */
interface Port {
  postMessage(notice: Notice, transfer?: ArrayBuffer[]): void;
  addEventListener(type: "message", listener: (event: { data: Order }) => void): void;
}

const idleMilliseconds = 10_000;
/** Smaller arrays are quicker to copy than to hand over. */
const leastTransferredBytes = 1 << 16;

function largeBuffers(value: unknown, found: ArrayBuffer[] = []): ArrayBuffer[] {
  if (value instanceof Float64Array) {
    if (value.byteLength >= leastTransferredBytes) found.push(value.buffer as ArrayBuffer);
  } else if (typeof value === "object" && value !== null) {
    for (const item of Object.values(value)) largeBuffers(item, found);
  }
  return found;
}

export function serve(port: Port): void {
  const tell = (notice: Notice): void => port.postMessage(notice, largeBuffers(notice));
  let instance: (() => Instance) | undefined;
  let mailbox: SharedArrayBuffer | undefined;
  let idle: ReturnType<typeof setTimeout> | undefined;

  function answerTo(notice: Notice & { mailbox: SharedArrayBuffer }): Message {
    const { length, words } = openMailbox(notice.mailbox);
    Atomics.store(length, 0, 0);
    tell(notice);
    // A wake-up may be a late one, meant for the last answer.
    while (Atomics.load(length, 0) === 0) Atomics.wait(length, 0, 0);
    const needed = Atomics.load(length, 0);
    if (needed <= words.length) return received(words.subarray(0, needed));
    mailbox = new SharedArrayBuffer(8 * (needed + 1));
    return answerTo({ type: "mailbox", mailbox });
  }

  function callBack(index: number, argument: unknown): Message {
    mailbox ??= new SharedArrayBuffer(1 << 16);
    return answerTo({ type: "call", index, argument, mailbox });
  }

  function carryOut(order: Order): Notice {
    try {
      instance ??= instances(order.module, order.memoryLimit);
      let outputs: Float64Array[] = [];
      const result = instance().run(received(order.words), {
        callBack,
        report: order.reports ? (progress) => tell({ type: "progress", progress }) : undefined,
        finish: (request) => {
          outputs = order.outputs.map((range) => request.slice(...range));
        },
      });
      return { type: "result", result, outputs };
    } catch (error) {
      const { code = "INTERNAL", message } = error as { code?: string; message: string };
      return { type: "failure", code, message };
    }
  }

  port.addEventListener("message", ({ data }) => {
    clearTimeout(idle);
    tell(carryOut(data));
    // Timed here, where a timer cannot keep the process alive.
    idle = setTimeout(() => tell({ type: "idle" }), idleMilliseconds);
  });
  tell({ type: "ready" });
}
