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
  /** With `computed`, the expression with what it learnt from the training rows written into it. */
  learnt?: string;
}

/** A call that gives several columns, such as poly(x, 3). */
export interface Matrix {
  /** As it was written. */
  name: string;
  /** The positions of the variables that it is a function of, if the model has them. */
  operands?: number[];
  /** The values of its operand beyond which it is extrapolated as a polynomial. */
  boundary?: [number, number];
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
  /** Set if they are 0 and 1 for false and true. */
  logical?: boolean;
  /** What it is one column of. */
  matrix?: Matrix;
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
  const expression =
    parsed.get(source) ?? parseExpression(source.learnt ?? source.expression ?? source.name);
  parsed.set(source, expression);
  return expression;
}

/** Its name, or that of the call which it is one column of. */
export function termNameOf({ matrix, name }: Variable): string {
  return matrix?.name ?? name;
}

/** The text by which a formula asks for the variable. */
export function writtenAs(variable: Variable): string {
  return variable.computed ? termNameOf(variable) : deparse(name(variable.name));
}

/** What a tree knows of a variable. `levels` is 0 for numbers. */
export interface TreeVariable {
  levels: number;
  ordered: boolean;
}

export function treeVariable({ levels, ordered = false }: Variable): TreeVariable {
  return { levels: levels?.length ?? 0, ordered };
}
