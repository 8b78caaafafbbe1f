import { at } from "../../arrays";
import { type Candidates, candidatesOfFit, stabilityCandidates } from "../../boost/candidates";
import type { Explanation } from "../../boost/explain";
import { engineFit, Fit } from "../../boost/fit";
import type { Importance } from "../../boost/importance";
import type { LearnerParts } from "../../boost/learner-parts";
import type { Origin } from "../../boost/origin";
import type { Prediction } from "../../boost/predict";
import type { NewDataOptions } from "../../boost/prediction";
import { type BoostedSummary, headline, summarise } from "../../boost/summary";
import type { Which } from "../../boost/which";
import type { Data } from "../../data/table";
import { call } from "../../native/addon";
import type { RunOptions } from "../../native/jobs";
import { boolean, integer, readOptions, withDefault } from "../../options";
import { Model } from "../../persist/model";
import { formatTable, printable, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import type { BoostedModel } from "../mboost/boosted-model";
import {
  clusterGrouping,
  crossValidateClusters,
  type MixedCrossValidation,
  type MixedCvriskOptions,
} from "./cross-validation";
import { clusterLabels, type MixedKind, withResponseColumns } from "./design";
import { type Distribution, namedFamily } from "./families";
import type { MixedParts } from "./fitting";
import {
  explainMixed,
  type MixedPredictOptions,
  predictMixed,
  type RandomEffectsChoice,
} from "./predict";
import {
  mixedState,
  type RandomEffects,
  randomEffectsAt,
  type VarianceComponents,
  variancesAt,
} from "./state";

export interface IterationOptions {
  /** From 0, before the first step, to mstop. @default mstop */
  iteration?: number;
}

/** A mixed model in brief. It prints as text, and is plain data. */
export interface MixedSummary extends Omit<BoostedSummary, "kind"> {
  kind: MixedKind;
  clusters: number;
  varCorr: VarianceComponents;
}

/** The methods that mermboost and glmermboost share. */
export abstract class MixedModel<Kind extends MixedKind = MixedKind> extends Model<Kind> {
  /** The boosted predictor f, which answers whatever concerns it alone. */
  readonly #fixed: BoostedModel;
  readonly #parts: MixedParts;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(fit: Fit, parts: MixedParts) {
    super();
    this.#fixed = this.fixedModel(fit, parts.origin);
    this.#parts = parts;
  }

  get formula(): string {
    return this.#fixed.formula;
  }

  /** The family's name and link, and for nBinomial the `theta` that was used. */
  get family(): Distribution {
    return { ...this.#parts.distribution };
  }

  /** The classes of a binomial response. Probabilities are those of the second. */
  get levels(): string[] | undefined {
    return this.#fixed.levels;
  }

  get mstop(): number {
    return this.#fixed.mstop;
  }

  get nu(): number {
    return this.#fixed.nu;
  }

  /** The constant that the fit started from; 0 if an offset was given for each row. */
  get offset(): number {
    return this.#fixed.offset;
  }

  /** The number of rows fitted, after those with missing values were dropped. */
  get rows(): number {
    return this.#fixed.rows;
  }

  /** The labels of the clusters, in level order. */
  get clusters(): string[] {
    return clusterLabels(this.#parts.design, this[engineFit].parts.structure.variables);
  }

  /** The names of all base-learners, in model order. The random effects are none of them. */
  get baselearners(): string[] {
    return this.#fixed.baselearners;
  }

  get warnings(): Warning[] {
    return this.#fixed.warnings;
  }

  /** One result for each row of `newdata`, or of the training rows. NaN where a needed value is missing. */
  predict<const Options extends MixedPredictOptions = object>(
    newdata?: Data | null,
    options?: Options & MixedPredictOptions,
  ): Prediction<Options> {
    return predictMixed(this[engineFit], this.#parts, newdata, options) as Prediction<Options>;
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
    return explainMixed(this[engineFit], this.#parts, row, options);
  }

  /** The random effects, corrected for the covariates that are constant within clusters. */
  ranef(options?: IterationOptions): RandomEffects {
    return randomEffectsAt(this[engineFit], this.#parts.design, this.#iteration("ranef", options));
  }

  /** The covariance of the random effects, and the residual standard deviation. */
  varCorr(options?: IterationOptions): VarianceComponents {
    return variancesAt(this[engineFit], this.#parts.design, this.#iteration("varCorr", options));
  }

  /** The position of the base-learner chosen in each iteration. */
  selected(): number[] {
    return this.#fixed.selected();
  }

  /** The total loss at iterations 0 to mstop, given the random effects; out of bag if fitted so. */
  risk(): Float64Array {
    return this.#fixed.risk();
  }

  /** Minus the current risk. It is not the marginal log-likelihood. */
  logLik(): number {
    return this.#fixed.logLik();
  }

  /** The negative binomial's theta; empty for the other families. */
  nuisance(): number[] {
    const { theta } = this.#parts.distribution;
    return theta === undefined ? [] : [theta];
  }

  /** The model at an iteration that has been computed. This one is unchanged. */
  at(mstop: number): this {
    const Subclass = this.constructor as new (fit: Fit, parts: MixedParts) => this;
    return new Subclass(this.#fixed.at(mstop)[engineFit], this.#parts);
  }

  /** Moves this model to any iteration. Steps past it are kept, and only missing ones are computed. */
  async setMstop(mstop: number, options?: RunOptions & { trace?: boolean }): Promise<this> {
    await this.#fixed.setMstop(mstop, options);
    return this;
  }

  /** Cross-validation that holds out whole clusters, and fits each fold from scratch: R's mer_cvrisk. */
  cvrisk(options?: MixedCvriskOptions): Promise<MixedCrossValidation> {
    return crossValidateClusters(this[engineFit], this.#parts, options);
  }

  /** What each base-learner's iterations did to the risk, in model order. */
  varimp(): Importance[] {
    return this.#fixed.varimp();
  }

  /** For each base-learner its variables, joined by ", "; for glmermboost, the names of the columns. */
  variableNames(options?: Parameters<BoostedModel["variableNames"]>[0]): string[] {
    return this.#fixed.variableNames(options);
  }

  /** A part of each base-learner by name: of the selected ones, or of `which`. */
  extract<What extends keyof LearnerParts>(
    what: What,
    options?: { which?: Which },
  ): Record<string, LearnerParts[What]>;
  /** The rescaled weights, or the offset, of each training row. */
  extract(what: "weights" | "offset"): Float64Array;
  extract(what: string, options?: { which?: Which }): unknown {
    return this.#fixed.extract(what as keyof LearnerParts, options);
  }

  summary(): MixedSummary {
    const fixed = summarise(this.#fixed.kind, this.#named(), this.#parts.origin);
    const summary = {
      ...fixed,
      kind: this.kind,
      clusters: this.clusters.length,
      varCorr: this.varCorr(),
    };
    const shares = fixed.selection.map(({ name, frequency }) => [name, frequency]);
    const text = this.#describe(["", formatTable(["base-learner", "share of steps"], shares)]);
    return printable(summary, () => text);
  }

  toString(): string {
    return this.#describe(this.details());
  }

  get [engineFit](): Fit {
    return this.#fixed[engineFit];
  }

  [stabilityCandidates](): Candidates {
    return candidatesOfFit(this[engineFit], clusterGrouping(this[engineFit], this.#parts.design));
  }

  protected abstract fixedModel(fit: Fit, origin: Origin): BoostedModel;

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
    const [, ...settings] = headline(this.#fixed.kind, this.#named(), this.#parts.origin);
    return [
      `Boosted ${this.kind === "mermboost" ? "additive" : "linear"} mixed model (${this.kind})`,
      ...settings,
      `  Clusters:       ${this.clusters.length}`,
      "",
      String(this.varCorr()),
      ...details,
      ...warningLines(this.warnings),
    ].join("\n");
  }
}
