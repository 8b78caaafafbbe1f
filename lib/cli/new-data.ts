import { type Command, Option } from "commander";
import { modelColumns } from "../data/read/model-columns";
import type { Columns } from "../data/read/table";
import type { AnyModel } from "../models/load";
import { readData } from "./files";
import type { ReadFlags } from "./flags";

/** What the commands that apply a model to new rows share. */
export interface NewDataFlags extends ReadFlags {
  unseenLevels?: "error" | "zero" | "missing";
  offset?: string | number;
  json?: boolean;
}

export function withNewDataFlags(command: Command): Command {
  return command
    .argument("<model>", "a saved model, or - for stdin")
    .argument("<data>", "CSV, TSV, JSON, JSON Lines or Parquet, or - for stdin")
    .addOption(
      new Option(
        "--unseen-levels <rule>",
        "what a category that training never saw does (default: error)",
      ).choices(["error", "zero", "missing"]),
    )
    .option(
      "--offset <column>",
      "the rows' offsets, or one number (default: as in training)",
      (text) => (Number.isFinite(Number(text)) ? Number(text) : text),
    )
    .option("--json", "print the result as JSON");
}

/** Reads the model's columns as it knew them in training, and the `kept` ones as they are spelled. */
export async function readNewData(
  file: string,
  model: AnyModel,
  flags: NewDataFlags,
  { kept = [], further = [] }: { kept?: string[]; further?: string[] } = {},
): Promise<{ columns: Columns; rows: number }> {
  const numeric = typeof flags.offset === "string" ? [flags.offset, ...further] : further;
  const used = modelColumns(model);
  const spelled = kept.filter((name) => !used.has(name) && !numeric.includes(name));
  const { columns, rows } = await readData(file, flags, {
    model,
    columns: [...numeric, ...kept, ...(flags.columns ?? [])],
    types: {
      ...Object.fromEntries(spelled.map((name) => [name, "text" as const])),
      ...flags.types,
    },
  });
  // A model that needs no column must still be told how many rows there are.
  return {
    columns: Object.keys(columns).length > 0 ? columns : { "": new Float64Array(rows) },
    rows,
  };
}
