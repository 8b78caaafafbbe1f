import { at } from "../../arrays";
import type { bareLearners } from "../../boost/options";
import { additivePlanner, linearPlanner, type Planner } from "../../boost/plans";
import type { Training } from "../../boost/training";
import type { Variable } from "../../data/variable";
import type { Family } from "../../families/family";
import type { Contrasts } from "../../terms/contrasts";
import type { Plan } from "../../terms/structure";
import { type Distribution, mixedLoss } from "./families";
import { clusterCodes, countClusters, effectNames, type Grouping } from "./groupings";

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
  /** Whether the response is cbind(successes, failures). */
  trials: boolean;
  /** Folds hold out the clusters of the first. */
  groupings: Grouping[];
  /** The raw variables of the fixed terms, which the random intercepts must not absorb. */
  covariates: number[];
}

/** One term on one factor, with a response of one column, is saved flat: every release reads that. */
export function savedDesign(design: MixedDesign): object {
  const { fixed, dot, read, trials, groupings, covariates } = design;
  const { group, factors, terms } = at(groupings, 0);
  if (trials || [groupings, factors, terms].some(({ length }) => length > 1)) return design;
  return { fixed, dot, read, group, cluster: factors[0], ...terms[0], covariates };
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

export function lossOf(
  distribution: Distribution,
  design: MixedDesign,
  variables: readonly Variable[],
): Family {
  return mixedLoss(distribution, {
    fixedIntercept: design.fixed.kind === "glmermboost",
    trials: design.trials,
    terms: design.groupings.flatMap((grouping) =>
      grouping.terms.map((term) => ({
        group: grouping.group,
        clusters: countClusters(grouping, variables),
        crossed: grouping.crossed,
        randomIntercept: term.intercept,
        effects: effectNames(term, variables),
      })),
    ),
    covariateLevels: design.covariates.map(
      (position) => at(variables, position).levels?.length ?? 0,
    ),
  });
}

/** The rows with their own response, and behind it the columns `further`. */
export function withResponseColumns(
  training: Training,
  { trials }: MixedDesign,
  further: readonly Float64Array[],
): Training {
  const { response } = training;
  const columns = [...response.columns.slice(0, trials ? 2 : 1), ...further];
  return { ...training, response: { ...response, columns } };
}

/** The rows as the loss reads them. The variables share their memory. */
export function withRandomDesign(training: Training, design: MixedDesign): Training {
  const column = (position: number) => at(training.columns, position);
  const random = design.groupings.flatMap((grouping) => {
    const clusters = clusterCodes(grouping, column);
    return grouping.terms.flatMap(({ slopes }) => [clusters, ...slopes.map(column)]);
  });
  return withResponseColumns(training, design, [...random, ...design.covariates.map(column)]);
}
