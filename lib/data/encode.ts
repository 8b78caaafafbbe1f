import { at } from "../arrays";
import { InputError, listed, quote } from "../errors";
import { isCall, namesIn } from "../formula/syntax";
import { call } from "../native/addon";
import { oneOf, withDefault } from "../options";
import { cellAt, findLevels } from "./column";
import { toTimes } from "./dates";
import { evaluate } from "./evaluate";
import { refuseInfinite } from "./operands";
import type { Table } from "./table";
import { expressionOf, type Variable } from "./variable";

/**
 * What a category that training never saw does: stop with an error, contribute 0 to its term, or
 * make the row's prediction missing.
 */
export type UnseenLevels = "error" | "zero" | "missing";

export const unseenLevels = withDefault(oneOf("error", "zero", "missing"), "error");

/** No formula can name this column. */
function codedName({ name }: Variable): string {
  return `\0${name}`;
}

/** A training row as a row object. A computed variable cannot be undone, so it keeps its code. */
export function decodedRow(
  variables: readonly Variable[],
  columns: readonly Float64Array[],
  position: number,
): object {
  const cells = new Map<string, unknown>();
  for (const [j, variable] of variables.entries()) {
    const { name, levels, date, gap, computed, margin } = variable;
    const code = columns[j]?.[position];
    if (margin || code === undefined) continue;
    const cell = levels ? levels[code] : code === gap ? null : date ? new Date(code) : code;
    cells.set(computed ? codedName(variable) : name, computed ? code : cell);
    const [only = name, ...others] = namesIn(expressionOf(variable));
    const isColumn = only === name || (levels && isCall(expressionOf(variable), "factor"));
    if (isColumn && others.length === 0 && !cells.has(only)) cells.set(only, cell);
  }
  return Object.fromEntries(cells);
}

/** A variable of new data, coded as in training. Categories are matched by label. */
export function encode(variable: Variable, table: Table, unseen: UnseenLevels): Float64Array {
  const { name, levels, margin } = variable;
  if (margin && !variable.computed && !table.has(name)) return margin;
  if (variable.computed && table.rows === 1 && table.has(codedName(variable)))
    return table.column(codedName(variable)).values;
  const column = evaluate(expressionOf(variable), table);
  if (!levels) {
    if (!column.levels) {
      refuseInfinite(name, column.values);
      return column.values;
    }
    // Rows that have been through JSON hold their dates as text.
    if (variable.date) return toTimes(column, name);
    const row = call("data.firstOutside", { values: column.values, highest: -1 });
    if (row < 0) return column.values;
    const got = `row ${row} has the text ${quote(cellAt(column, row))}`;
    throw new InputError("BAD_DATA", `${quote(name)} was numeric in training, but ${got}.`);
  }
  const codes = findLevels(column, levels, unseen === "missing" ? Number.NaN : -1);
  const row = unseen === "error" ? call("data.firstOutside", { values: codes, lowest: 0 }) : -1;
  if (row < 0) return codes;
  throw new InputError(
    "BAD_DATA",
    `${quote(name)} has ${quote(cellAt(column, row))} in row ${row}, but training saw only ` +
      `${listed(levels)}. To carry on, set unseenLevels to "zero" or "missing".`,
  );
}

/**
 * Writes a few row objects straight into one reused array, which spares a server's single-row
 * predictions most of their time. It handles only what is plainly valid, and leaves the rest,
 * errors included, to encode().
 */
export class RowPacker {
  static readonly mostRows = 16;
  readonly #width: number;
  readonly #fields: { position: number; name: string; codes?: Map<unknown, number> }[];
  readonly #buffers: Float64Array[] = [];

  /** Undefined if a variable that is needed has to be computed. */
  static for(variables: readonly Variable[], needed: readonly number[]): RowPacker | undefined {
    const plain = needed.every((position) => !at(variables, position).computed);
    return plain && variables.length <= 2000 ? new RowPacker(variables, needed) : undefined;
  }

  private constructor(variables: readonly Variable[], needed: readonly number[]) {
    this.#width = variables.length;
    this.#fields = needed.map((position) => {
      const { name, levels } = at(variables, position);
      return {
        position,
        name,
        codes: levels && new Map(levels.map((level, code) => [level, code])),
      };
    });
  }

  pack(data: unknown): { rows: number; values: Float64Array } | undefined {
    if (!Array.isArray(data) || data.length === 0 || data.length > RowPacker.mostRows)
      return undefined;
    const rows = data.length;
    const values = this.#buffers[rows] ?? new Float64Array(rows * this.#width);
    this.#buffers[rows] = values;
    for (let row = 0; row < rows; row++) {
      const cells = data[row];
      if (typeof cells !== "object" || cells === null) return undefined;
      for (const { position, name, codes } of this.#fields) {
        const value = codes ? codes.get(cells[name]) : cells[name];
        if (!Number.isFinite(value)) return undefined;
        values[position * rows + row] = value;
      }
    }
    return { rows, values };
  }
}
