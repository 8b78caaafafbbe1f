// One instance of the core, on the calling thread: the other side of native/wasm.
import type { Progress } from "../../../binding";
import { checkMemory, coreError } from "./failure";
import { type Message, write } from "./message";

/** A `WebAssembly.Module`, which neither the language's types nor Node's declare. */
export type CompiledModule = object;

declare const WebAssembly: {
  Instance: new (module: CompiledModule, imports: object) => { exports: Exports };
};

interface Exports {
  memory: { buffer: ArrayBuffer };
  _initialize(): void;
  limitMemory(bytes: number): void;
  reserve(bytes: number): number;
  release(address: number): void;
  run(message: number, reports: boolean): number;
  compile(message: number): number;
  evaluate(message: number, evaluator: number): number;
  discard(evaluator: number): void;
}

/** What a running operation calls. What these throw stops it, and is thrown in its place. */
export interface Listener {
  report?: (progress: Progress) => void;
  callBack?: (index: number, argument: unknown) => Message;
  /** Gets the request as the operation left it. The view lasts only for this call. */
  finish?: (request: Float64Array) => void;
}

interface Call extends Listener {
  thrown?: { error: unknown };
}

/** Memory only ever grows, so an instance that has this much is not kept for further work. */
const mostKeptBytes = 2 ** 28;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const wasiBadFile = 8;

export class Instance {
  private readonly core: Exports;
  private readonly stack: unknown[] = [];
  /** The innermost, since a user's function may ask the core something in turn. */
  private call: Call = {};
  private trapped = false;
  private evaluators: FinalizationRegistry<number> | undefined;

  constructor(
    module: CompiledModule,
    private readonly memoryLimit: number,
  ) {
    const imports = { host: this.hostFunctions(), wasi_snapshot_preview1: this.systemCalls() };
    this.core = new WebAssembly.Instance(module, imports).exports;
    this.core._initialize();
    this.core.limitMemory(memoryLimit);
  }

  /** Whether new work is better given to a new instance. */
  get spent(): boolean {
    return this.trapped || this.core.memory.buffer.byteLength > mostKeptBytes;
  }

  run(request: Message, listener: Listener): unknown {
    return this.ask(request, listener, (at) => this.core.run(at, !!listener.report));
  }

  compile(request: Message): (question: Message) => unknown {
    const address = Number(this.ask(request, {}, this.core.compile));
    const evaluator = (question: Message): unknown =>
      this.ask(question, {}, (at) => this.core.evaluate(at, address));
    // Some edge runtimes have no registry; their instances do not live long.
    if (typeof FinalizationRegistry === "function") {
      this.evaluators ??= new FinalizationRegistry((gone) => {
        if (!this.trapped) this.core.discard(gone);
      });
      this.evaluators.register(evaluator, address);
    }
    return evaluator;
  }

  private ask(request: Message, listener: Listener, entry: (at: number) => number): unknown {
    const at = this.copyIn(request);
    const [outer, call]: [Call, Call] = [this.call, { ...listener }];
    this.call = call;
    try {
      const succeeded = this.enter(entry, at);
      const answer = this.stack.pop();
      if (call.thrown) throw call.thrown.error;
      if (!succeeded) {
        const { code, message } = answer as { code: string; message: string };
        throw coreError(code, message);
      }
      call.finish?.(this.doubles(at, request.length));
      return answer;
    } finally {
      this.call = outer;
      if (!this.trapped) this.core.release(at);
    }
  }

  /** The core catches its own exceptions, so whatever comes out has cut it short. */
  private enter(entry: (at: number) => number, at: number): number {
    const depth = this.stack.length;
    try {
      return entry(at);
    } catch (error) {
      this.trapped = true;
      this.stack.length = depth;
      throw coreError("INTERNAL", `The WebAssembly core stopped: ${String(error)}`);
    }
  }

  private copyIn(message: Message): number {
    checkMemory(8 * message.length, this.memoryLimit, "The data");
    const at = this.core.reserve(8 * message.length);
    if (at === 0) throw coreError("TOO_LARGE", "The process ran out of memory.");
    write(message, this.doubles(at, message.length));
    return at;
  }

  /** Addresses past 2 GB arrive negative. A view ends when the memory grows, so none is kept. */
  private doubles(at: number, length: number): Float64Array {
    return new Float64Array(this.core.memory.buffer, at >>> 0, length);
  }

  /** Gives 0, which stops the operation, if `work` throws. */
  private guarded(work: (call: Call) => number): number {
    const { call } = this;
    try {
      return call.thrown ? 0 : work(call);
    } catch (error) {
      call.thrown = { error };
      return 0;
    }
  }

  private hostFunctions(): object {
    const { stack } = this;
    const take = (count: number): unknown[] => stack.splice(stack.length - count);
    return {
      pushNull: () => stack.push(null),
      pushBoolean: (value: number) => stack.push(value !== 0),
      pushNumber: (value: number) => stack.push(value),
      pushText: (at: number, size: number) =>
        stack.push(decoder.decode(new Uint8Array(this.core.memory.buffer, at >>> 0, size))),
      pushNumbers: (at: number, size: number) => stack.push(this.doubles(at, size).slice()),
      pushList: (size: number) => stack.push(take(size)),
      pushRecord: (size: number) => {
        const flat = take(2 * size);
        const record: Record<string, unknown> = {};
        for (let k = 0; k < flat.length; k += 2) record[String(flat[k])] = flat[k + 1];
        stack.push(record);
      },
      callBack: (index: number) => {
        const argument = stack.pop();
        return this.guarded(({ callBack }) =>
          callBack ? this.copyIn(callBack(index, argument)) : 0,
        );
      },
      report: (done: number, total: number, risk: number) =>
        this.guarded(({ report }) => {
          report?.(Number.isNaN(risk) ? { done, total } : { done, total, risk });
          return 1;
        }),
    };
  }

  /** The C library asks for these. The core has a clock, but no environment and no files. */
  private systemCalls(): object {
    const view = (): DataView => new DataView(this.core.memory.buffer);
    return {
      clock_time_get: (_clock: number, _precision: bigint, at: number) => {
        view().setBigUint64(at >>> 0, BigInt(Math.round(performance.now() * 1e6)), true);
        return 0;
      },
      environ_sizes_get: (count: number, size: number) => {
        for (const at of [count, size]) view().setUint32(at >>> 0, 0, true);
        return 0;
      },
      environ_get: () => 0,
      fd_close: () => wasiBadFile,
      fd_seek: () => wasiBadFile,
      fd_write: () => wasiBadFile,
      proc_exit: (status: number) => {
        throw new Error(`it exited with status ${status}`);
      },
    };
  }
}

/** Gives the instance to use now, which is the last one until that is spent. */
export function instances(module: CompiledModule, memoryLimit: number): () => Instance {
  let current: Instance | undefined;
  return () => {
    if (!current || current.spent) current = new Instance(module, memoryLimit);
    return current;
  };
}
