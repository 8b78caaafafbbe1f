import { InputError } from "../errors";
import { checkLimit, limits } from "../limits";
import { deparse } from "./deparse";
import { type Call, type Expression, isCall, name, operands, type Summand } from "./syntax";

/** The right side of a linear model's formula, with its algebra worked out. */
export interface Expansion {
  intercept: boolean;
  /** In order of first appearance. */
  variables: Expression[];
  /** Each term as rising positions in `variables`: main effects first, then pairs, and so on. */
  terms: number[][];
}

type TermSet = Map<string, number[]>;

function asOneTerm(terms: TermSet): TermSet {
  return new Map([["", [...terms.values()].flat()]]);
}

/** Read as a condition, as R reads it, (1 | id) would be a constant, and the clusters silently ignored. */
function misplacedBar(bar: Expression): InputError {
  const advice =
    "For random effects use glmermboost or mermboost; for a condition, write I(a | b).";
  return new InputError("BAD_FORMULA", `(${deparse(bar)}) is a random term. ${advice}`);
}

class Expander {
  intercept = true;
  readonly variables: Expression[] = [];
  readonly #positions = new Map<string, number>();
  readonly #others: () => readonly string[];
  #work = 0;

  constructor(others: () => readonly string[]) {
    this.#others = others;
  }

  sum(summands: readonly Summand[]): TermSet {
    const terms: TermSet = new Map();
    for (const { removed, expression } of summands) {
      if (expression.type === "constant" && (expression.value === 0 || expression.value === 1)) {
        this.intercept = (expression.value === 1) !== removed;
        continue;
      }
      for (const [key, term] of this.#expand(expression)) {
        if (removed) terms.delete(key);
        else terms.set(key, term);
      }
    }
    return terms;
  }

  #expand(expression: Expression): TermSet {
    if (isCall(expression, ".")) return this.#variables(this.#others().map(name));
    if (isCall(expression, "|", "||")) throw misplacedBar(expression);
    if (!isCall(expression, "(", "+", "-", ":", "*", "^", "/", "%in%"))
      return this.#variables([expression]);
    const [left, right] = operands(expression);
    if (!left) throw new InputError("BAD_FORMULA", `${deparse(expression)} is incomplete.`);
    if (!right) return this.sum([{ removed: expression.name === "-", expression: left }]);
    if (expression.name === "^") return this.#power(expression, this.#expand(left), right);
    if (expression.name === "+" || expression.name === "-") {
      const second = { removed: expression.name === "-", expression: right };
      return this.sum([{ removed: false, expression: left }, second]);
    }
    if (expression.name === "%in%" && (right.type === "constant" || isCall(right, "c"))) {
      const advice = `To test for these values, write I(${deparse(expression)}).`;
      throw new InputError("BAD_FORMULA", `As a term, a %in% b is a:b. ${advice}`);
    }
    const [a, b] = [this.#expand(left), this.#expand(right)];
    if (expression.name === ":") return this.#interact(a, b);
    if (expression.name === "*") return new Map([...a, ...b, ...this.#interact(a, b)]);
    if (expression.name === "%in%") return this.#interact(a, asOneTerm(b));
    return new Map([...a, ...this.#interact(asOneTerm(a), b)]);
  }

  #variables(expressions: readonly Expression[]): TermSet {
    this.#spend(expressions.length);
    const terms: TermSet = new Map();
    for (const expression of expressions) {
      const text = deparse(expression);
      const position = this.#positions.get(text) ?? this.variables.push(expression) - 1;
      this.#positions.set(text, position);
      terms.set(String(position), [position]);
    }
    return terms;
  }

  #interact(left: TermSet, right: TermSet): TermSet {
    this.#spend(left.size * right.size);
    const terms: TermSet = new Map();
    for (const a of left.values()) {
      for (const b of right.values()) {
        const term = [...new Set([...a, ...b])].sort((x, y) => x - y);
        checkLimit(term.length, limits.formulaNesting, "The order of an interaction");
        terms.set(term.join(), term);
      }
    }
    return terms;
  }

  #power(call: Call, base: TermSet, exponent: Expression): TermSet {
    const order = exponent.type === "constant" ? exponent.value : undefined;
    if (typeof order !== "number" || !Number.isInteger(order) || order < 1 || base.size < 2) {
      const meaning = "In a formula ^ crosses terms, as in (a + b)^2; write a power as I(x^2).";
      throw new InputError("BAD_FORMULA", `${deparse(call)}: ${meaning}`);
    }
    let terms = base;
    for (let round = 1; round < Math.min(order, base.size); round++) {
      terms = new Map([...terms, ...this.#interact(terms, base)]);
    }
    return terms;
  }

  /** Counts before building, so that a*b*c*... is refused long before it fills the memory. */
  #spend(terms: number): void {
    this.#work += terms;
    checkLimit(this.#work, limits.terms, "The number of terms in the formula");
  }
}

/** Works out `.`, `-`, `:`, `*`, `/`, `^` and `%in%`. `others` gives the columns that `.` stands for. */
export function expandTerms(
  summands: readonly Summand[],
  others: () => readonly string[],
): Expansion {
  const expander = new Expander(others);
  const terms = [...expander.sum(summands).values()].sort((a, b) => a.length - b.length);
  return { intercept: expander.intercept, variables: expander.variables, terms };
}
