// What the calling thread and a worker tell each other.
import type { Progress } from "../../../binding";
import type { CompiledModule } from "./instance";

export interface Order {
  module: CompiledModule;
  memoryLimit: number;
  /** The request, written out. */
  words: Float64Array;
  /** The parts of it to send back. */
  outputs: [number, number][];
  reports: boolean;
}

export type Notice =
  | { type: "ready" | "idle" }
  | { type: "progress"; progress: Progress }
  | { type: "call"; index: number; argument: unknown; mailbox: SharedArrayBuffer }
  /** The last mailbox was too small for the answer. */
  | { type: "mailbox"; mailbox: SharedArrayBuffer }
  | { type: "result"; result: unknown; outputs: Float64Array[] }
  | { type: "failure"; code: string; message: string };

/**
 * A worker in the middle of an operation gets no messages, so the answer of a user's function
 * reaches it in shared memory. It waits while `length` is 0. The answer is in `words` if it fits.
 */
export function openMailbox(mailbox: SharedArrayBuffer): {
  length: Int32Array;
  words: Float64Array;
} {
  return { length: new Int32Array(mailbox, 0, 1), words: new Float64Array(mailbox, 8) };
}
