import type { Progress } from "../../../binding";
import { isRecord } from "../../arrays";
import { runChecks } from "../../native/jobs";
import {
  arrayOf,
  boolean,
  type Check,
  type Checked,
  integer,
  oneOf,
  optional,
  record,
  refuse,
  text,
  withDefault,
} from "../../options";
import type { Model } from "../../persist/model";
import type { Warn, Warning } from "../../warnings";
import { onWarning } from "../../warnings";

export const formats = ["csv", "tsv", "json", "jsonl", "parquet", "xlsx"] as const;
export const columnTypes = [
  "number",
  "text",
  "date",
  "boolean",
  "time",
  "month",
  "quarter",
] as const;
export const dateOrders = ["dmy", "mdy"] as const;

/** What a column can be declared to hold. A time is hours since midnight; a month or quarter, its first day. */
export type ColumnType = (typeof columnTypes)[number];
/** The order of the day, month and year in a written date. */
export type DateOrder = (typeof dateOrders)[number];
/** What parts the whole of a number from its fraction. */
export type DecimalMark = "." | ",";

/** What a column must become. To a model, dates and booleans are a "quantity" like any number. */
export interface Expectation {
  type?: ColumnType | "quantity";
  /** The categories that a model knows. */
  levels?: readonly string[];
  /** Whether a model's numbers were of the size of epoch milliseconds. */
  mayBeDates?: boolean;
  /** Whether they are known to have been dates. */
  dates?: boolean;
  /** The least and the greatest of them, if the model knows. */
  range?: readonly number[];
  /** Whether the model itself reads months and quarters, or times of day, from their text. */
  takesPeriods?: boolean;
  takesClock?: boolean;
}

/** The options of readTable(). */
export interface ReadTableOptions {
  /** @default found from the content and the file's extension */
  format?: (typeof formats)[number];
  /** A workbook's sheet, by its name or its place from 1. @default the first that holds a table */
  sheet?: string | number;
  /** Such as "windows-1251" or "shift_jis". @default UTF-8 or UTF-16, else Windows-1252 with a warning */
  encoding?: string;
  /** What separates the cells. @default whichever of tab, ";", "|", "," and " " gives even rows */
  delimiter?: string;
  /** The decimal mark; the other one then separates thousands. @default found from the numbers */
  decimal?: DecimalMark;
  /** Whether 01/02/2024 has the day or the month first. @default found from the dates */
  dateOrder?: DateOrder;
  /** The number of lines above the header. @default titles and notes are found and skipped */
  skip?: number;
  /** Whether a row names the columns; if not, they are V1, V2 and so on. @default true unless it holds only numbers, which is an error */
  header?: boolean;
  /** Fills rows that have too few cells with missing values. @default false */
  fill?: boolean;
  /** The cells that are missing, besides empty ones. @default NA, N/A, NULL, NaN and their kin */
  missing?: readonly string[];
  /** Cells that are missing besides those, such as "-999". */
  alsoMissing?: readonly string[];
  /** The type of a column, by name. @default found from its cells */
  types?: Readonly<Record<string, ColumnType>>;
  /** Reads only these, so that the others cost no memory and raise no errors. @default all */
  columns?: readonly string[];
  /** Reads all but these. */
  ignore?: readonly string[];
  /** Reads the columns that this model uses, as it knew them in training, and any in `columns`. */
  model?: Model;
  /** Told of what was skipped or assumed. */
  onWarning?: (warning: Warning) => void;
  /** Called as text is read, with bytes as the unit. A few files need a second pass. */
  onProgress?: (progress: Progress) => void;
  /** Stops the reading; the promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const delimiter: Check<string> = (value, name) =>
  /^[^"\r\n]+$/.test(text(value, name))
    ? String(value)
    : refuse(name, "some text without quotes or line ends", value);

const sheet: Check<string | number> = (value, name) =>
  typeof value === "number" ? integer({ atLeast: 1 })(value, name) : text(value, name);

const types: Check<Map<string, ColumnType>> = (value = {}, name) =>
  new Map(
    Object.entries(record(value, name)).map(([column, type]) => [
      column,
      oneOf(...columnTypes)(type, `${name}.${column}`),
    ]),
  );

const model: Check<Model> = (value, name) =>
  isRecord(value) && typeof value.serialize === "function"
    ? (value as unknown as Model)
    : refuse(name, "a fitted or loaded model", value);

export const readChecks = {
  format: optional(oneOf(...formats)),
  sheet: optional(sheet),
  encoding: optional(text),
  delimiter: optional(delimiter),
  decimal: optional(oneOf(".", ",")),
  dateOrder: optional(oneOf(...dateOrders)),
  skip: optional(integer({ atLeast: 0 })),
  header: optional(boolean),
  fill: withDefault(boolean, false),
  missing: optional(arrayOf(text)),
  alsoMissing: withDefault(arrayOf(text), []),
  types,
  columns: optional(arrayOf(text)),
  ignore: withDefault(arrayOf(text), []),
  model: optional(model),
  onWarning,
  onProgress: runChecks.onProgress,
  signal: runChecks.signal,
};

export type Settings = Checked<typeof readChecks> & { warn: Warn };

/** Past these, a file is refused. */
export const fileLimits = {
  /** Also for what a file unpacks to. */
  bytes: 2 ** 31,
  /** For what must be one string: a JSON document, a line, or what a workbook's sheets share. */
  wholeText: 2 ** 28,
  /** For a row that spans lines, which is nearly always a quote left open. */
  quotedText: 2 ** 24,
  rows: 16_000_000,
  columns: 200_000,
} as const;
