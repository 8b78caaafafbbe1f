import { Command } from "commander";
import { type AnyModel, loadModel } from "../../models/load";
import { descriptionOf } from "../../persist/model";
import { report as toHtml } from "../../plot";
import { checkFiles, readModel, writeOutput } from "../files";
import {
  libraryOption,
  mergeOptions,
  type ReadFlags,
  readFlagsOf,
  toNumber,
  usageError,
  withReadFlags,
} from "../flags";
import { say } from "../messages";
import { readNewData } from "../new-data";
import { withKnownClasses } from "../target";
import { type RunFlags, runOptions, withRunFlags } from "../training";

interface Flags extends ReadFlags, RunFlags {
  out?: string;
  title?: string;
  folds?: number;
  option?: Record<string, unknown>;
}

const examples = `
A saved model has no rows unless it was fitted with --keep-data. Give its training data
for the report to cross-validate it, and to show where the rows lie.

Examples:
  statboost report model.json --out report.html
  statboost report model.json data.csv --title "Body fat" --out report.html`;

async function withRows(model: AnyModel, file: string, flags: Flags): Promise<AnyModel> {
  const { target, inputs } = descriptionOf(model);
  const { weights, others = [] } = inputs;
  const needed = [...target.columns, ...others, ...(weights === undefined ? [] : [weights])];
  const { columns } = await readNewData(file, model, flags, { needed });
  const data = withKnownClasses(columns, target);
  return loadModel(model.serialize(), mergeOptions({ data }, flags.option));
}

async function action(
  modelFile: string,
  dataFile: string | undefined,
  flags: Flags,
  command: Command,
): Promise<void> {
  const { out, title, folds } = flags;
  // A seed asks for new folds, in place of the figure that tuned the model.
  const seed = command.getOptionValueSource("seed") === "cli" ? flags.seed : undefined;
  if (dataFile === undefined && Object.keys(readFlagsOf(flags)).length > 0)
    throw usageError("The options for reading a table need the data file.");
  if (dataFile === undefined && flags.option) throw usageError("--option needs the data file.");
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
  .addOption(libraryOption("loadModel(), such as the objects of the fit"))
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withRunFlags(report));
