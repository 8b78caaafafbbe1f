// The addon's interface on the WebAssembly build. Nothing in this folder knows its host.
import type { Addon, Progress } from "../../../binding";
import { checkMemory, coreError } from "./failure";
import { type CompiledModule, type Instance, instances } from "./instance";
import { fillOutputs, type Message, outputRanges, pack } from "./message";
import { callFunction, noWorker, Pool, type StartWorker, type Task } from "./pool";

/**
 * What a host supplies. lib/native/node.ts is Node's.
 *
 * `module` is prebuilds/wasm32/statboost.wasm, compiled. An edge runtime, which cannot compile bytes,
 * imports that file. Elsewhere prebuilds/wasm32/statboost.js serves, which a bundler can take along:
 * it exports the same bytes, deflated and in base64.
 *
 * `startWorker` starts a worker that runs `workerProgram(port)`, as in lib/web/browser.ts.
 * Without it, or if no worker starts, jobs run in place: they hold up their thread, and only their
 * own callbacks can abort them. So does a job that calls users' functions where there is no
 * SharedArrayBuffer, as on a page that is not cross-origin isolated.
 */
export interface WasmHost {
  module: CompiledModule;
  startWorker?: StartWorker;
}

/** worker.ts as a script that defines `statboostWorker`. The bundling fills it in. */
declare const WORKER_SOURCE: string;

/** The script of a worker. `port` is the expression that gives its end of the channel. */
export function workerProgram(port: string): string {
  return `${WORKER_SOURCE}\nstatboostWorker.serve(${port});`;
}

/** An instance has 4 GB, but the ends of one array must differ by less than 2^31. */
const mostBytes = 2e9;
/** A worker's memory, roughly, in units of its request. */
const copiesInWorker = 4;

class WasmAddon {
  private threads = 1;
  private hostMemory = mostBytes;
  private instance: () => Instance;
  private pool: Pool | undefined;
  private readonly jobs = new Set<AbortController>();

  constructor(private readonly host: WasmHost) {
    this.instance = instances(host.module, mostBytes);
  }

  private get memoryLimit(): number {
    return Math.min(this.hostMemory, mostBytes);
  }

  configure({ threads, memory }: { threads: number; memory: number }): string {
    const { module, startWorker } = this.host;
    [this.threads, this.hostMemory] = [threads, memory];
    this.instance = instances(module, this.memoryLimit);
    this.pool = startWorker && new Pool(startWorker, module, this.memoryLimit);
    return "simd128";
  }

  allocate(count: number, length: number, what: string): Float64Array[] {
    checkMemory(8 * count * length, this.memoryLimit, what);
    return Array.from({ length: count }, () => new Float64Array(length));
  }

  call(name: string, data: unknown): unknown {
    return this.runHere(pack({ name, data }));
  }

  compile(name: string, data: unknown): (question: unknown) => unknown {
    const evaluator = this.instance().compile(pack({ name, data }));
    return (question) => evaluator(pack(question));
  }

  start(
    name: string,
    data: object,
    threads: number,
    report?: Task["report"],
  ): { result: Promise<unknown>; cancel(): void } {
    const job = new AbortController();
    const task = { request: pack({ name, data }, true), report, signal: job.signal };
    this.jobs.add(job);
    const folds = "folds" in data && Array.isArray(data.folds) ? data.folds : [];
    const count = Math.min(folds.length, this.workersFor(task.request, threads));
    const packFolds = (some: unknown[]): Message =>
      pack({ name, data: { ...data, folds: some } }, true);
    const running = count > 1 ? this.spread(task, folds, count, packFolds) : this.run(task);
    const cancel = (): void => job.abort(coreError("ABORTED", "The job was cancelled."));
    const result = running.finally(() => {
      this.jobs.delete(job);
      // If one worker has failed, the others may still be at their folds.
      if (count > 1) cancel();
    });
    return { result, cancel };
  }

  stopAll(): void {
    for (const job of this.jobs) job.abort(coreError("ABORTED", "The job was cancelled."));
  }

  private poolFor(request: Message): Pool | undefined {
    const reachable = request.functions.length === 0 || typeof SharedArrayBuffer === "function";
    return reachable ? this.pool : undefined;
  }

  /** Each holds a copy of the data, so there are no more than the cores or the memory can serve. */
  private workersFor(request: Message, threads: number): number {
    if (!this.poolFor(request)) return 1;
    const wanted = threads || this.threads / this.jobs.size;
    const room = this.hostMemory / (copiesInWorker * 8 * request.length);
    return Math.floor(Math.min(wanted, this.threads, room));
  }

  /** An operation on `folds` answers with a list, in which no fold depends on another. */
  private async spread(
    { report, signal }: Task,
    folds: unknown[],
    count: number,
    packFolds: (some: unknown[]) => Message,
  ): Promise<unknown[]> {
    const edge = (share: number): number => Math.floor((share * folds.length) / count);
    let done = 0;
    const shares = Array.from({ length: count }, (_, share) => {
      let own = 0;
      const add = (progress: Progress): void => {
        done += progress.done - own;
        own = progress.done;
        report?.({ done, total: folds.length });
      };
      const request = packFolds(folds.slice(edge(share), edge(share + 1)));
      return this.run({ request, report: report && add, signal });
    });
    return (await Promise.all(shares)).flat();
  }

  private async run(task: Task): Promise<unknown> {
    const { request, report, signal } = task;
    const pool = this.poolFor(request);
    try {
      if (pool) return await pool.run(task);
    } catch (error) {
      if (error !== noWorker) throw error;
      this.pool = undefined;
    }
    // The caller must have the means to cancel before any callback is made.
    await Promise.resolve();
    signal.throwIfAborted();
    return this.runHere(request, report, signal);
  }

  private runHere(request: Message, report?: Task["report"], signal?: AbortSignal): unknown {
    const unlessAborted = <Value>(value: Value): Value => {
      signal?.throwIfAborted();
      return value;
    };
    return this.instance().run(request, {
      report: report && ((progress) => unlessAborted(report(progress))),
      callBack: (index, argument) => unlessAborted(callFunction(request, index, argument)),
      finish: (words) =>
        fillOutputs(
          request,
          outputRanges(request).map((range) => words.subarray(...range)),
        ),
    });
  }
}

/** Like the native addon, it is to be configured before it is used. */
export function wasmAddon(host: WasmHost): Addon {
  // Only binding.d.ts says which answer belongs to which name, as it does for the native addon.
  return new WasmAddon(host) as Addon;
}
