import { Command, Option } from "commander";
import { type ExportOptions, exportModel } from "../../export";
import { checkFiles, readModel, writeOutput } from "../files";
import { unseenLevelsOption } from "../new-data";

const examples = `
For autoboost, gamboost, mboost and glmboost. The result predicts what the model does.

Examples:
  statboost export model.json --format js --out predict.js
  statboost export model.json --format sql --unseen-levels zero`;

export const exportCommand = new Command("export")
  .description("write a saved model as a JavaScript function or an SQL expression")
  .argument("<model>", "a saved model, or - for stdin")
  .addOption(
    new Option("--format <language>", "a function without imports, or SQL for SQLite and DuckDB")
      .choices(["js", "sql"])
      .makeOptionMandatory(),
  )
  .option("-o, --out <file>", "write to this file in place of stdout")
  .addOption(
    unseenLevelsOption("what a category that training never saw does (default: as in predict)"),
  )
  .option(
    "--offset <column>",
    "the rows' offsets, or one number (default: as in training)",
    (text) => (Number.isFinite(Number(text)) ? Number(text) : text),
  )
  .option(
    "--class <label>",
    "for SQL, the class whose probability it gives (default: the second of two; of more, the most probable label)",
  )
  .addHelpText("after", examples)
  .action(async (file: string, { out, ...options }: ExportOptions & { out?: string }) => {
    await checkFiles([file], [out]);
    await writeOutput(out, [exportModel(await readModel(file), options), "\n"]);
  });
