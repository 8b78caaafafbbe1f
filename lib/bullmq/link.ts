import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { ConnectionOptions } from "bullmq";
import { StatboostError } from "../errors";
import { type Connection, connectSeconds, libraries, newConnection } from "./connection";
import { isPassing, isReply, redisFailure } from "./failures";
import { queuePrefix } from "./keys";
import type { QueueSettings } from "./options";

/** BullMQ's Queue or Worker. */
interface Party {
  on(event: "error", listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  close(force: boolean): Promise<void>;
}

type PartyMaker<Bull> = (options: {
  connection: ConnectionOptions;
  prefix: string;
  skipVersionCheck: boolean;
}) => Bull;

export interface Waiting {
  signal?: AbortSignal;
  /** @default timeoutSeconds */
  seconds?: number;
}

/** A controller for which any number of folds may listen. */
export function sharedController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Waits, but no longer than until the abort. Never rejects. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => {});
}

/** `work`, or the reason of the first signal to abort. */
function unless<Value>(work: Promise<Value>, ...signals: (AbortSignal | undefined)[]) {
  let stop = (): void => {};
  return new Promise<Value>((resolve, reject) => {
    stop = () => {
      const first = signals.find((signal) => signal?.aborted);
      if (first) reject(first.reason);
    };
    work.then(resolve, reject);
    for (const signal of signals) signal?.addEventListener("abort", stop);
    stop();
  }).finally(() => {
    for (const signal of signals) signal?.removeEventListener("abort", stop);
  });
}

/** Counted in ticks, so that time in which this process was too busy to listen is not held against Redis. */
function deadline(seconds: number, expire: (silence: Error) => void): () => void {
  let ticks = 8;
  const timer = setInterval(
    () => {
      if (--ticks > 0) return;
      clearInterval(timer);
      expire(new Error(`it did not answer within ${seconds} seconds`));
    },
    (1000 * seconds) / ticks,
  );
  return () => clearInterval(timer);
}

/** One connection, and BullMQ on top of it. It ends at its first fault. */
class Session<Bull extends Party> {
  readonly redis: Connection;
  readonly ready: Promise<Bull>;
  readonly #end = sharedController();
  readonly ended = this.#end.signal;
  #bull: Bull | undefined;

  constructor(settings: QueueSettings, make: PartyMaker<Bull>) {
    this.redis = newConnection(settings);
    this.redis.on("error", this.end);
    this.redis.on("close", () => this.end(new Error("the connection was closed")));
    this.#watchCopies();
    const cancel = deadline(connectSeconds(settings), this.end);
    const opening = this.#open(make, queuePrefix(settings)).catch((error) => {
      this.end(error);
      throw this.ended.reason;
    });
    this.ready = unless(opening, this.ended).finally(cancel);
  }

  readonly end = (reason: unknown): void => {
    if (this.ended.aborted) return;
    this.#end.abort(reason);
    // A polite close would wait for Redis.
    this.#bull?.close(true).catch(() => {});
    this.redis.disconnect();
  };

  /** A Worker waits on a copy of the connection, which its watchdog may open again after a close. */
  #watchCopies(): void {
    const duplicate = this.redis.duplicate.bind(this.redis) as (...given: unknown[]) => Connection;
    Object.assign(this.redis, {
      duplicate: (...given: unknown[]) => {
        const copy = duplicate(...given);
        copy.on("error", this.end);
        copy.on("connecting", () => this.ended.aborted && copy.disconnect());
        return copy;
      },
    });
  }

  async #open(make: PartyMaker<Bull>, prefix: string): Promise<Bull> {
    await this.redis.connect();
    this.ended.throwIfAborted();
    // The version check takes INFO, and prints warnings of its own.
    this.#bull = make({ connection: this.redis, prefix, skipVersionCheck: true });
    this.#bull.on("error", this.end);
    await this.#bull.waitUntilReady();
    return this.#bull;
  }
}

/** The one way to Redis. Whatever goes through it ends in time, with its result or an error of ours. */
export class Link<Bull extends Party> {
  readonly #settings: QueueSettings;
  readonly #make: PartyMaker<Bull>;
  readonly #onLost: ((error: Error) => void) | undefined;
  readonly #closed = sharedController();
  #session: Session<Bull> | undefined;
  #reached = false;

  constructor(settings: QueueSettings, make: PartyMaker<Bull>, onLost?: (error: Error) => void) {
    libraries();
    this.#settings = settings;
    this.#make = make;
    this.#onLost = onLost;
  }

  /** Whether a connection has ever been open. Until then a failure is final. */
  get reached(): boolean {
    return this.#reached;
  }

  /** `work` is done again on a new connection if the old one is lost, so twice must do no harm. */
  async ask<Value>(
    work: (redis: Connection, bull: Bull) => Promise<Value>,
    { signal, seconds = this.#settings.timeoutSeconds }: Waiting = {},
  ): Promise<Value> {
    const late = new AbortController();
    const cancel = deadline(seconds, (silence) => late.abort(silence));
    const stops = [signal, this.#closed.signal, late.signal];
    let [session, lastLoss]: [Session<Bull>?, unknown?] = [];
    try {
      for (let delay = 50; ; delay = Math.min(2 * delay, 2000, 125 * seconds)) {
        for (const stop of stops) stop?.throwIfAborted();
        session = this.#current();
        try {
          const bull = await unless(session.ready, ...stops);
          this.#reached = true;
          return await unless(work(session.redis, bull), ...stops, session.ended);
        } catch (error) {
          const lost = isPassing(error) || (session.ended.aborted && !isReply(error));
          if (!lost || !this.#reached || stops.some((stop) => stop?.aborted)) throw error;
          session.end(error);
          lastLoss = error;
          this.#onLost?.(redisFailure(this.#settings, error));
        }
        await unless(pause(delay, late.signal), ...stops);
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (late.signal.aborted) session?.end(error);
      if (error instanceof StatboostError) throw error;
      throw redisFailure(this.#settings, late.signal.aborted ? (lastLoss ?? error) : error);
    } finally {
      cancel();
      late.abort();
    }
  }

  close(): void {
    this.#closed.abort(new Error("the connection was closed"));
    this.#session?.end(this.#closed.signal.reason);
  }

  #current(): Session<Bull> {
    if (!this.#session || this.#session.ended.aborted)
      this.#session = new Session(this.#settings, this.#make);
    return this.#session;
  }
}
