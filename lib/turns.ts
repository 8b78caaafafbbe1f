/** Runs changes in the order asked for, whichever would finish first. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  /** A change that fails does not hold up those after it. */
  take<Result>(change: () => Promise<Result>): Promise<Result> {
    const turn = this.#last.then(change);
    this.#last = turn.catch(() => {});
    return turn;
  }
}
