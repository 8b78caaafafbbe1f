import type { Operations, Request } from "../../binding";
import { isRecord } from "../arrays";
import { errorWithCode, FitError, InputError, StatboostError } from "../errors";
import { type RunOptions, runChecks, runJob } from "../native/jobs";
import { type Check, readOptions, refuse } from "../options";

/** The operations that refit one shared problem for each entry of `folds`. */
export type FoldOperation = {
  [Name in keyof Operations]: Request<Name> extends { folds: unknown[] } ? Name : never;
}[keyof Operations];

/** The folds of one resampling, as bytes that only runTask() need understand. */
export interface ExecutorRun {
  /** The data and the model, which all tasks share. Send it once. */
  shared: Uint8Array;
  /** One for each fold. */
  tasks: readonly Uint8Array[];
  /** Once it aborts, withdraw the tasks and reject. */
  signal?: AbortSignal;
  /** To be told how many tasks are done. */
  report(done: number): void;
}

/** Runs folds somewhere else: the counterpart of R's `papply`. `statboost/bullmq` supplies one. */
export interface Executor {
  /** Resolves to `runTask(shared, task)` of each task, in their order. */
  run(run: ExecutorRun): Promise<readonly Uint8Array[]>;
}

export const executor: Check<Executor> = (value, name) =>
  isRecord(value) && typeof value.run === "function"
    ? (value as unknown as Executor)
    : refuse(name, "an object with a run() method", value);

interface Shared {
  release: string;
  operation: FoldOperation;
  request: Request<FoldOperation>;
}

type Answer = { result: unknown } | { code: string; message: string };

const v8 = (): typeof import("node:v8") => require("node:v8");
const release = (): string => require("../../package.json").version;

function toBytes(value: unknown): Uint8Array {
  try {
    return v8().serialize(value);
  } catch (cause) {
    throw new InputError(
      "UNSUPPORTED",
      "A model with functions of your own cannot be sent to an executor.",
      { cause },
    );
  }
}

function fromBytes<Value>(bytes: Uint8Array): Value {
  try {
    // The arrays that come out are views of the bytes, which a job will read: they must be ours.
    return v8().deserialize(Buffer.from(bytes));
  } catch (cause) {
    throw new FitError(
      "EXECUTOR_FAILED",
      "The executor delivered bytes that are not those of a task.",
      { cause },
    );
  }
}

/** Does one task of an ExecutorRun, on any machine that has the same release of statboost. */
export async function runTask(
  shared: Uint8Array,
  task: Uint8Array,
  options?: RunOptions,
): Promise<Uint8Array> {
  const run = readOptions("runTask", options, runChecks);
  try {
    const { release: sender, operation, request } = fromBytes<Shared>(shared);
    if (sender !== release()) {
      throw new FitError(
        "EXECUTOR_FAILED",
        `A worker has statboost ${release()}, but the task is from ${sender}.`,
      );
    }
    const [result] = await runJob(operation, { ...request, folds: [fromBytes<never>(task)] }, run);
    return toBytes({ result } satisfies Answer);
  } catch (error) {
    // Our own errors would recur on any worker, so they are the task's answer.
    if (!(error instanceof StatboostError)) throw error;
    return toBytes({ code: error.code, message: error.message } satisfies Answer);
  }
}

/** What runJob would give for a fold operation, by way of an executor. */
export async function distribute(
  through: Executor,
  operation: FoldOperation,
  { folds, ...request }: Request<FoldOperation>,
  { signal, onProgress }: RunOptions,
): Promise<unknown[]> {
  signal?.throwIfAborted();
  const answers = await through.run({
    shared: toBytes({ release: release(), operation, request }),
    tasks: folds.map(toBytes),
    signal,
    report: (done) => onProgress?.({ done, total: folds.length }),
  });
  signal?.throwIfAborted();
  if (answers?.length !== folds.length) {
    throw new FitError(
      "EXECUTOR_FAILED",
      `The executor answered ${answers?.length} of ${folds.length} tasks.`,
    );
  }
  return answers.map((bytes) => {
    const answer = fromBytes<Answer>(bytes);
    if ("result" in answer) return answer.result;
    throw errorWithCode(answer.code, answer.message);
  });
}
