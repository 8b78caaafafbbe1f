import type { Domain } from "../../../binding";
import { at } from "../../arrays";
import { evaluate } from "../../data/evaluate";
import { type Companion, type RowSelection, TrainingFrame } from "../../data/frame";
import type { Table } from "../../data/table";
import { ones } from "../../data/values";
import { type PerRowInput, readPerRow } from "../../data/weights";
import { InputError, quote } from "../../errors";
import { checkDomain } from "../../families/response";
import { deparse, labelOf } from "../../formula/deparse";
import { expandTerms } from "../../formula/expand";
import { type ModelFormula, separateOffset } from "../../formula/formula";
import { type Expression, namesIn } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import { warnOfIdentifiers } from "../../terms/doubts";
import type { Warn } from "../../warnings";
import { mostBins } from "./options";

/** The complete rows of a fit, coded: first those that train, then those that validate. */
export interface Rows {
  columns: Float64Array[];
  y: Float64Array;
  weights: Float64Array;
}

/** The covariates of a formula. `others` gives the columns that `.` stands for. */
export function covariatesIn(formula: ModelFormula, others: () => readonly string[]): Expression[] {
  if (separateOffset(formula).offset) {
    throw new InputError(
      "BAD_FORMULA",
      "bt takes no offset. Divide the response by the exposure, and give the exposure as weights.",
    );
  }
  const { terms, variables } = expandTerms(formula.summands, others);
  const interaction = terms.find((term) => term.length > 1);
  if (interaction) {
    const written = interaction.map((position) => deparse(at(variables, position))).join(":");
    throw new InputError(
      "BAD_FORMULA",
      `Trees find interactions themselves; leave out ${written}.`,
    );
  }
  if (terms.length === 0) throw new InputError("BAD_FORMULA", "The formula has no covariates.");
  const covariates = terms.flat().map((position) => at(variables, position));
  if (covariates.some((covariate) => deparse(covariate) === deparse(formula.response))) {
    const response = namesIn(formula.response).map(quote).join(", ");
    throw new InputError("BAD_FORMULA", `The response ${response} cannot be a covariate too.`);
  }
  return covariates;
}

/** Refuses a response that the Tweedie law of this power cannot have. */
export function checkResponse(response: Companion, power: number): void {
  const [expected, domain]: [string, Domain] =
    power === 0
      ? ["a finite number", {}]
      : power < 2
        ? ["at least 0", { lowest: 0 }]
        : ["positive", { lowest: 0, open: true }];
  checkDomain(response, `Tweedie with power ${power}`, expected, domain);
}

function readPositiveWeights(given: PerRowInput, table: Table): Companion {
  const weights = readPerRow(given, table, "weights");
  const { values } = weights.column;
  const row = call("data.firstOutside", { values, lowest: 0, open: true });
  if (row < 0) return weights;
  throw new InputError(
    "BAD_DATA",
    `weights must be positive and finite, but row ${row} has ${values[row]}. Leave out rows without exposure.`,
  );
}

export function readRows(
  table: Table,
  request: { response: Expression; covariates: Expression[]; weights?: PerRowInput; power: number },
  warn: Warn,
): { frame: TrainingFrame; rows: Rows; selection: RowSelection } {
  const response = { name: labelOf(request.response), column: evaluate(request.response, table) };
  checkResponse(response, request.power);
  const companions =
    request.weights === undefined
      ? [response]
      : [response, readPositiveWeights(request.weights, table)];
  const frame = new TrainingFrame(table, { variables: request.covariates, companions }, warn);
  for (const { name, levels = [] } of frame.variables)
    checkLimit(levels.length, mostBins, `The number of categories of ${quote(name)}`);
  warnOfIdentifiers(frame.variables, frame.rows, warn);
  const y = at(frame.companions, 0).values;
  const weights = frame.companions[1]?.values ?? ones(frame.rows);
  return { frame, rows: { columns: frame.columns, y, weights }, selection: frame.selection };
}

/** The first `count` rows. */
export function leadingRows({ columns, y, weights }: Rows, count: number): Rows {
  return {
    columns: columns.map((column) => column.subarray(0, count)),
    y: y.subarray(0, count),
    weights: weights.subarray(0, count),
  };
}
