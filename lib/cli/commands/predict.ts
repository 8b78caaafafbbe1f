import { Command } from "commander";
import { listed, quote } from "../../errors";
import { checkFiles, readModel } from "../files";
import {
  each,
  libraryOption,
  listOf,
  mergeOptions,
  toNumber,
  usageError,
  withReadFlags,
} from "../flags";
import { warnOnce } from "../messages";
import { kindNamed } from "../models";
import { type NewDataFlags, readNewData, withNewDataFlags } from "../new-data";
import { type NamedColumns, writeTable } from "../output";

interface Flags extends NewDataFlags {
  out?: string;
  type?: string;
  quantiles?: number[];
  keep?: string[];
  option?: Record<string, unknown>;
}

const examples = `
Writes CSV with one row for each row of the data, and NA where a needed value is missing.

Examples:
  statboost predict model.json new.csv
  statboost predict model.json new.csv --keep id --out predictions.csv
  echo '{"age": 57, "region": "east"}' | statboost predict model.json - --json`;

async function action(modelFile: string, dataFile: string, flags: Flags): Promise<void> {
  const { type, quantiles, keep = [], unseenLevels, offset } = flags;
  await checkFiles([modelFile, dataFile], [flags.out]);
  const model = await readModel(modelFile);
  const kind = kindNamed(model.kind);
  if (type !== undefined && !kind.types.includes(type))
    throw usageError(
      `For ${model.kind}, --type is one of ${listed(kind.types)}, not ${quote(type)}.`,
    );
  if (quantiles && !(kind.types.includes("quantile") && (type ?? "quantile") === "quantile"))
    throw usageError("--quantiles needs a model of a whole distribution, and no other --type.");

  const { columns } = await readNewData(dataFile, model, flags, {
    kept: keep,
    further: kind.furtherColumns?.(model, type),
  });
  const options = mergeOptions({ unseenLevels, offset, onWarning: warnOnce() }, flags.option);
  const predictions = kind.predict(model, columns, {
    type: quantiles ? "quantile" : type,
    quantiles,
    options,
  });
  const clash = predictions.find(([name]) => keep.includes(name));
  if (clash) throw usageError(`--keep ${quote(clash[0])} has the name of a column of the result.`);
  const kept: NamedColumns = [...new Set(keep)].map((name) => [name, columns[name] ?? []]);
  await writeTable([...kept, ...predictions], flags);
}

export const predict = new Command("predict")
  .description("predict new rows with a saved model")
  .option("-o, --out <file>", "write to this file in place of stdout")
  .option(
    "--type <scale>",
    "such as response, link, probabilities or class (default: response; with classes, the class and the probabilities)",
  )
  .option(
    "--quantiles <shares>",
    "for lincde and the LSS models, such as 0.05,0.5,0.95",
    listOf(toNumber),
  )
  .option("--keep <column>", "copy this column of the data to the result; repeatable", each)
  .addOption(libraryOption("the model's predict()"))
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withNewDataFlags(predict));
