import { at } from "../../arrays";
import { type Candidates, candidatesOfFit, stabilityCandidates } from "../../boost/candidates";
import { describeFit, tabularFront } from "../../boost/description";
import { overshooting, warningsOf } from "../../boost/diagnostics";
import type { Explanation } from "../../boost/explain";
import { engineFit, Fit } from "../../boost/fit";
import { sharesTable } from "../../boost/importance";
import type { Prediction } from "../../boost/predict";
import type { NewDataOptions } from "../../boost/prediction";
import { type BoostedSummary, headlineOfFit, summariseFit } from "../../boost/summary";
import { TabularModel } from "../../boost/tabular-model";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import { multiplied, ones } from "../../data/values";
import { call } from "../../native/addon";
import { boolean, integer, readOptions, withDefault } from "../../options";
import { described, type Model, presented } from "../../persist/model";
import { type ResampledRows, readFolds, resampledRows } from "../../resample/folds";
import { fieldLines, printable, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import {
  clusterGrouping,
  cvrisk,
  type MixedCrossValidation,
  type MixedCvriskOptions,
} from "./cross-validation";
import { clusterLabels, type MixedKind, withResponseColumns } from "./design";
import { type Distribution, namedFamily } from "./families";
import type { MixedParts } from "./fitting";
import { explain, type MixedPredictOptions, predict, type RandomEffectsChoice } from "./predict";
import { present } from "./presentation";
import {
  fallOfLikelihood,
  mixedState,
  type RandomEffects,
  randomEffectsAt,
  type VarianceComponents,
  variancesAt,
} from "./state";

/** The options of ranef() and varCorr(). */
export interface IterationOptions {
  /** From 0, before the first step, to mstop. @default mstop */
  iteration?: number;
}

/** A mixed model in brief. It prints as text, and is plain data. */
export interface MixedSummary extends BoostedSummary<MixedKind> {
  /** The number of clusters. */
  clusters: number;
  /** The variances at the current iteration. */
  varCorr: VarianceComponents;
}

/** The methods that mermboost and glmermboost share. */
export abstract class MixedModel<Kind extends MixedKind = MixedKind> extends TabularModel<Kind> {
  readonly #parts: MixedParts;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(fit: Fit, parts: MixedParts) {
    super(fit, parts.origin);
    this.#parts = parts;
  }

  /** The family's name and link, and for nBinomial the `theta` that was used. */
  override get family(): Distribution {
    return { ...this.#parts.distribution };
  }

  protected override get fitWarnings(): Warning[] {
    const fit = this[engineFit];
    const ofLongSteps = overshooting(fit.parts, fallOfLikelihood(fit));
    return warningsOf(fit, this.#parts.origin.warnings, ofLongSteps);
  }

  /** The labels of the clusters, in level order. */
  get clusters(): string[] {
    return clusterLabels(this.#parts.design, this[engineFit].parts.structure.variables);
  }

  /** One result for each row of `newdata`, or of the training rows. NaN where a needed value is missing. */
  predict<const Options extends MixedPredictOptions = object>(
    newdata?: Data | null,
    options?: Options & MixedPredictOptions,
  ): Prediction<Options> {
    return predict(this[engineFit], this.#parts, newdata, options) as Prediction<Options>;
  }

  /** The mean of each training row, with its random effects and on the scale of the response. */
  fitted(options?: RandomEffectsChoice): Float64Array {
    const { RE } = readOptions("fitted", options, { RE: withDefault(boolean, true) });
    return this.predict(null, { RE, type: "response" });
  }

  /** The response minus fitted(). */
  residuals(): Float64Array {
    const { response } = this[engineFit].training("residuals()");
    return call("data.apply", { name: "-", left: at(response.columns, 0), right: this.fitted() });
  }

  /** What each term adds to one row's prediction. `row` is an object of cells, or a table of one row. */
  explain(row: object, options?: NewDataOptions & RandomEffectsChoice): Explanation {
    return explain(this[engineFit], this.#parts, row, options);
  }

  /** The random effects, corrected for the covariates that are constant within clusters. */
  ranef(options?: IterationOptions): RandomEffects {
    return randomEffectsAt(this[engineFit], this.#parts.design, this.#iteration("ranef", options));
  }

  /** The covariance of the random effects, and the residual standard deviation. */
  varCorr(options?: IterationOptions): VarianceComponents {
    return variancesAt(this[engineFit], this.#parts.design, this.#iteration("varCorr", options));
  }

  /** The negative binomial's theta; empty for the other families. */
  override nuisance(): number[] {
    const { theta } = this.#parts.distribution;
    return theta === undefined ? [] : [theta];
  }

  /** Cross-validation that holds out whole clusters, and fits each fold from scratch: R's mer_cvrisk. */
  cvrisk(options?: MixedCvriskOptions): Promise<MixedCrossValidation> {
    return cvrisk(this[engineFit], this.#parts, options);
  }

  /** The settings, the variances, and how often each base-learner was selected. */
  summary(): MixedSummary {
    const fixed = summariseFit(this.kind, this.#named(), this);
    const summary = {
      ...fixed,
      clusters: this.clusters.length,
      varCorr: this.varCorr(),
    };
    const text = this.#describe(["", sharesTable(fixed.selection)]);
    return printable(summary, () => text);
  }

  protected brief(): string {
    return this.#describe(this.details());
  }

  [described](): Description<this> {
    const fit = this[engineFit];
    return describeFit<this>({
      ...tabularFront(fit, this.#parts.origin),
      model: this,
      withFit: (refit) => this.withFit(refit),
      units: () => this[resampledRows](),
      cvrisk: (options) => this.cvrisk(options),
      rowWeights: (folds) =>
        readFolds(folds, fit.parts.selection).weights.map((fold) =>
          multiplied(fold, fit.training("Resampling").weights),
        ),
    });
  }

  /** Its folds are 0 and 1, and multiply the model's weights. */
  [resampledRows](): ResampledRows {
    const { columns, weights } = this[engineFit].training("Resampling");
    const clusters = at(columns, this.#parts.design.cluster);
    return { weights: ones(weights.length), selection: this[engineFit].parts.selection, clusters };
  }

  override [stabilityCandidates](): Candidates {
    return candidatesOfFit(this[engineFit], clusterGrouping(this[engineFit], this.#parts.design));
  }

  [presented](): Presentation<Model> {
    return present(this, this.#parts);
  }

  protected withFit(fit: Fit): this {
    const Subclass = this.constructor as new (fit: Fit, parts: MixedParts) => this;
    return new Subclass(fit, this.#parts);
  }

  /** The mixed model's own intercept after `iteration` steps. */
  protected interceptAt(iteration: number): number {
    return mixedState(this[engineFit], this.#parts.design, iteration).intercept;
  }

  /** Further lines of the printed model. */
  protected details(): string[] {
    return [];
  }

  protected savedFields(withData: boolean): object {
    const { origin, design } = this.#parts;
    return { ...origin, design, fit: this.#named().savedFields(withData) };
  }

  /** The fit as a user would state it, without what only the native loss reads. */
  #named(): Fit {
    const { parts } = this[engineFit];
    const training = parts.training && withResponseColumns(parts.training, []);
    return new Fit({ ...parts, family: namedFamily(this.#parts.distribution), training });
  }

  #iteration(method: string, options: unknown): number {
    const iteration = withDefault(integer({ atLeast: 0, atMost: this.mstop }), this.mstop);
    return readOptions(method, options, { iteration }).iteration;
  }

  #describe(details: readonly string[]): string {
    const title = `Boosted ${this.kind === "mermboost" ? "additive" : "linear"} mixed model (${this.kind})`;
    return [
      ...headlineOfFit(title, this.#named(), this.#parts.origin),
      ...fieldLines({ Clusters: this.clusters.length }),
      "",
      String(this.varCorr()),
      ...details,
      ...warningLines(this.warnings),
    ].join("\n");
  }
}
