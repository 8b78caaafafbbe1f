import type { Domain, Response } from "../../binding";
import { at, positions } from "../arrays";
import { asCategories, type Column, matrixWidth } from "../data/column";
import { evaluate } from "../data/evaluate";
import type { Companion } from "../data/frame";
import { withWrittenStatus } from "../data/learning/status";
import type { Table } from "../data/table";
import { total } from "../data/values";
import { InputError, listed, quote } from "../errors";
import { deparse, labelOf } from "../formula/deparse";
import { callOf, constant, type Expression, isCall, operands } from "../formula/syntax";
import { call } from "../native/addon";
import type { ResponseKind } from "./definitions";
import { joinStrata, readFurther, type StrataLabels, survivalParts } from "./risk-sets";

function badResponse(message: string): InputError {
  return new InputError("BAD_RESPONSE", message);
}

/** Refuses the first value outside the domain, by its row among those the user gave. `family` may be "". */
export function checkDomain(
  { name, column }: Companion,
  family: string,
  expected = "a finite number",
  domain: Domain = {},
  forCategories = "",
): void {
  if (column.levels) {
    throw badResponse(
      `${family ? `The family ${family}` : "The response"} needs numbers, but ${quote(name)} has the categories ${listed(column.levels)}.${forCategories}`,
    );
  }
  const row = call("data.firstOutside", { values: column.values, ...domain });
  if (row < 0) return;
  throw badResponse(
    `${family && `For the family ${family}, `}${quote(name)} must be ${expected}, but row ${row} has ${column.values[row]}.`,
  );
}

function categoriesAdvice({ levels = [] }: Column): string {
  if (levels.every((level) => Number.isFinite(Number(level))))
    return " Text is never read as numbers: convert it.";
  return ` Classes need a family such as "${levels.length > 2 ? "multinomial" : "binomial"}".`;
}

function readPair(
  expression: Expression,
  table: Table,
  kind: ResponseKind,
  family: string,
): Companion[] {
  const survival = isCall(expression, "Surv");
  const [first, second, ...others] = expression.type === "call" ? operands(expression) : [];
  if (!first || !second || others.length > 0)
    throw badResponse(
      `${labelOf(expression)} must have two columns${survival ? ", or three with a start" : ""}.`,
    );
  if (survival ? kind.shape !== "survival" : !(kind.shape === "twoClasses" && kind.counts)) {
    const fitting = survival
      ? "coxPH, weibull, loglog, lognormal, cindex or gehan"
      : '{ name: "binomial", type: "glm" }';
    const written = labelOf(withWrittenStatus(expression));
    throw badResponse(`${written} needs the family ${fitting}, not ${family}.`);
  }
  const pair = [first, second].map((part) => ({
    name: labelOf(part),
    column: evaluate(part, table),
  }));
  if (survival) {
    checkDomain(at(pair, 0), family, "a time of at least 0", { lowest: 0 });
    const status = at(pair, 1);
    const condition = `${deparse(second)} == ${quote(status.column.levels?.at(-1))}`;
    const advice = ` Say which is the event, as in Surv(${deparse(first)}, ${condition}).`;
    const domain = { lowest: 0, highest: 1, whole: true };
    checkDomain(status, family, "1 for an event and 0 otherwise", domain, advice);
  } else {
    for (const part of pair) checkDomain(part, family, "a count", { lowest: 0, whole: true });
  }
  return pair;
}

/** A column of pairs, as R's matrix responses are, in the form of Surv() or cbind() if the family takes one. */
export function spelledOut(expression: Expression, table: Table, kind: ResponseKind): Expression {
  const width =
    expression.type === "name" &&
    table.has(expression.name) &&
    matrixWidth(table.input(expression.name));
  const survival = kind.shape === "survival" && (width === 2 || width === 3);
  const counts = kind.shape === "twoClasses" && kind.counts && width === 2;
  if (!survival && !counts) return expression;
  const parts = positions(width).map((position) =>
    callOf("column", expression, constant(position)),
  );
  return callOf(survival ? "Surv" : "cbind", ...parts);
}

/** The columns of the response, checked against what the family takes. */
export function readResponse(
  expression: Expression,
  table: Table,
  kind: ResponseKind,
  family: string,
): Companion[] {
  if (isCall(expression, "Surv", "cbind")) {
    const parts = survivalParts(expression);
    const pair = readPair(parts.pair, table, kind, family);
    if (kind.shape !== "survival") return pair;
    const time = at(pair, 0);
    if (kind.positive) checkDomain(time, family, "a time above 0", { lowest: 0, open: true });
    return [...pair, ...readFurther(parts, table, time.column.values, kind, family)];
  }
  const response = { name: labelOf(expression), column: evaluate(expression, table) };
  if (kind.shape === "survival")
    throw badResponse(`The family ${family} needs the response Surv(time, status).`);
  if (kind.shape === "numbers")
    checkDomain(response, family, kind.expected, kind.domain, categoriesAdvice(response.column));
  if (kind.shape === "numbers" || kind.shape === "numbersOrTwoClasses") return [response];
  if (!response.column.levels) {
    if (kind.shape === "classes") checkDomain(response, family, "a class", { whole: true });
    else
      checkDomain(response, family, "0 or 1, or one of two labels", {
        lowest: 0,
        highest: 1,
        whole: true,
      });
  } else if (kind.shape === "classes" && kind.ordered && !response.column.ordered) {
    const advice =
      "factor(values, { levels, ordered: true }), or ordered(y, levels = c(...)) in the formula";
    throw badResponse(
      `The family ${family} needs the order of the classes of ${quote(response.name)}: use ${advice}.`,
    );
  }
  return [{ ...response, column: asCategories(response.column) }];
}

/** The response of the complete rows as the core takes it, and its classes if it has any. */
export function finishResponse(
  columns: readonly Column[],
  name: string,
  kind: ResponseKind,
): { response: Response; levels?: string[]; strata?: StrataLabels } {
  const levels = at(columns, 0).levels?.slice();
  if (levels?.length === 1)
    throw badResponse(`${quote(name)} has only one class, ${quote(levels[0])}.`);
  if (levels && levels.length > 2 && kind.shape !== "classes") {
    const advice = 'For more, use the family "multinomial" or "propOdds".';
    throw badResponse(`${quote(name)} must have two classes, but has ${listed(levels)}. ${advice}`);
  }
  if (kind.shape === "survival" && total(at(columns, 1).values) === 0) {
    throw badResponse(`${name} has no events.`);
  }
  if (kind.shape !== "survival")
    return {
      response: { columns: columns.map(({ values }) => values), levels: levels?.length },
      levels,
    };
  const { columns: joined, strata } = joinStrata(columns);
  if (strata && at(strata, 0).length === at(joined, 0).length)
    throw badResponse(
      "strata() gives each row a stratum of its own, so none can be compared with another.",
    );
  return { response: { columns: joined }, strata };
}
