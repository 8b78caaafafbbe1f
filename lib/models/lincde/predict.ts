import { at } from "../../arrays";
import { encode, type UnseenLevels, unseenLevels } from "../../data/encode";
import { evaluate } from "../../data/evaluate";
import { refuseInfinite } from "../../data/operands";
import { Table } from "../../data/table";
import { numberOrPerRow, type PerRowInput, readPerRow } from "../../data/weights";
import { InputError, quote } from "../../errors";
import { parseExpression } from "../../formula/parser";
import { namesIn } from "../../formula/syntax";
import { call, translating } from "../../native/addon";
import { finishNow } from "../../native/steps";
import { type Checked, optional } from "../../options";
import type { Warning } from "../../warnings";
import { onWarning } from "../../warnings";
import { intervalOf, midpointsOf } from "./bins";
import { codedRows, type DensityFit, predictorOf, trainingRows } from "./fit";
import type { DensityAsked } from "./operations";
import { densityLimits, rising } from "./options";
import { isMatrix, withNames } from "./reading";
import { fromBins } from "./scale";
import { applyPrior, asCovariates, type CodedCovariates, priorDensities } from "./supplied";

/** What every question to a fitted density takes. */
export interface DensityOptions {
  /** Other edges of bins to evaluate the density on; of the residuals under centering. @default the model's */
  splitPointYTest?: ArrayLike<number>;
  /** With "zero", a category that training never saw stops at the node that asks for it. @default "error" */
  unseenLevels?: UnseenLevels;
}

/** For what is evaluated at each row's response. */
export interface ObservedOptions extends DensityOptions {
  /** A column, a number for each row, or one for all. @default the response in the data */
  y?: number | PerRowInput;
  /** Told how many responses are beyond the bins, and how many rows a mean leaves out. */
  onWarning?: (warning: Warning) => void;
}

/** The options of a density's predict(). */
export interface DensityPredictOptions extends ObservedOptions {
  /** The first three are taken at `y`; the others have no use for it. @default "density" */
  type?: "density" | "logDensity" | "cdf" | "mean" | "variance";
}

/** The probability of each bin. Under centering a row's bins are shifted by its entry of `centres`, or for log bins multiplied by it. */
export interface CellProbabilities {
  /** The ends of the bins. */
  edges: Float64Array;
  /** The midpoints; geometric ones for log bins. */
  yDiscretized: Float64Array;
  /** Under centering, each row's fitted mean; a geometric one for log bins. */
  centres?: Float64Array;
  /** An array for each row. */
  cellProb: Float64Array[];
}

/** For each row its density along `y`. */
export interface DensityCurves {
  /** The values of the response. */
  y: Float64Array;
  /** An array for each row. */
  density: Float64Array[];
}

export const densityChecks = {
  splitPointYTest: optional(rising(2, 2 * densityLimits.points)),
  unseenLevels,
};

export const observedChecks = {
  ...densityChecks,
  y: optional(numberOrPerRow),
  onWarning,
};

export type Options = Pick<Checked<typeof observedChecks>, "unseenLevels"> &
  Partial<Checked<typeof observedChecks>>;

/** The rows that a question is about. */
export interface Rows extends CodedCovariates {
  centres?: Float64Array;
  y?: Float64Array;
}

/** A matrix's columns are the covariates, in order. */
export function tableOf({ variables }: DensityFit, newdata: unknown): Table {
  if (!isMatrix(newdata)) return new Table(newdata);
  const width = at(newdata, 0).length;
  const computed = variables.find((variable) => variable.computed);
  if (width === variables.length && !computed) {
    const names = variables.map(({ name }) => name);
    return new Table(withNames(newdata, names));
  }
  throw new InputError(
    "BAD_DATA",
    computed
      ? `${quote(computed.name)} cannot be computed from a matrix; give columns with names.`
      : `The matrix has ${width} columns, but the model has ${variables.length} covariates.`,
  );
}

