import { at } from "../../arrays";
import { formatTable, printable } from "../../text/format";
import type { TreeCount } from "./predict";
import { creditWidth, type State } from "./state";

/** What the splits on one covariate gained. */
export interface Influence {
  /** The covariate's name. */
  name: string;
  /** The sum of the gains, scaled if that was asked for. */
  influence: number;
}

/** The options of relativeInfluence(). */
export interface BtInfluenceOptions {
  /** @default all trees */
  nIter?: TreeCount;
  /** Divides by the largest. @default false */
  rescale?: boolean;
  /** Adds the gains of the splits that came next to each chosen one. @default false */
  considerCompeting?: boolean;
  /** Adds each split's gain to its surrogates, times their adjusted agreement. @default false */
  considerSurrogates?: boolean;
}

/** For each covariate in the order of the formula, over the first `trees`. */
export function sumGains(
  { boosted: { credits }, variables }: State,
  trees: number,
  { considerCompeting = false, considerSurrogates = false } = {},
): Influence[] {
  const sums = variables.map(({ name }) => ({ name, influence: 0 }));
  for (let k = 0; k < credits.length && at(credits, k) < trees; k += creditWidth) {
    at(sums, at(credits, k + 1)).influence +=
      at(credits, k + 2) +
      (considerCompeting ? at(credits, k + 3) : 0) +
      (considerSurrogates ? at(credits, k + 4) : 0);
  }
  return sums;
}

/** Divides by `unit`, unless nothing has influence. */
export function inUnitsOf(unit: number, entries: readonly Influence[]): Influence[] {
  return entries.map(({ name, influence }) => ({ name, influence: influence / (unit || 1) }));
}

export function influenceTable(entries: readonly Influence[]): string {
  const rows = entries.map(({ name, influence }) => [name, influence]);
  return formatTable(["covariate", "relative influence"], rows);
}

export function relativeInfluence(
  state: State,
  trees: number,
  { rescale, ...credited }: Omit<BtInfluenceOptions, "nIter">,
): Influence[] {
  const gains = sumGains(state, trees, credited);
  const largest = gains.reduce((most, { influence }) => Math.max(most, influence), 0);
  const result = inUnitsOf(rescale ? largest : 1, gains);
  return printable(result, () => influenceTable(result));
}
