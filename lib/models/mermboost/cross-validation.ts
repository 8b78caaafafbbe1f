import type { BasisDescription, FoldResult, TermDescription } from "../../../binding";
import { at, positions } from "../../arrays";
import type { Grouping } from "../../boost/candidates";
import type { Fit } from "../../boost/fit";
import { TrainingFrame } from "../../data/frame";
import { Table } from "../../data/table";
import { multiplied, ones, rowsWithCode, take, total } from "../../data/values";
import type { Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { limits } from "../../limits";
import { call } from "../../native/addon";
import { mapInTurns, mapSteps, runSteps, type Steps } from "../../native/steps";
import { anything, integer, optional, readOptions, refuse, seed } from "../../options";
import { drawWeights, type Folds, type FoldsInput, readFolds } from "../../resample/folds";
import { type CrossValidation, grid, lastOfGrid, summariseRisk } from "../../resample/risk";
import { type ResampleOptions, resampleChecks, runFolds } from "../../resample/run";
import type { Plan, Structure } from "../../terms/structure";
import type { MixedDesign } from "./design";
import type { MixedParts } from "./fitting";
import { clusterCodes, countClusters } from "./groupings";

/** The options of a mixed model's cvrisk(). */
export interface MixedCvriskOptions extends ResampleOptions {
  /** For each fold, 1 for a training row and 0 for a held-out one. Keep clusters whole. */
  folds?: FoldsInput;
  /** In place of `folds`: deals the shuffled clusters into this many. @default 10, or the clusters if fewer */
  noOfFolds?: number;
  /** The iterations to judge; they may go past the model's. @default 1 to mstop */
  grid?: readonly number[];
  /** For `noOfFolds`. @default random */
  seed?: number;
}

/** The held-out risk for each row, of predictions without random effects but those crossed with the clusters. */
export interface MixedCrossValidation extends CrossValidation {
  /** The folds that were used. */
  folds: Folds;
}

const checks = {
  folds: anything,
  noOfFolds: optional(integer({ atLeast: 2, atMost: limits.folds })),
  grid: optional(grid),
  seed: optional(seed),
  ...resampleChecks,
};

/** The cluster of each training row, in the grouping that folds hold out. */
export function heldOutClusters(fit: Fit, design: MixedDesign): Float64Array {
  const { columns } = fit.training("Resampling");
  return clusterCodes(at(design.groupings, 0), (position) => at(columns, position));
}

/** Those clusters as units. */
class Clusters {
  readonly #codes: Float64Array;
  readonly #count: number;
  readonly #weights: Float64Array;

  constructor(fit: Fit, design: MixedDesign) {
    this.#codes = heldOutClusters(fit, design);
    this.#count = countClusters(at(design.groupings, 0), fit.parts.structure.variables);
    this.#weights = fit.training("Resampling").weights;
  }

  /** 1 for each cluster that has a row of positive weight, and otherwise 0. */
  present(): Float64Array {
    const request = { codes: this.#codes, levels: this.#count, weights: this.#weights };
    return call("data.countLevels", request).map(Math.sign);
  }

  onRows(values: Float64Array): Float64Array {
    return take(values, this.#codes);
  }

  keptWholeBy(values: Float64Array): boolean {
    return call("mixed.constantWithin", { values, cluster: this.#codes, clusters: this.#count });
  }

  *deal(wanted: number | undefined, from: number): Steps<Folds> {
    const strata = this.present();
    const available = total(strata);
    const count = wanted ?? Math.min(10, available);
    if (count > available) refuse("noOfFolds", `at most the ${available} clusters`, count);
    const weights = ones(this.#count);
    const folds = yield* drawWeights(count, { type: "dealt", weights, strata, seed: from });
    return { type: "cluster", weights: yield* mapInTurns(folds, (fold) => this.onRows(fold)) };
  }
}

/** Whole clusters as the units of stability selection. */
export function clusterGrouping(fit: Fit, design: MixedDesign): Grouping {
  const clusters = new Clusters(fit, design);
  const weights = clusters.present();
  return {
    units: { weights, selection: { given: weights.length } },
    rowWeights: (subsample) =>
      multiplied(clusters.onRows(subsample), fit.training("Resampling").weights),
  };
}

/** A fold's training rows. Every level stays, so that its terms read the model's own columns. */
class FoldFrame extends TrainingFrame {
  static *of(
    variables: readonly Variable[],
    columns: readonly Float64Array[],
    kept: Float64Array,
  ): Steps<FoldFrame> {
    const companions = [{ name: "rows", column: { values: kept } }];
    const frame = new FoldFrame(new Table({}), { variables: [], companions }, () => {});
    for (const [j, variable] of variables.entries()) {
      frame.adopt(variable, take(at(columns, j), kept));
      yield;
    }
    return frame;
  }
}

/** The names of the base-learners, and the dummies and numbers of knots of the terms. */
function codingOf({ learners, terms }: Structure): string {
  const leaves = (basis: BasisDescription): unknown[] => {
    if ("parts" in basis) return basis.parts.flatMap(leaves);
    if ("left" in basis) return [basis.left, basis.right].flatMap(leaves);
    if ("basis" in basis) return leaves(basis.basis);
    return basis.kind === "spline" ? [basis.knots.length] : "first" in basis ? [basis.first] : [];
  };
  const bases = terms.flatMap((term) => ("basis" in term ? leaves(term.basis) : []));
  return JSON.stringify([learners.map(({ name }) => name), bases]);
}

/** `plan`, unless the model was saved by a release that coded its formula otherwise: then its own terms. */
function* keepingCoding(fit: Fit, design: MixedDesign, plan: Plan): Steps<Plan> {
  const { structure } = fit.parts;
  const { columns, weights } = fit.training("Resampling");
  const all = rowsWithCode(ones(weights.length), 2, 1);
  const frame = yield* FoldFrame.of(structure.variables.slice(0, design.read), columns, all);
  if (codingOf(yield* plan.build(frame, () => {})) === codingOf(structure)) return plan;
  return {
    ...plan,
    *build() {
      yield;
      return structure;
    },
  };
}

/** Knots and column means come from the fold's training rows alone. */
function* prepareFold(
  fit: Fit,
  design: MixedDesign,
  plan: Plan,
  fold: Float64Array,
): Steps<FoldResult<{ weights: Float64Array; terms: TermDescription[] }>> {
  const training = fit.training("Resampling");
  const weights = multiplied(fold, training.weights);
  const kept = rowsWithCode(fold, 2, 1);
  if (kept.length === 0) return { failure: "It holds out every row." };
  const variables = fit.parts.structure.variables.slice(0, design.read);
  try {
    const frame = yield* FoldFrame.of(variables, training.columns, kept);
    const { terms } = yield* plan.build(frame, () => {});
    return { weights, terms };
  } catch (error) {
    if (error instanceof InputError) return { failure: error.message };
    throw error;
  }
}

function readIndicatorFolds(given: unknown, fit: Fit): Folds {
  const folds = readFolds(given, fit.parts.selection);
  folds.weights.forEach((values, k) => {
    const row = call("data.firstOutside", { values, lowest: 0, highest: 1, whole: true });
    if (row >= 0) refuse(`Row ${row} of folds[${k}]`, "1 to train or 0 to hold out", values[row]);
  });
  return folds;
}

export async function cvrisk(
  fit: Fit,
  { design, distribution, plan: planOf }: MixedParts,
  given: unknown,
): Promise<MixedCrossValidation> {
  const options = readOptions("cvrisk", given, checks);
  if (options.folds !== undefined && (options.noOfFolds ?? options.seed) !== undefined)
    throw new InputError("BAD_OPTION", "Give folds, or noOfFolds and seed, but not both.");
  const { mstop } = fit.parts;
  const judged = options.grid ?? positions(mstop + 1).slice(Math.min(1, mstop));
  const clusters = new Clusters(fit, design);
  const folds =
    options.folds === undefined
      ? await runSteps(clusters.deal(options.noOfFolds, seed(options.seed, "seed")), options)
      : readIndicatorFolds(options.folds, fit);
  const plan = await runSteps(
    keepingCoding(fit, design, planOf(fit.training("Resampling"))),
    options,
  );
  const prepared = await runSteps(
    mapSteps(folds.weights, (fold) => prepareFold(fit, design, plan, fold)),
    options,
  );
  const request = {
    ...fit.problem("Resampling", lastOfGrid(judged)),
    folds: prepared.flatMap((fold) => ("failure" in fold ? [] : [fold])),
  };
  const fitted = await runFolds("mixed.crossValidate", request, options);
  let next = 0;
  const curves = prepared.map((fold) => {
    const result = "failure" in fold ? fold : at(fitted, next++);
    if ("failure" in result) return result;
    return { risk: Float64Array.from(judged, (iteration) => at(result.risk, iteration)) };
  });
  const summary = summariseRisk(curves, judged, { type: folds.type, loss: distribution.name });
  const splitting = folds.weights.findIndex((fold) => !clusters.keptWholeBy(fold));
  if (splitting >= 0) {
    const message = `Fold ${splitting} splits a cluster of ${quote(at(design.groupings, 0).group)}, so its held-out rows are not independent of the fit.`;
    summary.warnings.push({ code: "CLUSTERS_SPLIT", message });
  }
  return Object.assign(summary, { folds });
}
