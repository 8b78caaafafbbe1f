import { type Command, InvalidArgumentError, Option } from "commander";
import {
  columnTypes,
  dateOrders,
  formats,
  type ReadTableOptions,
  readChecks,
} from "../data/read/options";
import { InputError } from "../errors";

export function usageError(message: string): InputError {
  return new InputError("BAD_OPTION", message);
}

/** The range is left to the library, which knows it. */
export function toNumber(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number.");
}

/** JSON where it is that, and otherwise the text itself. */
export function toValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (!/^\s*[[{]/.test(text)) return text;
    throw new InvalidArgumentError("It is not valid JSON; mind the shell's quotes.");
  }
}

export const each = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export const listOf =
  <Item>(read: (text: string) => Item) =>
  (text: string, earlier: Item[] = []): Item[] => [...earlier, ...text.split(",").map(read)];

function toOption(text: string, earlier: object = {}): Record<string, unknown> {
  const [, name, value = ""] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: toValue(value) };
  throw new InvalidArgumentError("Write it as name=value.");
}

export const libraryOption = (what: string): Option =>
  new Option(
    "--option <name=value>",
    `any other option of ${what}, its value as JSON or text; repeatable`,
  ).argParser(toOption);

/** Joins the flags that were given with `--option`, and refuses a name that is in both. */
export function mergeOptions(flags: object, further: object = {}): Record<string, unknown> {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  const twice = given.find(([name]) => Object.hasOwn(further, name));
  if (twice) throw usageError(`--option ${twice[0]} is already set by a flag.`);
  return { ...Object.fromEntries(given), ...further };
}

function toType(text: string, earlier: object = {}): object {
  const [, name, type] = /^(.+)=(\w+)$/s.exec(text) ?? [];
  if (name && columnTypes.some((known) => known === type)) return { ...earlier, [name]: type };
  throw new InvalidArgumentError(`Write it as column=type, with one of ${columnTypes.join(", ")}.`);
}

export type ReadFlags = Omit<ReadTableOptions, "model" | "onWarning" | "onProgress" | "signal">;

/** The help of a command's argument that names a table. */
export const tableHelp =
  "CSV, TSV, JSON, JSON Lines, Parquet or xlsx, also in gzip or zip; or - for stdin";

/** Adds the options of readTable(). */
export function withReadFlags(command: Command): Command {
  return command
    .optionsGroup("Reading the table (each is found from the file unless it is given):")
    .addOption(new Option("--format <name>", "the kind of file").choices(formats))
    .option("--sheet <name>", "a workbook's sheet, by its name or its place from 1")
    .option("--encoding <name>", "such as windows-1251")
    .option("--delimiter <text>", 'what separates the cells, or "tab"', (text) =>
      text === "tab" || text === "\\t" ? "\t" : text,
    )
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .addOption(new Option("--date-order <order>", "day or month first").choices(dateOrders))
    .option("--skip <lines>", "the number of lines above the header", toNumber)
    .option("--header", "the first row names the columns, even if it holds numbers")
    .option("--no-header", "no row names the columns; they are V1, V2 and so on")
    .option("--fill", "fill rows that are too short with missing values")
    .option(
      "--missing <cell>",
      "a cell that is missing, in place of NA and its kin; repeatable",
      each,
    )
    .option("--also-missing <cell>", "a cell that is missing, besides those; repeatable", each)
    .option("--types <column=type>", `one of ${columnTypes.join(", ")}; repeatable`, toType)
    .option("--columns <names>", "read only these columns, separated by commas", listOf(String))
    .option("--ignore <column>", "leave this column out, unread; repeatable", each);
}

/** Those among a command's flags that withReadFlags() added. */
export function readFlagsOf(flags: ReadFlags): ReadFlags {
  const isOwn = ([name]: [string, unknown]): boolean => name in readChecks && name !== "model";
  return Object.fromEntries(Object.entries(flags).filter(isOwn));
}
