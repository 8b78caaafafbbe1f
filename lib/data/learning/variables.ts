import { deparse, labelOf } from "../../formula/deparse";
import { parseExpression } from "../../formula/parser";
import type { Expression } from "../../formula/syntax";
import type { Column } from "../column";
import { evaluate } from "../evaluate";
import type { Table } from "../table";
import { type Source, sourceOf } from "../variable";
import type { Expansion } from "./expansions";
import { Learning } from "./learn";

const settled = new WeakMap<Expression, Expansion>();

/** A copy of a variable that has learnt from `learning`, and will learn from no other table. */
export function settle(written: Expression, learning: Learning): Expression {
  if (written.type !== "call") return written;
  const copy = { ...written };
  settled.set(copy, learning.expand(written));
  return copy;
}

/** How to find `learnt` again, under the name that the user wrote. */
export function learntSource(written: Expression, learnt: Expression, suffix = ""): Source {
  const text = deparse(learnt);
  if (text === deparse(written)) return sourceOf(written);
  return { name: labelOf(written) + suffix, computed: true, learnt: text };
}

/** A variable of a formula in the training table: one column, or the several of poly() and the like. */
export interface ReadVariable extends Omit<Expansion, "columns"> {
  columns: { source: Source; column: Column }[];
}

export function readVariable(written: Expression, table: Table): ReadVariable {
  const expansion = settled.get(written) ?? new Learning(table).expand(written);
  const columns = expansion.columns.map(({ expression, suffix }) => {
    const source = learntSource(written, expression, expansion.columns.length > 1 ? suffix : "");
    // Read as it will be saved, so that no model is fitted that could not be loaded.
    const column = evaluate(source.learnt ? parseExpression(source.learnt) : expression, table);
    return { source, column };
  });
  return { ...expansion, columns };
}
