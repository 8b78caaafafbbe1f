// The rows that `fit --test` judges the model on.
import { InvalidArgumentError } from "commander";
import { own } from "../arrays";
import type { RowOptions } from "../contract/description";
import type { Columns } from "../data/read/table";
import { splitData } from "../data/split";
import type { Model } from "../persist/model";
import { warn } from "./messages";
import type { FitFlags } from "./models/kind";
import { type Printed, withoutWarnings } from "./output";
import { targetColumn } from "./target";

/** A number is a share of the rows, and anything else names a file. */
export function toTestSet(text: string): string | number {
  if (text.trim() === "" || Number.isNaN(Number(text))) return text;
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError("It must be a file, or a share between 0 and 1, such as 0.2.");
}

const mostCodedClasses = 10;

/** The target's labels, if it has classes: text, booleans, or a few numbers. Missing is one more. */
function classesOf(table: Columns, flags: FitFlags): string[] | undefined {
  const cells: ArrayLike<unknown> = own(table, targetColumn(flags) ?? "") ?? [];
  const labelled =
    cells instanceof Float64Array
      ? new Set(cells).size <= mostCodedClasses
      : Array.from(cells).some((cell) => typeof cell === "string" || typeof cell === "boolean");
  return labelled ? Array.from(cells, (cell) => `=${cell}`) : undefined;
}

export function holdOut(
  table: Columns,
  share: number,
  flags: FitFlags,
): { train: Columns; test: Columns } {
  const { time, seed, option } = flags;
  // In long form a row is one point of a curve, and a curve must stay whole.
  const curveId = time === undefined && typeof option?.id === "string" ? option.id : undefined;
  const groups = flags.groups ?? curveId;
  const random = time === undefined && { strata: classesOf(table, flags), seed };
  return splitData(table, { test: share, groups, time, ...random });
}

export function testPart(model: Model, rows: Columns, { unseenLevels }: RowOptions): Printed {
  const test = model.evaluate(rows, { unseenLevels });
  for (const { code, message } of test.warnings) warn({ code, message: `Test data: ${message}` });
  return { text: `Test set. ${withoutWarnings(String(test))}`, data: { test } };
}
