import { at, concatenate, positions } from "../../arrays";
import { additiveCoefficients, type CoefOptions } from "../../boost/coefficients";
import { type EffectGrid, effectGrid } from "../../boost/effect-grid";
import { engineFit } from "../../boost/fit";
import type { Importance } from "../../boost/importance";
import type { CodedRows } from "../../boost/predictor";
import { treeImportance } from "../../boost/tree-importance";
import { byName, type Which, which } from "../../boost/which";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import { anything, optional, readOptions } from "../../options";
import { type Model, presented } from "../../persist/model";
import { copied } from "../../realm";
import { type BoostedKind, BoostedModel } from "./boosted-model";
import {
  bootstrapLimits,
  type ConfidenceIntervals,
  type ConfintOptions,
  confintChecks,
} from "./bootstrap";
import { presentAdditive } from "./presentation";

/** The options of an additive model's confint(). */
export interface BandOptions extends ConfintOptions {
  /** @default all base-learners */
  which?: Which;
  /** @default 100 equally spaced values of each base-learner's variable, with a numeric `by` at 1 */
  newdata?: Data;
}

/** Pointwise limits of one base-learner's effect. */
export interface Band {
  /** The lower limit at each point. */
  lower: Float64Array;
  /** The upper limit at each point. */
  upper: Float64Array;
  /** The points, unless they were given as `newdata`. */
  at?: Record<string, number[] | string[]>;
}

/** A boosted additive model, or boosted trees. Its base-learners are the terms of its formula. */
export class GamboostModel<
  Kind extends Exclude<BoostedKind, "glmboost"> = Exclude<BoostedKind, "glmboost">,
> extends BoostedModel<Kind> {
  /** The coefficients of each base-learner, by its name. The offset is apart from them. */
  coef(options?: CoefOptions & { aggregate?: "sum" }): Record<string, Float64Array>;
  /** With aggregate "cumsum" or "none", the coefficients along the iterations. */
  coef(options: CoefOptions & { aggregate: "cumsum" | "none" }): Record<string, Float64Array[]>;
  coef(options?: CoefOptions): Record<string, Float64Array | Float64Array[]> {
    return additiveCoefficients(this[engineFit].predictor, options);
  }

  /** What each base-learner did to the risk, in model order; for blackboost, each variable. */
  override varimp(): Importance[] {
    if (this.kind !== "blackboost") return super.varimp();
    return treeImportance(this[engineFit].predictor, this.risk(), this.rows);
  }

  [presented](): Presentation<Model> {
    return presentAdditive(this);
  }

  /** Pointwise bootstrap limits of each base-learner's effect. */
  async confint(given?: BandOptions): Promise<ConfidenceIntervals<Band>> {
    const fit = this[engineFit];
    const { structure, family, levels } = fit.parts;
    const options = readOptions("confint", given, {
      ...confintChecks,
      which: optional(which(structure.learners)),
      newdata: anything,
    });
    const chosen = options.which ?? positions(structure.learners.length);
    // A refit may select what this fit has not, so all of the chosen are coded, and copied.
    const shared =
      options.newdata === undefined
        ? undefined
        : copied(fit.predictor.codeFor(fit.predictor.table(options.newdata), chosen));
    const points: (CodedRows & Partial<EffectGrid>)[] = chosen.map(
      (learner) => shared ?? effectGrid(structure, learner, family.predictors(levels)),
    );
    const { lower, upper, ...result } = await bootstrapLimits(fit, options, ({ predictor }) =>
      concatenate(
        chosen.map((learner, k) => predictor.evaluate(at(points, k), undefined, learner)),
      ),
    );
    let end = 0;
    const intervals = byName(structure.learners, chosen, (_, k): Band => {
      const { rows, values } = at(points, k);
      end += rows;
      return {
        lower: lower.slice(end - rows, end),
        upper: upper.slice(end - rows, end),
        at: values,
      };
    });
    return { ...result, intervals };
  }
}
