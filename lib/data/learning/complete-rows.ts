// Additive models drop rows by their raw columns, before any function learns from them.
import { isArrayLike } from "../../arrays";
import { type Expression, isCall, name, namesIn, operands } from "../../formula/syntax";
import { call } from "../../native/addon";
import { matrixWidth } from "../column";
import { isFactor } from "../factor";
import type { Table } from "../table";

function* callsIn(expression: Expression, ...names: string[]): Generator<Expression> {
  if (expression.type !== "call") return;
  if (isCall(expression, ...names)) yield expression;
  else for (const operand of operands(expression)) yield* callsIn(operand, ...names);
}

/** The columns whose gaps these expressions deal with. */
export function testedForGaps(expressions: readonly Expression[]): Set<string> {
  const tests = expressions.flatMap((part) => [...callsIn(part, "is.na", "fill", "lump")]);
  return new Set(tests.flatMap(namesIn));
}

/** The raw columns that a row of a formula must have. */
export class RawColumns {
  readonly #table: Table;
  readonly #expressions: readonly Expression[];
  readonly #exempt: Set<string>;
  #complete: Float64Array | undefined;

  /** `expressions` are the parts of the formula. A column whose gaps they deal with may have gaps. */
  constructor(table: Table, expressions: readonly Expression[]) {
    this.#table = table;
    this.#expressions = expressions;
    this.#exempt = testedForGaps(expressions);
  }

  /** The positions of the rows that have them all. */
  completeRows(): Float64Array {
    const table = this.#table;
    this.#complete ??= call("data.completeRows", {
      columns: this.#among(this.#expressions).map((column) => table.column(column).values),
      rows: table.rows,
    });
    return this.#complete;
  }

  /** Those whose gaps do not show in these variables, as x's do not in `x %in% c(1, 2)`. */
  hiddenIn(variables: readonly Expression[]): Expression[] {
    const hiding = variables.flatMap((part) => [...callsIn(part, "%in%", "&", "|", "ifelse")]);
    return this.#among(hiding).map(name);
  }

  #among(expressions: readonly Expression[]): string[] {
    const table = this.#table;
    return [...new Set(expressions.flatMap(namesIn))].filter((column) => {
      if (this.#exempt.has(column) || !table.has(column)) return false;
      const input = table.input(column);
      const cells = isFactor(input) ? input.codes : input;
      return isArrayLike(cells) && cells.length === table.rows && matrixWidth(cells) === undefined;
    });
  }
}
