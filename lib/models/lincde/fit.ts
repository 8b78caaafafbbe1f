import type { Evaluators } from "../../../binding";
import type { RowSelection } from "../../data/frame";
import { combined } from "../../data/values";
import type { Variable } from "../../data/variable";
import { treeVariable } from "../../data/variable";
import { neededFor } from "../../errors";
import { call, compile } from "../../native/addon";
import type { Steps } from "../../native/steps";
import type { Warning } from "../../warnings";
import type { Basis } from "./basis";
import type { Interval } from "./bins";
import type { Mean } from "./centering";
import type { DensityProblem, DensitySolution, Settings } from "./operations";
import type { PriorFunction } from "./options";
import { type Scaled, toBins } from "./scale";
import { type CodedCovariates, priorDensities } from "./supplied";

export interface TrainingRows {
  columns: Float64Array[];
  y: Float64Array;
  /** Each row's mean on the scale of the bins, under centering. */
  centres?: Float64Array;
}

/** What a fit knows before it has any tree. */
export interface Design extends Scaled {
  variables: Variable[];
  settings: Settings;
  /** Of log y for `binScale`, and of the residuals under centering. */
  edges: Float64Array;
  basis: Basis;
  priorFunction?: PriorFunction;
}

/** A fitted model's content, which is never changed. */
export interface DensityFit extends Design, DensitySolution {
  formula: string;
  response: string;
  responseRange: Interval;
  selection: RowSelection;
  /** Tells whether rows given again are the training rows. */
  fingerprint: Float64Array;
  warnings: Warning[];
  mean?: Mean;
  /** Under centering, the mean log densities of marginal fits to the response and to the residuals. */
  baselines?: [number, number];
  training?: TrainingRows;
}

export function trainingRows(fit: DensityFit, purpose: string): TrainingRows {
  return neededFor(purpose, fit.training);
}

export function firstTrees(fit: DensityFit, count: number): DensityFit {
  if (count === fit.trees.length) return fit;
  const logLikelihood = fit.logLikelihood.slice(0, count + 1);
  return { ...fit, trees: fit.trees.slice(0, count), logLikelihood };
}

/** What the bins divide. */
export function residualsOf(scale: Scaled, { y, centres }: TrainingRows): Float64Array {
  const left = toBins(scale, y);
  return centres ? combined(left, "-", centres) : left;
}

export function codedRows(variables: readonly Variable[], training: TrainingRows): CodedCovariates {
  return { variables, columns: training.columns, rows: training.y.length };
}

/** Each column's sum, weighted by the rows' positions so that their order counts too. */
export function fingerprintOf({ columns, y }: TrainingRows): Float64Array {
  const weights = y.map((_, row) => (row + 1) / y.length ** 2);
  return Float64Array.from(
    [y, ...columns],
    (values) => call("data.totals", { values, weights }).sum,
  );
}

export function* problemOf(
  design: Design,
  training: TrainingRows,
): Steps<Omit<DensityProblem, "prior" | "splitPoint" | "nTrees">> {
  const { variables, settings, edges, basis, priorFunction } = design;
  return {
    ...settings,
    variables: variables.map(treeVariable),
    columns: training.columns,
    y: residualsOf(design, training),
    logY: design.binScale && toBins(design, training.y),
    edges,
    z: basis.z,
    priorDensities:
      priorFunction &&
      (yield* priorDensities(priorFunction, codedRows(variables, training), design, true)),
  };
}

type Predictor = ReturnType<Evaluators["lincde.predictor"]>;
const predictors = new WeakMap<DensityFit, Predictor>();

/** Questions to it must be asked inside translating(). */
export function predictorOf(fit: DensityFit): Predictor {
  const { variables, prior, edges, basis, settings, trees, marginal } = fit;
  const predictor =
    predictors.get(fit) ??
    compile("lincde.predictor", {
      variables: variables.map(treeVariable),
      prior,
      edges,
      size: basis.size,
      shrinkage: settings.shrinkage,
      trees,
      marginal,
    });
  predictors.set(fit, predictor);
  return predictor;
}
