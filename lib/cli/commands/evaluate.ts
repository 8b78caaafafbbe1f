import { Command } from "commander";
import { checkFiles, readModel } from "../files";
import { toNumber, withReadFlags } from "../flags";
import { type NewDataFlags, readTestData, rowOptions, withNewDataFlags } from "../new-data";
import { print, withoutWarnings } from "../output";

interface Flags extends NewDataFlags {
  weights?: string;
  level?: number;
}

const examples = `
The data must have the target. Each metric stands beside that of the best constant.

Examples:
  statboost evaluate model.json test.csv
  statboost evaluate model.json test.csv --weights exposure --json`;

async function action(modelFile: string, dataFile: string, flags: Flags): Promise<void> {
  const { weights, level } = flags;
  await checkFiles([modelFile, dataFile], []);
  const model = await readModel(modelFile);
  const data = await readTestData(dataFile, model, flags);
  const result = model.evaluate(data, rowOptions(flags, { weights, level }));
  await print({ text: withoutWarnings(String(result)), data: result }, flags);
}

export const evaluate = new Command("evaluate")
  .description("show how well a saved model predicts rows whose target is known")
  .option("--weights <column>", "the rows' weights (default: as in training)")
  .option(
    "--level <share>",
    "for a whole distribution, the interval whose coverage is told (default: 0.9)",
    toNumber,
  )
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withNewDataFlags(evaluate));
