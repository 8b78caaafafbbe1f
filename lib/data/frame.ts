import { at } from "../arrays";
import { InputError, listed, quote } from "../errors";
import { deparse, labelOf } from "../formula/deparse";
import type { Expression } from "../formula/syntax";
import { allocateColumns, call } from "../native/addon";
import { plural } from "../text/format";
import type { Warn } from "../warnings";
import { type Column, dropEmptyLevels } from "./column";
import { learntSource, type ReadVariable, readVariable } from "./learning/variables";
import { refuseInfinite } from "./operands";
import { warnOfSpellings } from "./spelling";
import type { Table } from "./table";
import { take } from "./values";
import { type Matrix, type Source, type Variable, writtenAs } from "./variable";

/** A column that loses its rows together with the variables: the response, weights or an offset. */
export interface Companion {
  name: string;
  column: Column;
}

/** Which of the user's rows a model was fitted on. */
export interface RowSelection {
  /** The number of rows the user gave. */
  given: number;
  /** The positions of the complete ones; absent if all are. */
  kept?: Float64Array;
}

export function rowsKept({ kept, given }: RowSelection): number {
  return kept?.length ?? given;
}

interface FrameRequest {
  variables: readonly Expression[];
  /** Those of the variables that may be margins of a grid, and so shorter than the rows. */
  margins?: readonly Expression[];
  /** Whether to read the x of poly(x, 3) too, along which its effect is drawn. */
  withOperands?: boolean;
  /** The first sets the number of rows. */
  companions: readonly Companion[];
}

/** A variable of the training rows, as terms are built from it. */
export interface FrameVariable extends Variable {
  position: number;
  mean: number;
  values: Float64Array;
}

/** A column that becomes a variable. Its `name` is that of the call, where that gives several. */
interface Entry extends Companion {
  source: Source & Pick<Variable, "matrix">;
}

function entriesOf(table: Table, request: Omit<FrameRequest, "companions">): Entry[] {
  const entries: Entry[] = [];
  const firsts = new Map<string, number>();
  const expansions: [Matrix, ReadVariable][] = [];
  const enter = (written: Expression): number => {
    const text = deparse(written);
    const first = firsts.get(text) ?? entries.length;
    if (firsts.has(text)) return first;
    firsts.set(text, first);
    const read = readVariable(written, table);
    const matrix: Matrix | undefined = read.columns.length > 1 ? { name: text } : undefined;
    if (matrix) expansions.push([matrix, read]);
    for (const { source, column } of read.columns)
      entries.push({
        name: labelOf(written),
        column,
        source: matrix ? { ...source, matrix } : source,
      });
    return first;
  };
  for (const written of request.variables) enter(written);
  for (const [matrix, { operands, boundary }] of request.withOperands ? expansions : []) {
    const positions = operands.map(enter);
    // Dates that came as text are no axis.
    if (positions.some((j) => at(entries, j).column.levels)) continue;
    matrix.operands = positions;
    if (boundary) matrix.boundary = boundary;
  }
  return entries;
}

/** Memory of our own for a copy of these columns, so that nothing the user does later reaches a fit. */
function roomFor(columns: readonly Float64Array[]): Float64Array[] {
  const length = columns.reduce((sum, column) => sum + column.length, 0);
  const memory = at(allocateColumns(1, length, "The data"), 0);
  let end = 0;
  return columns.map((column) => {
    end += column.length;
    return memory.subarray(end - column.length, end);
  });
}

/**
 * The training rows of a model: its variables evaluated and copied, with every row dropped that has
 * a missing value in one of them or in a companion, and then every level that no row has.
 */
export class TrainingFrame {
  readonly variables: Variable[] = [];
  readonly columns: Float64Array[] = [];
  readonly companions: Column[];
  readonly selection: RowSelection;
  readonly rows: number;
  readonly #means: number[] = [];
  readonly #positions = new Map<string, number[]>();

  constructor(table: Table, request: FrameRequest, warn: Warn) {
    const entries = entriesOf(table, request);
    const all: Companion[] = [...entries, ...request.companions];
    const given = request.companions[0]?.column.values.length ?? table.rows;
    if (given === 0) throw new InputError("BAD_DATA", "The data have no rows.");
    const mayBeMargin = new Set(request.margins?.map(labelOf));
    for (const { name, column } of all) {
      if (column.values.length === given || (mayBeMargin.has(name) && column.values.length > 0))
        continue;
      const length = plural(column.values.length, "value");
      throw new InputError(
        "BAD_DATA",
        `${quote(name)} has ${length}, but there are ${given} rows.`,
      );
    }

    const sources = all.map(({ column }) => column.values);
    let columns = roomFor(sources);
    let summary = call("data.summarise", { columns: sources, into: columns });
    all.forEach(({ name }, j) => {
      if (!Number.isFinite(summary.mean[j])) refuseInfinite(name, at(columns, j));
    });
    const isMargin = (j: number): boolean => at(all, j).column.values.length !== given;
    const gaps = [...all.keys()].filter((j) => at(summary.missing, j) > 0);
    const kept = completeRows(
      gaps.map((j) => ({ ...at(all, j), values: at(columns, j) })),
      given,
      warn,
    );
    if (kept) {
      columns = columns.map((values, j) => (isMargin(j) ? values : take(values, kept)));
      summary = call("data.summarise", { columns });
    }
    this.selection = { given, kept };
    this.rows = rowsKept(this.selection);

    const finished = all.map(({ name, column }, j) =>
      withoutEmptyLevels(name, { ...column, values: at(columns, j) }, warn),
    );
    entries.forEach(({ source }, j) => {
      const range: [number, number] = [at(summary.minimum, j), at(summary.maximum, j)];
      this.#register(this.#push(source, at(finished, j), range, at(summary.mean, j), isMargin(j)));
    });
    this.companions = finished.slice(entries.length);
  }

