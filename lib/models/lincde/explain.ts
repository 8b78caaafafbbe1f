import type { DenseMatrix, Numbers } from "../../../binding";
import { at } from "../../arrays";
import { type Explanation, explanation, oneRow } from "../../boost/explain";
import { rowChecks } from "../../boost/prediction";
import { variableContribution } from "../../boost/tree-shares";
import type { UnseenLevels } from "../../data/encode";
import { Table } from "../../data/table";
import { type TreeVariable, treeVariable, type Variable } from "../../data/variable";
import { call } from "../../native/addon";
import { readOptions } from "../../options";
import { midpointsOf } from "./bins";
import type { DensityFit } from "./fit";
import type { LinearMean } from "./operations";
import { ask, readNewRows } from "./predict";
import { isMatrix, withNames } from "./reading";

declare module "../../../binding" {
  interface Operations {
    /**
     * Shapley values of the mean of `points`, where `factor` times `z` times the sum of the trees
     * adds to their log probabilities. `probabilities` are the row's own.
     */
    "tree.shapleyOfTiltedMean"(request: {
      variables: TreeVariable[];
      trees: Float64Array[];
      row: Numbers;
      factor: number;
      z: DenseMatrix;
      points: Float64Array;
      probabilities: Float64Array;
    }): Float64Array;
  }
}

/** The options of a density's explain(). */
export interface DensityExplainOptions {
  /** With "zero", a category that training never saw stops at the node that asks for it. @default "error" */
  unseenLevels?: UnseenLevels;
}

/** Each covariate's distance from its training mean, times its slope. */
function linearShares(
  { means, slopes }: LinearMean,
  variables: readonly Variable[],
  row: readonly number[],
): number[] {
  let first = 0;
  return variables.map(({ levels }, j) => {
    const x = at(row, j);
    const values = levels?.map((_, code) => Number(code === x)) ?? [x];
    const share = values.reduce(
      (sum, value, k) => sum + at(slopes, first + k) * (value - at(means, first + k)),
      0,
    );
    first += values.length;
    return levels && x < 0 ? 0 : share;
  });
}

/** Undefined without centering, and for a user's model, which cannot be taken apart. */
function centreShares({ mean, variables }: DensityFit, row: number[]): Numbers | undefined {
  const description = mean?.description;
  if (description?.kind === "linearRegression") return linearShares(description, variables, row);
  if (description?.kind !== "randomForest") return undefined;
  const { trees } = description;
  const request = { variables: variables.map(treeVariable), trees, row, factor: 1 / trees.length };
  return call("tree.shapley", request).contributions;
}

/**
 * Shapley values of one row's predicted mean. A coalition is worth the mean of the density at the
 * trees' expected coefficients, plus the expected centre. They are exact if the density's trees
 * split on at most 12 covariates, and otherwise the mean over 256 fixed orders of those; either way
 * they sum to the prediction. A prior that is a function stays at the row's, and so in the offset.
 */
export function explainDensity(fit: DensityFit, newdata: unknown, given: unknown): Explanation {
  const options = { unseenLevels: readOptions("explain", given, rowChecks).unseenLevels };
  const { variables, trees } = fit;
  let data: unknown;
  const tableOf = (one: unknown): Table => {
    const names = variables.map(({ name }) => name);
    data = isMatrix(one) && at(one, 0).length === names.length ? withNames(one, names) : one;
    return new Table(data);
  };
  const table = oneRow({ table: tableOf }, newdata);
  const rows = readNewRows(fit, data, options);
  const row = rows.columns.map((column) => at(column, 0));
  const mean = at(ask(fit, rows, { what: "mean" }, options), 0);

  const tilts = call("tree.shapleyOfTiltedMean", {
    variables: variables.map(treeVariable),
    trees,
    row,
    factor: fit.settings.shrinkage,
    z: fit.basis.z,
    points: midpointsOf(fit.edges),
    probabilities: ask(fit, rows, { what: "cellProb" }, options),
  });
  const centres = centreShares(fit, row);
  const contributions = variables.map((variable, j) => {
    const share = Number.isNaN(mean) ? mean : at(tilts, j) + (centres?.[j] ?? 0);
    return variableContribution(variable, table, share);
  });
  if (rows.centres && !centres) {
    const values = Object.assign({}, ...contributions.map((part) => part.values));
    contributions.push({ term: "(centering)", values, contribution: at(rows.centres, 0) });
  }
  const offset = contributions.reduce((rest, { contribution }) => rest - contribution, mean);
  return explanation({ scale: "mean", offset, contributions, link: mean, response: mean });
}
