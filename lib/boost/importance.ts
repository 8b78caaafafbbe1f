import { at } from "../arrays";
import type { Learner } from "../terms/structure";
import { formatTable, printable } from "../text/format";

/** What one base-learner did for the fit; in blackboost, one variable. */
export interface Importance {
  /** The base-learner's name, or the variable's. */
  name: string;
  /** The fall in risk over its iterations, for each row. */
  reduction: number;
  /** Its share of the iterations. */
  selfreq: number;
}

/** For every base-learner in model order. `risk` has one more entry than `selected`. */
export function importance(
  learners: readonly Learner[],
  selected: readonly number[],
  risk: ArrayLike<number>,
  rows: number,
): Importance[] {
  const falls = new Float64Array(learners.length);
  const counts = new Float64Array(learners.length);
  selected.forEach((learner, m) => {
    falls[learner] = at(falls, learner) + at(risk, m) - at(risk, m + 1);
    counts[learner] = at(counts, learner) + 1;
  });
  const result = learners.map(({ name }, k) => ({
    name,
    reduction: at(falls, k) / rows,
    selfreq: at(counts, k) / Math.max(1, selected.length),
  }));
  return printableImportance(result, "base-learner");
}

export function printableImportance(result: Importance[], heading: string): Importance[] {
  return printable(result, () => {
    const ranked = result
      .filter(({ selfreq }) => selfreq > 0)
      .sort((a, b) => b.reduction - a.reduction);
    return formatTable(
      [heading, "risk reduction", "share of steps"],
      ranked.map(({ name, reduction, selfreq }) => [name, reduction, selfreq]),
    );
  });
}

/** A selected base-learner's share of the iterations. */
export interface SelectionShare {
  /** The base-learner's name. */
  name: string;
  /** From 0 to 1. */
  frequency: number;
}

/** Largest first, and ties in model order. */
export function selectionShares(
  learners: readonly { name: string }[],
  selected: Float64Array,
): SelectionShare[] {
  const counts = new Float64Array(learners.length);
  for (const learner of selected) counts[learner] = at(counts, learner) + 1;
  return learners
    .map(({ name }, k) => ({ name, frequency: at(counts, k) / selected.length }))
    .filter(({ frequency }) => frequency > 0)
    .sort((a, b) => b.frequency - a.frequency);
}

export function sharesTable(shares: readonly SelectionShare[]): string {
  const rows = shares.map(({ name, frequency }) => [name, frequency]);
  return formatTable(["base-learner", "share of steps"], rows);
}
