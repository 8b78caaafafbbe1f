import { at } from "../arrays";
import { checkLimit, limits } from "../limits";
import {
  type Argument,
  type Call,
  constant,
  type Expression,
  name,
  notPrecedence,
  type ParsedFormula,
  precedence,
  type Summand,
  signPrecedence,
  sumPrecedence,
} from "./syntax";
import { syntaxError, type Token, tokenize } from "./tokens";

export const keywords: ReadonlyMap<string, unknown> = new Map<string, unknown>([
  ["TRUE", true],
  ["FALSE", false],
  ["NULL", null],
  ["Inf", Infinity],
  ["NA_real_", Number.NaN],
]);

/** A chain such as a + b + c nests as deep as it is long, and later passes recurse over it. */
const longestChain = 1000;

/** Precedence climbing over R's expression syntax. Nothing is ever evaluated here. */
class Parser {
  readonly #source: string;
  readonly #tokens: Token[];
  readonly #depths = new Map<Expression, number>();
  #position = 0;
  #nesting = 0;

  constructor(source: string) {
    checkLimit(source.length, limits.formulaLength, "The length of the formula");
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  formula(): ParsedFormula {
    const response = this.#sees("~") ? undefined : this.#expression(0);
    if (this.#peek().kind === "name")
      throw this.#error('needs "~", or backticks around a name with spaces,');
    this.#expect("~");
    const summands: Summand[] = [];
    // The sum is kept flat, so that it may have any number of terms.
    do {
      const removed = this.#accept("-");
      if (!removed) this.#accept("+");
      summands.push({ removed, expression: this.#expression(sumPrecedence) });
    } while (this.#sees("+") || this.#sees("-"));
    this.#expectEnd();
    return { response, summands };
  }

  whole(): Expression {
    const expression = this.#expression(0);
    this.#expectEnd();
    return expression;
  }

  /** An expression whose operators all bind more tightly than `floor`. */
  #expression(floor: number): Expression {
    checkLimit(++this.#nesting, limits.formulaNesting, "The nesting of the formula");
    let left = this.#operand();
    for (;;) {
      const { kind, text } = this.#peek();
      const binding = kind === "symbol" ? (precedence(text) ?? 0) : 0;
      if (binding <= floor) break;
      this.#position++;
      const right = this.#expression(text === "^" ? binding - 1 : binding);
      left = this.#call(text, [{ value: left }, { value: right }]);
    }
    this.#nesting--;
    return left;
  }

  #operand(): Expression {
    if (this.#accept("-")) return this.#call("-", [{ value: this.#expression(signPrecedence) }]);
    if (this.#accept("+")) return this.#expression(signPrecedence);
    if (this.#accept("!")) return this.#call("!", [{ value: this.#expression(notPrecedence) }]);
    if (this.#accept("(")) {
      const value = this.#expression(0);
      this.#expect(")");
      return this.#call("(", [{ value }]);
    }
    const { kind, text } = this.#peek();
    if (kind === "symbol" || kind === "end") throw this.#error("needs a name or a number");
    this.#position++;
    if (kind === "number") return constant(Number.parseFloat(text));
    if (kind === "string") return constant(text);
    if (kind === "quotedName") return name(text);
    if (this.#accept("::")) return this.#callFrom(text);
    if (this.#accept("(")) {
      const args = this.#arguments();
      // The body of function(s, t) s < t is its last argument.
      if (text === "function") args.push({ value: this.#expression(0) });
      return this.#call(text, args);
    }
    if (text === ".") return this.#call(".", []);
    return keywords.has(text) ? constant(keywords.get(text)) : name(text);
  }

  /** What follows `package::`. */
  #callFrom(source: string): Call {
    const { kind, text } = this.#peek();
    if (kind !== "name") throw this.#error("needs the name of a function");
    this.#position++;
    this.#expect("(");
    return Object.assign(this.#call(text, this.#arguments()), { package: source });
  }

  #arguments(): Argument[] {
    const args: Argument[] = [];
    if (this.#accept(")")) return args;
    do {
      const { kind, text } = this.#peek();
      const next = this.#tokens[this.#position + 1];
      const named = kind !== "symbol" && next?.kind === "symbol" && next.text === "=";
      if (named) this.#position += 2;
      const value = this.#expression(0);
      args.push(named ? { name: text, value } : { value });
    } while (this.#accept(","));
    this.#expect(")");
    return args;
  }

  #call(operation: string, args: Argument[]): Call {
    const call: Call = { type: "call", name: operation, args };
    const depth =
      args.reduce((most, { value }) => Math.max(most, this.#depths.get(value) ?? 0), 0) + 1;
    checkLimit(depth, longestChain, "The number of chained operators in one term");
    this.#depths.set(call, depth);
    return call;
  }

  #peek(): Token {
    return at(this.#tokens, this.#position);
  }

  #sees(symbol: string): boolean {
    return this.#peek().kind === "symbol" && this.#peek().text === symbol;
  }

  #accept(symbol: string): boolean {
    const seen = this.#sees(symbol);
    if (seen) this.#position++;
    return seen;
  }

  #expect(symbol: string): void {
    if (!this.#accept(symbol)) throw this.#error(`needs "${symbol}"`);
  }

  #expectEnd(): void {
    if (this.#peek().kind === "end") return;
    if (precedence(this.#peek().text) !== undefined)
      throw this.#error("needs I() around a comparison or a condition, as in I(x > 0 & z > 0),");
    throw this.#error('needs "+", or backticks around a name with spaces,');
  }

  #error(problem: string): Error {
    return syntaxError(this.#source, this.#peek().position, problem);
  }
}

/** Parses `response ~ terms`; the response may be absent. */
export function parseFormula(source: string): ParsedFormula {
  return new Parser(source).formula();
}

export function parseExpression(source: string): Expression {
  return new Parser(source).whole();
}
