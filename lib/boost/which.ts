import { InputError, quote, suggest } from "../errors";
import { type Check, integer, oneOrMore } from "../options";
import type { Learner } from "../terms/structure";

/**
 * Base-learners, by position or by name. A string selects every base-learner whose name contains
 * it, so "x1" also finds x10, and "" finds all.
 */
export type Which = number | string | readonly (number | string)[];

export function which(learners: readonly Learner[]): Check<number[]> {
  const one: Check<number[]> = (value, name) => {
    if (typeof value !== "string")
      return [integer({ atLeast: 0, below: learners.length })(value, name)];
    const matches = learners.flatMap((learner, position) =>
      learner.name.includes(value) ? [position] : [],
    );
    if (matches.length > 0) return matches;
    const hint = suggest(
      value,
      learners.map((learner) => learner.name),
    );
    throw new InputError(
      "BAD_OPTION",
      `${name}: no base-learner's name contains ${quote(value)}.${hint}`,
    );
  };
  return (value, name) => [...new Set(oneOrMore(one)(value, name).flat())];
}

/** A result for each of some base-learners, under its name. */
export function byName<Value>(
  learners: readonly Learner[],
  chosen: readonly number[],
  result: (learner: number, position: number) => Value,
): Record<string, Value> {
  return Object.fromEntries(
    chosen.map((learner, position) => [learners[learner]?.name, result(learner, position)]),
  );
}
