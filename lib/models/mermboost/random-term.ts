import { at } from "../../arrays";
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

/** The core's limit on the random effects of one cluster. */
export const mostEffects = 6;

/** `(1 + a | id)`, understood. */
export interface RandomTerm {
  cluster: Expression;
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
  return (
    isCall(expression, "|", "||") ||
    (expression.type === "call" && operands(expression).some(hasBar))
  );
}

function unsupported(subject: string, problem: string): InputError {
  return new InputError("UNSUPPORTED", `${subject}: ${problem}`);
}

/** The parts that + and - separate, in order, so that a later 0 or 1 overrides an earlier. */
function summandsOf(expression: Expression): Summand[] {
  const [left, right] = isCall(expression, "+", "-") ? operands(expression) : [];
  if (!left) return [{ removed: false, expression }];
  const last = { removed: isCall(expression, "-"), expression: right ?? left };
  return right ? [...summandsOf(left), last] : [last];
}

function readBar(bar: Call): RandomTerm {
  const written = `(${deparse(bar)})`;
  const [effects, grouping] = operands(bar);
  if (!effects || !grouping || hasBar(effects) || hasBar(grouping))
    throw new InputError("BAD_FORMULA", `${written} must have the form (effects | cluster).`);
  if (bar.name === "||")
    throw unsupported(
      written,
      "uncorrelated random effects are not fitted. Use | for correlated ones.",
    );
  const cluster = withoutParentheses(grouping);
  if (isCall(cluster, "/", "%in%"))
    throw unsupported(written, "nested random effects are not fitted. Use one grouping column.");
  if (cluster.type === "call" && precedence(cluster.name) !== undefined)
    throw unsupported(
      written,
      "crossed or combined groupings are not fitted. Make one column of the clusters.",
    );
  if (cluster.type === "constant")
    throw new InputError("BAD_FORMULA", `${written} needs a column after its |.`);
  const { intercept, variables, terms } = expandTerms(summandsOf(effects), () => {
    throw new InputError("BAD_FORMULA", `${written} must name its random slopes, without ".".`);
  });
  const count = terms.length + Number(intercept);
  if (count === 0) throw new InputError("BAD_FORMULA", `${written} has no random effects.`);
  checkLimit(count, mostEffects, `The number of random effects in ${written}`);
  const slopes = terms.map((term) =>
    term.map((k) => at(variables, k)).reduce((left, right) => callOf("*", left, right)),
  );
  return { cluster, intercept, slopes };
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

/** The factor of which a slope indicates one level, if it does. */
export function factorOfSlope(slope: Expression): Expression | undefined {
  const [comparison] = isCall(slope, "I") ? operands(slope) : [];
  return comparison && isCall(comparison, "==") ? operands(comparison)[0] : undefined;
}

/** Takes the one random term out of the right side of a formula. */
export function separateRandom(summands: readonly Summand[]): {
  fixed: Summand[];
  random: RandomTerm;
} {
  const bars = summands
    .filter(({ expression }) => hasBar(expression))
    .map(({ removed, expression }) => {
      const bar = withoutParentheses(expression);
      if (!removed && bar !== expression && isCall(bar, "|", "||")) return bar;
      const advice = "Add a random term on its own and in parentheses, as in y ~ x + (1 | id).";
      throw new InputError("BAD_FORMULA", `${deparse(expression)} is out of place. ${advice}`);
    });
  const [first, second] = bars;
  if (!first) {
    const advice = "For a model without one, use gamboost or glmboost.";
    throw new InputError(
      "BAD_FORMULA",
      `The formula needs a random term such as (1 | id). ${advice}`,
    );
  }
  const random = readBar(first);
  if (second) {
    const problem =
      deparse(readBar(second).cluster) === deparse(random.cluster)
        ? "uncorrelated random effects are not fitted. Join them in one term, as in (1 + x | id)."
        : "crossed or nested random effects are not fitted. Keep one, and give the other to brandom() in mermboost.";
    throw unsupported(`(${deparse(first)}) + (${deparse(second)})`, problem);
  }
  return { fixed: summands.filter(({ expression }) => !hasBar(expression)), random };
}
