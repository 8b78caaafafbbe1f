import { at, positions } from "../../arrays";
import type { Fit } from "../../boost/fit";
import type { NewDataOptions } from "../../boost/prediction";
import { cellAt, recode } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import { factorNames } from "../../data/recoding";
import type { Table } from "../../data/table";
import { InputError, listed, quote } from "../../errors";
import { type StrataLabels, survivalParts } from "../../families/risk-sets";
import { labelOf } from "../../formula/deparse";
import { parseExpression } from "../../formula/parser";
import { type Expression, isCall, operands } from "../../formula/syntax";
import { call } from "../../native/addon";

/** Survival curves, which step down at the times given. */
export interface SurvivalCurves {
  /** The distinct times of the training events, in all strata. */
  time: Float64Array;
  /** The weight of the events at each. */
  nEvent: Float64Array;
  /** One curve for each new row, or one for each stratum at the mean predictor. */
  surv: Float64Array[];
  /** For a model with strata(): that of each curve, such as "site=a"; "" if a row has none. */
  strata?: string[];
}

interface NewRows {
  data: unknown;
  /** Their predictor. */
  predict(): Float64Array;
  unseenLevels?: NewDataOptions["unseenLevels"];
}

/** What a variable's labels describe: "age" for cut(age, ...), whose breaks the labels show. */
function subjectOf(variable: Expression): string {
  const [inner] = isCall(variable, "cut", "relevel", ...factorNames) ? operands(variable) : [];
  return inner ? subjectOf(inner) : labelOf(variable);
}

function nameOf(variables: readonly Expression[], values: readonly unknown[]): string {
  return variables.map((variable, k) => `${subjectOf(variable)}=${values[k]}`).join(", ");
}

/** The code of each new row's stratum. NaN if a value is missing. */
function strataOf(
  variables: readonly Expression[],
  labels: StrataLabels,
  names: readonly string[],
  table: Table,
  { unseenLevels }: NewRows,
): Float64Array {
  const parts = variables.map((variable, k) => {
    const [column, levels] = [evaluate(variable, table), [...new Set(labels[k])]];
    const known = recode(
      { values: Float64Array.from(names.keys()), levels: labels[k] },
      levels,
      -1,
    );
    return { column, known, given: recode(column, levels, -1) };
  });
  const codes = new Map(
    names.map((_, code) => [parts.map(({ known }) => known[code]).join(), code]),
  );
  return Float64Array.from(positions(table.rows), (row) => {
    const key = parts.map(({ given }) => at(given, row));
    const code = codes.get(key.join());
    if (code !== undefined || key.some(Number.isNaN) || unseenLevels === "missing")
      return code ?? Number.NaN;
    const own = nameOf(
      variables,
      parts.map(({ column }) => cellAt(column, row)),
    );
    throw new InputError(
      "BAD_DATA",
      `Row ${row} is in the stratum ${quote(own)}, but there is a baseline hazard only for ${listed(names)}. Set unseenLevels: "missing" to carry on.`,
    );
  });
}

/** From the baseline hazard of each stratum, with the model's own ties. */
export function survivalCurves(fit: Fit, written: string, rows?: NewRows): SurvivalCurves {
  const { family } = fit.parts;
  if (family.name !== "coxPH")
    throw new InputError("UNSUPPORTED", `survFit() needs the family coxPH, not ${family.name}.`);
  const { response, weights, strata: labels } = fit.training("survFit()");
  const others = rows?.predict();
  const curvesOf = (strata: Float64Array) =>
    call("loss.survivalCurves", {
      family: { ties: family.description.ties },
      response,
      weights,
      f: fit.fitted("survFit()"),
      strata,
      others,
    });
  const { strata: variables } = survivalParts(parseExpression(written));
  if (!variables || !labels) return curvesOf(new Float64Array(others?.length ?? 1));
  const names = at(labels, 0).map((_, code) =>
    nameOf(
      variables,
      labels.map((own) => own[code]),
    ),
  );
  const codes = rows
    ? strataOf(variables, labels, names, fit.predictor.table(rows.data), rows)
    : Float64Array.from(names.keys());
  return { ...curvesOf(codes), strata: Array.from(codes, (code) => names[code] ?? "") };
}
