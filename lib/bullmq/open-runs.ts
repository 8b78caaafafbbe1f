import type { RunKeys } from "./keys";
import { sharedController, type Waiting } from "./link";
import { type Ask, readInput } from "./store";

export interface OpenRun {
  shared: Promise<Uint8Array | undefined>;
  /** Aborts with `runEnded`, or with the error that makes its folds pointless. */
  signal: AbortSignal;
  /** Waits no longer than the run lasts. */
  ask: Ask;
}

export const runEnded = Symbol("runEnded");

/** Each run's shared bytes, fetched once and dropped when the run has ended. */
export class OpenRuns {
  readonly #asking: (waiting: Waiting) => Ask;
  readonly #runs = new Map<string, OpenRun & { end: AbortController }>();

  constructor(asking: (waiting: Waiting) => Ask) {
    this.#asking = asking;
  }

  open(keys: RunKeys): OpenRun {
    const known = this.#runs.get(keys.input);
    if (known) return known;
    const end = sharedController();
    const ask = this.#asking({ signal: end.signal });
    const run = { end, signal: end.signal, ask, shared: readInput(ask, keys, "shared") };
    run.shared.catch((error) => this.#end(keys.input, end, error));
    this.#runs.set(keys.input, run);
    return run;
  }

  /** Stops the folds of the runs that have ended, or all of them if Redis is out of reach. */
  async dropEnded(): Promise<void> {
    const watched = [...this.#runs].map(([key, { end, ask }]) =>
      ask((redis) => redis.exists(key)).then(
        (there) => there || this.#end(key, end, runEnded),
        (error) => this.#end(key, end, error),
      ),
    );
    await Promise.all(watched);
  }

  #end(key: string, end: AbortController, reason: unknown): void {
    if (!end.signal.aborted) this.#runs.delete(key);
    end.abort(reason);
  }
}
