import { at, positions } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { call } from "../../native/addon";

/** Random effects with one covariance matrix. Numbers are positions among a model's variables. */
export interface TermDesign {
  intercept: boolean;
  slopes: number[];
}

/** One way of dividing the rows into clusters, with the random terms on it. Plain data. */
export interface Grouping {
  /** Its name, as lme4 has it. */
  group: string;
  /** One for `id`, and two for `id:site`. */
  factors: number[];
  /** With several factors, the level of each in each cluster, in order. */
  cells?: Float64Array[];
  /** Whether one of its clusters has rows in several of those that folds hold out. */
  crossed: boolean;
  /** They are uncorrelated with each other. */
  terms: TermDesign[];
}

export function countEffects({ intercept, slopes }: TermDesign): number {
  return slopes.length + Number(intercept);
}

export function effectNames(term: TermDesign, variables: readonly Variable[]): string[] {
  const slopes = term.slopes.map((position) => at(variables, position).name);
  return term.intercept ? [interceptName, ...slopes] : slopes;
}

/** As a formula has it. */
export function termLabel(group: string, term: TermDesign, variables: readonly Variable[]): string {
  const slopes = term.slopes.map((position) => at(variables, position).name);
  return `(${[Number(term.intercept), ...slopes].join(" + ")} | ${group})`;
}

export function countClusters(
  { factors, cells }: Grouping,
  variables: readonly Variable[],
): number {
  return (cells ? cells[0] : at(variables, at(factors, 0)).levels)?.length ?? 0;
}

export function clusterLabels(grouping: Grouping, variables: readonly Variable[]): string[] {
  const { factors, cells } = grouping;
  const levels = factors.map((position) => at(variables, position).levels ?? []);
  if (!cells) return at(levels, 0).slice();
  return positions(countClusters(grouping, variables)).map((cluster) =>
    cells.map((codes, k) => at(at(levels, k), at(codes, cluster))).join(":"),
  );
}

/** Each row's cluster, or -1 for a new one. `codesOf` gives the rows' levels of a variable. */
export function clusterCodes(
  { factors, cells }: Grouping,
  codesOf: (position: number) => Float64Array,
): Float64Array {
  const columns = factors.map(codesOf);
  return cells ? call("mixed.locateCells", { columns, cells: { columns: cells } }) : at(columns, 0);
}

/**
 * Finds the clusters among the training rows, and puts first the grouping that folds hold out: the
 * first one that is not nested in another.
 */
export function arrangeGroupings(
  written: readonly Pick<Grouping, "group" | "factors" | "terms">[],
  variables: readonly Variable[],
  columns: readonly Float64Array[],
): Grouping[] {
  const codesOf = (position: number) => at(columns, position);
  const all = written.map((own) => {
    const cells =
      own.factors.length > 1
        ? call("mixed.findCells", { columns: own.factors.map(codesOf) })
        : undefined;
    const grouping: Grouping = { ...own, cells, crossed: false };
    const effects = own.terms.flatMap((term) => effectNames(term, variables));
    return { grouping, effects, codes: clusterCodes(grouping, codesOf) };
  });
  type Found = (typeof all)[number];
  const within = (inner: Found, outer: Found): boolean =>
    inner === outer ||
    call("mixed.constantWithin", {
      values: outer.codes,
      cluster: inner.codes,
      clusters: countClusters(inner.grouping, variables),
    });

  for (const [k, own] of all.entries()) {
    const repeated = own.effects.find((name, j) => own.effects.indexOf(name) < j);
    if (repeated !== undefined) {
      const problem = `${quote(own.grouping.group)} has the random effect ${quote(repeated)} twice.`;
      const advice = "Write a further term without an intercept, as in (1 | id) + (0 + x | id).";
      throw new InputError("BAD_FORMULA", `${problem} ${advice}`);
    }
    const twin = all
      .slice(0, k)
      .filter(({ effects }) => effects.some((name) => own.effects.includes(name)))
      .find((other) => within(own, other) && within(other, own));
    if (twin) {
      const both = `${quote(twin.grouping.group)} and ${quote(own.grouping.group)}`;
      const problem = `${both} have the same clusters, so their variances cannot be told apart.`;
      throw new InputError("BAD_DATA", `${problem} Keep one of them.`);
    }
  }
  const isOutermost = (own: Found) =>
    all.every((other) => !within(own, other) || within(other, own));
  const unit = at(all, all.findIndex(isOutermost));
  return [unit, ...all.filter((own) => own !== unit)].map((own) => ({
    ...own.grouping,
    crossed: !within(own, unit),
  }));
}
