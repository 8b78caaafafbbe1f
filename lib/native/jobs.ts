import type { Operations, Progress, Request, Result } from "../../binding";
import { limits } from "../limits";
import { type Check, callback, integer, optional, refuse } from "../options";
import { isAbortSignal } from "../realm";
import { addon, translated } from "./addon";
import { threadBudget } from "./resources";

/** What every fit takes. */
export interface RunOptions {
  /** Stops the work; the promise then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called at the first and last unit of work, and about every 50 ms between. */
  onProgress?: (progress: Progress) => void;
  /** Never changes a result. @default an equal share of the cores among running fits */
  threads?: number;
}

const abortSignal: Check<AbortSignal> = (value, name) =>
  isAbortSignal(value) ? value : refuse(name, "an AbortSignal", value);

export const runChecks = {
  signal: optional(abortSignal),
  onProgress: optional(callback<(progress: Progress) => void>()),
  threads: optional(integer({ atLeast: 1, atMost: limits.threads })),
};

let running = 0;
const waiting = new Set<() => void>();

/** Waits for a place. Two jobs may always run, so that a long one cannot hold up all others. */
export function enter(signal: AbortSignal | undefined): Promise<void> {
  signal?.throwIfAborted();
  if (running < Math.max(2, threadBudget())) {
    running++;
    return Promise.resolve();
  }
  return new Promise((resolve, reject) => {
    const withdraw = (): void => {
      waiting.delete(admit);
      reject(signal?.reason);
    };
    const admit = (): void => {
      signal?.removeEventListener("abort", withdraw);
      resolve();
    };
    waiting.add(admit);
    signal?.addEventListener("abort", withdraw, { once: true });
  });
}

export function leave(): void {
  const [next] = waiting;
  if (next) {
    waiting.delete(next);
    next();
  } else {
    running--;
  }
}

/** For a caller that has entered. */
export async function startJob<Name extends keyof Operations>(
  name: Name,
  request: Request<Name>,
  { signal, onProgress, threads = 0 }: RunOptions,
): Promise<Result<Name>> {
  let cancel = (): void => {};
  try {
    signal?.throwIfAborted();
    const job = addon().start(name, request, threads, onProgress);
    cancel = job.cancel;
    signal?.addEventListener("abort", cancel, { once: true });
    const result = await job.result;
    signal?.throwIfAborted();
    return result;
  } catch (error) {
    throw signal?.aborted ? signal.reason : translated(error);
  } finally {
    signal?.removeEventListener("abort", cancel);
  }
}

/** Runs an operation off the event loop. The request's arrays must be ours alone. */
export async function runJob<Name extends keyof Operations>(
  name: Name,
  request: Request<Name>,
  options: RunOptions,
): Promise<Result<Name>> {
  await enter(options.signal);
  try {
    return await startJob(name, request, options);
  } finally {
    leave();
  }
}
