import { Command, InvalidArgumentError, Option } from "commander";
import type { RowOptions } from "../../contract/description";
import { report as toHtml } from "../../plot";
import { checkFiles, checkReadable, writeOutput } from "../files";
import { readFlagsOf, tableHelp, toNumber, usageError, withReadFlags } from "../flags";
import { choicePart, errorAfterCv, heldOutPart } from "../held-out";
import { say, warn } from "../messages";
import { describe, kindNamed, kinds } from "../models";
import { refuseAutoboostFlags, withAutoboostFlags } from "../models/automatic";
import { defaultFolds, type FitFlags, searchedIterations } from "../models/kind";
import { readTestData, unseenLevelsOption } from "../new-data";
import { joined, print, withoutWarnings } from "../output";
import { withNamedClasses } from "../target";
import { holdOut, testPart, toTestSet } from "../test-set";
import { readTraining, runOptions, withTrainingFlags } from "../training";

interface Flags extends FitFlags, Pick<RowOptions, "unseenLevels"> {
  out?: string;
  report?: string;
  keepData?: boolean;
  test?: string | number;
}

const examples = `
Examples:
  statboost fit data.csv --target y --test 0.2 --report report.html --out model.json
  statboost fit data.csv --formula "y ~ bbs(age) + region" --mstop auto --out model.json
  statboost fit data.csv --formula "sold ~ ." --model glmboost --family binomial --mstop auto
  statboost fit visits.csv --formula "y ~ age + dose" --mstop auto --groups child --test later.csv
  statboost fit visits.csv --model mermboost --formula "y ~ age + (1 | child)" --mstop auto
  statboost fit data.csv --model gamboostLSS --formula "mu: y ~ x + z" --formula "sigma: y ~ z"
  cat data.csv | statboost fit - --formula "y ~ ." --mstop 500 --json`;

function toSteps(text: string): number | "auto" {
  if (text === "auto") return text;
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number, or auto.");
}

/** Also refuses the flags that would have no effect. */
function kindAskedFor(flags: Flags): { name: string; tuned: boolean } {
  const { target, cv, mstop, test } = flags;
  const { model: name = target === undefined ? "gamboost" : "autoboost" } = flags;
  if (target === undefined && !flags.formula)
    throw usageError(
      'Give the column to predict as --target y, or a formula as --formula "y ~ x1 + x2".',
    );
  const { takesTarget, tunesItself } = kindNamed(name);
  if (target !== undefined && !takesTarget)
    throw usageError(`${name} takes --formula in place of --target.`);
  if (!tunesItself) refuseAutoboostFlags(name, flags);
  if (cv && mstop === "auto") throw usageError("Give --mstop auto or --cv, not both.");
  const tuned = Boolean(tunesItself || cv || mstop === "auto");
  if (flags.folds !== undefined && !tuned) throw usageError("--folds needs --cv or --mstop auto.");
  const key = (["groups", "time"] as const).find((flag) => flags[flag] !== undefined);
  if (key && !tuned && typeof test !== "number")
    throw usageError(`--${key} needs --mstop auto, --cv, or a share as --test.`);
  if (flags.unseenLevels && test === undefined) throw usageError("--unseen-levels needs --test.");
  if (flags.keepData && !flags.out) throw usageError("--keep-data needs --out.");
  return { name, tuned };
}

/** An ignored column is not read, unless another flag names it: then it is the model that ignores it. */
function splitIgnored(flags: Flags): { reading: Flags; ignore: string[] | undefined } {
  const { ignore = [], types, columns, ...others } = flags;
  const named = JSON.stringify([Object.values(others), others.target?.split(/[(),]\s*/)]);
  const isNamed = (name: string): boolean =>
    flags.target !== undefined && named.includes(JSON.stringify(name));
  const read = ignore.filter(isNamed);
  return {
    reading: { ...flags, ignore: ignore.filter((name) => !isNamed(name)) },
    ignore: read.length > 0 ? read : undefined,
  };
}

async function action(file: string, flags: Flags): Promise<void> {
  const { out, report, quiet, test, groups, time } = flags;
  const { name, tuned } = kindAskedFor(flags);
  const kind = kindNamed(name);
  const testFile = typeof test === "string" ? test : undefined;
  const printing = out !== "-" && report !== "-";
  await checkFiles([file, testFile], [out, report, flags.json ? "-" : undefined]);
  if (testFile) await checkReadable(testFile);
  const { reading, ignore } = splitIgnored(flags);
  const table = await readTraining(file, reading, [groups, time], { curves: kind.takesCurves });
  const split = typeof test === "number" ? holdOut(table, test, flags) : undefined;
  const data = withNamedClasses(split?.train ?? table, flags, kind.takesTarget ?? false);
  const { model, validation, risk } = await kind.fit(data, { ...flags, ignore });
  for (const warning of [...model.warnings, ...(validation?.warnings ?? [])]) warn(warning);

  // The model is saved first, so that a test or a report that fails or is stopped does not lose it.
  if (out)
    await writeOutput(out, [JSON.stringify(model.serialize({ data: flags.keepData })), "\n"]);
  const heldOut = validation
    ? await errorAfterCv(model, data, { ...flags, ignore })
    : model.heldOutError;
  const testFlags = { ...readFlagsOf(flags), ignore: undefined, quiet };
  const testRows = testFile ? await readTestData(testFile, model, testFlags) : split?.test;
  const tested = testRows && testPart(model, testRows, flags);
  if (report) {
    const { seed, unseenLevels } = flags;
    const judging = tuned || testRows ? { risk, test: testRows, unseenLevels } : { seed };
    await writeOutput(report, [
      await toHtml(model, { ...judging, ...runOptions("Cross-validating", flags) }),
    ]);
  }
  if (!printing) return;
  const summary = describe(model);
  const found = [choicePart(validation), heldOutPart(heldOut, summary), tested];
  await print(joined({ ...summary, text: withoutWarnings(summary.text) }, ...found), flags);
  if (quiet) return;
  if (report) say(`Wrote the report to ${report}.`);
  say(out ? `Saved the model to ${out}.` : "To save the model, add --out model.json.");
}

export const fit = new Command("fit")
  .description("fit a model to a table, and print what it found")
  .argument("<data>", tableHelp)
  .addOption(
    new Option(
      "-t, --target <column>",
      "predict this column from the others, with every choice made for you",
    ).conflicts("formula"),
  )
  .option("-o, --out <file>", "save the model as JSON")
  .option("--report <file>", "write the quality, importance and effects as one HTML page")
  .option("--keep-data", "save the training rows with the model")
  .option(
    "--mstop <count>",
    "the number of iterations or trees, or auto to find it by cross-validation",
    toSteps,
  )
  .option(
    "--cv",
    `keep the step length, and cross-validate up to --mstop (default: ${searchedIterations}; 100 trees for bt and lincde)`,
  )
  .option(
    "--folds <count>",
    `the number of folds (default: ${defaultFolds}; 5 with --target, and with --mstop auto above 2000 rows)`,
    toNumber,
  )
  .option("--groups <column>", "hold out the rows of each label together")
  .addOption(new Option("--time <column>", "judge each fold on later rows").conflicts("groups"))
  .option(
    "--test <file or share>",
    "judge the model on this file, or on a share of the rows, such as 0.2, that it is not fitted to",
    toTestSet,
  )
  .addOption(unseenLevelsOption("with --test, what a category that training never saw does"))
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withAutoboostFlags(withTrainingFlags(fit, Object.keys(kinds), "gamboost")));
