import { Command } from "commander";
import { formatNumber } from "../../text/format";
import { checkFiles, writeOutput } from "../files";
import { toNumber, usageError, withReadFlags } from "../flags";
import { say, warn } from "../messages";
import { kindNamed, kinds } from "../models";
import { defaultFolds, type FitFlags, searchedIterations } from "../models/kind";
import { print, withoutWarnings } from "../output";
import { readTraining, withTrainingFlags } from "../training";

interface Flags extends FitFlags {
  out?: string;
  keepData?: boolean;
}

const examples = `
Examples:
  statboost fit data.csv --formula "y ~ bbs(age) + region" --cv --out model.json
  statboost fit data.csv --formula "sold ~ ." --model glmboost --family binomial --out model.json
  cat data.csv | statboost fit - --formula "y ~ ." --mstop 500 --json`;

function kindAskedFor(flags: Flags): string {
  if (!flags.formula) throw usageError('Give a formula, as in --formula "y ~ x1 + x2".');
  if (flags.folds !== undefined && !flags.cv) throw usageError("--folds needs --cv.");
  if (flags.keepData && !flags.out) throw usageError("--keep-data needs --out.");
  return flags.model ?? "gamboost";
}

async function action(file: string, flags: Flags): Promise<void> {
  const kind = kindNamed(kindAskedFor(flags));
  await checkFiles([file], [flags.out, flags.json && flags.out === "-" ? "-" : undefined]);
  const { model, validation } = await kind.fit(await readTraining(file, flags), flags);
  for (const warning of [...model.warnings, ...(validation?.warnings ?? [])]) warn(warning);
  if (flags.out)
    await writeOutput(flags.out, [JSON.stringify(model.serialize({ data: flags.keepData })), "\n"]);
  if (flags.out === "-") return;

  const { text, data } = kind.describe(model);
  const lines = [withoutWarnings(text)];
  if (validation) {
    const { best, folds, risk } = validation;
    const chosen =
      typeof best === "number"
        ? `iteration ${best}`
        : Object.entries(best)
            .map(([name, count]) => `${count} updates of ${name}`)
            .join(", ");
    lines.push(
      "",
      `Cross-validation in ${folds} folds chose ${chosen}, with a mean held-out loss of ${formatNumber(risk)}.`,
    );
  }
  await print(
    { text: lines.join("\n"), data: { ...(data as object), ...(validation && { validation }) } },
    flags,
  );
  if (!flags.quiet)
    say(
      flags.out ? `Saved the model to ${flags.out}.` : "To save the model, add --out model.json.",
    );
}

export const fit = new Command("fit")
  .description("fit a model to a table, and print what it found")
  .argument("<data>", "CSV, TSV, JSON, JSON Lines or Parquet, or - for stdin")
  .option("-o, --out <file>", "save the model as JSON")
  .option("--keep-data", "save the training rows with the model")
  .option(
    "--cv",
    `choose the number of iterations by cross-validation, up to --mstop or ${searchedIterations}`,
  )
  .option("--folds <count>", `the number of folds (default: ${defaultFolds})`, toNumber)
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withTrainingFlags(fit, Object.keys(kinds), "gamboost"));
