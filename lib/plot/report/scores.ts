import type { Target } from "../../contract/description";
import { type Metrics, metricsOf } from "../../contract/metrics";
import type { HeldOutFigure, Validation } from "./validation";

/** The metrics of the held-out rows. */
export interface Scores {
  own: Metrics;
  constant: Metrics;
}

/** The stated figure takes the place of the rows' own, and R² follows it, so the page has but one. */
function withStated(metrics: Metrics, measure: HeldOutFigure["measure"], value?: number): Metrics {
  if (measure === "loss" || value === undefined) return metrics;
  const { r2, rmse } = metrics;
  const follows = measure === "rmse" && r2 !== undefined && rmse;
  return { ...metrics, [measure]: value, r2: follows ? 1 - (1 - r2) * (value / rmse) ** 2 : r2 };
}

export function scoresOf({ rows, figure }: Validation, target: Target): Scores | undefined {
  if (!rows || !figure) return undefined;
  const { measure, error, baseline } = figure;
  const constant = withStated(metricsOf(target, rows.observed, rows.baseline), measure, baseline);
  return {
    own: withStated(metricsOf(target, rows.observed, rows.predicted), measure, error),
    // The folds' constants differ a little, which is no ranking of the rows.
    constant: { ...constant, auc: 0.5 },
  };
}
