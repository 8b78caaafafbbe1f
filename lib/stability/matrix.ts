import { at } from "../arrays";
import type { Column } from "../data/column";
import { type Companion, TrainingFrame } from "../data/frame";
import { Table } from "../data/table";
import { InputError, quote } from "../errors";
import type { ResponseKind } from "../families/definitions";
import { finishResponse, readResponse } from "../families/response";
import { name as nameOf } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { anything, readOptions } from "../options";
import type { Warn } from "../warnings";
import type { LassoFamily } from "./operations";

/** The user's `{ x, y }`, copied, with an indicator for each level of a factor. */
export interface DesignMatrix {
  names: string[];
  columns: Float64Array[];
  y: Column;
}

const responseKinds: Record<LassoFamily, ResponseKind> = {
  gaussian: { shape: "numbers" },
  binomial: { shape: "twoClasses" },
  poisson: { shape: "numbers", domain: { lowest: 0 }, expected: "at least 0" },
};

function refuseMissing(table: Table, names: readonly string[], response: Companion): never {
  const all = [...names.map((name) => ({ name, column: table.column(name) })), response];
  const firstGap = ({ column }: Companion): number => column.values.findIndex(Number.isNaN);
  const gap = all.find((companion) => firstGap(companion) >= 0) ?? response;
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
  const companions = readResponse(nameOf("y"), new Table({ y }), kind, String(family));
  const frame = new TrainingFrame(table, { variables: names.map(nameOf), companions }, warn);
  if (frame.selection.kept) refuseMissing(table, names, at(companions, 0));
  if (family) finishResponse(frame.companions, "y", kind);
  return { ...expandFactors(frame), y: at(frame.companions, 0) };
}
