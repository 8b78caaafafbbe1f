import type { Redis } from "ioredis";
import { runChecks } from "../native/jobs";
import { threadBudget } from "../native/resources";
import { callback, integer, number, optional, readOptions, withDefault } from "../options";
import { runTask } from "../resample/executor";
import { type QueueOptions, queueChecks } from "./options";
import { connect, type FoldJob, keySeconds, keysOf, libraries } from "./redis";

/** The options of startWorker(). */
export interface WorkerOptions extends QueueOptions {
  /** The folds run at once. @default the number of cores */
  concurrency?: number;
  /** For each fold. @default an equal share of the cores */
  threads?: number;
  /** A fold goes to another worker about this many seconds after this one dies. @default 15 */
  lockSeconds?: number;
  /** Told when a fold is begun. */
  onFold?: (job: { run: string; fold: number }) => void;
  /** Told of lost connections, after which the worker tries again. */
  onError?: (error: Error) => void;
}

/** What startWorker() returns. */
export interface RunningWorker {
  /** Finishes the folds that are under way, and disconnects. */
  close(): Promise<void>;
}

const watchMilliseconds = 100;

/** Writes an answer only while its run lasts, so that a late one leaves nothing behind. */
const answerScript = `
  if redis.call("EXISTS", KEYS[1]) == 1 then
    redis.call("HSET", KEYS[2], ARGV[1], ARGV[2])
    redis.call("EXPIRE", KEYS[2], ARGV[3])
  end`;

/** Each run's shared bytes, fetched once and dropped when the run has ended. */
class OpenRuns {
  readonly #redis: Redis;
  readonly #runs = new Map<string, { shared: Promise<Buffer | null>; ended: AbortController }>();
  readonly #watch = setInterval(() => this.#dropEnded().catch(() => {}), watchMilliseconds);

  constructor(redis: Redis) {
    this.#redis = redis;
  }

  open(key: string): { shared: Promise<Buffer | null>; ended: AbortController } {
    const run = this.#runs.get(key) ?? {
      shared: this.#redis.hgetBuffer(key, "shared"),
      ended: new AbortController(),
    };
    this.#runs.set(key, run);
    return run;
  }

  close(): void {
    clearInterval(this.#watch);
  }

  async #dropEnded(): Promise<void> {
    for (const [key, { ended }] of this.#runs) {
      if (this.#redis.status !== "ready" || (await this.#redis.exists(key))) continue;
      this.#runs.delete(key);
      ended.abort();
    }
  }
}

/** Serves the folds of bullmqExecutor() until it is closed. `statboost worker` runs this. */
export async function startWorker(given: WorkerOptions): Promise<RunningWorker> {
  const options = readOptions("startWorker", given, {
    ...queueChecks,
    concurrency: withDefault(integer({ atLeast: 1, atMost: 1024 }), threadBudget()),
    threads: runChecks.threads,
    lockSeconds: withDefault(number({ atLeast: 0.5, atMost: 3600 }), 15),
    onFold: optional(callback<NonNullable<WorkerOptions["onFold"]>>()),
    onError: optional(callback<(error: Error) => void>()),
  });
  const redis = await connect(options.redis, true);
  const runs = new OpenRuns(redis);

  const serve = async ({ data }: { data: FoldJob }): Promise<void> => {
    const keys = keysOf(options.queue, data.run);
    const { shared, ended } = runs.open(keys.input);
    const [bytes, task] = await Promise.all([
      shared,
      redis.hgetBuffer(keys.input, String(data.fold)),
    ]);
    if (!bytes || !task) return;
    options.onFold?.(data);
    try {
      const answer = await runTask(bytes, task, { signal: ended.signal, threads: options.threads });
      await redis.eval(
        answerScript,
        2,
        keys.input,
        keys.answers,
        data.fold,
        Buffer.from(answer),
        keySeconds,
      );
    } catch (error) {
      if (!ended.signal.aborted) throw error;
    }
  };

  const lockDuration = Math.round(1000 * options.lockSeconds);
  const worker = new (libraries().bullmq.Worker)<FoldJob>(options.queue, serve, {
    connection: redis,
    concurrency: options.concurrency,
    lockDuration,
    stalledInterval: Math.round(lockDuration / 3),
    maxStalledCount: 3,
  });
  worker.on("error", (error) => options.onError?.(error));
  await worker.waitUntilReady();
  return {
    async close() {
      await worker.close();
      runs.close();
      redis.disconnect();
    },
  };
}
