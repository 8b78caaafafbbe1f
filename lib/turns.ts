/** Runs changes to a model in the order asked for, whichever would finish first. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  /** A change that fails does not hold up those after it. */
  take(change: () => Promise<void>): Promise<void> {
    const turn = this.#last.then(change);
    this.#last = turn.catch(() => {});
    return turn;
  }
}
