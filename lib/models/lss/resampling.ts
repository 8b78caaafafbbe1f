import { at, positions } from "../../arrays";
import type { Candidates } from "../../boost/candidates";
import { iterations } from "../../boost/options";
import { checkLimit, limits } from "../../limits";
import { runSteps, type Steps } from "../../native/steps";
import { anything, arrayOf, readOptions, refuse } from "../../options";
import { type Folds, foldsOrBootstrap, type ResampledRows } from "../../resample/folds";
import {
  type CrossValidation,
  cvriskChecks,
  grid,
  lastOfGrid,
  perUnitWeight,
  summariseRisk,
} from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { formatNumber, plural, printable, warningLines } from "../../text/format";
import { makeGrid } from "./grid";
import type { JointFit } from "./joint-fit";
import { perParameter } from "./options";

/** The held-out risk of a cyclic fit, on a grid with a count of updates for each parameter. */
export interface CyclicCrossValidation<Parameter extends string = string>
  extends Omit<CrossValidation, "mstop" | "grid"> {
  /** The first point of the grid with the least mean risk. */
  mstop: Record<Parameter, number>;
  /** The points that were judged, each with a count for every parameter. */
  grid: Record<Parameter, number>[];
}

export function rowsToResample(fit: JointFit): ResampledRows {
  return { weights: fit.training("Resampling").weights, selection: fit.parts.selection };
}

async function noncyclicRisk(
  fit: JointFit,
  drawing: Steps<Folds>,
  given: unknown,
  options: ResampleOptions,
): Promise<CrossValidation> {
  const totals = given === undefined ? positions(fit.parts.total + 1) : grid(given, "grid");
  const folds = await runSteps(drawing, options);
  const problem = fit.problem("Resampling", lastOfGrid(totals));
  const request = { ...problem, folds: folds.weights, heldOut: true };
  const curves = perUnitWeight(await runFolds("lss.refit", request, options), ({ path }) =>
    Float64Array.from(totals, (total) => at(path.oobRisk ?? [], total)),
  );
  return summariseRisk(curves, totals, { type: folds.type, loss: String(fit.parts.family) });
}

async function cyclicRisk(
  fit: JointFit,
  drawing: Steps<Folds>,
  given: unknown,
  options: ResampleOptions,
): Promise<CyclicCrossValidation> {
  const points = arrayOf(perParameter(fit.parameters, iterations))(
    given ?? makeGrid(fit.named(({ predictor }) => predictor.iteration)),
    "grid",
  );
  if (points.length === 0) refuse("grid", "at least one point", given);
  checkLimit(points.length, limits.gridPoints, "The number of grid points");
  const folds = await runSteps(drawing, options);
  const { method, mstop: _, ...problem } = fit.problem("Resampling");
  const request = { ...problem, folds: folds.weights, grid: Float64Array.from(points.flat()) };
  const curves = perUnitWeight(
    await runFolds("lss.gridRisk", request, options),
    ({ risk }) => risk,
  );
  const labels = { type: folds.type, loss: String(fit.parts.family) };
  const { mstop: best, ...summary } = summariseRisk(curves, positions(points.length), labels);

  // The last point of the list means nothing here: each parameter has an end of its own.
  const warnings = summary.warnings.filter(({ code }) => code !== "SEARCH_TOO_SHORT");
  for (const { name, position } of fit.parameters) {
    const tried = points.map((point) => at(point, position));
    const count = at(tried, best);
    if (count < lastOfGrid(tried) || tried.every((other) => other === count)) continue;
    const message = `The risk is least at the most updates of ${name} tried, ${count}. Try more.`;
    warnings.push({ code: "SEARCH_TOO_SHORT", message });
  }
  const named = points.map((point) => fit.named(({ position }) => at(point, position)));
  const mstop = { ...at(named, best) };
  const counts = Object.entries(mstop).map(([name, count]) => `${name} ${count}`);
  return printable({ ...summary, mstop, grid: named, warnings }, () =>
    [
      `Cross-validated ${labels.loss} risk, ${plural(summary.risk.length, `${labels.type} fold`)}`,
      `Best of ${plural(points.length, "grid point")}: ${counts.join(", ")}, mean risk ${formatNumber(at(summary.mean, best))}`,
      ...warningLines(warnings),
    ].join("\n"),
  );
}

export async function cvrisk(
  fit: JointFit,
  given: unknown,
): Promise<CrossValidation | CyclicCrossValidation> {
  const checks = { ...cvriskChecks, grid: anything };
  const options = readOptions("cvrisk", given, checks);
  const drawing = foldsOrBootstrap(rowsToResample(fit), options);
  const judge = fit.parts.method === "cyclic" ? cyclicRisk : noncyclicRisk;
  return judge(fit, drawing, options.grid, options);
}

/** A candidate is a base-learner of one parameter, and a step is a single update. */
export function candidatesOfJointFit(fit: JointFit): Candidates {
  const problem = fit.problem("Stability selection");
  return {
    names: fit.parameters.flatMap(({ name, predictor }) =>
      predictor.structure.learners.map((learner) => `${learner.name}.${name}`),
    ),
    units: rowsToResample(fit),
    mstop: fit.parts.total,
    async refit(folds, count, options) {
      const stopping = { kind: "distinctLearners", count } as const;
      const request = { ...problem, stopping, folds, heldOut: false };
      return mapFitted(await runFolds("lss.refit", request, options), ({ path }) => path);
    },
  };
}
