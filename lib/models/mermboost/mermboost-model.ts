import { additiveCoefficients, type CoefOptions } from "../../boost/coefficients";
import { engineFit } from "../../boost/fit";
import { MixedModel } from "./model";

/** A boosted additive mixed model. Its only intercept is the one inside its base-learners. */
export class MermboostModel extends MixedModel<"mermboost"> {
  /** The function that fitted the model. */
  get kind(): "mermboost" {
    return "mermboost";
  }

  /** The coefficients of each base-learner, by its name. */
  coef(options?: CoefOptions & { aggregate?: "sum" }): Record<string, Float64Array>;
  /** With aggregate "cumsum" or "none", the coefficients along the iterations. */
  coef(options: CoefOptions & { aggregate: "cumsum" | "none" }): Record<string, Float64Array[]>;
  coef(options?: CoefOptions): Record<string, Float64Array | Float64Array[]> {
    return additiveCoefficients(this[engineFit].predictor, options);
  }
}
