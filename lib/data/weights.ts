import { isArrayLike } from "../arrays";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { type Check, number, record, refuse } from "../options";
import { type ColumnInput, toColumn } from "./column";
import type { Factor } from "./factor";
import type { Companion } from "./frame";
import type { Table } from "./table";

/** The name of a column, or a number for each row. */
export type PerRow = string | ArrayLike<number>;

/** The same, or a column of readTable(), whose type cannot tell that it holds numbers. */
export type PerRowInput = PerRow | Exclude<ColumnInput, Factor>;

export const perRow: Check<PerRowInput> = (value, name) =>
  typeof value === "string" || isArrayLike(value)
    ? (value as PerRowInput)
    : refuse(name, "a column name or an array of numbers", value);

/** One number for all rows, or one for each. */
export const numberOrPerRow: Check<number | PerRowInput> = (value, name) =>
  typeof value === "number" ? number()(value, name) : perRow(value, name);

/** The same for each of some names. */
export const offsetsByName: Check<Record<string, number | PerRowInput>> = (value, name) => {
  const given = Object.entries(record(value, name)).filter(([, own]) => own !== undefined);
  return Object.fromEntries(
    given.map(([key, own]) => [key, numberOrPerRow(own, `${name}.${key}`)]),
  );
};

/** The column that an option names, if it names one. */
export function columnName(option: unknown): string | undefined {
  return typeof option === "string" ? option : undefined;
}

export function readPerRow(given: PerRowInput, table: Table, option: string): Companion {
  const name = typeof given === "string" ? given : option;
  const column = typeof given === "string" ? table.column(given) : toColumn(given, option);
  if (column.levels)
    throw new InputError("BAD_DATA", `${option} must be numbers, but ${quote(name)} is text.`);
  return { name, column };
}

export function refuseNegative(values: Float64Array, name: string): void {
  const row = call("data.firstOutside", { values, lowest: 0 });
  if (row < 0) return;
  throw new InputError(
    "BAD_DATA",
    `${name} must be finite and not negative, but row ${row} has ${values[row]}.`,
  );
}

export function readWeights(given: PerRowInput, table: Table, option: string): Companion {
  const weights = readPerRow(given, table, option);
  refuseNegative(weights.column.values, option);
  return weights;
}
