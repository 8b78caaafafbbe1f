// What every model gives for its plots and its report. lib/plot draws a model from this alone.
import { figure } from "../text/labels";
import type { Effect } from "./effect";
import type { Term } from "./term";

/** Values at consecutive steps. */
export interface StepCurve {
  name: string;
  values: ArrayLike<number>;
  /** The step of the first value. @default 0 */
  first?: number;
}

export type Setting = readonly [label: string, value: string];

/** What the report says of a model before it judges it. */
export interface Words {
  /** A sentence or two on how this kind of model works. */
  method: string;
  /** How many rows or curves were fitted. */
  rows: number;
  unit: "row" | "curve";
  settings: Setting[];
  /** Sentences on how to read the charts of its effects. */
  reading: string[];
  /** Sentences on what its cross-validation does and does not show. */
  caveats?: string[];
}

/** The options of plotEffects() that a model has a use for. */
export interface EffectChoices {
  /** Whether base-learners on the same variables are drawn as their sum, unless the user says. */
  aggregated?: boolean;
  center?: boolean;
  /** Whether it has a predictor for each class. */
  eachClass?: boolean;
  /** What the limits of its confint() are limits of. */
  confint?: "effects" | "coefficients";
}

/** The random effects of one grouping. */
interface GroupEffects {
  group: string;
  clusters: string[];
  effects: Record<string, Float64Array>;
}

/** The random effects of a mixed model. */
export interface Groups {
  ranef: GroupEffects & { others?: GroupEffects[] };
  /** Sentences on how much the groups differ. */
  spread: string[];
}

/** Conditional densities on one grid of the response. */
export interface Densities {
  y: Float64Array;
  density: Float64Array[];
  names?: string[];
}

/** What a model chose by itself, and why. */
export interface Decisions {
  title: string;
  settings: Setting[];
  columns: { name: string; use: string; reason: string }[];
}

/** How the best number of trees was found. */
export interface Performance {
  loss: string;
  /** The best number by each method. */
  best: [method: string, trees: number][];
  outOfBag?: Record<"improvement" | "smoothed" | "cumulative", Float64Array> & { best: number };
}

/** Raw effects, by the names of base-learners and features that the user gave. */
export interface NamedEffects {
  baselearner(name: string, npoints: number | undefined): Effect;
  /** The sum of a feature's base-learners, and each of them. */
  feature(
    name: string,
    npoints: number | undefined,
  ): { effect: Effect; parts: Record<string, Float64Array> };
  tensor(name: string, npoints: number | undefined): Effect;
}

export interface Presentation<Model> {
  /** The model as it is now, whatever training follows. */
  frozen(): Model;
  /** In the model's own order. `aggregate` sums base-learners on the same variables. */
  terms(aggregate: boolean): Term[];
  readonly effectChoices: EffectChoices;
  /** In training, and on any held-out rows that were tracked. */
  risk(): StepCurve[];
  /** The RMSE that goes with a held-out risk, where the loss is a squared error. */
  rmseOf?(risk: number): number;
  /** The loss on held-out rows from step 0 on, if fitting recorded it. `source` follows "by". */
  recordedRisk?(): { source: string; values: number[] } | undefined;
  words(target: string): Words;
  /** The coefficients along the steps, for each predictor. */
  paths?(): { parameter?: string; curves: StepCurve[] }[];
  /** A number for each column, without the intercept; or "effects", if those are its coefficients. */
  readonly coefficients?: (() => [column: string, value: number][]) | "effects";
  groups?(): Groups;
  /** `examples` needs the training rows, unless the model has no covariates. */
  readonly densities?: { response: string; examples(): Densities | undefined };
  decisions?(): Decisions;
  /** `method` is the user's option. */
  performance?(method: unknown): Performance;
  readonly namedEffects?: NamedEffects;
}

/** Ways of working that several models share. */
export const methods = {
  additive:
    "An additive model: its prediction is a sum of separate effects, each of which can be drawn.",
  linear:
    "A linear model: each column adds a fixed amount to the prediction for each of its units.",
  trees:
    "A sum of small decision trees, in which the effect of one column can depend on the others.",
};

export const readingOfEffects =
  "Each chart shows how the prediction moves with one column, or a pair, while the others stay the same. Higher means a higher prediction.";

export function stepsSetting(count: number, length: number, label = "Steps"): Setting {
  return [label, `${figure(count)}, each of length ${length}`];
}
