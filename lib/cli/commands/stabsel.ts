import { Command, Option } from "commander";
import { own } from "../../arrays";
import type { TableColumn } from "../../data/read";
import type { Columns } from "../../data/read/table";
import { type Data, Table } from "../../data/table";
import {
  type ComponentwiseModel,
  type FitFunctionName,
  type Stability,
  type StabselOptions,
  stabsel as select,
} from "../../stability";
import { fitFunctions } from "../../stability/fit-functions";
import { checkFiles } from "../files";
import { mergeOptions, tableHelp, toNumber, usageError, withReadFlags } from "../flags";
import { warn } from "../messages";
import { kindNamed, kinds } from "../models";
import { type FitFlags, searchedIterations } from "../models/kind";
import { print, withoutWarnings } from "../output";
import { readTraining, runOptions, withTrainingFlags } from "../training";

interface Flags
  extends FitFlags,
    Pick<StabselOptions, "q" | "cutoff" | "assumption" | "samplingType"> {
  pfer?: number;
  subsamples?: number;
  strata?: string;
  fitfun?: FitFunctionName;
}

const examples = `
Give two of --q, --cutoff and --pfer; the third follows.

Examples:
  statboost stabsel data.csv --target y --q 5 --pfer 1
  statboost stabsel data.csv --formula "y ~ ." --model glmboost --cutoff 0.75 --pfer 1 --json`;

function onColumns(
  data: Columns,
  target: string,
  flags: Flags,
  options: StabselOptions,
): Promise<Stability> {
  const y = new Table(data).input(target);
  const x = Object.fromEntries(
    Object.entries(data).filter(([name]) => name !== target && name !== flags.strata),
  );
  const argsFitfun = mergeOptions({ family: flags.family }, flags.option);
  const fitfun = flags.fitfun ?? (flags.family === undefined ? "larsLasso" : "glmnetLasso");
  return select({ x: x as Data, y: y as TableColumn }, { ...options, fitfun, argsFitfun });
}

async function onModel(data: Columns, flags: Flags, options: StabselOptions): Promise<Stability> {
  const mstop = flags.mstop ?? (own(flags.option ?? {}, "mstop") ? undefined : searchedIterations);
  const { model } = await kindNamed(flags.model ?? "gamboost").fit(data, { ...flags, mstop });
  for (const warning of model.warnings) warn(warning);
  return select(model as ComponentwiseModel, options);
}

async function action(file: string, flags: Flags): Promise<void> {
  const { q, cutoff, pfer: PFER, assumption, samplingType, subsamples: B, seed, target } = flags;
  if (target === undefined && !flags.formula)
    throw usageError(
      "Give --target for the lasso on all other columns, or --formula for a boosted model.",
    );
  if ([q, cutoff, PFER].filter((value) => value !== undefined).length !== 2)
    throw usageError("Give two of --q, --cutoff and --pfer, as in --q 5 --pfer 1.");
  await checkFiles([file], []);
  const data = await readTraining(file, flags, [flags.strata]);
  const strata =
    flags.strata === undefined ? undefined : (new Table(data).input(flags.strata) as TableColumn);
  const options = {
    q,
    cutoff,
    PFER,
    assumption,
    samplingType,
    B,
    seed,
    strata,
    ...runOptions("Subsampling", flags),
  };
  const result = await (target === undefined
    ? onModel(data, flags, options)
    : onColumns(data, target, flags, options));
  for (const warning of result.warnings) warn(warning);
  // The paths are too many numbers for a terminal.
  await print(
    { text: withoutWarnings(String(result)), data: { ...result, phat: undefined } },
    flags,
  );
}

export const stabsel = new Command("stabsel")
  .description("select the variables that are stable, with a bound on false selections")
  .argument("<data>", tableHelp)
  .addOption(
    new Option("-t, --target <column>", "select among all other columns by the lasso").conflicts([
      "formula",
      "model",
      "mstop",
      "nu",
      "weights",
      "offset",
    ]),
  )
  .addOption(
    new Option(
      "--fitfun <name>",
      "with --target, the selector (default: larsLasso; with --family, glmnetLasso)",
    )
      .choices(Object.keys(fitFunctions))
      .conflicts("formula"),
  )
  .option("--mstop <count>", `the most iterations (default: ${searchedIterations})`, toNumber)
  .option("--q <count>", "how many candidates each fit selects", toNumber)
  .option("--cutoff <share>", "the share of the fits that makes a candidate stable", toNumber)
  .option("--pfer <count>", "the bound on the expected number of false selections", toNumber)
  .addOption(
    new Option("--assumption <name>", "what the bound assumes (default: unimodal)").choices([
      "unimodal",
      "r-concave",
      "none",
    ]),
  )
  .addOption(
    new Option(
      "--sampling-type <name>",
      "complementary pairs, or single halves (default: SS)",
    ).choices(["SS", "MB"]),
  )
  .option("--subsamples <count>", "their number (default: 50 pairs, or 100 halves)", toNumber)
  .option("--strata <column>", "halve the rows within each of its labels")
  .addHelpText("after", examples)
  .action(action);

const componentwise = Object.keys(kinds).filter((name) => kindNamed(name).selects);
withReadFlags(withTrainingFlags(stabsel, componentwise, "gamboost"));
