import { Command, Option } from "commander";
import { at, isRecord } from "../../arrays";
import type { Columns } from "../../data/read/table";
import { labelOf } from "../../formula/deparse";
import { readFormula } from "../../formula/formula";
import { report as toHtml } from "../../plot";
import { formatNumber } from "../../text/format";
import { checkFiles, writeOutput } from "../files";
import { each, toNumber, usageError, withReadFlags } from "../flags";
import { say, warn } from "../messages";
import { kindNamed, kinds } from "../models";
import { withAutoboostFlags } from "../models/automatic";
import {
  defaultFolds,
  type FitFlags,
  type StoppingChoice,
  searchedIterations,
} from "../models/kind";
import { type Printed, print, withoutWarnings } from "../output";
import { readTraining, runOptions, splitFormula, withLabels, withTrainingFlags } from "../training";

interface Flags extends FitFlags {
  out?: string;
  report?: string;
  keepData?: boolean;
}

const examples = `
Examples:
  statboost fit data.csv --target y --report report.html --out model.json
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

function withNamedClasses(table: Columns, { target, formula = [], family }: Flags): Columns {
  const name = isRecord(family) ? family.name : (family ?? (target && "binomial"));
  if (!/^(?:binomial|adaExp)$/i.test(String(name))) return table;
  return withLabels(
    table,
    target ?? labelOf(readFormula(splitFormula(at(formula, 0)).formula).response),
  );
}

function withValidation({ text, data }: Printed, validation: StoppingChoice | undefined): Printed {
  if (!validation) return { text, data };
  const { best, folds, risk } = validation;
  const chosen =
    typeof best === "number"
      ? `iteration ${best}`
      : Object.entries(best)
          .map(([name, count]) => `${count} updates of ${name}`)
          .join(", ");
  const outcome = `chose ${chosen}, with a mean held-out loss of ${formatNumber(risk)}`;
  return {
    text: `${text}\n\nCross-validation in ${folds} folds ${outcome}.`,
    data: { ...data, validation },
  };
}

async function action(file: string, flags: Flags): Promise<void> {
  const { out, report, quiet } = flags;
  const kind = kindNamed(kindAskedFor(flags));
  const printing = out !== "-" && report !== "-";
  await checkFiles([file], [out, report, flags.json ? "-" : undefined]);
  // As text, no cell of a column that is ignored can be at fault.
  const ignored = Object.fromEntries(flags.ignore?.map((name) => [name, "text" as const]) ?? []);
  const table = await readTraining(file, { ...flags, types: { ...ignored, ...flags.types } });
  const { model, validation, risk } = await kind.fit(withNamedClasses(table, flags), flags);
  for (const warning of [...model.warnings, ...(validation?.warnings ?? [])]) warn(warning);

  // The model is saved first, so that a report that fails or is stopped does not lose it.
  if (out)
    await writeOutput(out, [JSON.stringify(model.serialize({ data: flags.keepData })), "\n"]);
  if (report) {
    const judging = risk ? { risk } : { seed: flags.seed };
    await writeOutput(report, [
      await toHtml(model, { ...judging, ...runOptions("Cross-validating", flags) }),
    ]);
  }
  if (!printing) return;
  const { text, data } = kind.describe(model);
  await print(withValidation({ text: withoutWarnings(text), data }, validation), flags);
  if (quiet) return;
  if (report) say(`Wrote the report to ${report}.`);
  say(out ? `Saved the model to ${out}.` : "To save the model, add --out model.json.");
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
  .option("--report <file>", "write the quality, importance and effects as one HTML page")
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
withReadFlags(withAutoboostFlags(withTrainingFlags(fit, Object.keys(kinds), "gamboost")));