function readResponse(fit: DensityFit, table: Table, given: PerRowInput | undefined): Float64Array {
  const written = parseExpression(fit.response);
  if (given === undefined && !namesIn(written).every((name) => table.has(name))) {
    throw new InputError(
      "BAD_DATA",
      `The data lack the response, ${fit.response}. Give it as the option y, or ask for what ` +
        'needs none, such as type "mean" or quantiles().',
    );
  }
  const column =
    given === undefined ? evaluate(written, table) : readPerRow(given, table, "y").column;
  if (column.levels) throw new InputError("BAD_DATA", `${fit.response} must be numbers, not text.`);
  refuseInfinite("y", column.values);
  return column.values;
}

/** Codes `newdata`, or takes the training rows. With `observed` each row gets a response. */
export function readNewRows(
  fit: DensityFit,
  newdata: unknown,
  options: Options,
  observed = false,
): Rows {
  const { variables, mean } = fit;
  const { y: given } = options;
  const absent = newdata === undefined || newdata === null;
  const training =
    absent && (variables.length > 0 || given === undefined)
      ? trainingRows(fit, "Predicting without newdata")
      : undefined;
  const table = tableOf(fit, newdata ?? {});
  const values =
    !observed || typeof given === "number"
      ? undefined
      : ((given === undefined ? training?.y : undefined) ?? readResponse(fit, table, given));
  // A marginal density needs no table: `{}` stands for as many rows as there are responses, or one.
  const bare = variables.length === 0 && !Array.isArray(newdata) && table.names().length === 0;
  const coded = training
    ? codedRows(variables, training)
    : {
        variables,
        columns: variables.map((variable) => encode(variable, table, options.unseenLevels)),
        rows: bare ? (values?.length ?? 1) : table.rows,
      };
  const y = typeof given === "number" ? new Float64Array(coded.rows).fill(given) : values;
  if (y && y.length !== coded.rows)
    throw new InputError(
      "BAD_OPTION",
      `y has ${y.length} values, but there are ${coded.rows} rows.`,
    );
  return { ...coded, y, centres: training ? training.centres : mean?.predict(coded) };
}

/** The answers, row after row. Here `splitPointYTest` is on the scale of the bins. */
export function ask(
  fit: DensityFit,
  rows: Rows,
  asked: DensityAsked,
  { splitPointYTest, onWarning }: Options,
): Float64Array {
  const edges = splitPointYTest ?? fit.edges;
  const z = splitPointYTest ? fit.basis.at(midpointsOf(edges)) : fit.basis.z;
  const { priorFunction, binScale } = fit;
  const densities =
    priorFunction && finishNow(priorDensities(priorFunction, rows, { edges, binScale }));
  const { variables, ...coded } = rows;
  const { values, outside } = translating(() =>
    predictorOf(fit)({
      ...asked,
      ...coded,
      edges,
      z,
      priorDensities: densities,
      logarithmic: binScale === "log",
    }),
  );
  if (outside > 0 && asked.what !== "cdf") {
    const [low, high] = intervalOf(fromBins(fit, edges));
    const zero = binScale ? ", or 0 if they are not positive" : "";
    const where = `${fit.mean ? "residuals" : "responses"} are outside the bins (${low} to ${high})`;
    onWarning?.({
      code: "EXTRAPOLATION",
      message: `${outside} of ${rows.rows} ${where}. They take the outer bin's density, which flatters them${zero}.`,
    });
  }
  return values;
}

/** Sums of log densities over the `judged` rows that have no missing value, as means. */
export function meanOver(
  sums: Float64Array,
  judged: number,
  { rows }: Rows,
  { onWarning }: Options,
): Float64Array {
  if (judged === 0)
    throw new InputError("BAD_DATA", "The data have no row without missing values.");
  if (judged < rows) {
    const message = `Left out ${rows - judged} of ${rows} rows for missing values.`;
    onWarning?.({ code: "ROWS_DROPPED", message });
  }
  return sums.map((sum) => sum / judged);
}

export function priorAt(fit: DensityFit, rows: Rows): Float64Array {
  const { priorFunction, prior, edges, binScale } = fit;
  const y = rows.y?.slice() ?? new Float64Array(0);
  return priorFunction
    ? applyPrior(priorFunction, asCovariates(rows), y)
    : call("lincde.prior", { prior, edges, y, logarithmic: binScale === "log" });
}
