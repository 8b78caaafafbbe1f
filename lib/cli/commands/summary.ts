import { Command } from "commander";
import { checkFiles, readModel } from "../files";
import { heldOutPart } from "../held-out";
import { describe } from "../models";
import { joined, print } from "../output";

const examples = `
Examples:
  statboost summary model.json
  statboost summary model.json --json`;

export const summary = new Command("summary")
  .description("print what a saved model is and what it selected")
  .argument("<model>", "a saved model, or - for stdin")
  .option("--json", "print the result as JSON")
  .addHelpText("after", examples)
  .action(async (file: string, flags: { json?: boolean }) => {
    await checkFiles([file], []);
    const model = await readModel(file);
    const brief = describe(model);
    await print(joined(brief, heldOutPart(model.heldOutError, brief)), flags);
  });
