import { at } from "../../arrays";
import { type Explanation, explanation } from "../../boost/explain";
import type { CodedRows } from "../../boost/predictor";
import { firstValue, variableContribution } from "../../boost/tree-shares";
import type { UnseenLevels } from "../../data/encode";
import type { Table } from "../../data/table";
import type { Variable } from "../../data/variable";
import type { Ensemble } from "./ensemble";
import type { BtPredictOptions, TreeCount } from "./predict";

/** The options of a bt model's explain(). */
export interface BtExplainOptions extends Pick<BtPredictOptions, "unseenLevels" | "onWarning"> {
  /** The number of trees. @default all */
  nIter?: TreeCount;
}

export function explain(
  ensemble: Ensemble,
  variables: readonly Variable[],
  { table, coded }: { table: Table; coded: CodedRows },
  { count, unseenLevels }: { count: number; unseenLevels: UnseenLevels },
): Explanation {
  const row = variables.map((_, j) => firstValue(coded, j));
  const { base, contributions } = ensemble.shapley(row, count);
  const isBlank = ({ levels }: Variable, j: number): boolean =>
    unseenLevels === "missing" && levels !== undefined && at(row, j) < 0;
  const link = variables.some(isBlank)
    ? Number.NaN
    : at(ensemble.scores(coded.columns, 1, count), 0);
  return explanation({
    scale: "log mean",
    offset: base,
    contributions: variables.map((variable, j) =>
      variableContribution(
        variable,
        table,
        isBlank(variable, j) ? Number.NaN : at(contributions, j),
      ),
    ),
    link,
    response: Math.exp(link),
  });
}
