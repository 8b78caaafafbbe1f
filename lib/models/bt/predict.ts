import { at, isArrayLike } from "../../arrays";
import { rowChecks } from "../../boost/prediction";
import type { CodedRows } from "../../boost/predictor";
import { encode, RowPacker, type UnseenLevels } from "../../data/encode";
import { Table } from "../../data/table";
import type { Variable } from "../../data/variable";
import { boolean, type Check, oneOf, optional, withDefault } from "../../options";
import type { Warning } from "../../warnings";
import { treeCount } from "./options";
import { type PerfMethod, perfMethod } from "./performance";

/** A number of trees, or the method whose best number is meant. */
export type TreeCount = number | PerfMethod;

/** The options of a bt model's predict(). */
export interface BtPredictOptions {
  /** Several give an array of predictions, in their order. @default all trees */
  nIter?: TreeCount | readonly TreeCount[];
  /** The log of the mean, or the mean: a rate, with no exposure in it. @default "link" */
  type?: "link" | "response";
  /** Gives tree number `nIter` alone, without the start or the shrinkage. @default false */
  singleIter?: boolean;
  /**
   * What a category that training never saw does: an error, a missing prediction, or with "zero"
   * the same as a missing value. @default "error"
   */
  unseenLevels?: UnseenLevels;
  /** Told when `nIter` is lowered to the number of trees. */
  onWarning?: (warning: Warning) => void;
}

export const countOrMethod: Check<TreeCount> = (value, name) =>
  typeof value === "string" ? perfMethod(value, name) : treeCount(value, name);

export const predictChecks = {
  nIter: optional((value, name): TreeCount | TreeCount[] =>
    isArrayLike(value)
      ? Array.from(value, (count) => countOrMethod(count, name))
      : countOrMethod(value, name),
  ),
  type: withDefault(oneOf("link", "response"), "link"),
  singleIter: withDefault(boolean, false),
  ...rowChecks,
};

/** Codes new data as the training rows were. */
export class RowCoder {
  readonly #variables: readonly Variable[];
  readonly #packer: RowPacker | undefined;

  constructor(variables: readonly Variable[]) {
    this.#variables = variables;
    this.#packer = RowPacker.for(variables, [...variables.keys()]);
  }

  code(newdata: unknown, unseen: UnseenLevels): CodedRows {
    const packed = this.#packer?.pack(newdata);
    if (packed) return { columns: packed, rows: packed.rows };
    return this.codeTable(new Table(newdata), unseen);
  }

  codeTable(table: Table, unseen: UnseenLevels): CodedRows {
    // A tree can place a missing value, so a new category must stay apart from one.
    const coding = unseen === "error" ? unseen : "zero";
    const columns = this.#variables.map((variable) => encode(variable, table, coding));
    return { columns, rows: table.rows };
  }
}

/** Asks for the counts in rising order, and gives the answers in the order of `counts`. */
export function inGivenOrder(
  counts: readonly number[],
  ask: (rising: number[]) => Float64Array[],
): Float64Array[] {
  if (counts.length < 2) return counts.length === 0 ? [] : ask([...counts]);
  const order = [...counts.keys()].sort((a, b) => at(counts, a) - at(counts, b));
  const answers = ask(order.map((k) => at(counts, k)));
  const results = [...answers];
  order.forEach((k, position) => {
    results[k] = at(answers, position);
  });
  return results;
}
