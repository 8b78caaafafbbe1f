import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { FitError, InputError, StatboostError } from "../errors";
import { type Checked, number, readOptions, withDefault } from "../options";
import type { Executor, ExecutorRun } from "../resample/executor";
import { type QueueOptions, queueChecks } from "./options";
import { connect, type FoldJob, keySeconds, keysOf, libraries, redisFailure } from "./redis";

/** The options of bullmqExecutor(). */
export interface BullmqOptions extends QueueOptions {
  /** Gives up when no worker has been busy on the queue for this many seconds. @default 60 */
  idleSeconds?: number;
}

const checks = { ...queueChecks, idleSeconds: withDefault(number({ above: 0 }), 60) };

/** Redis's limit on one value. */
const mostBytes = 512 * 2 ** 20;
const pollMilliseconds = 25;
const pollsBetweenChecks = 20;

/** One resampling on the queue. Answers are kept by fold, so a fold that is run twice counts once. */
class QueuedRun {
  readonly #id = randomUUID();
  readonly #keys;
  readonly #redis: Redis;
  readonly #queue: Queue<FoldJob>;
  readonly #run: ExecutorRun;

  constructor(redis: Redis, queue: string, run: ExecutorRun) {
    this.#keys = keysOf(queue, this.#id);
    this.#redis = redis;
    this.#queue = new (libraries().bullmq.Queue)<FoldJob>(queue, { connection: redis });
    // Whatever it would report also fails the command that is waiting.
    this.#queue.on("error", () => {});
    this.#run = run;
  }

  async submit(): Promise<void> {
    const { shared, tasks } = this.#run;
    const upload = this.#redis.multi().hset(this.#keys.input, "shared", Buffer.from(shared));
    for (const [fold, task] of tasks.entries())
      upload.hset(this.#keys.input, fold, Buffer.from(task));
    await upload.expire(this.#keys.input, keySeconds).exec();
    await this.#queue.addBulk(
      tasks.map((_, fold) => ({
        name: "fold",
        data: { run: this.#id, fold },
        opts: {
          jobId: this.#jobId(fold),
          attempts: 3,
          removeOnComplete: true,
          removeOnFail: { age: keySeconds },
        },
      })),
    );
  }

  async answers(idleSeconds: number): Promise<Uint8Array[]> {
    const { tasks, signal, report } = this.#run;
    let lastBusy = performance.now();
    for (let done = 0, poll = 1; done < tasks.length; poll++) {
      await setTimeout(pollMilliseconds);
      signal?.throwIfAborted();
      const count = await this.#redis.hlen(this.#keys.answers);
      if (count > done) report(count);
      if (count > done || (poll % pollsBetweenChecks === 0 && (await this.#checkOnWorkers())))
        lastBusy = performance.now();
      done = count;
      if (performance.now() - lastBusy <= 1000 * idleSeconds) continue;
      const advice = "Start one with `statboost worker --redis <url>`.";
      throw new FitError(
        "EXECUTOR_FAILED",
        `No worker took a job of the queue "${this.#queue.name}" for ${idleSeconds} seconds. ${advice}`,
      );
    }
    const answers = await this.#redis.hgetallBuffer(this.#keys.answers);
    return tasks.map((_, fold) => answers[fold] ?? new Uint8Array());
  }

  /** Removes the data and the jobs that wait. A worker drops its job once the data are gone. */
  async withdraw(): Promise<void> {
    await this.#redis.del(this.#keys.input, this.#keys.answers);
    await Promise.all(this.#run.tasks.map((_, fold) => this.#queue.remove(this.#jobId(fold))));
    await this.#queue.close();
  }

  /** Keeps the keys alive, and tells whether any worker is busy. Throws if a fold is given up. */
  async #checkOnWorkers(): Promise<boolean> {
    await this.#redis.expire(this.#keys.answers, keySeconds);
    if ((await this.#redis.expire(this.#keys.input, keySeconds)) === 0) {
      throw new FitError(
        "EXECUTOR_FAILED",
        "Redis has lost the data of this run; it may be out of memory, or have restarted.",
      );
    }
    const failed = (await this.#queue.getFailed()).find((job) => job?.data.run === this.#id);
    if (failed)
      throw new FitError(
        "EXECUTOR_FAILED",
        `Fold ${failed.data.fold} failed on several workers: ${failed.failedReason}`,
      );
    return (await this.#queue.getActiveCount()) > 0;
  }

  #jobId(fold: number): string {
    return `${this.#id}-${fold}`;
  }
}

async function runOnQueue(
  run: ExecutorRun,
  options: Checked<typeof checks>,
): Promise<Uint8Array[]> {
  if (run.shared.length > mostBytes) {
    throw new InputError(
      "TOO_LARGE",
      `The data are ${Math.ceil(run.shared.length / 2 ** 20)} MB; Redis takes 512 MB.`,
    );
  }
  const redis = await connect(options.redis, false);
  const queued = new QueuedRun(redis, options.queue, run);
  try {
    await queued.submit();
    return await queued.answers(options.idleSeconds);
  } catch (error) {
    const fromRedis =
      redis.status !== "ready" || (error instanceof Error && error.name === "ReplyError");
    throw fromRedis && !run.signal?.aborted && !(error instanceof StatboostError)
      ? redisFailure(options.redis, error)
      : error;
  } finally {
    // If Redis is gone, the keys lapse by themselves.
    if (redis.status === "ready") await queued.withdraw().catch(() => {});
    redis.disconnect();
  }
}

/**
 * Runs folds on the workers that `statboost worker` starts. It connects for each run, so there is
 * nothing to close.
 */
export function bullmqExecutor(options: BullmqOptions): Executor {
  const checked = readOptions("bullmqExecutor", options, checks);
  return { run: (run) => runOnQueue(run, checked) };
}
