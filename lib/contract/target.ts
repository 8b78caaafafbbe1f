// Reads a target that is one expression of a formula.
import { at } from "../arrays";
import { cellAt, findLevels } from "../data/column";
import { evaluate } from "../data/evaluate";
import { withWrittenStatus } from "../data/learning/status";
import { refuseInfinite } from "../data/operands";
import type { Table } from "../data/table";
import { combined, indicator, multiplied, ones } from "../data/values";
import { type PerRowInput, readWeights } from "../data/weights";
import { InputError, listed, neededFor, quote } from "../errors";
import type { Outcome } from "../families/outcome";
import { joinStrata, readRiskSets, survivalParts } from "../families/risk-sets";
import { labelOf } from "../formula/deparse";
import { separateStrata } from "../formula/strata";
import { type Expression, isCall, namesIn, operands } from "../formula/syntax";
import { call } from "../native/addon";
import { plural } from "../text/format";
import type { Description, Target } from "./description";
import type { Observed } from "./rows";

export function targetOf(
  response: Expression,
  outcome: Outcome,
  classes?: readonly string[],
): Target {
  const { strata } = separateStrata(response);
  const [inner = withWrittenStatus(response)] =
    response.type === "call" && isCall(response, "factor", "as.factor", "ordered")
      ? operands(response)
      : [];
  const columns = [...new Set(namesIn(response))];
  return { name: labelOf(inner), columns, outcome, classes, ...(strata && { stratified: true }) };
}

/** From the columns of a response as the core takes it: one, two counts, or time, status, start and stratum. */
export function observedOf(
  { outcome }: Target,
  columns: readonly Float64Array[],
  weights: Float64Array,
): Observed {
  const [y, [, second, start, strata]] = [at(columns, 0), columns];
  if (!second || outcome.type === "survival") return { y, status: second, start, strata, weights };
  const trials = combined(y, "+", second);
  // A row without trials has no share, and no weight.
  const divisor = combined(trials, "+", indicator(trials, 0));
  return { y: combined(y, "/", divisor), weights: multiplied(weights, trials) };
}

function readColumn(expression: Expression, table: Table, classes?: readonly string[]) {
  const [name, column] = [labelOf(expression), evaluate(expression, table)];
  const values = classes ? findLevels(column, classes, -1) : column.values;
  const domain = classes ? { lowest: 0 } : { highest: -1 };
  const row = classes || column.levels ? call("data.firstOutside", { values, ...domain }) : -1;
  if (row >= 0) {
    const expected = classes ? `the model knows only ${listed(classes)}` : "it must be numbers";
    const got = `${quote(name)} has ${quote(cellAt(column, row))} in row ${row}`;
    throw new InputError("BAD_RESPONSE", `${got}, but ${expected}.`);
  }
  refuseInfinite(name, values);
  return values;
}

/** The columns of the response, with classes coded as in training. Strata have codes of their own. */
export function readTarget(target: Target, response: Expression, table: Table): Float64Array[] {
  const parts = survivalParts(response);
  const columns = readColumns(target, parts.pair, table);
  const further = readRiskSets(parts, table, at(columns, 0)).map(({ column }) => column);
  return joinStrata([...columns.map((values) => ({ values })), ...further]).columns;
}

function readColumns(target: Target, response: Expression, table: Table): Float64Array[] {
  if (response.type !== "call" || !isCall(response, "Surv", "cbind"))
    return [readColumn(response, table, target.classes)];
  const columns = operands(response).map((part) => readColumn(part, table));
  const values = at(columns, 1);
  const domain = { lowest: 0, whole: true, ...(isCall(response, "Surv") && { highest: 1 }) };
  const row = call("data.firstOutside", { values, ...domain });
  if (row < 0) return columns;
  const expected = domain.highest ? "1 for an event and 0 otherwise" : "counts";
  throw new InputError(
    "BAD_RESPONSE",
    `${labelOf(response)} must end in ${expected}, but row ${row} has ${values[row]}.`,
  );
}

export function observeTable(
  target: Target,
  response: Expression,
  table: Table,
  given: PerRowInput | undefined,
): Observed {
  const columns = readTarget(target, response, table);
  return observedOf(target, columns, readRowWeights(given, table, at(columns, 0).length));
}

/** The weights that `length` rows are judged with. */
export function readRowWeights(
  given: PerRowInput | undefined,
  table: Table,
  length: number,
): Float64Array {
  const weights =
    given === undefined ? ones(length) : readWeights(given, table, "weights").column.values;
  if (weights.length === length) return weights;
  const sizes = `${plural(weights.length, "value")}, but there are ${length} rows`;
  throw new InputError("BAD_OPTION", `weights has ${sizes}.`);
}

/** The target of the training rows, less what is predicted of it. */
export function responseResiduals(description: Description<unknown>): Float64Array {
  const training = neededFor("residuals()", description.training);
  return combined(training.observed.y, "-", training.predicted().values);
}
