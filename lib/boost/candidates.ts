import type { FoldResult } from "../../binding";
import type { ResampledRows } from "../resample/folds";
import type { ResampleOptions } from "../resample/run";
import { mapFitted } from "../resample/run";
import { refit } from "./cross-validation";
import type { Fit } from "./fit";

/** What stability selection needs of a component-wise model. */
export interface Candidates {
  /** The base-learners, in model order. */
  names: string[];
  /** What is sampled whole: rows, curves or clusters. A subsample has a weight for each of them. */
  units: ResampledRows;
  /** The most steps that a refit may take. */
  mstop: number;
  /**
   * Refits on each subsample until `q` distinct base-learners are chosen, or for `mstop` steps, and
   * gives the base-learner of each step. Steps past the q-th distinct one are ignored.
   */
  refit(
    subsamples: Float64Array[],
    q: number,
    options: ResampleOptions,
  ): Promise<FoldResult<{ learners: ArrayLike<number> }>[]>;
}

/** The key under which a model offers itself to stabsel(). */
export const stabilityCandidates = Symbol("stabilityCandidates");

/** Any model that selects one base-learner at each step. */
export interface ComponentwiseModel {
  [stabilityCandidates](): Candidates;
}

/** Units that hold several rows each, and how a subsample of them becomes weights for the rows. */
export interface Grouping {
  units: ResampledRows;
  rowWeights(subsample: Float64Array): Float64Array;
}

/** The candidates of a fit. Its units are its rows, unless `grouping` says otherwise. */
export function candidatesOfFit(fit: Fit, grouping?: Grouping): Candidates {
  const { structure, selection, mstop } = fit.parts;
  return {
    names: structure.learners.map(({ name }) => name),
    units: grouping?.units ?? { weights: fit.training("Stability selection").weights, selection },
    mstop,
    async refit(subsamples, count, options) {
      const folds = subsamples.map((subsample) => grouping?.rowWeights(subsample) ?? subsample);
      const stopping = { kind: "distinctLearners", count } as const;
      const request = { folds, mstop, keepSteps: false, heldOut: false, stopping };
      return mapFitted(await refit(fit, request, options), ({ path }) => path);
    },
  };
}
