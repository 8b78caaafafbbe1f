import { FitError, messageOf, StatboostError } from "../errors";

const firstDelay = 250;
const longestDelay = 10_000;

/** Tells of each of a worker's faults once, and says how long to hold back while they go on. */
export class Faults {
  readonly #onError: ((error: Error) => void) | undefined;
  /** A fault that has not recurred for this long is over, and news again when it returns. */
  readonly #memory: number;
  readonly #lastSeen = new Map<string, number>();
  #delay = 0;
  #resume = 0;

  constructor(timeoutSeconds: number, onError: ((error: Error) => void) | undefined) {
    this.#memory = 2000 * timeoutSeconds + 3 * longestDelay;
    this.#onError = onError;
  }

  /** The milliseconds until the worker should take another job. */
  get holdBack(): number {
    return Math.max(0, this.#resume - performance.now());
  }

  readonly tell = (thrown: unknown): void => {
    const error =
      thrown instanceof StatboostError
        ? thrown
        : new FitError("EXECUTOR_FAILED", `A fold failed: ${messageOf(thrown)}`, { cause: thrown });
    const now = performance.now();
    for (const [message, seen] of this.#lastSeen)
      if (now - seen > this.#memory) this.#lastSeen.delete(message);
    // One silence runs into the deadlines of several waits.
    const fault = error.message.replace(/within [\d.]+ seconds/, "");
    const known = this.#lastSeen.has(fault);
    this.#lastSeen.set(fault, now);
    try {
      if (!known) this.#onError?.(error);
    } catch {
      // There is nobody left to tell, and the worker must go on.
    }
  };

  readonly backOff = (thrown: unknown): void => {
    const now = performance.now();
    const goesOn = now - this.#resume < longestDelay;
    this.#delay = Math.min(Math.max(goesOn ? 2 * this.#delay : 0, firstDelay), longestDelay);
    this.#resume = now + this.#delay;
    this.tell(thrown);
  };
}
