import { at } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { bareLearners } from "../../boost/options";
import { additivePlanner, linearPlanner, type Planner } from "../../boost/plans";
import type { Training } from "../../boost/training";
import type { Variable } from "../../data/variable";
import type { Family } from "../../families/family";
import type { Contrasts } from "../../terms/contrasts";
import type { Plan } from "../../terms/structure";
import { type Distribution, mixedLoss } from "./families";

/** The functions that fit a mixed model. */
export type MixedKind = "mermboost" | "glmermboost";

/** How the fixed terms of the formula are read. */
export type FixedSettings =
  | { kind: "mermboost"; baselearner: (typeof bareLearners)[number] }
  | { kind: "glmermboost"; center: boolean; contrasts?: Record<string, Contrasts> };

/** What a mixed model has beside its Fit. Plain data; numbers are positions among its variables. */
export interface MixedDesign {
  fixed: FixedSettings;
  /** The columns that `.` stood for. */
  dot: string[];
  /** How many of the variables were read from the data; base-learners add the others. */
  read: number;
  /** The grouping, as it was written. */
  group: string;
  cluster: number;
  intercept: boolean;
  slopes: number[];
  /** The raw variables of the fixed terms, which the random intercepts must not absorb. */
  covariates: number[];
}

/** The plan that builds each fold's terms. It is made only when it is needed. */
export type PlanSource = (training: Training) => Plan;

export function plannerOf(fixed: FixedSettings, objects: Record<string, unknown>): Planner {
  if (fixed.kind === "mermboost")
    return additivePlanner({ baselearner: fixed.baselearner, objects });
  // The intercept belongs to the mixed model.
  const withoutIntercept = { removed: true, expression: { type: "constant", value: 1 } } as const;
  return (summands, ...rest) => linearPlanner(fixed)([...summands, withoutIntercept], ...rest);
}

export function effectNames(design: MixedDesign, variables: readonly Variable[]): string[] {
  const slopes = design.slopes.map((position) => at(variables, position).name);
  return design.intercept ? [interceptName, ...slopes] : slopes;
}

export function clusterLabels(design: MixedDesign, variables: readonly Variable[]): string[] {
  return at(variables, design.cluster).levels?.slice() ?? [];
}

export function lossOf(
  distribution: Distribution,
  design: MixedDesign,
  variables: readonly Variable[],
): Family {
  return mixedLoss(distribution, {
    clusters: clusterLabels(design, variables).length,
    fixedIntercept: design.fixed.kind === "glmermboost",
    randomIntercept: design.intercept,
    effects: effectNames(design, variables),
    covariateLevels: design.covariates.map(
      (position) => at(variables, position).levels?.length ?? 0,
    ),
  });
}

/** The rows with a response of y and then the variables at `positions`, which share their memory. */
export function withResponseColumns(training: Training, positions: readonly number[]): Training {
  const { response, columns } = training;
  const further = positions.map((position) => at(columns, position));
  return { ...training, response: { ...response, columns: [at(response.columns, 0), ...further] } };
}

/** The rows as the loss reads them. */
export function withRandomDesign(training: Training, design: MixedDesign): Training {
  return withResponseColumns(training, [design.cluster, ...design.slopes, ...design.covariates]);
}
