import { randomUUID } from "node:crypto";
import type { Job, Worker } from "bullmq";
import { FitError, messageOf } from "../errors";
import { addon } from "../native/addon";
import { runChecks } from "../native/jobs";
import { threadBudget } from "../native/resources";
import { type Checked, callback, integer, number, optional, withDefault } from "../options";
import { runTask } from "../resample/executor";
import { libraries } from "./connection";
import { evictionAdvice, serverName } from "./failures";
import { Faults } from "./faults";
import { type FoldJob, keysOf, mostStalls, stalledTooOften } from "./keys";
import { Link, pause, type Waiting } from "./link";
import { OpenRuns, runEnded } from "./open-runs";
import { type QueueOptions, type QueueSettings, readQueueOptions } from "./options";
import { readInput, writeAnswer } from "./store";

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
  /** Told once of each fault, such as a lost connection, after which the worker tries again. */
  onError?: (error: Error) => void;
}

/** What startWorker() returns. */
export interface RunningWorker {
  /** Finishes the folds that are under way, and disconnects. */
  close(): Promise<void>;
}

const checks = {
  concurrency: optional(integer({ atLeast: 1, atMost: 1024 })),
  threads: runChecks.threads,
  lockSeconds: withDefault(number({ atLeast: 0.5, atMost: 3600 }), 15),
  onFold: optional(callback<NonNullable<WorkerOptions["onFold"]>>()),
  onError: optional(callback<(error: Error) => void>()),
};

type Settings = QueueSettings & Checked<typeof checks>;

const watchMilliseconds = 100;
/** How long one request for a job waits in Redis. */
const blockSeconds = 1;

/**
 * Takes and finishes jobs by hand. BullMQ's own loop retries a refused command at once and for ever,
 * and waits on Redis without end.
 */
