import { type Command, Option } from "commander";
import type { RowOptions } from "../contract/description";
import { modelColumns, targetColumns } from "../data/read/model-columns";
import type { Expectation } from "../data/read/options";
import type { Columns } from "../data/read/table";
import type { AnyModel } from "../models/load";
import { descriptionOf } from "../persist/model";
import { readData } from "./files";
import { libraryOption, mergeOptions, type ReadFlags, tableHelp } from "./flags";
import { warnOnce } from "./messages";

/** What the commands that apply a model to new rows share. */
export interface NewDataFlags extends ReadFlags {
  unseenLevels?: RowOptions["unseenLevels"];
  offset?: string | number;
  option?: Record<string, unknown>;
  json?: boolean;
}

export const unseenLevelsOption = (meaning: string): Option =>
  new Option("--unseen-levels <rule>", meaning).choices(["error", "zero", "missing"]);

export function withNewDataFlags(command: Command): Command {
  return command
    .argument("<model>", "a saved model, or - for stdin")
    .argument("<data>", tableHelp)
    .addOption(unseenLevelsOption("what a category that training never saw does (default: error)"))
    .option(
      "--offset <column>",
      "the rows' offsets, or one number (default: as in training)",
      (text) => (Number.isFinite(Number(text)) ? Number(text) : text),
    )
    .addOption(libraryOption(`the model's ${command.name()}()`))
    .option("--json", "print the result as JSON");
}

/** The options of a model's method. `own` are those of the command's own flags. */
export function rowOptions(flags: NewDataFlags, own: object = {}): Record<string, unknown> {
  const { unseenLevels, offset, option } = flags;
  return mergeOptions({ unseenLevels, offset, ...own, onWarning: warnOnce() }, option);
}

interface Wanted {
  /** Read as they are spelled, unless the model reads them. */
  kept?: string[];
  /** Further columns that the file must have. */
  needed?: string[];
  /** Further columns and what they must be, if the file has them. */
  expected?: Iterable<[string, Expectation]>;
}

/** Reads the model's columns as it knew them in training, and those that are wanted besides. */
export async function readNewData(
  file: string,
  model: AnyModel,
  flags: NewDataFlags,
  { kept = [], needed = [], expected = [] }: Wanted = {},
): Promise<{ columns: Columns; rows: number }> {
  const { curves } = descriptionOf(model).inputs;
  const named = typeof flags.offset === "string" ? [flags.offset, ...needed] : needed;
  // A grid is among the curves' columns, and need not be in the file.
  const further = new Map(expected);
  for (const name of curves ?? []) further.set(name, {});
  const used = new Set([...modelColumns(model).keys(), ...further.keys(), ...named]);
  const spelled = kept.filter((name) => !used.has(name));
  const options = {
    model,
    columns: [...named, ...kept, ...(flags.columns ?? [])],
    types: {
      ...Object.fromEntries(spelled.map((name) => [name, "text" as const])),
      ...flags.types,
    },
  };
  const extras = { further, curves: curves !== undefined };
  const { columns, rows } = await readData(file, flags, options, extras);
  // A model that needs no column must still be told how many rows there are.
  return {
    columns: Object.keys(columns).length > 0 ? columns : { "": new Float64Array(rows) },
    rows,
  };
}

/** Rows to judge a model on: with its target, and with its weights unless others are named. */
export async function readTestData(
  file: string,
  model: AnyModel,
  flags: NewDataFlags & { weights?: string },
): Promise<Columns> {
  const { target, inputs } = descriptionOf(model);
  const expected = targetColumns(model);
  const weights = flags.weights ?? inputs.weights;
  if (weights !== undefined) expected.set(weights, { type: "quantity" });
  return (await readNewData(file, model, flags, { needed: target.columns, expected })).columns;
}