  /** The number of values of the response. */
  get observations(): number {
    return this.rows;
  }

  variable(expression: Expression): FrameVariable {
    const text = deparse(expression);
    const [position, other] = this.#positions.get(text) ?? [];
    if (position === undefined) throw new RangeError(`${text} was not read.`);
    if (other === undefined) return this.#describe(position);
    const advice = `Use it in bols(${text}) or a linear model, or write the variable by itself.`;
    throw new InputError(
      "BAD_FORMULA",
      `${text} has several columns, where one is needed. ${advice}`,
    );
  }

  /** The variable, or each column of a call such as poly(x, 3). */
  columnsOf(expression: Expression): FrameVariable[] {
    const positions = this.#positions.get(deparse(expression)) ?? [];
    return positions.length > 1
      ? positions.map((j) => this.#describe(j))
      : [this.variable(expression)];
  }

  /**
   * Adds a variable made from those already read. `expression` must yield it from new data, and it
   * is named as `written`.
   */
  add(
    expression: Expression,
    column: Column,
    isMargin = column.values.length !== this.rows,
    written = expression,
  ): FrameVariable {
    return this.#add(learntSource(written, expression), column, isMargin);
  }

  /** Adds a variable that is read from a table of its own, and gives the positions of its columns. */
  protected read(written: Expression, table: Table): number[] {
    return entriesOf(table, { variables: [written] }).map(({ source, column }) => {
      const { position } = this.#add(source, column, false);
      this.#register(position);
      return position;
    });
  }

  /** Takes over a variable of another frame, with these values, as if it had been read here. */
  protected adopt(variable: Variable, values: Float64Array): void {
    const { range, ...source } = variable;
    const { levels, ordered } = variable;
    this.#register(this.#add(source, { values, levels, ordered }, false).position);
  }

  column({ position, levels, ordered }: FrameVariable): Column {
    return { values: at(this.columns, position), levels, ordered };
  }

  #add(source: Entry["source"], column: Column, isMargin: boolean): FrameVariable {
    const { minimum, maximum, mean } = call("data.summarise", { columns: [column.values] });
    if (!Number.isFinite(mean[0])) refuseInfinite(source.name, column.values);
    const range: [number, number] = [at(minimum, 0), at(maximum, 0)];
    return this.#describe(this.#push(source, column, range, at(mean, 0), isMargin));
  }

  #register(position: number): void {
    const text = writtenAs(at(this.variables, position));
    this.#positions.set(text, [...(this.#positions.get(text) ?? []), position]);
  }

  #describe(position: number): FrameVariable {
    const [mean, values] = [at(this.#means, position), at(this.columns, position)];
    return { ...at(this.variables, position), position, mean, values };
  }

  #push(
    source: Entry["source"],
    column: Column,
    range: [number, number],
    mean: number,
    isMargin: boolean,
  ): number {
    const variable: Variable = { ...source };
    if (column.levels) variable.levels = [...column.levels];
    else variable.range = range;
    if (column.ordered) variable.ordered = true;
    if (column.date) variable.date = true;
    if (column.logical) variable.logical = true;
    if (isMargin) variable.margin = column.values.slice();
    this.columns.push(column.values);
    this.#means.push(mean);
    return this.variables.push(variable) - 1;
  }
}

function completeRows(
  gaps: readonly { name: string; values: Float64Array }[],
  rows: number,
  warn: Warn,
): Float64Array | undefined {
  if (gaps.length === 0) return undefined;
  const margin = gaps.find(({ values }) => values.length !== rows);
  if (margin)
    throw new InputError("BAD_DATA", `The margin ${quote(margin.name)} has a missing value.`);
  const kept = call("data.completeRows", { columns: gaps.map(({ values }) => values), rows });
  const names = listed([...new Set(gaps.map(({ name }) => name))]);
  if (kept.length === 0)
    throw new InputError("BAD_DATA", `Every row has a missing value in ${names}.`);
  warn(
    "ROWS_DROPPED",
    `Dropped ${rows - kept.length} of ${rows} rows for missing values in ${names}.`,
  );
  return kept;
}

function withoutEmptyLevels(name: string, given: Column, warn: Warn): Column {
  const { column, empty } = dropEmptyLevels(given);
  if (empty.length > 0) warn("EMPTY_LEVELS", `No row of ${quote(name)} has ${listed(empty)}.`);
  const levels = column.levels ?? [];
  warnOfSpellings(name, levels, warn);
  if (
    levels.some((level) => level.includes(".")) &&
    levels.every((level) => Number.isFinite(Number(level)))
  ) {
    warn(
      "NUMBERS_AS_CATEGORIES",
      `${quote(name)} is fitted as categories, though all look like numbers.`,
    );
  }
  return column;
}

/** A value for each training row, from one given for those or for all of the user's rows. */
export function onKeptRows(
  values: Float64Array,
  { given, kept }: RowSelection,
  name: string,
): Float64Array {
  const rows = rowsKept({ given, kept });
  if (values.length === rows) return values.slice();
  if (kept && values.length === given) return take(values, kept);
  throw new InputError(
    "BAD_OPTION",
    `${name} has ${values.length} values, but there are ${rows} rows.`,
  );
}
