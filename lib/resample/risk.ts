import type { FoldResult } from "../../binding";
import { at, firstSmallest } from "../arrays";
import { limits } from "../limits";
import { anything, arrayOf, type Check, integer, optional, refuse, seed } from "../options";
import { formatNumber, plural, printable, warningLines } from "../text/format";
import { collectInto, type Warning } from "../warnings";
import { type FailedFold, mapFitted, resampleChecks, separateFailures } from "./run";

/** The held-out risk along a grid of iterations. Plain data. */
export interface CrossValidation {
  /** The first iteration of the grid with the least mean risk. */
  mstop: number;
  /** The iterations that were judged. */
  grid: number[];
  /** For each fold that could be fitted, its held-out risk for each unit of weight, along the grid. */
  risk: Float64Array[];
  /** Their mean over the folds. */
  mean: Float64Array;
  /** How the folds were drawn. */
  type: string;
  /** The name of the loss. */
  loss: string;
  /** The folds that could not be fitted, and are left out. */
  failures: FailedFold[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export const grid: Check<number[]> = (value, name) => {
  const iterations = arrayOf(integer({ atLeast: 0, atMost: limits.iterations }))(value, name);
  return iterations.length > 0 ? iterations : refuse(name, "at least one iteration", value);
};

export const cvriskChecks = { folds: anything, grid: optional(grid), seed, ...resampleChecks };

/** Each fold's held-out risk for each unit of the weight that it holds out. */
export function perUnitWeight<Result extends { heldOutWeight: number }>(
  results: FoldResult<Result>[],
  riskOf: (result: Result) => Float64Array,
): FoldResult<{ risk: Float64Array }>[] {
  return mapFitted(results, (result) => {
    if (result.heldOutWeight === 0) return { failure: "It holds out no row of positive weight." };
    return { risk: riskOf(result).map((risk) => risk / result.heldOutWeight) };
  });
}

export function lastOfGrid(iterations: readonly number[]): number {
  return iterations.reduce((most, iteration) => Math.max(most, iteration), 0);
}

/** Averages the folds' curves, each already on `iterations`, and finds the best iteration. */
export function summariseRisk(
  results: readonly FoldResult<{ risk: Float64Array }>[],
  iterations: number[],
  labels: Pick<CrossValidation, "type" | "loss">,
): CrossValidation {
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const { fitted, failures } = separateFailures(results, warn);
  const risk = fitted.map((result) => result.risk);
  const mean = Float64Array.from(
    iterations,
    (_, k) => risk.reduce((sum, fold) => sum + at(fold, k), 0) / risk.length,
  );
  const best = firstSmallest(mean);
  const mstop = at(iterations, best);
  if (iterations.length > 1 && mstop === lastOfGrid(iterations)) {
    warn(
      "SEARCH_TOO_SHORT",
      `The risk is least at the last iteration tried, ${mstop}. Try more iterations.`,
    );
  }
  return printable({ mstop, grid: iterations, risk, mean, ...labels, failures, warnings }, () =>
    [
      `Cross-validated ${labels.loss} risk, ${plural(risk.length, `${labels.type} fold`)}`,
      `Best iteration: ${mstop} of ${lastOfGrid(iterations)}, mean risk ${formatNumber(at(mean, best))}`,
      ...warningLines(warnings),
    ].join("\n"),
  );
}
