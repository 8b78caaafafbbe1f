// What executors and workers agree on: the names of the keys, and what a job holds.
import { isCluster } from "./connection";
import type { QueueSettings } from "./options";

/** The data are not in a job, but under the keys of its run. */
export interface FoldJob {
  run: string;
  fold: number;
}

/** A fold is given up once more workers than this have died on it. */
export const mostStalls = 3;
export const stalledTooOften = "each died or lost touch while running it";

/** BullMQ's scripts use several keys at once, which a cluster allows within one hash tag. */
export function queuePrefix(settings: QueueSettings): string {
  const { prefix = "bull", queue } = settings;
  return isCluster(settings) ? `${prefix}:{${queue}}` : prefix;
}

/** Two hashes: the shared bytes and each task, and each fold's answer. */
export interface RunKeys {
  input: string;
  answers: string;
}

export function keysOf({ prefix = "statboost", queue }: QueueSettings, run: string): RunKeys {
  const stem = `${prefix}:{${queue}:${run}}`;
  return { input: `${stem}:input`, answers: `${stem}:answers` };
}
