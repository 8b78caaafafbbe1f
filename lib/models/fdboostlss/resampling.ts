// The joint fit resamples its rows, which are points. Here whole curves become weights for them.
import type { Candidates, Grouping } from "../../boost/candidates";
import { neededFor } from "../../errors";
import type { RunOptions } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { anything, readOptions } from "../../options";
import { type Folds, withHeldOut } from "../../resample/folds";
import { cvriskChecks } from "../../resample/risk";
import { curveUnits, foldsForCvrisk } from "../fdboost/folds";
import { candidatesOfJointFit, cvrisk as cvriskOfPoints } from "../lss/resampling";
import type { CurveLaw } from "./fitting";

export function unitsOf({ fit, sample }: CurveLaw, purpose: string): Grouping {
  return curveUnits(neededFor(purpose, sample), fit.training(purpose).weights);
}

/** Folds of curves or of points, or else bootstrap samples of the curves, as folds of points. */
export async function foldsOfPoints(
  { fit, sample }: CurveLaw,
  given: unknown,
  options: RunOptions & { seed?: number },
): Promise<Folds> {
  const { weights } = fit.training("Resampling");
  const drawing = foldsForCvrisk(
    given,
    neededFor("Resampling", sample),
    weights,
    options.seed ?? 0,
  );
  return withHeldOut({ weights, selection: fit.parts.selection }, await runSteps(drawing, options));
}

export async function cvrisk(state: CurveLaw, given: unknown): Promise<unknown> {
  const options = readOptions("cvrisk", given, { ...cvriskChecks, grid: anything });
  const folds = await foldsOfPoints(state, options.folds, options);
  return cvriskOfPoints(state.fit, { ...options, folds });
}

export function candidatesOf(state: CurveLaw): Candidates {
  const { units, rowWeights } = unitsOf(state, "Stability selection");
  const candidates = candidatesOfJointFit(state.fit);
  return {
    ...candidates,
    units,
    refit: (subsamples, count, options) =>
      candidates.refit(subsamples.map(rowWeights), count, options),
  };
}
