import type { Explanation } from "../../boost/explain";
import type { PredictRowsOptions, RowPrediction } from "../../contract/predict-rows";
import type { Data } from "../../data/table";
import { type Formula, readFormula, type Term } from "../../formula/formula";
import { call } from "../../native/addon";
import { readOptions } from "../../options";
import { fitModel } from "../../persist/tuning";
import { checkGrid, readCurveMatrix, readTimes, splitRows } from "./arrays";
import type { PointExplanation } from "./explain";
import { fitCurves } from "./fitting";
import { withIntercept } from "./intercept";
import { FdboostModel } from "./model";
import { type FdboostOptions, fdboostChecks } from "./options";

/** What a model of curves on a grid gives in place of single numbers. */
interface RowsOfCurves {
  /** A plain object for each curve, with a prediction for each time. */
  predictRows(newdata: Data, options?: PredictRowsOptions): RowPrediction<(number | null)[]>[];
}

/**
 * Boosts a regression in which the response, the covariates or both are curves. A curve on a grid is
 * an array of numbers, and a variable of curves an array of those. The options tell the shape of the
 * response: on a grid with `timeformula`, in long form with `id` too, and otherwise scalar.
 */
export function fdboost(
  formula: Formula,
  data: Data,
  options: FdboostOptions & { id: string },
): Promise<FdboostModel<Float64Array, PointExplanation[]>>;
/** For a response of one number for each curve. The terms may be functional. */
export function fdboost(
  formula: Formula,
  data: Data,
  options?: FdboostOptions & { timeformula?: null | "~ bols(1)" | "~bols(1)" },
): Promise<FdboostModel<Float64Array, Explanation>>;
/** For curves on one grid. Results have an array for each curve. */
export function fdboost(
  formula: Formula,
  data: Data,
  options: FdboostOptions & { timeformula: Term; id?: undefined },
): Promise<RowsOfCurves & FdboostModel<Float64Array[], PointExplanation[]>>;
/** For options whose types do not tell the shape of the response. */
export function fdboost(
  formula: Formula,
  data: Data,
  options?: FdboostOptions,
): Promise<FdboostModel>;
export async function fdboost(
  formula: Formula,
  data: Data,
  options?: FdboostOptions,
): Promise<FdboostModel> {
  return fitModel(options, { steps: "mstop", data }, async (given) => {
    const checked = readOptions("fdboost", given, fdboostChecks);
    return new FdboostModel(await fitCurves(withIntercept(readFormula(formula)), data, checked));
  });
}

/**
 * For each curve of `x`, the weights that integrate it over the grid `s`: the gap between points on
 * an even grid, and otherwise those of the trapezoid rule. A missing value has the weight 0.
 */
export function integrationWeights(
  x: readonly ArrayLike<number | null>[],
  s: ArrayLike<number>,
): Float64Array[] {
  const grid = checkGrid(readTimes(s, "s"), "s");
  const curves = readCurveMatrix(x, "x", { name: "s", length: grid.length });
  return splitRows(call("functional.curveWeights", { curves, grid }).values, curves.rows);
}

/** Each point's gap to the one before it, as bhist integrates. The first takes the gap after it. */
export function integrationWeightsLeft(s: ArrayLike<number>): Float64Array {
  return call("functional.gridWeights", { grid: checkGrid(readTimes(s, "s"), "s"), rule: "left" });
}
