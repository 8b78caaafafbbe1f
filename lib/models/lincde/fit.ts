import type { Evaluators } from "../../../binding";
import type { RowSelection } from "../../data/frame";
import type { Variable } from "../../data/variable";
import { treeVariable } from "../../data/variable";
import { call, compile } from "../../native/addon";
import type { Steps } from "../../native/steps";
import { neededFor } from "../../persist/model";
import type { Warning } from "../../warnings";
import type { Basis } from "./basis";
import type { Interval } from "./bins";
import type { Mean } from "./centering";
import type { DensityProblem, DensitySolution, Settings } from "./operations";
import type { PriorFunction } from "./options";
import { type CodedCovariates, priorDensities } from "./supplied";

/** The key under which a model offers its DensityFit to the rest of the library. */
export const densityFit = Symbol("densityFit");

export interface TrainingRows {
  columns: Float64Array[];
  y: Float64Array;
  /** Each row's mean, under centering. */
  centres?: Float64Array;
}

/** What a fit knows before it has any tree. */
export interface Design {
  variables: Variable[];
  settings: Settings;
  /** On the scale of the residuals, under centering. */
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

export function residualsOf({ y, centres }: TrainingRows): Float64Array {
  return centres ? call("data.apply", { name: "-", left: y, right: centres }) : y;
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
  { variables, settings, edges, basis, priorFunction }: Design,
  training: TrainingRows,
): Steps<Omit<DensityProblem, "prior" | "splitPoint" | "nTrees">> {
  return {
    ...settings,
    variables: variables.map(treeVariable),
    columns: training.columns,
    y: residualsOf(training),
    edges,
    z: basis.z,
    priorDensities:
      priorFunction &&
      (yield* priorDensities(priorFunction, codedRows(variables, training), edges, true)),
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
