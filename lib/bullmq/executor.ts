import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import { positions } from "../arrays";
import { FitError } from "../errors";
import { type Checked, number, withDefault } from "../options";
import type { Executor, ExecutorRun } from "../resample/executor";
import { type Connection, libraries } from "./connection";
import { evictionAdvice, serverName } from "./failures";
import { type FoldJob, keysOf, mostStalls, type RunKeys, stalledTooOften } from "./keys";
import { Link, pause } from "./link";
import { type QueueOptions, type QueueSettings, readQueueOptions } from "./options";
import { writeInput } from "./store";

/** The options of bullmqExecutor(). */
export interface BullmqOptions extends QueueOptions {
  /** Gives up when no living worker has been busy on the queue for this many seconds. @default 60 */
  idleSeconds?: number;
  /** The keys of a run lapse this long after its process was last alive. @default 120 */
  keySeconds?: number;
}

const checks = {
  idleSeconds: withDefault(number({ above: 0 }), 60),
  keySeconds: withDefault(number({ atLeast: 2, atMost: 86_400 }), 120),
};

type Settings = QueueSettings & Checked<typeof checks>;

const pollMilliseconds = 25;
const checkMilliseconds = 400;
/** For each step of tidying up. What is left lapses by itself. */
const withdrawalSeconds = 2;
const jobsInCommand = 500;
const answersInCommand = 8;

/** Gives the jobs more time, and returns the positions of those that are gone. */
const renewScript = `
  local gone = {}
  for k, key in ipairs(KEYS) do
    if redis.call("PEXPIRE", key, ARGV[1]) == 0 then table.insert(gone, k - 1) end
  end
  return gone`;

/**
 * A job stays active when its worker dies, since only another worker moves it. What tells of life
 * is its lock, and the key that workers set each time they look for such jobs.
 */
const surveyScript = `
  local stem, run, most = ARGV[1], ARGV[2], tonumber(ARGV[3])
  local function ours(id) return string.sub(id, 1, #run) == run end
  for _, id in ipairs(redis.call("ZRANGE", KEYS[1], 0, -1)) do
    if ours(id) then return {"failed", id, redis.call("HGET", stem .. id, "failedReason") or ""} end
  end
  local state = {"idle"}
  for _, id in ipairs(redis.call("LRANGE", KEYS[2], 0, -1)) do
    if tonumber(redis.call("HGET", stem .. id, "stc") or 0) > most then
      if ours(id) then return {"failed", id, "${stalledTooOften}"} end
    elseif redis.call("EXISTS", stem .. id .. ":lock") == 1 then
      state = {"busy"}
    elseif state[1] == "idle" then
      state = {"stalled", redis.call("PTTL", KEYS[3])}
    end
  end
  return state`;

type Survey = ["idle" | "busy"] | ["stalled", number] | ["failed", string, string];

function batches(count: number, size: number): number[][] {
  return positions(Math.ceil(count / size)).map((batch) =>
    positions(Math.min(size, count - batch * size)).map((k) => batch * size + k),
  );
}

/** One resampling on the queue. Answers are kept by fold, so a fold that is run twice counts once. */
class QueuedRun {
  readonly #id = randomUUID();
  readonly #settings: Settings;
  readonly #run: ExecutorRun;
  readonly #keys: RunKeys;
  readonly #link: Link<Queue<FoldJob>>;
  readonly #keyMilliseconds: number;
  /** The folds that may have a job. */
  #queued = 0;
  #renewed = performance.now();

