import { at, positions } from "../../arrays";
import {
  columnCoefficients,
  type LinearCoefOptions,
  linearCoefficients,
} from "../../boost/coefficients";
import { engineFit, type Fit } from "../../boost/fit";
import { type Which, which } from "../../boost/which";
import type { Presentation } from "../../contract/presentation";
import { optional, readOptions } from "../../options";
import { type Model, presented } from "../../persist/model";
import { formatTable } from "../../text/format";
import { BoostedModel } from "./boosted-model";
import {
  bootstrapLimits,
  type ConfidenceIntervals,
  type ConfintOptions,
  confintChecks,
} from "./bootstrap";
import { presentLinear } from "./presentation";

import { type WaldTest, waldTests } from "./wald";

/** Every column's coefficient, with the offset in the intercept where it is one number. */
function allCoefficients(
  fit: Fit,
  chosen = positions(fit.parts.structure.learners.length),
): [string, number][] {
  const { structure } = fit.parts;
  const folded =
    structure.intercept !== undefined && chosen.includes(structure.intercept)
      ? fit.constant
      : undefined;
  return linearCoefficients(fit.predictor, chosen, "sum", folded).map(([name, values]) => [
    name,
    at(values, 0),
  ]);
}

/** A boosted linear model. Its base-learners are the columns of the model matrix. */
export class GlmboostModel extends BoostedModel<"glmboost"> {
  /** The coefficients by column name, on the columns' own scale. The offset is apart from them. */
  coef(options?: LinearCoefOptions & { aggregate?: "sum" }): Record<string, number>;
  /** With aggregate "cumsum" or "none", the coefficients along the iterations. */
  coef(options: LinearCoefOptions & { aggregate: "cumsum" | "none" }): Record<string, Float64Array>;
  coef(given?: LinearCoefOptions): Record<string, number | Float64Array> {
    const { predictor, constant } = this[engineFit];
    return columnCoefficients(predictor, constant, given);
  }

  /** Bootstrap limits of the coefficients, with the offset in the intercept. */
  async confint(
    given?: ConfintOptions & {
      /** @default all columns */
      which?: Which;
    },
  ): Promise<ConfidenceIntervals<{ lower: number; upper: number }>> {
    const fit = this[engineFit];
    const options = readOptions("confint", given, {
      ...confintChecks,
      which: optional(which(fit.parts.structure.learners)),
    });
    const { lower, upper, ...result } = await bootstrapLimits(fit, options, (refit) =>
      Float64Array.from(allCoefficients(refit, options.which), ([, value]) => value),
    );
    const intervals = allCoefficients(fit, options.which).map(([name], k) => [
      name,
      { lower: at(lower, k), upper: at(upper, k) },
    ]);
    return { ...result, intervals: Object.fromEntries(intervals) };
  }

  /** For the family rcg: Wald tests of the coefficients. They hold only once the fit has converged. */
  downstreamTest(): Record<string, WaldTest> {
    return waldTests(this[engineFit], allCoefficients(this[engineFit]));
  }

  [presented](): Presentation<Model> {
    return presentLinear(this, () => this.coef());
  }

  protected override details(): string[] {
    return this.mstop === 0
      ? []
      : ["", formatTable(["column", "coefficient"], Object.entries(this.coef()))];
  }
}
