import { Command } from "commander";
import { type AnyModel, loadModel } from "../../models/load";
import { report as toHtml } from "../../plot";
import { checkFiles, readData, readModel, writeOutput } from "../files";
import { type ReadFlags, readFlagsOf, toNumber, usageError, withReadFlags } from "../flags";
import { say } from "../messages";
import { type RunFlags, responseColumns, runOptions, withLabels, withRunFlags } from "../training";

interface Flags extends ReadFlags, RunFlags {
  out?: string;
  title?: string;
  folds?: number;
}

const examples = `
A saved model has no rows unless it was fitted with --keep-data. Give its training data
for the report to cross-validate it, and to show where the rows lie.

Examples:
  statboost report model.json --out report.html
  statboost report model.json data.csv --title "Body fat" --out report.html`;

async function withRows(model: AnyModel, file: string, flags: Flags): Promise<AnyModel> {
  const saved = model.serialize();
  const response = responseColumns(model);
  const weights = [saved.weights, saved.oobWeights].filter((name) => typeof name === "string");
  const { columns } = await readData(file, flags, {
    model,
    columns: [...response, ...weights, ...(flags.columns ?? [])],
  });
  const named = "levels" in model && String(model.levels) === "false,true";
  return loadModel(saved, { data: named ? response.reduce(withLabels, columns) : columns });
}

async function action(
  modelFile: string,
  dataFile: string | undefined,
  flags: Flags,
): Promise<void> {
  const { out, title, folds, seed } = flags;
  if (dataFile === undefined && Object.keys(readFlagsOf(flags)).length > 0)
    throw usageError("The options for reading a table need the data file.");
  if (out === undefined && process.stdout.isTTY)
    throw usageError("Name the file, as in --out report.html.");
  await checkFiles([modelFile, dataFile], [out]);
  const loaded = await readModel(modelFile);
  const model = dataFile === undefined ? loaded : await withRows(loaded, dataFile, flags);
  await writeOutput(out, [
    await toHtml(model, { title, folds, seed, ...runOptions("Cross-validating", flags) }),
  ]);
  if (out !== undefined && out !== "-" && !flags.quiet) say(`Wrote the report to ${out}.`);
}

export const report = new Command("report")
  .description("write a saved model's quality, importance and effects as one HTML page")
  .argument("<model>", "a saved model, or - for stdin")
  .argument("[data]", "the table that it was fitted on")
  .option("-o, --out <file>", "write to this file in place of stdout")
  .option("--title <text>", "the heading of the page")
  .option("--folds <count>", "the number of folds, if it cross-validates", toNumber)
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withRunFlags(report));
