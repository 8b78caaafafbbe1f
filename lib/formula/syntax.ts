/** A piece of a formula. Operators and parentheses are calls, as in R. It is plain data. */
export type Expression = Name | Constant | Call;

/** A column, or a value of the option `objects`. */
interface Name {
  /** The kind of piece. */
  readonly type: "name";
  /** Without backticks. */
  readonly name: string;
}

/** A literal; or, from a builder, any value of an argument. */
interface Constant {
  /** The kind of piece. */
  readonly type: "constant";
  /** As it was written or given. */
  readonly value: unknown;
}

/** A function or an operator, with its arguments. */
export interface Call {
  /** The kind of piece. */
  readonly type: "call";
  /** The function or the operator. */
  readonly name: string;
  /** What stood before `::`. It is printed, and has no other effect. */
  readonly package?: string;
  /** In the order written. */
  readonly args: readonly Argument[];
}

/** One argument of a call. */
export interface Argument {
  /** Absent if it is given by position. */
  readonly name?: string;
  /** What is passed. */
  readonly value: Expression;
}

/** One of the parts that + and - separate on the right of a formula. */
export interface Summand {
  readonly removed: boolean;
  readonly expression: Expression;
}

export interface ParsedFormula {
  readonly response?: Expression;
  readonly summands: readonly Summand[];
}

/** How tightly each binary operator binds, as in R. */
export function precedence(operator: string): number | undefined {
  if (/^%.*%$/.test(operator)) return 7;
  return binaryOperators.get(operator);
}

export const notPrecedence = 3;
export const sumPrecedence = 5;
export const signPrecedence = 9;

const binaryOperators = new Map([
  ...["|", "||"].map((operator) => [operator, 1] as const),
  ...["&", "&&"].map((operator) => [operator, 2] as const),
  ...["<", "<=", ">", ">=", "==", "!="].map((operator) => [operator, 4] as const),
  ["+", sumPrecedence],
  ["-", sumPrecedence],
  ["*", 6],
  ["/", 6],
  [":", 8],
  ["^", 10],
]);

export function name(text: string): Name {
  return { type: "name", name: text };
}

export function constant(value: unknown): Constant {
  return { type: "constant", value };
}

export function callOf(operation: string, ...operands: Expression[]): Call {
  return { type: "call", name: operation, args: operands.map((value) => ({ value })) };
}

export function isCall<Operation extends string>(
  expression: Expression,
  ...operations: Operation[]
): expression is Call & { name: Operation } {
  return (
    expression.type === "call" && operations.some((operation) => operation === expression.name)
  );
}

export function operands(call: Call): Expression[] {
  return call.args.map((argument) => argument.value);
}

export function withoutParentheses(expression: Expression): Expression {
  const inner = isCall(expression, "(") ? expression.args[0] : undefined;
  return inner ? withoutParentheses(inner.value) : expression;
}

/** Every name that an expression mentions, in order. */
export function namesIn(expression: Expression): string[] {
  if (expression.type === "name") return [expression.name];
  return expression.type === "call" ? operands(expression).flatMap(namesIn) : [];
}
