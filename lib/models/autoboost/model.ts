import type { Fit } from "../../boost/fit";
import type { Origin } from "../../boost/origin";
import type { Description, Tuning } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import { described, type Model, presented } from "../../persist/model";
import { GamboostModel } from "../mboost/gamboost-model";
import { type Choices, choiceLines, printableChoices } from "./choices";
import { decisionsOf } from "./presentation";

/** An additive model that autoboost() made, with the reasons for its choices. */
export class AutoboostModel extends GamboostModel<"autoboost"> {
  readonly #choices: Choices;

  /** Models come from autoboost() and from loadModel(). */
  constructor(kind: "autoboost", fit: Fit, origin: Origin & { choices: Choices }) {
    super(kind, fit, origin);
    this.#choices = origin.choices;
  }

  /** What was chosen in fitting, and why. */
  get choices(): Choices {
    return printableChoices(this.#choices);
  }

  override [presented](): Presentation<Model> {
    return { ...super[presented](), decisions: () => decisionsOf(this.#choices) };
  }

  override [described](): Description<this> {
    const { validation, stopping, risk } = this.#choices;
    const { error, baseline } = validation;
    const tuning: Tuning = {
      measure: validation.measure === "RMSE" ? "rmse" : "logLoss",
      error,
      baseline,
      beatsBaseline: error < baseline && !this.fitWarnings.some(({ code }) => code === "NO_SIGNAL"),
      folds: stopping.folds,
      type: "kfold",
      steps: stopping.mstop,
      grid: risk.map((_, step) => step),
      risk,
    };
    return Object.assign(super[described](), this.mstop === stopping.mstop && { tuning });
  }

  protected override details(): string[] {
    return ["", ...choiceLines(this.#choices)];
  }
}
