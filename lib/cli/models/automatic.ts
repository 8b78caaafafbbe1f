import { type Command, InvalidArgumentError, Option } from "commander";
import { asCategories } from "../../data/column";
import { type Data, Table } from "../../data/table";
import { combined, hasGaps } from "../../data/values";
import { quote } from "../../errors";
import { type AutoboostModel, autoboost } from "../../models/autoboost";
import { formatTable } from "../../text/format";
import { each, mergeOptions, toNumber, usageError } from "../flags";
import { withoutWarnings } from "../output";
import { fitOptions } from "../training";
import type { FitFlags, Kind } from "./kind";

interface AutoboostFlags extends FitFlags {
  keep?: string[];
  foldColumn?: string;
  exposure?: string;
  interactions?: number;
  triples?: number;
  pair?: string[][];
  forbidPair?: string[][];
  monotone?: Record<string, string>;
}

function toPair(text: string, earlier: string[][] = []): string[][] {
  const names = text.split(text.includes(",") ? "," : ":");
  if (names.length === 2) return [...earlier, names];
  throw new InvalidArgumentError("Write it as two columns, such as age,region.");
}

function toDirection(text: string, earlier: object = {}): object {
  const [, name, direction] = /^(.+)=(increasing|decreasing)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: direction };
  throw new InvalidArgumentError("Write it as column=increasing or column=decreasing.");
}

function ownFlags(): Option[] {
  return [
    new Option(
      "--keep <column>",
      "use it even if it looks like an identifier; repeatable",
    ).argParser(each),
    new Option("--fold-column <column>", "your own folds: each label is held out once").conflicts(
      "folds",
    ),
    new Option("--exposure <column>", "what the mean is proportional to, such as years insured"),
    new Option("--interactions <count>", "the most pairs (default: 36)").argParser(toNumber),
    new Option("--triples <count>", "the most terms of three columns (default: 12)").argParser(
      toNumber,
    ),
    new Option("--pair <a,b>", "give these two columns an interaction; repeatable").argParser(
      toPair,
    ),
    new Option("--forbid-pair <a,b>", "never let these two interact; repeatable").argParser(toPair),
    new Option("--monotone <column=direction>", "increasing or decreasing; repeatable").argParser(
      toDirection,
    ),
  ];
}

/** Adds the flags that only autoboost takes. */
export function withAutoboostFlags(command: Command): Command {
  command.optionsGroup("With --target:");
  for (const option of ownFlags()) command.addOption(option.conflicts("formula"));
  return command;
}

/** Another model that takes --target would pass them over. */
export function refuseAutoboostFlags(name: string, flags: object): void {
  const given = ownFlags().find((option) => option.attributeName() in flags);
  if (given) throw usageError(`${given.long} applies to autoboost, not to --model ${name}.`);
}

/** A fold for each label of the column, which holds out the rows of that label. */
function foldsOfColumn(data: Data, name: string): Float64Array[] {
  const { values, levels } = asCategories(new Table(data).column(name));
  if (hasGaps(values) || levels.length < 2 || levels.length > 100)
    throw usageError(`--fold-column needs 2 to 100 labels in ${quote(name)}, and none missing.`);
  return levels.map((_, code) => combined(values, "!=", [code]));
}

function ownOptions(data: Data, flags: AutoboostFlags): object {
  const { keep, groups, time, exposure, interactions, triples, monotone, seed } = flags;
  const { ignore, folds, foldColumn, pair: include, forbidPair: exclude } = flags;
  return {
    ...{ keep, groups, time, exposure, interactions, triples, monotone, seed, ignore, folds },
    pairs: (include ?? exclude) && { include, exclude },
    ...(foldColumn !== undefined && {
      folds: foldsOfColumn(data, foldColumn),
      ignore: [...(ignore ?? []), foldColumn],
    }),
  };
}

/** It cross-validates by itself, with or without --cv. */
export const automatic: Kind<AutoboostModel> = {
  async fit(data, flags) {
    const { target } = flags;
    if (target === undefined) throw usageError("autoboost takes --target in place of --formula.");
    return {
      model: await autoboost(
        data,
        target,
        mergeOptions(ownOptions(data, flags), fitOptions(flags)),
      ),
    };
  },
  describe(model) {
    const importance = model
      .varimp()
      .filter(({ name, selfreq }) => selfreq > 0 && name !== "(Intercept)")
      .sort((a, b) => b.reduction - a.reduction);
    const shares = model
      .importance()
      .map(({ variable, share }) => [variable, Number(share.toFixed(3))]);
    const text = String(model);
    const body = withoutWarnings(text);
    return {
      text: `${body}\n\n${formatTable(["column", "share of the fit"], shares)}${text.slice(body.length)}`,
      data: { ...model.summary(), choices: { ...model.choices, risk: undefined }, importance },
    };
  },
};
