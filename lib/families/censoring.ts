import { at } from "../arrays";
import { learnSide } from "../data/learning/sides";
import { type Data, Table } from "../data/table";
import { readFormula } from "../formula/formula";
import { parseExpression } from "../formula/parser";
import { isCall } from "../formula/syntax";
import { call } from "../native/addon";
import { number, readOptions, refuse, withDefault } from "../options";
import { readResponse } from "./response";
import { widthOf } from "./risk-sets";

/** The options of IPCweights(). */
export interface IpcWeightsOptions {
  /** No weight is larger. @default 5 */
  maxweight?: number;
}

/**
 * Inverse probability of censoring weights for `"Surv(time, status)"`: 0 for a censored row, and for
 * an event 1 over the chance of being uncensored up to its time. NaN where a value is missing.
 */
export function IPCweights(
  response: string | { time: string; status: string },
  data: Data,
  options?: IpcWeightsOptions,
): Float64Array {
  const { maxweight: cap } = readOptions("IPCweights", options, {
    maxweight: withDefault(
      (value, name) => (value === Infinity ? value : number({ atLeast: 1 })(value, name)),
      5,
    ),
  });
  const expression =
    typeof response === "string"
      ? parseExpression(response)
      : readFormula({ response, terms: [] }).response;
  if (!isCall(expression, "Surv") || widthOf(expression) > 2)
    refuse(
      "The first argument of IPCweights",
      '"Surv(time, status)" or { time, status }',
      response,
    );
  const table = new Table(data);
  const columns = readResponse(learnSide(expression, table), table, { shape: "survival" }, "");
  const [time, status] = [at(columns, 0).column.values, at(columns, 1).column.values];
  return call("data.censoringWeights", { time, status, cap });
}
