import { at, isArrayLike, isRecord } from "../../arrays";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { allocateColumns, call } from "../../native/addon";
import { type Check, refuse } from "../../options";
import { midpointsOf } from "./bins";
import type { CenteringModel, Covariates, PriorFunction } from "./options";

/** Rows whose covariates are coded as in training. */
export interface CodedRows {
  variables: readonly Variable[];
  columns: Float64Array[];
  rows: number;
}

/** A copy for a user's function, in which a category that training never saw is missing. */
export function covariatesOf({ variables, columns }: CodedRows): Covariates {
  return Object.fromEntries(
    variables.map(({ name, levels, ordered = false }, j) => {
      if (!levels) return [name, at(columns, j).slice()];
      const codes = at(columns, j).map((code) => (code < 0 ? Number.NaN : code));
      return [name, { type: "factor", codes, levels: [...levels], ordered }];
    }),
  );
}

/** What a user's function returned. It may be missing only for new rows. */
function readValues(
  result: unknown,
  subject: string,
  { rows, lowest, complete }: { rows: number; lowest?: number; complete: boolean },
): Float64Array {
  if (
    !isArrayLike(result) ||
    result.length !== rows ||
    (rows > 0 && typeof result[0] !== "number")
  ) {
    const expected = `a number for each of the ${rows} rows`;
    throw new InputError("BAD_OPTION", `${subject} must return ${expected}, got ${quote(result)}.`);
  }
  const values = new Float64Array(result as ArrayLike<number>);
  const outside = call("data.firstOutside", { values, lowest });
  const row = outside < 0 && complete ? values.findIndex(Number.isNaN) : outside;
  if (row < 0) return values;
  throw new InputError("BAD_OPTION", `${subject} returned ${quote(result[row])} for row ${row}.`);
}

export function applyPrior(
  prior: PriorFunction,
  x: Covariates,
  y: Float64Array,
  complete = false,
): Float64Array {
  return readValues(prior(x, y), "prior", { rows: y.length, lowest: 0, complete });
}

/** For each bin, every row's prior density at its midpoint. */
export function priorDensities(
  prior: PriorFunction,
  coded: CodedRows,
  edges: Float64Array,
  complete = false,
): Float64Array[] {
  const { rows } = coded;
  const x = covariatesOf(coded);
  const columns = allocateColumns(edges.length - 1, rows, "The prior");
  return Array.from(midpointsOf(edges), (midpoint, bin) => {
    const column = at(columns, bin);
    column.set(applyPrior(prior, x, new Float64Array(rows).fill(midpoint), complete));
    return column;
  });
}

export const centeringModel: Check<CenteringModel> = (value, name) =>
  isRecord(value) && typeof value.predict === "function"
    ? (value as unknown as CenteringModel)
    : refuse(name, "an object with a predict method", value);

export function applyCentering(
  model: CenteringModel,
  coded: CodedRows,
  complete = false,
): Float64Array {
  const means = model.predict(covariatesOf(coded));
  return readValues(means, "The centering model's predict", { rows: coded.rows, complete });
}
