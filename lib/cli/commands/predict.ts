import { Command } from "commander";
import { quote } from "../../errors";
import { descriptionOf } from "../../persist/model";
import { checkFiles, readModel } from "../files";
import { each, listOf, toNumber, usageError, withReadFlags } from "../flags";
import { type NewDataFlags, readNewData, rowOptions, withNewDataFlags } from "../new-data";
import { type NamedColumns, writeTable } from "../output";
import { checkRequest, observedTypes, predictions } from "../predictions";

interface Flags extends NewDataFlags {
  out?: string;
  type?: string;
  quantiles?: number[];
  keep?: string[];
}

const examples = `
Writes CSV with one row for each row of the data, and NA where a needed value is missing.

Examples:
  statboost predict model.json new.csv
  statboost predict model.json new.csv --keep id --out predictions.csv
  echo '{"age": 57, "region": "east"}' | statboost predict model.json - --json`;

async function action(modelFile: string, dataFile: string, flags: Flags): Promise<void> {
  const { type, quantiles, keep = [] } = flags;
  await checkFiles([modelFile, dataFile], [flags.out]);
  const model = await readModel(modelFile);
  checkRequest(model, flags);
  const observed = observedTypes.some((known) => known === type);
  const needed = observed ? descriptionOf(model).target.columns : [];
  const table = await readNewData(dataFile, model, flags, { kept: keep, needed });
  const results = predictions(model, table, { type, quantiles, options: rowOptions(flags) });
  const clash = results.find(([name]) => keep.includes(name));
  if (clash) throw usageError(`--keep ${quote(clash[0])} has the name of a column of the result.`);
  const kept: NamedColumns = [...new Set(keep)].map((name) => [name, table.columns[name] ?? []]);
  await writeTable([...kept, ...results], flags);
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
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withNewDataFlags(predict));