  constructor(settings: Settings, run: ExecutorRun) {
    this.#settings = settings;
    this.#run = run;
    this.#keys = keysOf(settings, this.#id);
    this.#keyMilliseconds = Math.round(1000 * settings.keySeconds);
    this.#link = new Link(settings, (options) => {
      const { Queue } = libraries().bullmq;
      return new Queue<FoldJob>(settings.queue, { ...options, skipMetasUpdate: true });
    });
  }

  async result(): Promise<Uint8Array[]> {
    try {
      await this.#submit();
      await this.#wait();
      const answers = await this.#collect();
      this.#queued = 0;
      return answers;
    } finally {
      if (this.#link.reached) await this.#withdraw().catch(() => {});
      this.#link.close();
    }
  }

  readonly #ask = <Value>(work: (redis: Connection, queue: Queue<FoldJob>) => Promise<Value>) =>
    this.#link.ask(work, { signal: this.#run.signal });

  async #submit(): Promise<void> {
    const { shared, tasks } = this.#run;
    const blocks = tasks.map((task, fold): [string, Uint8Array] => [String(fold), task]);
    blocks.push(["shared", shared]);
    if (!(await writeInput(this.#ask, this.#keys, blocks, this.#keyMilliseconds)))
      throw this.#lost("the data");
    const removeOnFail = { age: Math.ceil(this.#settings.keySeconds) };
    for (const folds of batches(tasks.length, jobsInCommand)) {
      await this.#keepAlive();
      this.#queued += folds.length;
      const jobs = folds.map((fold) => ({
        name: "fold",
        data: { run: this.#id, fold },
        opts: { jobId: this.#jobId(fold), attempts: 3, removeOnComplete: true, removeOnFail },
      }));
      await this.#ask((_, queue) => queue.addBulk(jobs));
      await this.#renewJobs(folds);
    }
  }

  async #wait(): Promise<void> {
    const { tasks, signal, report } = this.#run;
    let [done, idle, rescue, checked] = [0, 0, 0, performance.now()];
    while (done < tasks.length) {
      await pause(pollMilliseconds, signal);
      const count = await this.#ask((redis) => redis.hlen(this.#keys.answers));
      if (count > done) {
        [done, idle, rescue] = [count, 0, 0];
        report(done);
      }
      const elapsed = performance.now() - checked;
      if (elapsed < checkMilliseconds) continue;
      checked = performance.now();
      await this.#keepAlive();
      const survey = await this.#survey();
      // A long gap was Redis's or ours, and no worker's fault.
      idle += Math.min(elapsed, 1000);
      if (survey[0] === "busy") [idle, rescue] = [0, 0];
      // Living workers find a dead one's fold within three of their rounds.
      if (survey[0] === "stalled") rescue = Math.max(rescue, 3 * survey[1]);
      if (idle > 1000 * this.#settings.idleSeconds + rescue) await this.#giveUp(survey[0]);
    }
  }

  async #giveUp(state: Survey[0]): Promise<never> {
    const { queue, idleSeconds } = this.#settings;
    // Workers cannot take a job from a Redis that is full, and only a write finds that out.
    await writeInput(this.#ask, this.#keys, [["probe", Uint8Array.of(0)]], this.#keyMilliseconds);
    const died = state === "stalled" ? " The last one died or lost touch during a fold." : "";
    throw new FitError(
      "EXECUTOR_FAILED",
      `No worker took a job of the queue "${queue}" for ${idleSeconds} seconds.${died} ` +
        "Start one with `statboost worker --redis <url>`, on the same queue and prefix.",
    );
  }

  async #collect(): Promise<Uint8Array[]> {
    const answers: Uint8Array[] = [];
    for (const folds of batches(this.#run.tasks.length, answersInCommand)) {
      if (performance.now() - this.#renewed > this.#keyMilliseconds / 4) {
        this.#renewed = performance.now();
        await this.#renewData();
      }
      const fields = folds.map(String);
      for (const answer of await this.#ask((r) => r.hmgetBuffer(this.#keys.answers, ...fields))) {
        if (!answer) throw this.#lost("the answers");
        answers.push(answer);
      }
    }
    return answers;
  }

  /** Removes the data and the jobs that wait. A worker drops its job once the data are gone. */
  async #withdraw(): Promise<void> {
    const briefly = { seconds: Math.min(withdrawalSeconds, this.#settings.timeoutSeconds) };
    await this.#link.ask((redis) => redis.del(this.#keys.input, this.#keys.answers), briefly);
    for (const folds of batches(this.#queued, jobsInCommand)) {
      await this.#link.ask(
        (_, queue) => Promise.all(folds.map((fold) => queue.remove(this.#jobId(fold)))),
        briefly,
      );
    }
  }

  async #renewData(): Promise<void> {
    const { input, answers } = this.#keys;
    const time = this.#keyMilliseconds;
    const [kept] = await this.#ask((redis) =>
      Promise.all([redis.pexpire(input, time), redis.pexpire(answers, time)]),
    );
    if (!kept) throw this.#lost("the data");
  }

  /** Returns the folds that have no job any more. */
  async #renewJobs(folds: readonly number[]): Promise<number[]> {
    const gone = await this.#ask((redis, queue) => {
      const keys = folds.map((fold) => queue.toKey(this.#jobId(fold)));
      return redis.eval(renewScript, keys.length, ...keys, this.#keyMilliseconds);
    });
    return (gone as number[]).flatMap((position) => folds[position] ?? []);
  }

  /** Throws if Redis has lost something that the run needs. */
  async #keepAlive(): Promise<void> {
    await this.#renewData();
    if (performance.now() - this.#renewed < this.#keyMilliseconds / 4) return;
    this.#renewed = performance.now();
    const gone: number[] = [];
    for (const folds of batches(this.#queued, jobsInCommand))
      gone.push(...(await this.#renewJobs(folds)));
    // A worker answers before it removes its job.
    const answered = new Set(await this.#ask((redis) => redis.hkeys(this.#keys.answers)));
    const missing = gone.find((fold) => !answered.has(String(fold)));
    if (missing !== undefined) throw this.#lost(`fold ${missing}`);
  }

  /** What the workers are doing. Throws if they have given up a fold of this run. */
  async #survey(): Promise<Survey> {
    const survey = (await this.#ask((redis, queue) => {
      const keys = ["failed", "active", "stalled-check"].map((name) => queue.toKey(name));
      return redis.eval(surveyScript, 3, ...keys, queue.toKey(""), this.#id, mostStalls);
    })) as Survey;
    if (survey[0] !== "failed") return survey;
    const fold = survey[1].slice(this.#id.length + 1);
    throw new FitError("EXECUTOR_FAILED", `Fold ${fold} failed on several workers: ${survey[2]}`);
  }

  #lost(what: string): FitError {
    const causes = "it has restarted, evicted keys, or not heard from this process for keySeconds";
    return new FitError(
      "EXECUTOR_FAILED",
      `${serverName(this.#settings)} has lost ${what} of this run: ${causes}. ${evictionAdvice}`,
    );
  }

  #jobId(fold: number): string {
    return `${this.#id}-${fold}`;
  }
}

/**
 * Runs folds on the workers that `statboost worker` starts. It connects for each run, so there is
 * nothing to close.
 */
export function bullmqExecutor(options: BullmqOptions): Executor {
  const settings = readQueueOptions("bullmqExecutor", options, checks);
  return { run: async (run) => new QueuedRun(settings, run).result() };
}
