import { at } from "../arrays";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import type { Support } from "../terms/piece";
import type { Structure } from "../terms/structure";
import type { Warn } from "../warnings";

/** Refuses values outside a cyclic spline's period, and tells of those outside another's range. */
export function checkSupport(
  name: string,
  values: Float64Array,
  { low, high, cyclic }: Omit<Support, "variable">,
  warn: Warn | undefined,
): void {
  if (!cyclic && !warn) return;
  const row = call("data.firstOutside", { values, lowest: low, highest: high });
  if (row < 0) return;
  const outside = `${quote(name)} is ${values[row]} in row ${row}, outside ${low} to ${high}`;
  if (cyclic) throw new InputError("BAD_DATA", `${outside}, the period of its cyclic spline.`);
  warn?.("EXTRAPOLATION", `${outside}, the range its spline was fitted on.`);
}

/** The same for every spline of these base-learners. */
export function checkSupports(
  { learners, variables }: Structure,
  chosen: readonly number[],
  columns: readonly (Float64Array | null)[],
  warn: Warn | undefined,
): void {
  const all = chosen.flatMap((learner) => at(learners, learner).supports ?? []);
  // Every column of a linear model's bs(x) has the same.
  for (const support of new Map(all.map((own) => [Object.values(own).join(), own])).values()) {
    const values = columns[support.variable];
    if (values) checkSupport(at(variables, support.variable).name, values, support, warn);
  }
}

/** The codes of a tree's factor, which are -1 where training never saw the level. */
export interface UnseenByTree {
  learner: number;
  codes: Float64Array;
}

/** A tree routes a missing value, so to give NaN for an unseen level it must be told them apart. */
export function unseenByTrees(
  { terms }: Structure,
  chosen: readonly number[],
  code: (variable: number) => Float64Array,
): UnseenByTree[] {
  return chosen.flatMap((learner) => {
    const term = terms[learner];
    const factors = term?.kind === "tree" ? term.variables.filter(({ levels }) => levels > 0) : [];
    return factors.map(({ column }) => ({ learner, codes: code(column) }));
  });
}

/** Sets to NaN the entries of those rows, in the part of one base-learner or of all. */
export function blankUnseen(
  f: Float64Array,
  unseen: readonly UnseenByTree[],
  learner?: number,
): void {
  for (const { learner: tree, codes } of unseen) {
    if ((learner ?? tree) !== tree) continue;
    for (let row = codes.indexOf(-1); row >= 0; row = codes.indexOf(-1, row + 1)) {
      for (let entry = row; entry < f.length; entry += codes.length) f[entry] = Number.NaN;
    }
  }
}
