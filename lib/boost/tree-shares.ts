// A tree term is one base-learner of several variables. These functions take it apart by variable.
import type { Numbers, Terms } from "../../binding";
import { at } from "../arrays";
import { encode } from "../data/encode";
import type { Table } from "../data/table";
import { expressionOf, type TreeVariable, termNameOf, type Variable } from "../data/variable";
import { namesIn } from "../formula/syntax";
import { call } from "../native/addon";
import { type Contribution, cellsOf } from "./contribution";
import { parametersAt } from "./path";
import type { CodedRows, Predictor } from "./predictor";

interface FlatTrees {
  variables: TreeVariable[];
  trees: Float64Array[];
}

export interface TreeShapley {
  /** The trees' mean over their training rows. */
  base: number;
  /** For each variable. With `base` they sum to the row's prediction. */
  contributions: Float64Array;
}

declare module "../../binding" {
  interface Operations {
    /** Of `factor` times the sum of the trees. `row` has a coded value for each variable. */
    "tree.shapley"(request: FlatTrees & { row: Numbers; factor: number }): TreeShapley;
    /** For each variable its part of the trees' `amounts`, by the gains of its splits. */
    "tree.shareByGain"(request: FlatTrees & { amounts: Numbers }): Float64Array;
  }
}

/** The coded value of one variable in the first row. */
export function firstValue({ columns }: CodedRows, position: number): number {
  return "values" in columns && "rows" in columns
    ? at(columns.values, position * columns.rows)
    : (columns[position]?.[0] ?? Number.NaN);
}

/** A variable's line in the explanation of the table's one row. */
export function variableContribution(
  variable: Variable,
  table: Table,
  contribution: number,
): Contribution {
  const values = cellsOf(table, namesIn(expressionOf(variable)));
  return { term: termNameOf(variable), values, contribution };
}

interface TreeTerm {
  learner: number;
  term: Terms["tree"];
  /** The iterations that chose it, from 0. */
  steps: number[];
  flat: FlatTrees;
}

function treeTerms({ structure, path, iteration, used }: Predictor, among = used): TreeTerm[] {
  const all = [...path.learners.subarray(0, iteration).keys()];
  return among.flatMap((learner) => {
    const term = structure.terms[learner];
    if (term?.kind !== "tree") return [];
    const steps = all.filter((m) => path.learners[m] === learner);
    const trees = steps.map((m) => parametersAt(path, m));
    const variables = term.variables.map(({ levels, ordered }) => ({ levels, ordered }));
    return [{ learner, term, steps, flat: { variables, trees } }];
  });
}

function addTo(sums: Map<number, number>, position: number, amount: number): void {
  sums.set(position, (sums.get(position) ?? 0) + amount);
}

/**
 * The Shapley values of all selected tree terms for one row, summed by variable. With `base` they
 * sum to the contributions of `learners`. A term's `by` takes what would be that term's base.
 */
export function treeContributions(
  predictor: Predictor,
  table: Table,
  coded: CodedRows,
): { learners: number[]; base: number; contributions: Contribution[] } {
  const terms = treeTerms(predictor);
  const sums = new Map<number, number>();
  let base = 0;
  for (const { term, flat } of terms) {
    const row = term.variables.map(({ column }) => firstValue(coded, column));
    const factor = term.by === undefined ? 1 : Math.max(firstValue(coded, term.by), 0);
    const shapley = call("tree.shapley", { ...flat, row, factor });
    for (const [j, { column, levels }] of term.variables.entries()) {
      const blank = coded.unseen && levels > 0 && isUnseen(predictor, table, column);
      addTo(sums, column, blank ? Number.NaN : at(shapley.contributions, j));
    }
    if (term.by === undefined) base += shapley.base;
    else addTo(sums, term.by, shapley.base);
  }
  const contributions = [...sums].map(([position, sum]) =>
    variableContribution(at(predictor.structure.variables, position), table, sum),
  );
  return { learners: terms.map(({ learner }) => learner), base, contributions };
}

function isUnseen({ structure }: Predictor, table: Table, position: number): boolean {
  return encode(at(structure.variables, position), table, "zero")[0] === -1;
}

/**
 * The fall in risk over the steps of all selected tree terms, by variable. A step's fall is shared
 * by the gains of its splits, so that of a tree without a split goes to no variable. `risk` has an
 * entry for the start and one after each of the predictor's own steps. `among` limits the terms.
 */
export function treeRiskFalls(
  predictor: Predictor,
  risk: ArrayLike<number> = predictor.path.risk,
  among: readonly number[] = predictor.used,
): { learners: number[]; falls: { variable: Variable; fall: number }[] } {
  const terms = treeTerms(predictor, among);
  const sums = new Map<number, number>();
  for (const { term, steps, flat } of terms) {
    const amounts = steps.map((m) => at(risk, m) - at(risk, m + 1));
    const shares = call("tree.shareByGain", { ...flat, amounts });
    for (const [j, { column }] of term.variables.entries()) addTo(sums, column, at(shares, j));
  }
  const { variables } = predictor.structure;
  const falls = [...sums].map(([position, fall]) => ({ variable: at(variables, position), fall }));
  return { learners: terms.map(({ learner }) => learner), falls };
}
