import { at, positions } from "../arrays";
import { type Column, type ColumnInput, matrixColumn, matrixWidth } from "../data/column";
import { type Companion, TrainingFrame } from "../data/frame";
import { type Data, Table } from "../data/table";
import { InputError, quote } from "../errors";
import type { ResponseKind } from "../families/definitions";
import { finishResponse, readResponse } from "../families/response";
import { name as nameOf } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { anything, readOptions } from "../options";
import type { Warn } from "../warnings";
import type { LassoFamily } from "./operations";

/** Candidates and a response, for the lasso and for stability selection without a model. */
export interface SelectionData {
  /** A table, or an array of rows of numbers, whose columns are then V1, V2 and so on. */
  x: Data;
  /** A column, or an array of rows of numbers. Only a fit function of your own takes several columns. */
  y: ColumnInput | readonly ArrayLike<number>[];
}

/** The user's `{ x, y }`, copied, with an indicator for each level of a factor. */
export interface DesignMatrix {
  names: string[];
  columns: Float64Array[];
  y: Column;
  /** The other columns of a matrix `y`. */
  further: Float64Array[];
}

const responseKinds: Record<LassoFamily, ResponseKind> = {
  gaussian: { shape: "numbers" },
  binomial: { shape: "twoClasses" },
  poisson: { shape: "numbers", domain: { lowest: 0 }, expected: "at least 0" },
};

function refuseMissing(table: Table, names: readonly string[], response: Companion[]): never {
  const all = [...names.map((name) => ({ name, column: table.column(name) })), ...response];
  const firstGap = ({ column }: Companion): number => column.values.findIndex(Number.isNaN);
  const gap = all.find((companion) => firstGap(companion) >= 0) ?? at(response, 0);
  throw new InputError(
    "BAD_DATA",
    `${quote(gap.name)} is missing in row ${firstGap(gap)}. Drop or fill incomplete rows first.`,
  );
}

/** There is no intercept column, so the first factor keeps all its levels. */
function expandFactors(frame: TrainingFrame): Pick<DesignMatrix, "names" | "columns"> {
  const width = frame.variables.reduce((count, { levels }) => count + (levels?.length ?? 1), 0);
  checkLimit(width, limits.terms, "The number of columns");
  checkLimit(width * frame.rows, limits.matrixEntries, "The number of entries of x");
  const columns = new Map<string, Float64Array>();
  const add = (name: string, values: Float64Array): void => {
    if (columns.has(name))
      throw new InputError("BAD_DATA", `Two columns would be named ${quote(name)}; rename one.`);
    columns.set(name, values);
  };
  const firstFactor = frame.variables.findIndex(({ levels }) => levels);
  for (const [position, { name, levels }] of frame.variables.entries()) {
    const left = at(frame.columns, position);
    if (!levels) add(name, left);
    for (const [code, level] of levels?.entries() ?? []) {
      if (code > 0 || position === firstFactor)
        add(name + level, call("data.apply", { name: "==", left, right: [code] }));
    }
  }
  return { names: [...columns.keys()], columns: [...columns.values()] };
}

function columnsOfResponse(y: unknown, family: LassoFamily | undefined): unknown[] {
  const width = matrixWidth(y);
  if (!width) return [y];
  if (family && width > 1) {
    const advice =
      "For survival times or counts out of trials, give stabsel a glmboost model or a fit function of your own.";
    throw new InputError("BAD_RESPONSE", `y has ${width} columns, but must have one. ${advice}`);
  }
  return positions(width).map((position) => {
    const { values, levels } = matrixColumn(y, "y", position);
    if (!levels) return values;
    throw new InputError("BAD_RESPONSE", "The rows of y must hold numbers.");
  });
}

/** Without a family the response may be anything. */
export function readMatrix(
  given: unknown,
  family: LassoFamily | undefined,
  warn: Warn,
): DesignMatrix {
  const { x, y } = readOptions("{ x, y }", given, { x: anything, y: anything });
  const table = new Table(x);
  const names = table.names();
  if (names.length === 0) throw new InputError("BAD_DATA", "x has no columns.");
  const kind = family ? responseKinds[family] : ({ shape: "numbersOrTwoClasses" } as const);
  const companions = columnsOfResponse(y, family).flatMap((column) =>
    readResponse(nameOf("y"), new Table({ y: column }), kind, String(family)),
  );
  const frame = new TrainingFrame(table, { variables: names.map(nameOf), companions }, warn);
  if (frame.selection.kept) refuseMissing(table, names, companions);
  if (family) finishResponse(frame.companions, "y", kind);
  const further = frame.companions.slice(1).map(({ values }) => values);
  return { ...expandFactors(frame), y: at(frame.companions, 0), further };
}
