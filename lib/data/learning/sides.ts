import { InputError, quote } from "../../errors";
import { deparse, labelOf } from "../../formula/deparse";
import type { ModelFormula } from "../../formula/formula";
import { type Expression, isCall, operands } from "../../formula/syntax";
import type { Warn } from "../../warnings";
import type { Table } from "../table";
import { Learning } from "./learn";
import { withPlainStatus } from "./status";

/** A response or an offset that reads new rows as it reads those of the training table. */
export function learnSide(written: Expression, table: Table): Expression {
  if (written.type !== "call") return written;
  if (!isCall(written, "Surv", "cbind", "strata", "offset"))
    return new Learning(table).learn(written);
  if (written.name === "Surv" && written.args.some(({ name }) => name === "type"))
    throw new InputError(
      "BAD_FORMULA",
      "Surv() takes no type. Its times are censored on the right; those censored on the left or to an interval cannot be fitted.",
    );
  const args = written.args.map((argument) => ({
    ...argument,
    value: learnSide(argument.value, table),
  }));
  const learnt = { ...written, args };
  return written.name === "Surv" ? withPlainStatus(learnt, table) : learnt;
}

function hasMainEffect(summand: Expression, text: string): boolean {
  if (!isCall(summand, "(", "+", "*", "^", "/")) return deparse(summand) === text;
  const sides = operands(summand).slice(0, isCall(summand, "^", "/") ? 1 : 2);
  return sides.some((side) => hasMainEffect(side, text));
}

/** The formula without its response as a term, which would only predict itself. */
export function withoutResponse(formula: ModelFormula, warn?: Warn): ModelFormula {
  const { response, summands } = formula;
  const text = deparse(response);
  const last = summands.findLast(({ expression }) => hasMainEffect(expression, text));
  if (!last || last.removed) return formula;
  warn?.("RESPONSE_DROPPED", `${quote(labelOf(response))} is the response, so it is no term.`);
  return { ...formula, summands: [...summands, { removed: true, expression: response }] };
}

/** The formula as it is fitted: with its response and offsets learnt, and the response no term. */
export function learnSides(given: ModelFormula, table: Table, warn: Warn): ModelFormula {
  const formula = withoutResponse(given, warn);
  const summands = formula.summands.map((summand) =>
    isCall(summand.expression, "offset")
      ? { ...summand, expression: learnSide(summand.expression, table) }
      : summand,
  );
  return { ...formula, response: learnSide(formula.response, table), summands };
}
