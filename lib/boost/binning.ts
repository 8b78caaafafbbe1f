import type { BasisDescription, OptimizerDescription, TermDescription } from "../../binding";
import type { Variable } from "../data/variable";
import { InputError } from "../errors";
import type { Family } from "../families/family";
import { call } from "../native/addon";
import { mapInTurns, type Steps } from "../native/steps";
import { type Check, number, refuse } from "../options";
import type { Structure } from "../terms/structure";
import type { Bins } from "./operations";

/** For each variable, the number of points that its training column is rounded to, or 0. */
export type Binning = readonly number[];

export const binRoot: Check<number> = (value = 0, name) => {
  const root = number({ atLeast: 0 })(value, name);
  return root > 0 && root < 1 ? refuse(name, "0 for no binning, or at least 1", value) : root;
};

/** The whole part of the root, which floating point alone gets wrong for 1000 and 3. */
export function binCount(rows: number, root: number): number {
  const nearest = Math.round(rows ** (1 / root));
  const count = nearest ** root <= rows ? nearest : nearest - 1;
  if (count >= 2) return count;
  throw new InputError(
    "BAD_OPTION",
    `binRoot = ${root} leaves ${rows} rows fewer than 2 bins; use a smaller root.`,
  );
}

function binsOf(variable: Variable | undefined, points = 0): Bins | undefined {
  const [low = 0, high = 0] = variable?.range ?? [];
  return points > 0 && low < high ? { low, high, points } : undefined;
}

export function binColumn(
  values: Float64Array,
  variable?: Variable,
  points?: number,
): Float64Array {
  const bins = binsOf(variable, points);
  return bins ? call("data.bin", { ...bins, values }) : values;
}

export function binColumns(
  columns: readonly Float64Array[],
  { variables }: Structure,
  binning: Binning = [],
): Steps<Float64Array[]> {
  return mapInTurns(columns.entries(), ([j, values]) =>
    binColumn(values, variables[j], binning[j]),
  );
}

/** Every number that a base-learner is named after, unless it is a `by` or a grid's margin. */
export function binningOf({ variables, learners }: Structure, points: number): Binning {
  const own = new Set(learners.flatMap((learner) => learner.variables));
  const modifiers = new Set(learners.map(({ by }) => by));
  return variables.map(({ range, margin }, j) =>
    range && !margin && own.has(j) && !modifiers.has(j) ? points : 0,
  );
}

/**
 * The terms with their splines of binned columns held by bin, which shortens a pass over the rows.
 * Descent on squared error makes no such passes, and its cross-products are quicker without.
 */
export function heldByBin(
  { terms, variables }: Structure,
  binning: Binning,
  { family, optimizer }: { family: Family; optimizer: OptimizerDescription },
): TermDescription[] {
  if (family.name === "gaussian" && optimizer.kind === "descent") return terms;
  const hold = (basis: BasisDescription): BasisDescription => {
    if ("basis" in basis) return { ...basis, basis: hold(basis.basis) };
    const bins = basis.kind === "spline" && binsOf(variables[basis.column], binning[basis.column]);
    return bins ? { kind: "binned", ...bins, basis } : basis;
  };
  return terms.map((term) => ("basis" in term ? { ...term, basis: hold(term.basis) } : term));
}
