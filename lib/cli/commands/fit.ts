import { Command, Option } from "commander";
import { at, isRecord, own } from "../../arrays";
import type { Columns } from "../../data/read/table";
import { labelOf } from "../../formula/deparse";
import { readFormula } from "../../formula/formula";
import { formatNumber } from "../../text/format";
import { checkFiles, writeOutput } from "../files";
import { each, toNumber, usageError, withReadFlags } from "../flags";
import { say, warn } from "../messages";
import { kindNamed, kinds } from "../models";
import { defaultFolds, type FitFlags, searchedIterations } from "../models/kind";
import { print, withoutWarnings } from "../output";
import { readTraining, splitFormula, withTrainingFlags } from "../training";

interface Flags extends FitFlags {
  out?: string;
  keepData?: boolean;
}

const examples = `
Examples:
  statboost fit data.csv --target y --out model.json
  statboost fit data.csv --formula "y ~ bbs(age) + region" --cv --out model.json
  statboost fit data.csv --formula "sold ~ ." --model glmboost --family binomial --out model.json
  statboost fit visits.csv --model mermboost --formula "y ~ age + (1 | child)" --cv
  statboost fit data.csv --model gamboostLSS --formula "mu: y ~ x + z" --formula "sigma: y ~ z"
  cat data.csv | statboost fit - --formula "y ~ ." --mstop 500 --json`;

function kindAskedFor(flags: Flags): string {
  const { target, model = target === undefined ? "gamboost" : "autoboost" } = flags;
  if (target === undefined && !flags.formula)
    throw usageError(
      'Give the column to predict as --target y, or a formula as --formula "y ~ x1 + x2".',
    );
  if (target !== undefined && model !== "autoboost")
    throw usageError(`${model} takes --formula in place of --target.`);
  if (flags.folds !== undefined && !flags.cv && target === undefined)
    throw usageError("--folds needs --cv.");
  if (flags.keepData && !flags.out) throw usageError("--keep-data needs --out.");
  return model;
}

/** To the library true and false are 1 and 0. As the classes to predict, they keep their names. */
function withNamedClasses(table: Columns, { target, formula = [], family }: Flags): Columns {
  const name = isRecord(family) ? family.name : (family ?? (target && "binomial"));
  if (!/^(?:binomial|adaExp)$/i.test(String(name))) return table;
  const response = target ?? labelOf(readFormula(splitFormula(at(formula, 0)).formula).response);
  const cells = own(table, response);
  if (!Array.isArray(cells) || !cells.some((cell) => typeof cell === "boolean")) return table;
  return { ...table, [response]: cells.map((cell) => (cell === null ? null : String(cell))) };
}

async function action(file: string, flags: Flags): Promise<void> {
  const kind = kindNamed(kindAskedFor(flags));
  await checkFiles([file], [flags.out, flags.json && flags.out === "-" ? "-" : undefined]);
  // As text, no cell of a column that is ignored can be at fault.
  const ignored = Object.fromEntries(flags.ignore?.map((name) => [name, "text" as const]) ?? []);
  const table = await readTraining(file, { ...flags, types: { ...ignored, ...flags.types } });
  const { model, validation } = await kind.fit(withNamedClasses(table, flags), flags);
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
  .addOption(
    new Option(
      "-t, --target <column>",
      "predict this column from the others, with every choice made for you",
    ).conflicts("formula"),
  )
  .addOption(
    new Option("--ignore <column>", "with --target, leave this column out; repeatable")
      .argParser(each)
      .conflicts("formula"),
  )
  .option("-o, --out <file>", "save the model as JSON")
  .option("--keep-data", "save the training rows with the model")
  .option(
    "--cv",
    `choose the number of iterations by cross-validation, up to --mstop (default: ${searchedIterations}; 100 trees for bt and lincde)`,
  )
  .option(
    "--folds <count>",
    `the number of folds (default: ${defaultFolds}; 5 with --target)`,
    toNumber,
  )
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withTrainingFlags(fit, Object.keys(kinds), "gamboost"));
