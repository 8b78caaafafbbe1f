import { engineFit, type Fit } from "../../boost/fit";
import type { Origin } from "../../boost/origin";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import type { PredictionIntervals } from "../../intervals";
import type { ConfidenceIntervals } from "../mboost/bootstrap";
import { type Band, GamboostModel } from "../mboost/gamboost-model";
import { bandsOf, type EffectErrors, type FoldBandOptions } from "./bands";
import { type Choices, choiceLines, printableChoices } from "./choices";
import { type CalibratedIntervalOptions, intervalsOf, type Spread } from "./spread";

/** What the search leaves besides the fit. A file of the first release has only the choices. */
export interface AutoboostOrigin extends Origin {
  choices: Choices;
  effectErrors?: EffectErrors;
  /** For a target that is one number. */
  spread?: Spread;
}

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
  bands(options?: FoldBandOptions): ConfidenceIntervals<Band> {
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

  protected override details(): string[] {
    return ["", ...choiceLines(this.#origin.choices)];
  }
}