class FoldWorker {
  readonly #settings: Settings;
  readonly #link: Link<Worker<FoldJob>>;
  readonly #faults: Faults;
  readonly #runs: OpenRuns;
  readonly #lockMilliseconds: number;
  /** The jobs under way, by the token of their lock. */
  readonly #held = new Map<string, { id: string; served: Promise<void> }>();
  readonly #closing = new AbortController();
  /** Aborts a little after closing, once a sound Redis would have answered the last request for a job. */
  readonly #overdue = new AbortController();
  readonly #closed = new AbortController();
  #taking = Promise.resolve();
  #onPlace = (): void => {};

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#faults = new Faults(settings.timeoutSeconds, settings.onError);
    const lockDuration = Math.round(1000 * settings.lockSeconds);
    this.#lockMilliseconds = lockDuration;
    const rules = {
      lockDuration,
      stalledInterval: Math.round(lockDuration / 3),
      maxStalledCount: mostStalls,
      drainDelay: blockSeconds,
      // For a job whose key has lapsed, and so has no options of its own.
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
    };
    this.#link = new Link(
      settings,
      (options) => {
        const { Worker } = libraries().bullmq;
        const worker = new Worker<FoldJob>(settings.queue, null, { ...options, ...rules });
        worker.startStalledCheckTimer().catch(this.#faults.tell);
        return worker;
      },
      this.#faults.tell,
    );
    this.#runs = new OpenRuns((waiting) => (work) => this.#link.ask(work, waiting));
  }

  async start(): Promise<void> {
    try {
      await this.#checkServer();
    } catch (error) {
      this.#link.close();
      throw error;
    }
    this.#taking = this.#takeJobs();
    this.#repeat(watchMilliseconds, () => this.#runs.dropEnded());
    this.#repeat(this.#lockMilliseconds / 4, () => this.#renewLocks());
  }

  async close(): Promise<void> {
    this.#closing.abort();
    const timer = setTimeout(() => this.#overdue.abort(), 2000 * blockSeconds);
    await this.#taking;
    clearTimeout(timer);
    await Promise.all([...this.#held.values()].map(({ served }) => served));
    this.#closed.abort();
    this.#link.close();
  }

  /** Fails if this user may not run scripts on the keys of the queue, or on those of a run. */
  async #checkServer(): Promise<void> {
    const info = await this.#link.ask(async (redis, worker) => {
      const ofQueue = ["wait", "active"].map((name) => worker.toKey(name));
      for (const keys of [ofQueue, Object.values(keysOf(this.#settings, randomUUID()))])
        await redis.eval('return redis.call("EXISTS", unpack(KEYS))', 2, ...keys);
      return redis.info("memory").catch(() => "");
    });
    const policy = info.match(/^maxmemory_policy:(\S+)/m)?.[1] ?? "noeviction";
    if (policy === "noeviction") return;
    const risk = `${serverName(this.#settings)} evicts by ${policy}, so it may lose runs when full.`;
    this.#faults.tell(new FitError("EXECUTOR_FAILED", `${risk} ${evictionAdvice}`));
  }

  async #repeat(milliseconds: number, chore: () => Promise<void>): Promise<void> {
    const { signal } = this.#closed;
    while (!signal.aborted) {
      await chore().catch((error) => signal.aborted || this.#faults.tell(error));
      await pause(milliseconds, signal);
    }
  }

  async #renewLocks(): Promise<void> {
    if (this.#held.size === 0) return;
    const [tokens, ids] = [[...this.#held.keys()], [...this.#held.values()].map(({ id }) => id)];
    await this.#link.ask((_, worker) => worker.extendJobLocks(ids, tokens, this.#lockMilliseconds));
  }

  async #takeJobs(): Promise<void> {
    const { concurrency = threadBudget(), timeoutSeconds } = this.#settings;
    const { signal } = this.#closing;
    const waiting = { signal: this.#overdue.signal, seconds: timeoutSeconds + blockSeconds };
    while (!signal.aborted) {
      if (this.#held.size >= concurrency) {
        await new Promise<void>((resolve) => {
          this.#onPlace = resolve;
        });
      } else if (this.#faults.holdBack > 0) {
        await pause(this.#faults.holdBack, signal);
      } else {
        await this.#takeJob(waiting).catch(
          (error) => signal.aborted || this.#faults.backOff(error),
        );
      }
    }
  }

  async #takeJob(waiting: Waiting): Promise<void> {
    const token = randomUUID();
    const job = await this.#link.ask((_, worker) => worker.getNextJob(token), waiting);
    if (!job?.id) return;
    const { id } = job;
    if (this.#closing.signal.aborted) return this.#settle(id, (own) => own.moveToWait(token));
    const served = this.#serve(job, id, token)
      .catch(this.#faults.backOff)
      .finally(() => {
        this.#held.delete(token);
        this.#onPlace();
      });
    this.#held.set(token, { id, served });
  }

  async #serve(job: Job<FoldJob>, id: string, token: string): Promise<void> {
    const { UnrecoverableError } = libraries().bullmq;
    let failure: Error | undefined;
    if (job.deferredFailure) {
      failure = new UnrecoverableError(stalledTooOften);
    } else {
      await this.#runFold(job.data).catch((error) => {
        if (error === runEnded) return;
        this.#faults.backOff(error);
        failure = new Error(messageOf(error));
      });
    }
    await this.#settle(id, (own) =>
      failure ? own.moveToFailed(failure, token) : own.moveToCompleted(null, token, false),
    );
  }

  async #runFold({ run, fold }: FoldJob): Promise<void> {
    // The job's key has lapsed, and its run's before it.
    if (run === undefined) return;
    const keys = keysOf(this.#settings, run);
    const { shared, signal, ask } = this.#runs.open(keys);
    if (await ask((redis) => redis.hexists(keys.answers, String(fold)))) return;
    const [bytes, task] = await Promise.all([shared, readInput(ask, keys, String(fold))]);
    if (!bytes || !task) return;
    this.#settings.onFold?.({ run, fold });
    const answer = await runTask(bytes, task, { signal, threads: this.#settings.threads });
    await writeAnswer(ask, keys, fold, answer);
  }

  /** The job is read anew, since the connection that it came by may be gone. */
  async #settle(id: string, move: (job: Job) => Promise<unknown>): Promise<void> {
    await this.#link.ask(async (_, worker) => {
      const job = await libraries().bullmq.Job.fromId(worker, id);
      // BullMQ's codes below 0 say that the job is gone or another worker's, so no longer our concern.
      await (job && move(job))?.catch((error) => {
        if (!(error.code < 0)) throw error;
      });
    });
  }
}

/** Serves the folds of bullmqExecutor() until it is closed. `statboost worker` runs this. */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const settings = readQueueOptions("startWorker", options, checks);
  // Without its core a worker would answer every fold with that error.
  addon();
  const worker = new FoldWorker(settings);
  await worker.start();
  return { close: () => worker.close() };
}
