import { at } from "../../arrays";
import { asInput, type Column, findLevels, recode, toColumn } from "../../data/column";
import type { Factor } from "../../data/factor";
import { type Companion, TrainingFrame } from "../../data/frame";
import { refuseInfinite } from "../../data/operands";
import type { Table } from "../../data/table";
import { hasGaps, ones, rangeOf, take, total } from "../../data/values";
import type { Variable } from "../../data/variable";
import { type PerRowInput, readPerRow, readWeights } from "../../data/weights";
import { InputError, listed, quote } from "../../errors";
import { name as nameExpression } from "../../formula/syntax";
import { call } from "../../native/addon";
import type { Warn } from "../../warnings";
import type { Classes, Part } from "./part";
import type { Setup } from "./state";

function refuseMissing({ name, column }: Companion): void {
  const row = column.values.findIndex(Number.isNaN);
  if (row < 0) return;
  throw new InputError(
    "BAD_DATA",
    `${quote(name)} is missing in row ${row}. Compboost needs complete rows; drop or fill them.`,
  );
}

/** Copies of the named columns and of the companions, none with a missing or infinite value. */
function readComplete(table: Table, names: readonly string[], companions: Companion[], warn: Warn) {
  const given = names.map((name) => ({ name, column: table.column(name) }));
  for (const own of [...given, ...companions]) if (hasGaps(own.column.values)) refuseMissing(own);
  const variables = names.map(nameExpression);
  const frame = new TrainingFrame(table, { variables, companions }, warn);
  return { frame, columns: variables.map((variable) => frame.column(frame.variable(variable))) };
}

function subset({ columns, y, weights, offset }: Part, chosen: readonly number[]): Part {
  const positions = Float64Array.from(chosen);
  return {
    columns: columns.map(
      (column) => column && { ...column, values: take(column.values, positions) },
    ),
    y: take(y, positions),
    weights: take(weights, positions),
    offset: offset && take(offset, positions),
  };
}

export function trainingPositions({ given, idxOob }: Pick<Setup, "given" | "idxOob">): number[] {
  const [held, kept] = [new Set(idxOob), [] as number[]];
  for (let row = 0; row < given; row++) if (!held.has(row)) kept.push(row);
  return kept;
}

function classesOf(
  { name, column: { levels } }: Companion,
  positive?: string,
): Classes | undefined {
  if (!levels) {
    if (positive === undefined) return undefined;
    throw new InputError("BAD_OPTION", `positive needs classes, but ${quote(name)} is numeric.`);
  }
  if (levels.length !== 2)
    throw new InputError(
      "BAD_RESPONSE",
      `${quote(name)} must have two classes, but has ${listed(levels)}.`,
    );
  const position = positive === undefined ? 0 : levels.indexOf(positive);
  if (position >= 0) return [at(levels, 1 - position), at(levels, position)];
  throw new InputError(
    "BAD_OPTION",
    `positive must be one of ${listed(levels)}, got ${quote(positive)}.`,
  );
}

/** A response as the model codes it. */
export function codeResponse(response: Companion, classes: Classes | undefined): Float64Array {
  const { name, column } = response;
  refuseMissing(response);
  if (!classes) {
    if (column.levels) throw new InputError("BAD_RESPONSE", `${quote(name)} must be numbers.`);
    refuseInfinite(name, column.values);
    return column.values.slice();
  }
  const y = findLevels(column, classes, -1);
  const row = call("data.firstOutside", { values: y, lowest: 0 });
  if (row < 0) return y;
  throw new InputError(
    "BAD_RESPONSE",
    `${quote(name)} is none of ${listed(classes)} in row ${row}.`,
  );
}

function describeFeature(
  name: string,
  { values, levels }: Column,
  range?: Variable["range"],
): Variable {
  if (levels) return { name, levels: [...new Set(values)].map((code) => at(levels, code)) };
  return { name, range: range ?? rangeOf(values) };
}

interface RowsRequest {
  target: string;
  features: readonly string[];
  positive?: string;
  idxOob?: number[];
  weights?: PerRowInput;
  /** For all rows, or for the training rows alone. */
  offset?: PerRowInput;
}

/** Splits the data, and describes the features by the training rows alone. */
export function readRows(table: Table, request: RowsRequest, warn: Warn) {
  const { target, idxOob } = request;
  const offset =
    request.offset === undefined ? undefined : readPerRow(request.offset, table, "offset");
  const trainingOffset = idxOob && offset?.column.values.length === table.rows - idxOob.length;
  const extras = [
    request.weights === undefined ? undefined : readWeights(request.weights, table, "weights"),
    trainingOffset ? undefined : offset,
  ];
  const companions = [
    { name: target, column: table.column(target) },
    ...extras.filter((extra) => extra !== undefined),
  ];
  const { frame, columns } = readComplete(table, request.features, companions, warn);
  const [weights, offsets] = extras.map(
    (extra) => extra && frame.companions[companions.indexOf(extra)]?.values,
  );
  const response = { name: target, column: at(frame.companions, 0) };
  const classes = classesOf(response, request.positive);
  const y = classes ? recode(response.column, classes, -1) : response.column.values;
  const whole: Part = { columns, y, weights: weights ?? ones(frame.rows), offset: offsets };

  const train = idxOob ? subset(whole, trainingPositions({ given: frame.rows, idxOob })) : whole;
  const oob = idxOob && subset(whole, idxOob);
  if (trainingOffset && offset) train.offset = codeResponse(offset, undefined);
  for (const part of weights ? [train, oob] : []) {
    if (part && !(total(part.weights) > 0))
      throw new InputError(
        "BAD_DATA",
        `All ${part === oob ? "validation" : "training"} rows have the weight 0.`,
      );
    if (part) part.weights = call("data.rescaleWeights", { weights: part.weights });
  }
  const features = request.features.map((name, j) => {
    const { range, date } = at(frame.variables, j);
    const feature = describeFeature(name, train.columns[j] as Column, oob ? undefined : range);
    return date ? { ...feature, date } : feature;
  });
  return { rows: { train, oob }, classes, features };
}

/** A logger's own rows: the features that they have, and `response` or else the target column. */
export function readLoggerRows(
  table: Table,
  setup: Setup,
  response: unknown,
  offset?: PerRowInput,
): Part {
  const given =
    response === undefined
      ? { name: setup.target, column: table.column(setup.target) }
      : { name: "response", column: toColumn(response, "response") };
  const y = codeResponse(given, setup.classes);
  const names = setup.features.map(({ name }) => name).filter((name) => table.has(name));
  const offsets = offset === undefined ? [] : [readPerRow(offset, table, "offset")];
  const { frame, columns } = readComplete(table, names, [given, ...offsets], () => {});
  return {
    columns: setup.features.map(({ name }) => columns[names.indexOf(name)] ?? null),
    y,
    weights: ones(y.length),
    offset: frame.companions[1]?.values,
  };
}

/** A table as an object of columns. */
export type ColumnTable = Record<string, Float64Array | Factor>;

/** Copies of the columns, in the form a user gives them. */
export function asTable(
  features: readonly Variable[],
  columns: readonly (Column | null)[],
): ColumnTable {
  const entries = features.flatMap(({ name }, j) => {
    const column = columns[j];
    return column ? [[name, asInput({ ...column, values: column.values.slice() })]] : [];
  });
  return Object.fromEntries(entries);
}
