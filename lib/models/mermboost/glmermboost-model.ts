import { at } from "../../arrays";
import {
  columnCoefficients,
  interceptName,
  type LinearCoefOptions,
  linearCoefficients,
} from "../../boost/coefficients";
import { engineFit } from "../../boost/fit";
import { formatTable } from "../../text/format";
import { MixedModel } from "./model";

/** A boosted linear mixed model. Its base-learners are the columns of the model matrix. */
export class GlmermboostModel extends MixedModel<"glmermboost"> {
  /** The function that fitted the model. */
  get kind(): "glmermboost" {
    return "glmermboost";
  }

  /** The mixed model's own intercept, which goes with the centred columns. */
  get mixedIntercept(): number {
    return this.interceptAt(this.mstop);
  }

  /** The intercept that goes with coef() and the columns as they were given. The offset is apart. */
  get intercept(): number {
    const [, values] = at(
      linearCoefficients(this[engineFit].predictor, [], "sum", this.mixedIntercept),
      0,
    );
    return at(values, 0);
  }

  /** The coefficients by column name. `off2int` adds "(Intercept)": the intercept plus the offset. */
  coef(options?: LinearCoefOptions & { aggregate?: "sum" }): Record<string, number>;
  /** With aggregate "cumsum" or "none", the coefficients along the iterations. */
  coef(options: LinearCoefOptions & { aggregate: "cumsum" | "none" }): Record<string, Float64Array>;
  coef(options?: LinearCoefOptions): Record<string, number | Float64Array> {
    const { predictor, constant } = this[engineFit];
    const result = columnCoefficients(predictor, constant, options);
    const own = options?.off2int ? result[interceptName] : undefined;
    if (own === undefined) return result;
    const whole =
      typeof own === "number"
        ? own + this.mixedIntercept
        : own.map((value, m) => value + this.interceptAt(m + 1));
    return { ...result, [interceptName]: whole };
  }

  protected override details(): string[] {
    const rows = [[interceptName, this.intercept], ...Object.entries(this.coef())];
    return ["", formatTable(["column", "coefficient"], rows)];
  }
}
