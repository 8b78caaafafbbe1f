import { at, positions } from "../arrays";
import type { Variable } from "../data/variable";
import { type Importance, printableImportance } from "./importance";
import type { Predictor } from "./predictor";
import { treeRiskFalls } from "./tree-shares";

/**
 * For a model that is one tree term, an entry for each variable. A step's fall in risk, and the step
 * itself, are shared by the gains of its splits.
 */
export function treeImportance(
  predictor: Predictor,
  risk: ArrayLike<number>,
  rows: number,
): Importance[] {
  const { iteration, structure } = predictor;
  const sharing = (amounts: ArrayLike<number>): Map<Variable, number> =>
    new Map(treeRiskFalls(predictor, amounts).falls.map(({ variable, fall }) => [variable, fall]));
  const falls = sharing(risk);
  const steps = sharing(positions(iteration + 1).map((m) => -m));
  const variables = at(structure.learners, 0).variables.map((j) => at(structure.variables, j));
  const entries = variables.map((variable) => ({
    name: variable.name,
    reduction: (falls.get(variable) ?? 0) / rows,
    selfreq: (steps.get(variable) ?? 0) / Math.max(1, iteration),
  }));
  return printableImportance(entries, "variable");
}
