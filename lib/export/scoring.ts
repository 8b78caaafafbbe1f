// From a model's equation to the expressions that score one row.
import { at } from "../arrays";
import type { Equation, Summand } from "../contract/equation";
import type { UnseenLevels } from "../data/encode";
import { InputError } from "../errors";
import type { Refusal } from "./formulas";
import { responses } from "./links";
import { any, type Condition, clamp, minus, type Node, never, node, sum, times } from "./nodes";
import { productWriter } from "./products";
import { treeValue } from "./trees";
import { type Coded, Variables } from "./variables";

export interface Scoring {
  refusals: Refusal[];
  /** Whether the prediction is missing. */
  blank: Condition;
  /** The prediction, or the probability of each class. */
  values: Node[];
  classes?: readonly (string | boolean)[];
  /** Set if the one value is a score, which is above 0 for the second class. */
  scored?: boolean;
}

export interface ScoringOptions {
  unseenLevels?: UnseenLevels;
  offset?: number | string;
  classes?: Scoring["classes"];
  scored?: boolean;
}

function offsetOf({ offset }: Equation, given: ScoringOptions["offset"], variables: Variables) {
  if (typeof offset === "number") {
    if (given === undefined) return node(offset);
    const message = "offset applies only to a model that was fitted with an offset for each row.";
    throw new InputError("BAD_OPTION", message);
  }
  if (typeof given === "number") return node(given);
  const source = given === undefined ? offset : { name: given };
  if (source) return variables.offset(source);
  throw new InputError(
    "BAD_OPTION",
    "The model was fitted with an offset for each row. Set the option offset to the column that will hold it, or to 0.",
  );
}

function forestValue({ forest }: Summand, codedAt: (column: number) => Coded): Node {
  if (!forest) return node(0);
  const trees = sum(forest.trees.map((tree) => treeValue(tree, codedAt)));
  return forest.by === undefined
    ? trees
    : times(clamp(codedAt(forest.by).value, 0, Infinity), trees);
}

export function scoringOf(equation: Equation, options: ScoringOptions): Scoring {
  const { classes, scored } = options;
  const variables = new Variables(equation, options.unseenLevels);
  const offset = offsetOf(equation, options.offset, variables);
  const productValue = productWriter();
  const predictors = equation.starts.map((start, k) => {
    const codedAt = (column: number): Coded => variables.at(column, k);
    const terms = equation.summands.flatMap((summand) => [
      ...summand.products.map((own) => productValue(own, (column) => codedAt(column).value)),
      forestValue(summand, codedAt),
    ]);
    return sum([offset, start, ...terms]);
  });
  const values = responses(equation.link, predictors);
  return {
    refusals: variables.refusals.filter(({ when }) => when !== never),
    blank: any(variables.blanks),
    values:
      classes && !scored && values.length === 1 ? [minus(1, at(values, 0)), ...values] : values,
    classes,
    scored,
  };
}
