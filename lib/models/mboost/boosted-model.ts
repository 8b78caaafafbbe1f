import { positions } from "../../arrays";
import {
  applyToRefits,
  type CvriskOptions,
  crossValidateFit,
  type FoldValues,
  type RefitFunction,
} from "../../boost/cross-validation";
import { describeFit, tabularFront } from "../../boost/description";
import { equationOf } from "../../boost/equation";
import { type Explanation, explainFit } from "../../boost/explain";
import { engineFit, type Fit } from "../../boost/fit";
import { sharesTable } from "../../boost/importance";
import type { Origin } from "../../boost/origin";
import { type Prediction, type PredictOptions, predictFit } from "../../boost/predict";
import { type NewDataOptions, newDataChecks } from "../../boost/prediction";
import { type BoostedSummary, headlineOfFit, summariseFit } from "../../boost/summary";
import { TabularModel } from "../../boost/tabular-model";
import type { Description } from "../../contract/description";
import type { Data } from "../../data/table";
import { runSteps } from "../../native/steps";
import { callback, optional, readOptions } from "../../options";
import { described } from "../../persist/model";
import { foldsOrBootstrap, type ResampledRows, resampledRows } from "../../resample/folds";
import { type CrossValidation, cvriskChecks } from "../../resample/risk";
import { printable, warningLines } from "../../text/format";
import {
  type AicOptions,
  type HatValues,
  hatValues,
  type InformationCriterion,
  informationCriterion,
} from "./criteria";
import { type SurvivalCurves, survivalCurves } from "./survival";

/** The functions that fit a model of one predictor to a table. */
export type BoostedKind = "glmboost" | "gamboost" | "mboost" | "blackboost" | "autoboost";

const titles: Record<BoostedKind, string> = {
  glmboost: "Boosted linear model",
  gamboost: "Boosted additive model",
  mboost: "Boosted additive model",
  blackboost: "Boosted trees",
  autoboost: "Boosted additive model",
};

/** The methods that glmboost, gamboost, mboost and blackboost share. */
export abstract class BoostedModel<
  Kind extends BoostedKind = BoostedKind,
> extends TabularModel<Kind> {
  readonly #kind: Kind;
  readonly #origin: Origin;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(kind: Kind, fit: Fit, origin: Origin) {
    super(fit, origin);
    this.#kind = kind;
    this.#origin = origin;
  }

  /** The function that fitted the model. */
  get kind(): Kind {
    return this.#kind;
  }

  /** The first iteration so far with the least out-of-bag risk, if the model has held-out rows. */
  get bestIteration(): number | undefined {
    return this[engineFit].bestIteration;
  }

  /** The last iteration with momentum, if coordinate descent takes over after it. */
  get switchIteration(): number | undefined {
    return this[engineFit].switchIteration;
  }

  /** The positions of the validation rows. */
  get idxOob(): number[] | undefined {
    return this.#origin.idxOob?.slice();
  }

  /** One result for each row of `newdata`, or of the training rows. NaN where a needed value is missing. */
  predict<const Options extends PredictOptions = object>(
    newdata?: Data | null,
    options?: Options & PredictOptions,
  ): Prediction<Options> {
    return predictFit(
      this[engineFit],
      this.#origin.offset,
      newdata,
      options,
    ) as Prediction<Options>;
  }

  /** predict() on the training rows. */
  fitted<const Options extends PredictOptions = object>(
    options?: Options & PredictOptions,
  ): Prediction<Options> {
    return this.predict<Options>(null, options);
  }

  /** What each term adds to one row's prediction. `row` is an object of cells, or a table of one row. */
  explain(row: object, options?: NewDataOptions): Explanation {
    return explainFit(this[engineFit], this.#origin.offset, row, options);
  }

  /** The negative gradient on the training rows; for the family gaussian, y - f. */
  residuals(): Float64Array {
    return this[engineFit].evaluate("residuals()").gradient;
  }

  /** An information criterion along the iterations, and the iteration where it is least. */
  AIC(options?: AicOptions): InformationCriterion {
    return informationCriterion(this[engineFit], options);
  }

  /** The diagonal and the trace of the boosting hat matrix. */
  hatvalues(): HatValues {
    return hatValues(this[engineFit], true);
  }

  /** Gives what `fun` makes of each refitted model. */
  cvrisk<Value>(
    options: CvriskOptions & RefitFunction<this, Value>,
  ): Promise<FoldValues<Awaited<Value>>>;
  /**
   * Refits on each fold and judges every iteration on the rows held out. With `fun`, gives instead
   * what that makes of each refitted model, whose risk() is the held-out one.
   */
  cvrisk(options?: CvriskOptions): Promise<CrossValidation>;
  async cvrisk(given?: unknown): Promise<CrossValidation | FoldValues<unknown>> {
    const { fun, ...options } = readOptions("cvrisk", given, {
      ...cvriskChecks,
      fun: optional(callback<(refit: this) => unknown>()),
    });
    const fit = this[engineFit];
    const grid = options.grid ?? positions(this.mstop + 1);
    const folds = await runSteps(foldsOrBootstrap(this[resampledRows](), options), options);
    if (!fun) return crossValidateFit(fit, folds, grid, options);
    return applyToRefits(fit, { folds, grid }, options, (refit) => fun(this.withFit(refit)));
  }

  /** For the family coxPH: the survival curve of each new row, or that of each stratum at the mean predictor. */
  survFit(newdata?: Data, options?: NewDataOptions): SurvivalCurves {
    const checked = readOptions("survFit", options, newDataChecks);
    const predict = () => this.predict(newdata, checked);
    const rows = newdata && { data: newdata, predict, unseenLevels: checked.unseenLevels };
    return survivalCurves(this[engineFit], this.#origin.response, rows);
  }

  /** The settings, and how often each base-learner was selected. */
  summary(): BoostedSummary<Kind> {
    const summary = summariseFit(this.kind, this[engineFit], this);
    const text = this.#describe(["", sharesTable(summary.selection)]);
    return printable(summary, () => text);
  }

  protected brief(): string {
    return this.#describe(this.details());
  }

  [described](): Description<this> {
    return describeFit<this>({
      ...tabularFront(this[engineFit], this.#origin),
      model: this,
      withFit: (fit) => this.withFit(fit),
      units: () => this[resampledRows](),
      cvrisk: (options) => this.withFit(this[engineFit].forTuning()).cvrisk(options),
      equation:
        this.kind === "blackboost"
          ? undefined
          : () => equationOf(this[engineFit], this.#origin.offset),
    });
  }

  [resampledRows](): ResampledRows {
    return {
      weights: this[engineFit].training("Resampling").weights,
      selection: this[engineFit].parts.selection,
      usualType: this[engineFit].parts.family.binaryWeights ? "subsampling" : undefined,
    };
  }

  /** Further lines of the printed model. */
  protected details(): string[] {
    return [];
  }

  protected savedFields(withData: boolean): object {
    return { ...this.#origin, fit: this[engineFit].savedFields(withData) };
  }

  protected withFit(fit: Fit): this {
    const Subclass = this.constructor as new (kind: Kind, fit: Fit, origin: Origin) => this;
    return new Subclass(this.#kind, fit, this.#origin);
  }

  #describe(details: readonly string[]): string {
    const opening = headlineOfFit(
      `${titles[this.kind]} (${this.kind})`,
      this[engineFit],
      this.#origin,
    );
    return [...opening, ...details, ...warningLines(this.warnings)].join("\n");
  }
}
