import { deparse, labelOf } from "../formula/deparse";
import { parseExpression } from "../formula/parser";
import { type Expression, name } from "../formula/syntax";

/** How a model finds one of its columns in a table. */
export interface Source {
  /** The column's name, or the text of the expression. */
  name: string;
  /** Set if `name` is an expression to compute, such as log(x). */
  computed?: boolean;
  /** With `computed`, the expression's text where it would be too unwieldy as the name. */
  expression?: string;
}

/** What a model remembers of one variable of its formula. */
export interface Variable extends Source {
  /** The categories seen in training; absent for numbers. */
  levels?: string[];
  ordered?: boolean;
  /** The hashes of the labels that training saw, but pooled as too rare. */
  pooled?: number[];
  /** The least and greatest number seen in training. */
  range?: [number, number];
  /** The number below `range` that stands for a missing value, if that has an effect of its own. */
  gap?: number;
  /** Set if the numbers are dates, in epoch milliseconds. */
  date?: boolean;
  /** The values of a grid's margin, which are not training rows. */
  margin?: Float64Array;
}

export function sourceOf(expression: Expression): Source {
  return expression.type === "name"
    ? { name: labelOf(expression) }
    : { name: deparse(expression), computed: true };
}

const parsed = new WeakMap<Source, Expression>();

export function expressionOf(source: Source): Expression {
  if (!source.computed) return name(source.name);
  const expression = parsed.get(source) ?? parseExpression(source.expression ?? source.name);
  parsed.set(source, expression);
  return expression;
}

/** What a tree knows of a variable. `levels` is 0 for numbers. */
export interface TreeVariable {
  levels: number;
  ordered: boolean;
}

export function treeVariable({ levels, ordered = false }: Variable): TreeVariable {
  return { levels: levels?.length ?? 0, ordered };
}
