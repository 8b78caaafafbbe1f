import { at } from "../arrays";
import type { Learner } from "../terms/structure";
import { formatTable, printable } from "../text/format";

/** What one base-learner did for the fit. */
export interface Importance {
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
  return printable(result, () => {
    const ranked = result
      .filter(({ selfreq }) => selfreq > 0)
      .sort((a, b) => b.reduction - a.reduction);
    return formatTable(
      ["base-learner", "risk reduction", "share of steps"],
      ranked.map(({ name, reduction, selfreq }) => [name, reduction, selfreq]),
    );
  });
}
