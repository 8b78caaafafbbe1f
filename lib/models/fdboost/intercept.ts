import { labelOf } from "../../formula/deparse";
import type { ModelFormula } from "../../formula/formula";
import { constant } from "../../formula/syntax";

/** Among built terms, "1" is the intercept. */
export function withIntercept(formula: ModelFormula): ModelFormula {
  const summands = formula.summands.map((part) =>
    labelOf(part.expression) === "1" ? { ...part, expression: constant(1) } : part,
  );
  return { ...formula, summands };
}
