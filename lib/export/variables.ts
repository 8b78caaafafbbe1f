// A model's variables, coded as Predictor.code() does, and the rows that they refuse or leave blank.
import { at } from "../arrays";
import type { Equation } from "../contract/equation";
import { otherLevel } from "../data/cleaning";
import type { UnseenLevels } from "../data/encode";
import { poolsLabels } from "../data/pooling";
import { expressionOf, type Source } from "../data/variable";
import { naming, quote } from "../errors";
import { isCall } from "../formula/syntax";
import { Formulas, type Refusal } from "./formulas";
import { codingOf } from "./functions";
import { all, any, type Condition, choose, compare, infinite, missing, type Node } from "./nodes";

export interface Coded {
  /** The number, or the position of the level: -1 for one that training never saw. */
  value: Node;
  /** Whether it has a value in every row. */
  complete: boolean;
}

/** What the selected terms ask of one variable. */
interface Demands {
  /** The first of them. */
  term: string;
  /** Whether some term has no effect for an unseen level. */
  fixed: boolean;
  /** Whether some term has no value without it. */
  needed: boolean;
  inTree: boolean;
}

function demandsOf({ summands, variables }: Equation): Map<number, Demands> {
  const demands = new Map<number, Demands>();
  for (const { name, variables: read, random, forest } of summands) {
    for (const position of read.filter((own) => !at(variables, own).margin)) {
      const before = demands.get(position);
      const inTree = forest?.variables.includes(position) ?? false;
      demands.set(position, {
        term: before?.term ?? name,
        fixed: before?.fixed || !random.includes(position),
        needed: before?.needed || !inTree || forest?.by === position,
        inTree: before?.inTree || inTree,
      });
    }
  }
  return demands;
}

export class Variables {
  /** Where one of these holds, the prediction is missing. */
  readonly blanks: Condition[] = [];
  readonly #formulas: Formulas;
  readonly #coded = new Map<number, Coded>();
  readonly #equation: Equation;
  readonly #rule: UnseenLevels | undefined;

  constructor(equation: Equation, rule: UnseenLevels | undefined) {
    const { variables, summands, offset } = equation;
    this.#equation = equation;
    this.#rule = rule;
    const sources = typeof offset === "object" ? [...variables, offset] : variables;
    this.#formulas = new Formulas(sources);
    for (const [position, demands] of demandsOf(equation)) {
      const coded = naming(demands.term, () => this.#code(position, demands));
      this.#coded.set(position, coded);
      if (demands.needed && !coded.complete) this.blanks.push(missing(coded.value));
    }
    for (const { variable, low, high } of summands.flatMap(({ periods }) => periods)) {
      const x = this.#coded.get(variable)?.value;
      if (!x) continue;
      const period = `${low} to ${high}, the period of its cyclic spline`;
      const message = `${quote(at(variables, variable).name)} is outside ${period}`;
      this.refusals.push({ when: any([compare(x, "<", low), compare(x, ">", high)]), message });
    }
  }

  get refusals(): Refusal[] {
    return this.#formulas.refusals;
  }

  /** As the predictor at this position sees it. One that no selected term reads is 0. */
  at(position: number, predictor: number): Coded {
    const value = at(this.#equation.variables, position).margin?.[predictor] ?? 0;
    return this.#coded.get(position) ?? { value: { type: "constant", value }, complete: true };
  }

  offset(source: Source): Node {
    const { value } = naming("The offset", () => this.#number(source));
    this.blanks.push(missing(value));
    return value;
  }

  #number(source: Source): Coded {
    const expression = expressionOf(source);
    const value = this.#formulas.number(expression, "number");
    const complete = isCall(expression, "fill");
    if (!complete)
      this.refusals.push({
        when: infinite(value),
        message: `${quote(source.name)} must be finite`,
      });
    return { value, complete };
  }

  #code(position: number, { fixed, inTree }: Demands): Coded {
    const variable = at(this.#equation.variables, position);
    const { name, levels, pooled = [] } = variable;
    if (!levels) return this.#number(variable);
    const expression = expressionOf(variable);
    const complete = isCall(expression, "lump");
    const pools = complete && poolsLabels(variable);
    const value = this.#formulas.coded(expression, {
      ...codingOf(levels),
      loose: pools || !complete,
    });
    const message = `${quote(name)} has a label that training never saw`;
    const shown = this.#formulas.labelOf(expression);

    if (pools) {
      const unseen = all([
        compare(value, "==", levels.indexOf(otherLevel)),
        this.#formulas.hasOtherLabel(expression, pooled),
      ]);
      if (this.#rule === "error") this.refusals.push({ when: unseen, message, shown });
      if (this.#rule === "missing") this.blanks.push(unseen);
      return { value: this.#rule === "zero" ? choose(unseen, -1, value) : value, complete };
    }
    const [unseen, rule] = [compare(value, "<", 0), this.#rule ?? "error"];
    if (rule === "error" && fixed) this.refusals.push({ when: unseen, message, shown });
    if (rule === "missing" && (fixed || inTree)) this.blanks.push(unseen);
    return { value, complete };
  }
}
