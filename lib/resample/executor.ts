import type { Operations, Request } from "../../binding";
import { isRecord } from "../arrays";
import { errorWithCode, FitError, StatboostError } from "../errors";
import { type RunOptions, runChecks, runJob } from "../native/jobs";
import { mapSteps, runSteps, type Steps } from "../native/steps";
import { type Check, readOptions, refuse } from "../options";
import { type Drawing, foldOf, type Task, toTasks } from "./origins";
import { fromBytes, toBytes } from "./wire";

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
  operation: FoldOperation;
  request: Request<FoldOperation>;
  drawings: Drawing[];
}

type Answer = { result: unknown } | { code: string; message: string };

/** How long an executor may take to withdraw its tasks before an abort goes ahead without it. */
const withdrawalMilliseconds = 3000;

function* readTask(shared: Uint8Array, task: Uint8Array) {
  const { operation, request, drawings } = yield* fromBytes<Shared>(shared, "task");
  const own = yield* fromBytes<Task>(task, "task");
  if (!drawings || !(own.given ?? own.drawn)) {
    throw new FitError(
      "EXECUTOR_FAILED",
      "runTask takes the shared bytes of a run, and then those of one of its tasks.",
    );
  }
  return { operation, request: { ...request, folds: [(yield* foldOf(own, drawings)) as never] } };
}

/** Does one task of an ExecutorRun, on any machine that has the same release of statboost. */
export async function runTask(
  shared: Uint8Array,
  task: Uint8Array,
  options?: RunOptions,
): Promise<Uint8Array> {
  const run = readOptions("runTask", options, runChecks);
  let answer: Answer;
  try {
    const { operation, request } = await runSteps(readTask(shared, task), run);
    const [result] = await runJob(operation, request, run);
    answer = { result };
  } catch (error) {
    // Our own errors would recur on any worker, so they are the task's answer.
    if (!(error instanceof StatboostError) || run.signal?.aborted) throw error;
    answer = { code: error.code, message: error.message };
  }
  return runSteps(toBytes(answer), run);
}

function* writeRun(operation: FoldOperation, { folds, ...request }: Request<FoldOperation>) {
  const { tasks, drawings } = yield* toTasks(folds);
  const shared = yield* toBytes({ operation, request, drawings });
  return { shared, tasks: yield* mapSteps(tasks, toBytes) };
}

function* readAnswer(bytes: Uint8Array): Steps<unknown> {
  const answer = yield* fromBytes<Answer>(bytes, "answer");
  if ("result" in answer) return answer.result;
  if ("code" in answer) throw errorWithCode(answer.code, answer.message);
  throw new FitError("EXECUTOR_FAILED", "The executor delivered bytes that runTask did not make.");
}

/** An abort ends the wait even if the executor pays it no heed. */
async function answersOf(through: Executor, run: ExecutorRun): Promise<readonly Uint8Array[]> {
  const { signal } = run;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let giveUp = (): void => {};
  const abandoned = new Promise<never>((_, reject) => {
    giveUp = () => {
      timer = setTimeout(reject, withdrawalMilliseconds);
    };
  });
  signal?.throwIfAborted();
  signal?.addEventListener("abort", giveUp);
  try {
    return await Promise.race([through.run(run), abandoned]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
    signal?.throwIfAborted();
  }
}

/** What runJob would give for a fold operation, by way of an executor. */
export async function distribute(
  through: Executor,
  operation: FoldOperation,
  request: Request<FoldOperation>,
  options: RunOptions,
): Promise<unknown[]> {
  const { signal, onProgress } = options;
  const total = request.folds.length;
  signal?.throwIfAborted();
  const answers = await answersOf(through, {
    ...(await runSteps(writeRun(operation, request), options)),
    signal,
    report: (done) => onProgress?.({ done, total }),
  });
  if (answers?.length !== total) {
    throw new FitError(
      "EXECUTOR_FAILED",
      `The executor answered ${answers?.length} of ${total} tasks.`,
    );
  }
  return runSteps(mapSteps(answers, readAnswer), options);
}
