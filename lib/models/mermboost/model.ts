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
import { combined, indicator, multiplied, ones, take } from "../../data/values";
import { boolean, integer, oneOf, optional, readOptions, withDefault } from "../../options";
import { described, type Model, presented } from "../../persist/model";
import { type ResampledRows, readFolds, resampledRows } from "../../resample/folds";
import { fieldLines, printable, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import {
  clusterGrouping,
  cvrisk,
  heldOutClusters,
  type MixedCrossValidation,
  type MixedCvriskOptions,
} from "./cross-validation";
import { type MixedKind, savedDesign, withResponseColumns } from "./design";
import { equation } from "./equation";
import { type Distribution, namedFamily } from "./families";
import type { MixedParts } from "./fitting";
import { clusterLabels, countClusters, type Grouping } from "./groupings";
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
  /** One of the model's `groups`. @default the first, with the rest in `others` */
  group?: string;
}

/** A mixed model in brief. It prints as text, and is plain data. */
export interface MixedSummary extends BoostedSummary<MixedKind> {
  /** The number of clusters, of the grouping that folds hold out. */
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

  /** The names of the groupings, such as "site" and "id:site". Folds hold out the first. */
  get groups(): string[] {
    return this.#parts.design.groupings.map(({ group }) => group);
  }

  /** The labels of the first grouping's clusters, in level order. */
  get clusters(): string[] {
    return clusterLabels(
      at(this.#parts.design.groupings, 0),
      this[engineFit].parts.structure.variables,
    );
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

  /** The response minus fitted(). Of counts out of trials it is the share, and NaN without trials. */
  residuals(): Float64Array {
    const { columns } = this[engineFit].training("residuals()").response;
    const y = at(columns, 0);
    if (!this.#parts.design.trials) return combined(y, "-", this.fitted());
    const trials = combined(y, "+", at(columns, 1));
    const divisor = multiplied(trials, take([1, Number.NaN], indicator(trials, 0)));
    return combined(combined(y, "/", divisor), "-", this.fitted());
  }

  /** What each term adds to one row's prediction. `row` is an object of cells, or a table of one row. */
  explain(row: object, options?: NewDataOptions & RandomEffectsChoice): Explanation {
    return explain(this[engineFit], this.#parts, row, options);
  }

  /** The random effects, corrected for the covariates that are constant within clusters. */
  ranef(options?: IterationOptions): RandomEffects {
    return randomEffectsAt(this[engineFit], this.#parts.design, ...this.#chosen("ranef", options));
  }

  /** The covariance of the random effects, and the residual standard deviation. */
  varCorr(options?: IterationOptions): VarianceComponents {
    return variancesAt(this[engineFit], this.#parts.design, ...this.#chosen("varCorr", options));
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
      equation: () => equation(fit, this.#parts),
      rowWeights: (folds) =>
        readFolds(folds, fit.parts.selection).weights.map((fold) =>
          multiplied(fold, fit.training("Resampling").weights),
        ),
    });
  }

  /** Its folds are 0 and 1, and multiply the model's weights. */
  [resampledRows](): ResampledRows {
    const clusters = heldOutClusters(this[engineFit], this.#parts.design);
    return { weights: ones(clusters.length), selection: this[engineFit].parts.selection, clusters };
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
    return { ...origin, design: savedDesign(design), fit: this.#named().savedFields(withData) };
  }

  /** The fit as a user would state it, without what only the native loss reads. */
  #named(): Fit {
    const { parts } = this[engineFit];
    const training = parts.training && withResponseColumns(parts.training, this.#parts.design, []);
    return new Fit({ ...parts, family: namedFamily(this.#parts.distribution), training });
  }

  #chosen(method: string, options: unknown): [iteration: number, groupings: Grouping[]] {
    const { iteration, group } = readOptions(method, options, {
      iteration: withDefault(integer({ atLeast: 0, atMost: this.mstop }), this.mstop),
      group: optional(oneOf(...this.groups)),
    });
    const { groupings } = this.#parts.design;
    return [iteration, groupings.filter((own) => group === undefined || own.group === group)];
  }

  #clusterCounts(): string {
    const { variables } = this[engineFit].parts.structure;
    return this.#parts.design.groupings
      .map(
        (own, _, { length }) =>
          `${countClusters(own, variables)}${length > 1 ? ` of ${own.group}` : ""}`,
      )
      .join(", ");
  }

  #describe(details: readonly string[]): string {
    const title = `Boosted ${this.kind === "mermboost" ? "additive" : "linear"} mixed model (${this.kind})`;
    return [
      ...headlineOfFit(title, this.#named(), this.#parts.origin),
      ...fieldLines({ Clusters: this.#clusterCounts() }),
      "",
      String(this.varCorr()),
      ...details,
      ...warningLines(this.warnings),
    ].join("\n");
  }
}
