// Set-up that may take long is written once, as steps. A fit runs them off the event loop, where they
// can be aborted; a synchronous method runs the same steps at once.

import type { Evaluators, Operations, Request, Result } from "../../binding";
import { named } from "../errors";
import { nextTurn } from "../system";
import { call } from "./addon";
import { enter, leave, type RunOptions, startJob } from "./jobs";

interface Step {
  name: keyof Operations;
  request: Request<keyof Operations>;
}

/** A bare `yield` offers the event loop a turn. After any, only arrays of our own may be read. */
export type Steps<Value> = Generator<Step | undefined, Value, unknown>;

const millisecondsInTurn = 5;

export function* step<Name extends keyof Operations>(
  name: Name,
  request: Request<Name>,
): Steps<Result<Name>> {
  return (yield { name, request }) as Result<Name>;
}

/** `Answer` is what the evaluator gives for a question of this kind. */
export function* ask<Name extends keyof Evaluators, Answer>(
  evaluator: Name,
  request: Parameters<Evaluators[Name]>[0],
  question: object,
): Steps<Answer> {
  return (yield* step("evaluator.ask", { evaluator, request, question })) as Answer;
}

export function* mapSteps<Item, Value>(
  items: Iterable<Item>,
  work: (item: Item) => Steps<Value>,
): Steps<Value[]> {
  const values: Value[] = [];
  for (const item of items) {
    values.push(yield* work(item));
    yield;
  }
  return values;
}

/** For work that is brief for each item, but not for all of them. */
export function* mapInTurns<Item, Value>(
  items: Iterable<Item>,
  work: (item: Item) => Value,
): Steps<Value[]> {
  const values: Value[] = [];
  for (const item of items) {
    values.push(work(item));
    yield;
  }
  return values;
}

export function* namingSteps<Value>(subject: string, steps: Steps<Value>): Steps<Value> {
  try {
    return yield* steps;
  } catch (error) {
    throw named(subject, error);
  }
}

export function finishNow<Value>(steps: Steps<Value>): Value {
  let next = steps.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = next.value && call(next.value.name, next.value.request);
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(result);
  }
  return next.value;
}

/** One place among the jobs serves all the steps, so they wait behind other fits only once. */
export async function runSteps<Value>(
  steps: Steps<Value>,
  { signal, threads }: RunOptions,
): Promise<Value> {
  let [entered, turnBegan] = [false, performance.now()];
  try {
    let next = steps.next();
    while (!next.done) {
      if (next.value) {
        if (!entered) await enter(signal);
        entered = true;
        const job = startJob(next.value.name, next.value.request, { signal, threads });
        const [outcome] = await Promise.allSettled([job]);
        signal?.throwIfAborted();
        turnBegan = performance.now();
        next =
          outcome.status === "fulfilled" ? steps.next(outcome.value) : steps.throw(outcome.reason);
        continue;
      }
      if (performance.now() - turnBegan > millisecondsInTurn) {
        await nextTurn();
        signal?.throwIfAborted();
        turnBegan = performance.now();
      }
      next = steps.next();
    }
    return next.value;
  } finally {
    if (entered) leave();
  }
}
