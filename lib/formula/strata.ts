// Strata say whom a row is compared with, as its times do. So a formula's strata() terms are kept as
// an argument of its response: Surv(time, status, strata = strata(site)).
import { InputError } from "../errors";
import {
  callOf,
  type Expression,
  isCall,
  operands,
  type ParsedFormula,
  type Summand,
} from "./syntax";

interface Sides {
  readonly response: Expression;
  readonly summands: readonly Summand[];
}

function badStrata(problem: string): InputError {
  return new InputError("BAD_FORMULA", `strata() ${problem}`);
}

function mentionsStrata(expression: Expression): boolean {
  if (expression.type !== "call") return false;
  return isCall(expression, "strata") || operands(expression).some(mentionsStrata);
}

/** Moves the strata() terms of a formula into its response. */
export function withStrata({ response, summands: all }: Sides): Sides {
  const variables: Expression[] = [];
  const summands = all.filter(({ removed, expression }) => {
    if (!mentionsStrata(expression)) return true;
    if (removed || !isCall(expression, "strata"))
      throw badStrata("must be a term of its own, as in Surv(time, status) ~ x + strata(site).");
    if (expression.args.length === 0 || expression.args.some(({ name }) => name !== undefined))
      throw badStrata("takes one or more columns, and nothing else.");
    variables.push(...operands(expression));
    return false;
  });
  if (variables.length === 0) return { response, summands };
  if (!isCall(response, "Surv"))
    throw badStrata("needs the response Surv(time, status) and the family coxPH.");
  const { rest, strata = [] } = separateStrata(response);
  const value = callOf("strata", ...strata, ...variables);
  const args = [...(rest.type === "call" ? rest.args : []), { name: "strata", value }];
  return { response: { ...response, args }, summands };
}

/** A response as the user wrote it, and the variables that stratify it. */
export function separateStrata(response: Expression): { rest: Expression; strata?: Expression[] } {
  const last = isCall(response, "Surv") ? response.args.at(-1) : undefined;
  if (response.type !== "call" || last?.name !== "strata" || !isCall(last.value, "strata"))
    return { rest: response };
  return { rest: { ...response, args: response.args.slice(0, -1) }, strata: operands(last.value) };
}

/** Undoes withStrata(). */
export function asWritten(formula: ParsedFormula): ParsedFormula {
  const { rest, strata } = formula.response ? separateStrata(formula.response) : {};
  if (!strata) return formula;
  const term = { removed: false, expression: callOf("strata", ...strata) };
  return { response: rest, summands: [...formula.summands, term] };
}
