import { engineFit, type Fit } from "../../boost/fit";
import type { Origin } from "../../boost/origin";
import type { Description, Tuning } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import type { PredictionIntervals } from "../../intervals";
import { described, type Model, presented } from "../../persist/model";
import { GamboostModel } from "../mboost/gamboost-model";
import { bandsOf, type EffectBandOptions, type EffectBands, type EffectErrors } from "./bands";
import { type Choices, choiceLines, printableChoices } from "./choices";
import { decisionsOf } from "./presentation";
import { type CalibratedIntervalOptions, intervalsOf, type Spread } from "./spread";

/** What the search leaves besides the fit. A file of the first release has only the choices. */
export interface AutoboostOrigin extends Origin {
  choices: Choices;
  effectErrors?: EffectErrors;
  /** For a target that is one number. */
  spread?: Spread;
}

const measures = {
  RMSE: "rmse",
  MAE: "mae",
  "log loss": "logLoss",
  "pinball loss": "pinball",
  discordance: "concordance",
} as const;

function notSaved(what: string): InputError {
  return new InputError("UNSUPPORTED", `This model was saved without ${what}; fit it again.`);
}

/** An additive model that autoboost() made, with the reasons for its choices. */
export class AutoboostModel extends GamboostModel<"autoboost"> {
  readonly #origin: AutoboostOrigin;

  /** Models come from autoboost() and from loadModel(). */
  constructor(kind: "autoboost", fit: Fit, origin: AutoboostOrigin) {
    super(kind, fit, origin);
    this.#origin = origin;
  }

  /** What was chosen in fitting, and why. */
  get choices(): Choices {
    return printableChoices(this.#origin.choices);
  }

  /** Pointwise limits of each effect, from how it differed among the folds. plotEffects() draws them. */
  bands(options?: EffectBandOptions): EffectBands {
    const { effectErrors } = this.#origin;
    if (!effectErrors) throw notSaved("bands");
    return bandsOf(this[engineFit], effectErrors, options);
  }

  /** Limits for each row's target, calibrated on held-out rows and wider where their errors were. */
  intervals(newdata?: Data | null, options?: CalibratedIntervalOptions): PredictionIntervals {
    const { spread, offset, effectErrors } = this.#origin;
    if (spread) return intervalsOf(this[engineFit], { spread, offset }, newdata, options);
    if (!effectErrors) throw notSaved("intervals");
    throw new InputError(
      "UNSUPPORTED",
      `intervals() needs a target that is one number; the family is ${this.family.name}.`,
    );
  }

  override [presented](): Presentation<Model> {
    return { ...super[presented](), decisions: () => decisionsOf(this.#origin.choices) };
  }

  override [described](): Description<this> {
    const { validation, stopping, risk, folds } = this.#origin.choices;
    const { measure, error, baseline } = validation;
    const stated = (value: number): number => (measure === "discordance" ? 1 - value : value);
    const tuning: Tuning = {
      measure: measures[measure],
      error: stated(error),
      baseline: stated(baseline),
      beatsBaseline: error < baseline && !this.fitWarnings.some(({ code }) => code === "NO_SIGNAL"),
      folds: stopping.folds,
      type: !folds || folds.type === "random" ? "kfold" : folds.type,
      steps: stopping.mstop,
      grid: risk.map((_, step) => step),
      risk,
    };
    return Object.assign(super[described](), this.mstop === stopping.mstop && { tuning });
  }

  protected override details(): string[] {
    return ["", ...choiceLines(this.#origin.choices)];
  }
}
