import type { Numbers, Path } from "../../../binding";
import { at, firstSmallest, positions } from "../../arrays";
import { refit } from "../../boost/cross-validation";
import type { Fit } from "../../boost/fit";
import { iterationsOf } from "../../boost/path";
import { multiplied, total } from "../../data/values";
import { call } from "../../native/addon";
import { mapSteps, runSteps } from "../../native/steps";
import { type ResampleOptions, separateFailures } from "../../resample/run";
import { collectInto, type Warning } from "../../warnings";
import type { Choices } from "./choices";

/** How one candidate model does on held-out rows. */
export interface Trial {
  /** The candidate at iteration 0. */
  fit: Fit;
  mstop: number;
  /** The mean held-out risk along the iterations. */
  risk: Float64Array;
  /** Each row's predictor from the fold that held it out, or else from the first. */
  f: Float64Array;
  state: Float64Array;
  /** The weight of each row that some fold held out. */
  judged: Float64Array;
  /** The intercept's and each main effect's fall in training risk, over the folds. */
  falls: Float64Array;
  warnings: Warning[];
}

export const mostIterations = 5000;

/** A fold that has levelled off stays at its last risk. */
function meanRisk(folds: readonly { path: Path; heldOutWeight: number }[]): Float64Array {
  const length = Math.max(...folds.map(({ path }) => path.risk.length));
  const weight = folds.reduce((sum, { heldOutWeight }) => sum + heldOutWeight, 0);
  return Float64Array.from({ length }, (_, m) =>
    folds.reduce(
      (sum, { path }) => sum + at(path.oobRisk ?? [], Math.min(m, iterationsOf(path))) / weight,
      0,
    ),
  );
}

/** One fold's weights, and the model that it is to fit. */
interface Fold {
  weights: Float64Array;
  fit: Fit;
}

/** The folds have terms of their own, so each is a job. They share the threads that were allowed. */
async function refitEach(
  folds: readonly Fold[],
  { onProgress, threads, ...options }: ResampleOptions,
) {
  const stopping = { kind: "stalled", least: 100, tolerance: 1e-3 } as const;
  const request = { mstop: mostIterations, keepSteps: true, heldOut: true, stopping };
  const lanes = Math.min(threads ?? Infinity, folds.length);
  const each = { ...options, threads: threads && Math.floor(threads / lanes) };
  const results: Awaited<ReturnType<typeof refit>> = [];
  const waiting = folds.entries();
  let done = 0;
  const lane = async (): Promise<void> => {
    for (const [k, { weights, fit }] of waiting) {
      results[k] = at(await refit(fit, { ...request, folds: [weights] }, each), 0);
      done++;
      onProgress?.({ done, total: folds.length });
    }
  };
  await Promise.all(positions(lanes).map(lane));
  return results;
}

/** Boosts on every fold until its held-out risk levels off, and finds the best iteration. */
export async function runTrial(
  fit: Fit,
  folds: readonly Fold[],
  options: ResampleOptions,
): Promise<Trial> {
  const warnings: Warning[] = [];
  const { fitted } = separateFailures(await refitEach(folds, options), collectInto(warnings));
  const risk = meanRisk(fitted);
  const mstop = firstSmallest(risk);

  const { weights } = fit.training("Validating");
  const judged = new Float64Array(weights.length);
  const falls = new Float64Array(fit.parts.structure.variables.length + 1);
  const refits = fitted.map((solution) => {
    const fold = at(folds, solution.fold);
    const refitted = fold.fit.refitted(solution, { weights: fold.weights });
    return refitted.at(Math.min(mstop, refitted.computed));
  });
  const predicting = mapSteps(refits, (refitted) =>
    refitted.predictor.evaluateInSteps(refitted.trainingRows("Validating"), refitted.parts.offset),
  );
  const predictions = await runSteps(predicting, options);
  const f = at(predictions, 0);
  for (const [k, refitted] of refits.entries()) {
    const own = at(predictions, k);
    refitted.training("Validating").weights.forEach((weight, row) => {
      if (weight > 0) return;
      judged[row] = at(weights, row);
      for (let entry = row; entry < f.length; entry += weights.length) f[entry] = at(own, entry);
    });
    const { learners, risk: inBag } = refitted.parts.path;
    learners.subarray(0, mstop).forEach((learner, m) => {
      if (learner < falls.length)
        falls[learner] = at(falls, learner) + at(inBag, m) - at(inBag, m + 1);
    });
  }
  return { fit, mstop, risk, f, state: at(refits, 0).state, judged, falls, warnings };
}

/** The held-out log loss of classes or root mean squared error of numbers, and a constant's. */
export function heldOutError({ fit, f, state, judged, risk, mstop }: Trial): Choices["validation"] {
  const { family, levels } = fit.parts;
  const y = at(fit.training("Validating").response.columns, 0);
  const weight = total(judged);
  if (levels) {
    const counts = call("data.countLevels", { codes: y, levels: levels.length, weights: judged });
    const baseline = counts.reduce(
      (sum, count) => (count > 0 ? sum - (count / weight) * Math.log(count / weight) : sum),
      0,
    );
    return { measure: "log loss", error: at(risk, mstop), baseline };
  }
  const errorOf = (right: Numbers): number => {
    const values = call("data.apply", { name: "-", left: y, right });
    const squares = call("data.apply", { name: "^", left: values, right: [2] });
    return Math.sqrt(weightedSum(squares, judged) / weight);
  };
  return {
    measure: "RMSE",
    error: errorOf(at(family.respond(f, state, 0), 0)),
    baseline: errorOf([weightedSum(y, judged) / weight]),
  };
}

function weightedSum(left: Float64Array, right: Float64Array): number {
  return total(multiplied(left, right));
}
