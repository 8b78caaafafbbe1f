// Runs operations in workers, each with an instance of its own, and keeps idle ones for a while.
import type { Progress } from "../../../binding";
import { nextTurn } from "../../system";
import { checkMemory, coreError } from "./failure";
import type { CompiledModule } from "./instance";
import { fillOutputs, type Message, outputRanges, pack, write, writing } from "./message";
import { type Notice, type Order, openMailbox } from "./protocol";

/** A worker, as its host has wrapped it. */
export interface HostWorker {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
  /** Where a worker keeps its process alive: called when it gets work, and when it has none. */
  ref?(): void;
  unref?(): void;
}

export interface WorkerEvents {
  /** Takes the data of each message. */
  message(data: unknown): void;
  /** Takes the reason if the worker fails to start, throws or exits. */
  error(reason: unknown): void;
}

export type StartWorker = (events: WorkerEvents) => HostWorker;

export interface Task {
  request: Message;
  report?: (progress: Progress) => void;
  signal: AbortSignal;
}

/** What a task rejects with if no worker would start, so that it has not begun. */
export const noWorker = Symbol("no worker");

/** How many doubles are copied between two turns of the event loop. */
const doublesInTurn = 1 << 21;

class Member {
  readonly worker: HostWorker;
  ready = false;
  /** Those of its task, while it has one. */
  events: { notice(notice: Notice): void; error(reason: unknown): void } | undefined;

  constructor(start: StartWorker, retire: (member: Member) => void) {
    this.worker = start({
      message: (data) => {
        const notice = data as Notice;
        this.ready = true;
        if (this.events) this.events.notice(notice);
        else if (notice.type === "idle") retire(this);
      },
      error: (reason) => (this.events ? this.events.error(reason) : retire(this)),
    });
  }
}

async function writtenOut(request: Message, signal: AbortSignal): Promise<Float64Array> {
  const words = new Float64Array(request.length);
  let copied = 0;
  for (const length of writing(request, words)) {
    copied += length;
    if (copied < doublesInTurn) continue;
    copied = 0;
    await nextTurn();
    signal.throwIfAborted();
  }
  return words;
}

export function callFunction(request: Message, index: number, argument: unknown): Message {
  return pack(request.functions[index]?.(argument));
}

export class Pool {
  private readonly idle: Member[] = [];

  constructor(
    private readonly start: StartWorker,
    private readonly module: CompiledModule,
    private readonly memoryLimit: number,
  ) {}

  async run(task: Task): Promise<unknown> {
    const { request, report, signal } = task;
    const { module, memoryLimit } = this;
    checkMemory(8 * request.length, memoryLimit, "The data");
    const words = await writtenOut(request, signal);
    signal.throwIfAborted();
    const member = this.hire();
    const order = { module, memoryLimit, words, outputs: outputRanges(request), reports: !!report };
    let stop = (): void => {};
    try {
      const last = await new Promise<Notice & { type: "result" | "failure" }>((resolve, reject) => {
        const fail = (reason: unknown): void => {
          // An operation cannot be told to stop, as its thread takes no messages.
          this.retire(member);
          reject(reason);
        };
        stop = () => fail(signal.reason);
        signal.addEventListener("abort", stop);
        member.events = this.following(task, member, resolve, fail);
        member.worker.ref?.();
        member.worker.postMessage(order satisfies Order, [words.buffer as ArrayBuffer]);
      });
      if (last.type === "failure") throw coreError(last.code, last.message);
      fillOutputs(request, last.outputs);
      return last.result;
    } finally {
      signal.removeEventListener("abort", stop);
      if (member.events) this.rest(member);
    }
  }

  private following(
    { request, report }: Task,
    member: Member,
    end: (notice: Notice & { type: "result" | "failure" }) => void,
    fail: (reason: unknown) => void,
  ): Member["events"] {
    let answer = pack(null);
    const heed = (notice: Notice): void => {
      if (notice.type === "result" || notice.type === "failure") end(notice);
      if (notice.type === "progress") report?.(notice.progress);
      if (notice.type === "call") {
        answer = callFunction(request, notice.index, notice.argument);
        checkMemory(8 * answer.length, this.memoryLimit, "The answer of your function");
      }
      if (notice.type === "call" || notice.type === "mailbox") {
        const { length, words } = openMailbox(notice.mailbox);
        if (answer.length <= words.length) write(answer, words);
        Atomics.store(length, 0, answer.length);
        Atomics.notify(length, 0);
      }
    };
    return {
      notice(notice) {
        try {
          heed(notice);
        } catch (error) {
          fail(error);
        }
      },
      error: (reason) =>
        fail(member.ready ? coreError("INTERNAL", `A worker ended: ${String(reason)}`) : noWorker),
    };
  }

  private hire(): Member {
    try {
      return this.idle.pop() ?? new Member(this.start, (member) => this.retire(member));
    } catch {
      throw noWorker;
    }
  }

  private rest(member: Member): void {
    member.events = undefined;
    member.worker.unref?.();
    this.idle.push(member);
  }

  private retire(member: Member): void {
    member.events = undefined;
    if (this.idle.includes(member)) this.idle.splice(this.idle.indexOf(member), 1);
    member.worker.terminate();
  }
}
