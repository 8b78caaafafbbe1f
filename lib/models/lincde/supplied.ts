import { at, isArrayLike, isRecord } from "../../arrays";
import { asInput } from "../../data/column";
import { multiplied } from "../../data/values";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { allocateColumns, call } from "../../native/addon";
import { mapInTurns, type Steps } from "../../native/steps";
import { type Check, refuse } from "../../options";
import { midpointsOf } from "./bins";
import type { CenteringModel, Covariates, PriorFunction } from "./options";
import type { Scaled } from "./scale";

/** Rows whose covariates are coded as in training. */
export interface CodedCovariates {
  variables: readonly Variable[];
  columns: Float64Array[];
  rows: number;
}

/** A copy for a user's function, in which a category that training never saw is missing. */
export function asCovariates({ variables, columns }: CodedCovariates): Covariates {
  return Object.fromEntries(
    variables.map(({ name, levels, ordered }, j) => {
      const values = at(columns, j).map((value) => (levels && value < 0 ? Number.NaN : value));
      return [name, asInput({ values, levels, ordered })];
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

/** For each bin, every row's prior density at its midpoint, for each unit of the bins' scale. */
export function priorDensities(
  prior: PriorFunction,
  coded: CodedCovariates,
  { edges, binScale }: Scaled & { edges: Float64Array },
  complete = false,
): Steps<Float64Array[]> {
  const { rows } = coded;
  const x = asCovariates(coded);
  const columns = allocateColumns(edges.length - 1, rows, "The prior");
  return mapInTurns(midpointsOf(edges).entries(), ([bin, midpoint]) => {
    const column = at(columns, bin);
    const y = binScale ? Math.exp(midpoint) : midpoint;
    const densities = applyPrior(prior, x, new Float64Array(rows).fill(y), complete);
    column.set(binScale ? multiplied(densities, [y]) : densities);
    return column;
  });
}

export const centeringModel: Check<CenteringModel> = (value, name) =>
  isRecord(value) && typeof value.predict === "function"
    ? (value as unknown as CenteringModel)
    : refuse(name, "an object with a predict method", value);

export function applyCentering(
  model: CenteringModel,
  coded: CodedCovariates,
  complete = false,
): Float64Array {
  const means = model.predict(asCovariates(coded));
  return readValues(means, "The centering model's predict", { rows: coded.rows, complete });
}
