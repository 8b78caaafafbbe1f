import type { Path, StoppingDescription } from "../../../binding";
import { at, concatenate, firstSmallest, positions, split } from "../../arrays";
import { refit } from "../../boost/cross-validation";
import { Fit } from "../../boost/fit";
import { iterationsOf } from "../../boost/path";
import { combined, multiplied } from "../../data/values";
import { mapSteps, runSteps, type Steps } from "../../native/steps";
import { type ResampleOptions, separateFailures } from "../../resample/run";
import { collectInto, type Warning } from "../../warnings";
import type { Fold } from "./folds";

/** A fold's model at the iteration that the folds chose together. */
export interface FoldFit {
  /** Its position among the folds. */
  fold: number;
  fit: Fit;
  /** Its predictor on all rows. */
  f: Float64Array;
}

/** How one candidate model does on held-out rows. */
export interface Trial {
  mstop: number;
  /** The mean held-out risk along the iterations. */
  risk: Float64Array;
  /** The folds that could be fitted. */
  folds: FoldFit[];
  /** Each row's predictor from the fold that held it out, or else from the first. */
  f: Float64Array;
  /** Whether more iterations than were allowed would have mattered. */
  stillFalling: boolean;
  warnings: Warning[];
}

/** When a fold ends: after `most` iterations, or once `least` and more have gained next to nothing. */
export interface Patience {
  least: number;
  most: number;
}

/**
 * A fold that has levelled off stays at its last risk. That flatters later iterations, so the curve
 * ends once most folds have.
 */
function meanRisk(folds: readonly { path: Path; heldOutWeight: number }[]): Float64Array {
  const lengths = folds.map(({ path }) => path.risk.length).sort((a, b) => a - b);
  const length = at(lengths, Math.floor(lengths.length / 2));
  const weight = folds.reduce((sum, { heldOutWeight }) => sum + heldOutWeight, 0);
  return Float64Array.from({ length }, (_, m) =>
    folds.reduce(
      (sum, { path }) => sum + at(path.oobRisk ?? [], Math.min(m, iterationsOf(path))) / weight,
      0,
    ),
  );
}

/** The folds have terms of their own, so each is a job. They share the threads that were allowed. */
async function refitEach(
  folds: readonly Fold[],
  fits: readonly Fit[],
  { least, most }: Patience,
  { onProgress, threads, ...options }: ResampleOptions,
) {
  const stopping: StoppingDescription = { kind: "stalled", least, tolerance: 1e-3 };
  const request = { mstop: most, keepSteps: true, heldOut: true, stopping };
  const lanes = Math.min(threads ?? Infinity, folds.length);
  const each = { ...options, threads: threads && Math.floor(threads / lanes) };
  const results: Awaited<ReturnType<typeof refit>> = [];
  const waiting = folds.entries();
  let done = 0;
  const lane = async (): Promise<void> => {
    for (const [k, { fitting, heldOut }] of waiting) {
      // A refit judges the model's rows that its fold gives no weight, so these are all that it has.
      const fit = at(fits, k);
      const training = { ...fit.training("Validating"), weights: heldOut };
      const judged = new Fit({ ...fit.parts, training });
      results[k] = at(await refit(judged, { ...request, folds: [fitting] }, each), 0);
      done++;
      onProgress?.({ done, total: folds.length });
    }
  };
  await Promise.all(positions(lanes).map(lane));
  return results;
}

/** Of the folds that hold a row out, the last one's prediction counts. */
function heldOutPredictor(fitted: readonly FoldFit[], folds: readonly Fold[]): Float64Array {
  return fitted.slice(1).reduce((f, { fold, f: own }) => {
    const { heldOut } = at(folds, fold);
    const marks = combined(heldOut, ">", [0]);
    const chosen = concatenate(split(f, marks.length).map(() => marks));
    return combined(multiplied(own, chosen), "+", multiplied(f, combined([1], "-", chosen)));
  }, at(fitted, 0).f);
}

/** The folds' fits at an iteration, or at their last if they ended before it. */
export function* foldsAt(
  fits: readonly Omit<FoldFit, "f">[],
  folds: readonly Fold[],
  mstop: number,
): Steps<Pick<Trial, "mstop" | "folds" | "f">> {
  const fitted = yield* mapSteps(fits, function* ({ fold, fit: whole }) {
    const fit = whole.at(Math.min(mstop, whole.computed));
    const offset = fit.training("Validating").offset ?? fit.parts.offset;
    const f = yield* fit.predictor.evaluateInSteps(fit.trainingRows("Validating"), offset);
    return { fold, fit, f };
  });
  return { mstop, folds: fitted, f: heldOutPredictor(fitted, folds) };
}

/** Boosts each fold's fit until its held-out risk levels off, and finds the best iteration. */
export async function runTrial(
  folds: readonly Fold[],
  fits: readonly Fit[],
  patience: Patience,
  options: ResampleOptions,
): Promise<Trial> {
  const warnings: Warning[] = [];
  const results = await refitEach(folds, fits, patience, options);
  const { fitted } = separateFailures(results, collectInto(warnings));
  const risk = meanRisk(fitted);
  const mstop = firstSmallest(risk);
  const least = at(risk, mstop);
  const lately = at(risk, Math.floor(0.8 * mstop)) - least;
  const stillFalling = mstop > 0.98 * patience.most && lately > 0.02 * Math.abs(least);
  const refits = fitted.map(({ fold, ...solution }) => ({
    fold,
    fit: at(fits, fold).refitted(solution, { weights: at(folds, fold).fitting }),
  }));
  const best = await runSteps(foldsAt(refits, folds, mstop), options);
  return { ...best, risk, stillFalling, warnings };
}

/** For each variable by name, the fall in training risk over the steps that read it. More than two share it. */
export function fallsOf(folds: readonly FoldFit[]): Map<string, number> {
  const falls = new Map<string, number>();
  for (const { fit } of folds) {
    const { structure, path, mstop } = fit.parts;
    path.learners.subarray(0, mstop).forEach((learner, m) => {
      const { variables } = at(structure.learners, learner);
      const share = (at(path.risk, m) - at(path.risk, m + 1)) / Math.max(1, variables.length / 2);
      for (const position of variables) {
        const { name } = at(structure.variables, position);
        falls.set(name, (falls.get(name) ?? 0) + share);
      }
    });
  }
  return falls;
}
