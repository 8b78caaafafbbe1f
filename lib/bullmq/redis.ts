import type { Redis } from "ioredis";
import { FitError } from "../errors";

/** What a job holds. The data are not in it, but under the keys of its run. */
export interface FoldJob {
  run: string;
  fold: number;
}

/** Two hashes: the shared bytes and each task, and each fold's answer. */
export function keysOf(queue: string, run: string): { input: string; answers: string } {
  return {
    input: `statboost:{${queue}:${run}}:input`,
    answers: `statboost:{${queue}:${run}}:answers`,
  };
}

/** A run's keys lapse this long after its executor was last alive. */
export const keySeconds = 120;

export function libraries(): {
  bullmq: typeof import("bullmq");
  ioredis: typeof import("ioredis");
} {
  try {
    return { bullmq: require("bullmq"), ioredis: require("ioredis") };
  } catch (cause) {
    throw new FitError(
      "EXECUTOR_FAILED",
      "This needs two more packages: npm install bullmq ioredis.",
      { cause },
    );
  }
}

export function redisFailure(url: string, cause: unknown): FitError {
  const reason =
    cause instanceof Error ? cause.message || String(Reflect.get(cause, "code")) : String(cause);
  return new FitError(
    "EXECUTOR_FAILED",
    `Redis at ${new URL(url).host} cannot be used: ${reason}`,
    { cause },
  );
}

/**
 * Fails at once if the server cannot be reached. A connection that is lost later is tried again:
 * for a few seconds, or if `patient` for ever.
 */
export async function connect(url: string, patient: boolean): Promise<Redis> {
  let connected = false;
  let failure: unknown;
  const redis = new (libraries().ioredis.Redis)(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    commandTimeout: patient ? undefined : 60_000,
    retryStrategy: (attempt) => (connected && (patient || attempt <= 8) ? 500 : null),
  });
  redis.on("error", (error) => {
    failure ??= error;
  });
  // A server that accepts the connection and then says nothing must not hang us either.
  const deadline = setTimeout(() => {
    failure ??= new Error("it did not answer within 10 seconds");
    redis.disconnect();
  }, 10_000);
  try {
    await redis.connect();
    connected = true;
    return redis;
  } catch (error) {
    redis.disconnect();
    throw redisFailure(url, failure ?? error);
  } finally {
    clearTimeout(deadline);
  }
}
