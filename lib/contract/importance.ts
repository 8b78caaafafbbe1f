import { formatTable, printable } from "../text/format";
import { ranked, type Term } from "./term";

/** What one column of the data did for the fit. */
export interface VariableImportance {
  /** The column's name. */
  variable: string;
  /** Its share of the improvement in fit, from 0 to 1. */
  share: number;
}

/** Each amount's share of all. One below 0, as a fall in out-of-bag risk can be, counts as 0. */
export function sharesOf(amounts: readonly number[]): number[] {
  const gains = amounts.map((amount) => Math.max(0, amount));
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return gains.map((gain) => gain / (total || 1));
}

/** The columns that these terms give credit to, the most important first. */
export function importanceByColumn(terms: readonly Term[]): VariableImportance[] {
  const sums = new Map<string, number>();
  for (const { credits, importance } of ranked(terms)) {
    for (const [column, fraction] of credits)
      sums.set(column, (sums.get(column) ?? 0) + fraction * Math.max(0, importance));
  }
  const shares = sharesOf([...sums.values()]);
  const result = Array.from(sums.keys(), (variable, k) => ({ variable, share: shares[k] ?? 0 }))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  return printable(result, () =>
    formatTable(
      ["variable", "share"],
      result.map(({ variable, share }) => [variable, Number(share.toPrecision(3))]),
    ),
  );
}
