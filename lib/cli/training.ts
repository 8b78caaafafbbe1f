import { type Command, Option } from "commander";
import { isRecord, own } from "../arrays";
import type { Columns, Extras } from "../data/read/table";
import { columnName } from "../data/weights";
import { readFormula } from "../formula/formula";
import { type Expression, isCall, operands } from "../formula/syntax";
import type { RunOptions } from "../native/jobs";
import { readData } from "./files";
import { each, libraryOption, mergeOptions, type ReadFlags, toNumber, toValue } from "./flags";
import { progressBar } from "./progress";

export interface RunFlags {
  seed: number;
  threads?: number;
  quiet?: boolean;
}

export function withRunFlags(command: Command): Command {
  return command
    .option("--seed <number>", "for whatever is random", toNumber, 1)
    .option("--threads <count>", "at most this many (default: the cores)", toNumber)
    .option("--quiet", "show no progress and no notes, only warnings and errors");
}

/** What the commands that fit a model share. */
export interface TrainingFlags extends ReadFlags, RunFlags {
  formula?: string[];
  model?: string;
  family?: unknown;
  mstop?: number | "auto";
  nu?: number;
  stepRule?: string;
  weights?: string;
  offset?: string;
  option?: Record<string, unknown>;
  json?: boolean;
}

export function withTrainingFlags(
  command: Command,
  models: readonly string[],
  usual: string,
): Command {
  command
    .option("-f, --formula <formula>", 'in R\'s syntax, such as "y ~ bbs(age) + region"', each)
    .addOption(
      new Option("-m, --model <kind>", `what to fit to the formula (default: ${usual})`).choices(
        models,
      ),
    )
    .option("--family <name>", 'the loss, or JSON such as {"name":"quantReg","tau":0.9}', toValue)
    .option("--nu <length>", "the step length", toNumber)
    .addOption(
      new Option(
        "--step-rule <rule>",
        "scaled suits any unit of the response; fixed is R's (default: guarded; with --mstop auto, scaled)",
      ).choices(["guarded", "scaled", "fixed"]),
    )
    .option("--weights <column>", "the rows' weights")
    .option("--offset <column>", "the rows' offsets")
    .addOption(libraryOption("the fitting function"))
    .option("--json", "print the result as JSON");
  return withRunFlags(command);
}

export function runOptions(label: string, { threads, quiet }: RunFlags): RunOptions {
  return { threads, onProgress: quiet ? undefined : progressBar(label) };
}

/** A fitting function's own words for the flags. */
export type OptionNames = Partial<Record<"mstop" | "nu" | "family", string>>;

/** The fitting function's options. */
export function fitOptions(flags: TrainingFlags, names: OptionNames = {}): Record<string, unknown> {
  const { family, mstop, nu, stepRule, weights, offset } = flags;
  const given = Object.entries({
    family,
    mstop,
    nu,
    stepRule,
    weights,
    offset,
    ...runOptions("Fitting", flags),
  });
  const renamed = given.map(([name, value]) => [own(names, name) ?? name, value]);
  return mergeOptions(Object.fromEntries(renamed), flags.option);
}

/** A formula as it is given, and the name before it in "sigma: y ~ x". */
export function splitFormula(text: string): { parameter?: string; formula: string } {
  const [, parameter, formula = text] = /^\s*(\w+)\s*[:=]([^~]*~.*)$/s.exec(text) ?? [];
  return { parameter, formula };
}

/** Undefined stands for what may be any column. */
function columnsIn(expression: Expression): (string | undefined)[] {
  if (expression.type === "name") return [expression.name === "pi" ? undefined : expression.name];
  if (isCall(expression, ".")) return [undefined];
  return expression.type === "call" ? operands(expression).flatMap(columnsIn) : [];
}

/** Reads only the columns that the formulas name, so that a fault in another is no obstacle. */
export async function readTraining(
  file: string,
  flags: TrainingFlags,
  also: readonly (string | undefined)[],
  extras?: Extras,
): Promise<Columns> {
  const parts = (flags.formula ?? []).flatMap((text) => {
    const { response, summands } = readFormula(splitFormula(text).formula);
    return [response, ...summands.map(({ expression }) => expression)];
  });
  const named = parts.flatMap(columnsIn);
  // Any further option may name a column.
  const texts = Object.entries(flags.option ?? {}).some(
    ([name, value]) => name === "objects" || name === "offsets" || typeof value === "string",
  );
  const known = parts.length > 0 && !texts && !named.includes(undefined);
  const { ipcw } = isRecord(flags.family) ? flags.family : {};
  const columns = [...named, columnName(ipcw), flags.weights, flags.offset, ...also].filter(
    (name) => name !== undefined,
  );
  return (await readData(file, flags, known && !flags.columns ? { columns } : {}, extras)).columns;
}
