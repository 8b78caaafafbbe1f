import type { ModelFormula } from "../formula/formula";
import { isCall } from "../formula/syntax";
import { withPlainStatus } from "./status";
import type { Table } from "./table";

/** The formula with a response that reads new rows as it reads those of this training table. */
export function learnSides(formula: ModelFormula, table: Table): ModelFormula {
  const { response } = formula;
  return isCall(response, "Surv")
    ? { ...formula, response: withPlainStatus(response, table) }
    : formula;
}
