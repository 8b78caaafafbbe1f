import { deparse, labelOf } from "../formula/deparse";
import { parseExpression } from "../formula/parser";
import { type Expression, name } from "../formula/syntax";

/** How a model finds one of its columns in a table. */
export interface Source {
  /** The column's name, or the text of the expression. */
  name: string;
  /** Set if `name` is an expression to compute, such as log(x). */
  computed?: boolean;
}

/** What a model remembers of one variable of its formula. */
export interface Variable extends Source {
  /** The categories seen in training; absent for numbers. */
  levels?: string[];
  ordered?: boolean;
  /** The least and greatest number seen in training. */
  range?: [number, number];
  /** The values of a grid's margin, which are not training rows. */
  margin?: Float64Array;
}

export function sourceOf(expression: Expression): Source {
  return expression.type === "name"
    ? { name: labelOf(expression) }
    : { name: deparse(expression), computed: true };
}

export function expressionOf(source: Source): Expression {
  return source.computed ? parseExpression(source.name) : name(source.name);
}
