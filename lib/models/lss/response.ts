// The response of a law: one number, a time and its status, or several columns.
import { at, positions } from "../../arrays";
import { matrixColumn, matrixWidth } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import type { Companion } from "../../data/frame";
import { withWrittenStatus } from "../../data/learning/status";
import type { Table } from "../../data/table";
import { InputError, quote } from "../../errors";
import type { ResponseKind } from "../../families/definitions";
import { checkDomain, readResponse } from "../../families/response";
import { labelOf } from "../../formula/deparse";
import { type Expression, isCall, operands } from "../../formula/syntax";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import { asShares, type Law, sumOf } from "./law";

const sumTolerance = 1e-6;

/** The number of columns in cbind() or in a matrix. Undefined for any other response. */
function widthOf(response: Expression, table: Table): number | undefined {
  if (response.type === "name") return matrixWidth(table.input(response.name));
  return isCall(response, "cbind") ? response.args.length : undefined;
}

/** The names of the `width` columns of cbind(), or of a matrix. */
export function columnNames(response: Expression, width: number): string[] {
  if (isCall(response, "cbind")) return operands(response).map(labelOf);
  return positions(width).map((k) => `${labelOf(response)}${k + 1}`);
}

/** A law of shares takes the number of its parameters from the response. */
export function lawFor(law: Law, response: Expression, table: Table): Law {
  if (!law.ofShares) return law;
  const width = widthOf(response, table) ?? 1;
  checkLimit(width, limits.parameters, "The number of shares");
  if (width >= 2) return law.withColumns(width);
  const message = `The family ${law} needs two or more columns of shares, as in cbind(a, b, c).`;
  throw new InputError("BAD_RESPONSE", message);
}

function readColumns(response: Expression, table: Table, width: number): Companion[] {
  checkLimit(width, limits.parameters, "The number of columns of the response");
  const parts = isCall(response, "cbind") ? operands(response) : undefined;
  const name = labelOf(response);
  return columnNames(response, width).map((label, k) => ({
    name: label,
    column: parts ? evaluate(at(parts, k), table) : matrixColumn(table.input(name), name, k),
  }));
}

const valuesOf = (columns: readonly Companion[]) => columns.map(({ column }) => column.values);

function readShares(law: Law, response: Expression, table: Table, warn: Warn): Companion[] {
  const width = law.parameters.length;
  if (widthOf(response, table) !== width)
    throw new InputError("BAD_RESPONSE", `${quote(labelOf(response))} must have ${width} columns.`);
  const columns = readColumns(response, table, width);
  for (const own of columns) checkDomain(own, law.name, "above 0", { lowest: 0, open: true });
  const sums = sumOf(valuesOf(columns));
  const around = { lowest: 1 - sumTolerance, highest: 1 + sumTolerance };
  const row = call("data.firstOutside", { values: sums, ...around });
  if (row < 0) return columns;
  warn(
    "SHARES_RESCALED",
    `The shares in ${labelOf(response)} must sum to 1, but those of row ${row} sum to ${formatNumber(at(sums, row), 7)}. Each row was divided by its sum.`,
  );
  return asShares(valuesOf(columns)).map((values, k) => ({
    ...at(columns, k),
    column: { values },
  }));
}

/** A custom family takes any response that the formula declares. */
export function kindOf({ name, definition }: Law, response: Expression): ResponseKind {
  return name === "custom" && isCall(response, "Surv")
    ? { shape: "survival" }
    : definition.response;
}

/** The response's columns, checked against what the law takes. */
export function readLawResponse(
  law: Law,
  response: Expression,
  table: Table,
  warn: Warn,
): Companion[] {
  if (law.ofShares) return readShares(law, response, table, warn);
  const kind = kindOf(law, response);
  const width = law.name === "custom" ? widthOf(response, table) : undefined;
  if (!width && kind.shape === "numbers" && isCall(response, "Surv", "cbind")) {
    const fitting = isCall(response, "Surv")
      ? "WeibullLSS, LogNormalLSS or LogLogLSS"
      : "DirichletLSS or one of your own";
    throw new InputError(
      "BAD_RESPONSE",
      `${labelOf(withWrittenStatus(response))} needs the family ${fitting}, not ${law}.`,
    );
  }
  const columns = width
    ? readColumns(response, table, width)
    : readResponse(response, table, kind, String(law));
  if (width) for (const own of columns) checkDomain(own, String(law));
  const row = law.functions?.firstRefused(valuesOf(columns)) ?? -1;
  if (row < 0) return columns;
  const got = valuesOf(columns)
    .map((values) => values[row])
    .join(", ");
  throw new InputError(
    "BAD_RESPONSE",
    `The family ${law} does not take row ${row} of ${quote(labelOf(response))}, which has ${got}.`,
  );
}
