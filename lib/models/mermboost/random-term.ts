import { at } from "../../arrays";
import { expressionOf, type Variable } from "../../data/variable";
import { InputError } from "../../errors";
import { deparse } from "../../formula/deparse";
import { expandTerms } from "../../formula/expand";
import type { Term } from "../../formula/formula";
import {
  type Call,
  callOf,
  constant,
  type Expression,
  isCall,
  name,
  operands,
  precedence,
  type Summand,
  withoutParentheses,
} from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { arrayOf, boolean, readOptions, text, withDefault } from "../../options";

/** The core's limit on the random effects of one term. */
export const mostEffects = 6;

/** The most random terms, once `/` and `||` are written out. */
export const mostTerms = 16;

/** `(1 + a | id)`, understood. */
export interface RandomTerm {
  /** The clusters are the combinations of their levels. */
  factors: Expression[];
  /** False for `||`. */
  correlated: boolean;
  intercept: boolean;
  slopes: Expression[];
}

/** The options of randomEffects(). */
export interface RandomEffectsOptions {
  /** Columns whose effect varies by cluster. @default none */
  slopes?: readonly string[];
  /** @default true */
  intercept?: boolean;
}

/** The term `(1 + slopes | cluster)` of a mixed model, for a formula without strings. */
export function randomEffects(cluster: string, options?: RandomEffectsOptions): Term {
  const { slopes, intercept } = readOptions("randomEffects", options, {
    slopes: withDefault(arrayOf(text), []),
    intercept: withDefault(boolean, true),
  });
  const effects = slopes.reduce<Expression>(
    (sum, slope) => callOf("+", sum, name(slope)),
    constant(intercept ? 1 : 0),
  );
  return callOf("(", callOf("|", effects, name(text(cluster, "cluster"))));
}

function hasBar(expression: Expression): boolean {
  // Inside these, a bar is a logical or.
  if (isCall(expression, "I", "ifelse")) return false;
  return (
    isCall(expression, "|", "||") ||
    (expression.type === "call" && operands(expression).some(hasBar))
  );
}

/** The parts that + and - separate, in order, so that a later 0 or 1 overrides an earlier. */
function summandsOf(expression: Expression): Summand[] {
  const [left, right] = isCall(expression, "+", "-") ? operands(expression) : [];
  if (!left) return [{ removed: false, expression }];
  const last = { removed: isCall(expression, "-"), expression: right ?? left };
  return right ? [...summandsOf(left), last] : [last];
}

/** The factors of each grouping: `a/b` is `a` and `b:a`. */
function groupingsOf(given: Expression, written: string): Expression[][] {
  const grouping = withoutParentheses(given);
  if (grouping.type === "constant")
    throw new InputError("BAD_FORMULA", `${written} needs a column after its |.`);
  if (grouping.type !== "call" || precedence(grouping.name) === undefined) return [[grouping]];
  const [left, right] = isCall(grouping, "/", ":", "%in%")
    ? operands(grouping).map((side) => groupingsOf(side, written))
    : [];
  if (left && right && grouping.name === "/") {
    const innermost = at(left, left.length - 1);
    return [...left, ...right.map((factors) => [...factors, ...innermost])];
  }
  if (left?.length === 1 && right?.length === 1) return [[...left, ...right].flat()];
  const advice =
    "Write a/b for nested groups, a:b for combined ones, and (1 | a) + (1 | b) for crossed ones.";
  throw new InputError("BAD_FORMULA", `${written} has no grouping that is known. ${advice}`);
}

function readBar(bar: Call): RandomTerm[] {
  const written = `(${deparse(bar)})`;
  const [effects, grouping] = operands(bar);
  if (!effects || !grouping || hasBar(effects) || hasBar(grouping))
    throw new InputError("BAD_FORMULA", `${written} must have the form (effects | cluster).`);
  const groupings = groupingsOf(grouping, written);
  const { intercept, variables, terms } = expandTerms(summandsOf(effects), () => {
    throw new InputError("BAD_FORMULA", `${written} must name its random slopes, without ".".`);
  });
  const count = terms.length + Number(intercept);
  if (count === 0) throw new InputError("BAD_FORMULA", `${written} has no random effects.`);
  checkLimit(count, mostEffects, `The number of random effects in ${written}`);
  const slopes = terms.map((term) =>
    term.map((k) => at(variables, k)).reduce((left, right) => callOf("*", left, right)),
  );
  const correlated = bar.name === "|";
  return groupings.map((factors) => ({ factors, correlated, intercept, slopes }));
}

/** The slopes as numbers: a factor becomes `I(g == "b")` for each level but the first. */
export function numericSlopes(
  { intercept, slopes }: RandomTerm,
  levelsOf: (slope: Expression) => readonly string[] | undefined,
): { slopes: Expression[]; factors: Expression[] } {
  const factors: Expression[] = [];
  const numeric = slopes.flatMap((slope) => {
    const levels = levelsOf(slope);
    if (!levels) return [slope];
    if (levels.length < 2)
      throw new InputError("BAD_DATA", `The random slope ${deparse(slope)} needs two categories.`);
    // Without an intercept, the first factor keeps all its levels.
    const kept = levels.slice(intercept || factors.length > 0 ? 1 : 0);
    factors.push(slope);
    return kept.map((level) => callOf("I", callOf("==", slope, constant(level))));
  });
  const count = numeric.length + Number(intercept);
  checkLimit(count, mostEffects, "With one for each level, the number of random effects");
  return { slopes: numeric, factors };
}

/** The position of the factor of which the slope at `position` indicates one level, if it does. */
export function factorBehind(position: number, variables: readonly Variable[]): number | undefined {
  const slope = expressionOf(at(variables, position));
  const [comparison] = isCall(slope, "I") ? operands(slope) : [];
  const [source] = comparison && isCall(comparison, "==") ? operands(comparison) : [];
  if (!source) return undefined;
  const text = deparse(source);
  const found = variables.findIndex((own) => own.levels && deparse(expressionOf(own)) === text);
  return found < 0 ? undefined : found;
}

/** Takes the random terms out of the right side of a formula. */
export function separateRandom(summands: readonly Summand[]): {
  fixed: Summand[];
  random: RandomTerm[];
} {
  const bars = summands
    .filter(({ expression }) => hasBar(expression))
    .map(({ removed, expression }) => {
      const bar = withoutParentheses(expression);
      if (!removed && bar !== expression && isCall(bar, "|", "||")) return bar;
      const advice = "Add a random term on its own and in parentheses, as in y ~ x + (1 | id).";
      throw new InputError("BAD_FORMULA", `${deparse(expression)} is out of place. ${advice}`);
    });
  if (bars.length === 0) {
    const advice = "For a model without one, use gamboost or glmboost.";
    throw new InputError(
      "BAD_FORMULA",
      `The formula needs a random term such as (1 | id). ${advice}`,
    );
  }
  const random = bars.flatMap(readBar);
  checkLimit(random.length, mostTerms, "The number of random terms");
  return { fixed: summands.filter(({ expression }) => !hasBar(expression)), random };
}
