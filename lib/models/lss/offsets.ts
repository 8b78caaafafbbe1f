// Offsets by row: where each parameter finds them, in training and in new rows.

import { at, isRecord } from "../../arrays";
import { offsetSource, readOffset } from "../../boost/training";
import type { Cell } from "../../data/factor";
import type { Companion } from "../../data/frame";
import { refuseInfinite } from "../../data/operands";
import type { Table } from "../../data/table";
import { expressionOf, type Source } from "../../data/variable";
import { numberOrPerRow, offsetsByName, type PerRowInput } from "../../data/weights";
import { InputError, listed } from "../../errors";
import { type Expression, name } from "../../formula/syntax";
import { optional } from "../../options";
import { onLinkScale, type ParameterDefinition } from "./links";
import { byParameter } from "./options";

/** What a model remembers of one parameter's offsets by row. */
export interface RowOffset {
  /** Where new rows have them. Absent if they were an array. */
  source?: Source;
  /** The scale of that source. */
  scale: "link" | "parameter";
}

/** One parameter's start as it was asked for: a constant on the link scale, or values for the rows. */
export type Start = number | ByRow;

export interface ByRow {
  values: Expression | ArrayLike<Cell>;
  scale: RowOffset["scale"];
}

/** The two options that give offsets. */
export interface OffsetOptions {
  offset?: number | PerRowInput;
  offsets?: Readonly<Record<string, unknown>>;
}

export const offsetChecks = { offset: optional(numberOrPerRow), offsets: optional(offsetsByName) };

function startOf(given: number | PerRowInput, scale: RowOffset["scale"]): Start {
  if (typeof given === "number") return given;
  return { values: typeof given === "string" ? name(given) : given, scale };
}

/** The option `offsets`, for each parameter. */
export function readOffsets(
  parameters: readonly ParameterDefinition[],
  offsets: unknown = {},
): (Start | undefined)[] {
  return byParameter(parameters, ({ link }) =>
    optional((value, subject) =>
      typeof value === "number"
        ? onLinkScale(link)(value, subject)
        : startOf(numberOrPerRow(value, subject), "parameter"),
    ),
  )(offsets, "offsets");
}

function onlyOne(parameter: string, starts: (Start | undefined)[]): Start | undefined {
  const given = starts.filter((start) => start !== undefined);
  if (given.length < 2) return given[0];
  const message = `Give the offset of ${parameter} once: in its formula, as offset, or in offsets.`;
  throw new InputError("BAD_OPTION", message);
}

/** For a fit. `written` are the formulas' offset() terms, and `offset` is the first parameter's. */
export function startsOf(
  parameters: readonly ParameterDefinition[],
  written: readonly (Expression | undefined)[],
  { offset, offsets }: OffsetOptions,
): (Start | undefined)[] {
  return readOffsets(parameters, offsets).map((start, k) => {
    const values = written[k];
    const first = k === 0 && offset !== undefined ? startOf(offset, "link") : undefined;
    return onlyOne(at(parameters, k).name, [start, first, values && { values, scale: "link" }]);
  });
}

export function isByRow(start: Start | undefined): start is ByRow {
  return isRecord(start);
}

export function rememberedOf({ values, scale }: ByRow): RowOffset {
  return { source: offsetSource(values), scale };
}

/** On the link scale, and missing where the given value is. */
export function readRowOffset(
  { name: parameter, link }: ParameterDefinition,
  { values: given, scale }: ByRow,
  table: Table,
): Companion {
  const read = readOffset(given, table);
  const name = "type" in given ? read.name : `The offset of ${parameter}`;
  const { values } = read.column;
  if (values.length !== table.rows) {
    const message = `The offset of ${parameter} has ${values.length} values, but there are ${table.rows} rows.`;
    throw new InputError("BAD_OPTION", message);
  }
  refuseInfinite(name, values);
  if (scale === "link") return { name, column: { values } };
  const linked = values.map((value, row) => {
    const f = Number.isNaN(value) ? value : link.apply(value);
    if (Number.isFinite(f) || Number.isNaN(value)) return f;
    return onLinkScale(link)(value, `The offset of ${parameter} in row ${row}`);
  });
  return { name, column: { values: linked } };
}

/**
 * For a model that is given rows again. The result tells a parameter's start in them, and is
 * undefined for one without offsets by row.
 */
export function laterStarts(
  parameters: readonly ParameterDefinition[],
  remembered: readonly (RowOffset | null)[] = [],
  { offset, offsets }: OffsetOptions,
): (position: number) => Start | undefined {
  const owners = parameters.filter((_, k) => remembered[k]).map((own) => own.name);
  const named = offsets && readOffsets(parameters, offsets);
  const stray = parameters.find((_, k) => named?.[k] !== undefined && !remembered[k]);
  if (stray || (offset !== undefined && owners.length === 0)) {
    const [option, whose] = stray ? [`offsets.${stray.name}`, "parameter"] : ["offset", "model"];
    const message = `${option} applies only to a ${whose} that was fitted with an offset for each row.`;
    throw new InputError("BAD_OPTION", message);
  }
  if (offset !== undefined && offset !== 0 && owners.length > 1) {
    const message = `${listed(owners)} each have an offset for each row. Give them by name, in offsets.`;
    throw new InputError("BAD_OPTION", message);
  }
  return (position) => {
    const [own, { name: parameter }] = [remembered[position], at(parameters, position)];
    if (!own) return undefined;
    const plain = offset === undefined ? undefined : startOf(offset, "link");
    const given = onlyOne(parameter, [named?.[position], plain]);
    if (given !== undefined) return given;
    if (own.source) return { values: expressionOf(own.source), scale: own.scale };
    const option = own.scale === "link" ? "offset" : `offsets.${parameter}`;
    throw new InputError(
      "BAD_OPTION",
      `${parameter} was fitted with an offset for each row. Give that of these rows as ${option}.`,
    );
  };
}
