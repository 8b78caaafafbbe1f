import type { Numbers } from "../../binding";

/** What every metric takes. A row of weight 0 does not count; any other must be complete. */
export interface Weighted {
  /** @default 1 each */
  weights?: Float64Array;
}

export interface NumericRows extends Weighted {
  y: Float64Array;
  prediction: Float64Array;
}

export interface NumericErrors {
  rmse: number;
  mae: number;
  /** Against the mean of these rows. NaN if `y` is constant. */
  r2: number;
}

export interface QuantileRows extends Weighted {
  y: Float64Array;
  probabilities: Numbers;
  /** For each probability, every row's predicted quantile. */
  quantiles: readonly Float64Array[];
}

export interface IntervalRows extends Weighted {
  y: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export interface ClassRows extends Weighted {
  /** Each row's class, by its position in `probabilities`. */
  codes: Float64Array;
  /** For each class, every row's probability; both of two. */
  probabilities: readonly Float64Array[];
}

export interface ClassMetrics {
  /** A probability counts as at least the machine epsilon, as in scikit-learn. */
  logLoss: number;
  /** Of the second of two classes. With more, the mean of each that occurs against the rest. */
  auc: number;
  /** Of the same classes as `auc`, and like it NaN if only one occurs. */
  averagePrecision: number;
  /** The squared error in the probability of the second of two classes, or summed over more. */
  brier: number;
  /** Of the most probable class, the first on a tie. */
  accuracy: number;
  /** The weight of the rows, by `[observed][predicted]`. */
  confusion: Float64Array[];
}

export interface SurvivalRows extends Weighted {
  time: Float64Array;
  /** 1 for an event, and 0 for a censored time. */
  status: Float64Array;
  /** Higher for an earlier event. */
  risk: Float64Array;
  /** The time after which each row is at risk. @default from the outset */
  start?: Float64Array;
  /** A code for each row; only those with the same are compared. */
  strata?: Float64Array;
}

/** Its points, from (0, 0) to (1, 1). */
export interface RocCurve {
  /** The least probability that is called positive. The first is Infinity. */
  threshold: Float64Array;
  falsePositiveRate: Float64Array;
  truePositiveRate: Float64Array;
}

/** An entry for each bin, by rising prediction. */
export interface CalibrationBins {
  /** The weighted mean of the predictions. */
  predicted: Float64Array;
  /** The weighted mean of `y`. */
  observed: Float64Array;
  weight: Float64Array;
  rows: Float64Array;
}

declare module "../../binding" {
  interface Operations {
    "metrics.errors"(request: NumericRows): NumericErrors;
    "metrics.deviance"(request: NumericRows & { power: number }): number;
    "metrics.gini"(request: NumericRows): number;
    "metrics.pinball"(request: QuantileRows): Float64Array;
    "metrics.coverage"(request: IntervalRows): number;
    "metrics.classes"(request: ClassRows): ClassMetrics;
    "metrics.roc"(
      request: Weighted & { codes: Float64Array; probability: Float64Array; positive: number },
    ): RocCurve;
    "metrics.concordance"(request: SurvivalRows): number;
    "metrics.calibration"(request: NumericRows & { bins: number }): CalibrationBins;
    "metrics.quantiles"(
      request: Weighted & { values: Float64Array; probabilities: Numbers },
    ): Float64Array;
  }
}
