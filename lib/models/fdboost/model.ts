import {
  type Candidates,
  candidatesOfFit,
  type Grouping,
  stabilityCandidates,
} from "../../boost/candidates";
import type { FoldValues, RefitFunction } from "../../boost/cross-validation";
import type { Explanation } from "../../boost/explain";
import { engineFit, type Fit } from "../../boost/fit";
import { extractParts, type LearnerParts } from "../../boost/learner-parts";
import { PathModel } from "../../boost/path-model";
import { byName, type Which, which } from "../../boost/which";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import { oneOf, optional, readOptions } from "../../options";
import { described, type Model, presented } from "../../persist/model";
import { type ResampledRows, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { readTimes } from "./arrays";
import type { BootstrapCI } from "./bands";
import { type BootstrapCIOptions, bootstrapCI } from "./bootstrap";
import { variablesOf } from "./coding";
import {
  type CoefficientFunction,
  coefficients,
  type FdboostCoefOptions,
  offsetAt,
} from "./coefficients";
import { timesOfPoints } from "./curves";
import { describeCurves } from "./description";
import { explain, type PointExplanation } from "./explain";
import { type Factorization, type FactorizeOptions, factorize } from "./factorize";
import type { Identifiability } from "./features";
import { type CurveFit, sampleOf } from "./fitting";
import { curveUnits } from "./folds";
import {
  type FitMeasure,
  type FitMeasureOptions,
  type FunMseOptions,
  funMRD,
  funMSE,
  funRsquared,
} from "./measures";
import {
  coderOf,
  type FdboostPrediction,
  type FdboostPredictOptions,
  predict,
  type ResponseValues,
  shaped,
} from "./predict";
import { present } from "./presentation";
import {
  type ApplyFoldsOptions,
  applyFolds,
  cvrisk,
  type FdboostCvriskOptions,
} from "./resampling";
import { withGapsOf } from "./sample";
import { saveSample } from "./saved-curves";
import { type FdboostSummary, type ResponseShape, shapeOf, summarise } from "./summary";
import { type CurveValidation, type ValidateFDboostOptions, validateFDboost } from "./validate";

/** What each base-learner of an fdboost model can tell of itself. */
export interface FdboostParts extends Pick<LearnerParts, "design" | "penalty" | "lambda" | "df"> {
  /** Those of the principal components that bfpc keeps; empty for other terms. */
  eigenvalues: number[];
  /** What `check.ident` found, for each functional covariate of the term that asked for it. */
  identifiability: Identifiability[];
}

/** A boosted functional regression. `Values` and `Explained` follow from the shape of its response. */
export class FdboostModel<
  Values extends ResponseValues = ResponseValues,
  Explained extends Explanation | PointExplanation[] = Explanation | PointExplanation[],
> extends PathModel<"fdboost"> {
  readonly #curves: Omit<CurveFit, "fit">;

  /** Models come from fdboost() and from loadModel(). */
  constructor({ fit, ...curves }: CurveFit) {
    super(fit, curves.origin);
    this.#curves = curves;
  }

  /** The function that fitted the model. */
  get kind(): "fdboost" {
    return "fdboost";
  }

  /** The base-learner of time, as text. */
  get timeformula(): string | undefined {
    return this.#state.origin.timeformula;
  }

  /** The shape of the response. */
  get response(): ResponseShape {
    return shapeOf(this.#state);
  }

  /** The number of curves fitted, after those that miss a scalar covariate were dropped. */
  get curves(): number {
    return this.#state.layout.curves;
  }

  /** The grid of a regular response. */
  get times(): Float64Array | undefined {
    return this.#state.layout.time?.grid?.slice();
  }

  /** The start: a constant, or else its value at each time of the grid or at each point. */
  get offset(): number | Float64Array {
    const state = this.#state;
    const times = (): Float64Array =>
      this.times ?? timesOfPoints(sampleOf(state, "The offset of each point").curves).times;
    return state.fit.parts.offset ?? offsetAt(state, times());
  }

  /** The offset at any times. */
  offsetAt(times: ArrayLike<number>): Float64Array {
    return offsetAt(this.#state, readTimes(times, "times"));
  }

  /** For the curves of `newdata`, or of the training data, in the shape of the response. */
  predict<const Options extends FdboostPredictOptions = object>(
    newdata?: Data | null,
    options?: Options & FdboostPredictOptions,
  ): FdboostPrediction<Options, Values> {
    return predict(this.#state, newdata, options) as FdboostPrediction<Options, Values>;
  }

  /** predict() on the training curves. A missing response has a fitted value too. */
  fitted<const Options extends FdboostPredictOptions = object>(
    options?: Options & FdboostPredictOptions,
  ): FdboostPrediction<Options, Values> {
    return this.predict<Options>(null, options);
  }

  /**
   * What each term adds to one curve's prediction: for a functional response, at each time. `row` has
   * the curve's covariates, and any grid that is not that of the training data.
   */
  explain(
    row: object,
    options?: Pick<FdboostPredictOptions, "unseenLevels" | "onWarning" | "objects">,
  ): Explained {
    return explain(this.#state, row, options) as Explained;
  }

  /** The negative gradient, missing where the response is; for the family gaussian, y - f. */
  residuals(): Values {
    const sample = sampleOf(this.#state, "residuals()");
    const { gradient } = this[engineFit].evaluate("residuals()");
    return shaped(withGapsOf(sample, gradient), sample.curves) as Values;
  }

  /** Each term as a curve or surface over the training ranges, by name. One never selected is 0. */
  coef(options?: FdboostCoefOptions & { raw?: false }): Record<string, CoefficientFunction>;
  /** With `raw`, each term's basis coefficients. */
  coef(options: FdboostCoefOptions & { raw: true }): Record<string, Float64Array>;
  coef(options?: FdboostCoefOptions): Record<string, unknown> {
    return coefficients(this.#state, options);
  }

  /** A part of each base-learner by name: of the selected ones, or of `which`. */
  extract<What extends keyof FdboostParts>(
    what: What,
    options?: {
      /** @default the selected base-learners */
      which?: Which;
    },
  ): Record<string, FdboostParts[What]>;
  /** The rescaled weight of each point, in the shape of the response. */
  extract(what: "weights"): Values;
  extract(given: string, options?: { which?: Which }): unknown {
    const fit = this[engineFit];
    const { learners } = fit.parts.structure;
    const what = oneOf(
      "design",
      "penalty",
      "lambda",
      "df",
      "eigenvalues",
      "identifiability",
      "weights",
    )(given, "what");
    const { which: chosen } = readOptions("extract", options, { which: optional(which(learners)) });
    if (what === "weights") {
      if (chosen) throw new InputError("BAD_OPTION", 'which does not apply to "weights".');
      const purpose = 'extract("weights")';
      return shaped(fit.training(purpose).weights.slice(), sampleOf(this.#state, purpose).curves);
    }
    if (what !== "eigenvalues" && what !== "identifiability")
      return extractParts(fit, what, chosen ?? fit.predictor.used);
    return byName(learners, chosen ?? fit.predictor.used, (learner) =>
      variablesOf(coderOf(this.#state), [learner]).features.flatMap((feature): unknown[] => {
        if (what === "eigenvalues") return "eigenvalues" in feature ? [...feature.eigenvalues] : [];
        return "basis" in feature && feature.identifiability
          ? [{ ...feature.identifiability }]
          : [];
      }),
    );
  }

  /** Gives what `fun` makes of each refitted model. */
  cvrisk<Value>(
    options: FdboostCvriskOptions & RefitFunction<this, Value>,
  ): Promise<FoldValues<Awaited<Value>>>;
  /**
   * Refits under each fold's weights and judges every iteration on the curves held out. Bases,
   * constraints and an offset curve stay those of all the data; applyFolds() finds them anew.
   */
  cvrisk(options?: FdboostCvriskOptions): Promise<CrossValidation>;
  cvrisk(options?: unknown): Promise<CrossValidation | FoldValues<unknown>> {
    return cvrisk(this.#state, options, (refit) => new FdboostModel(refit));
  }

  /** Gives what `fun` makes of each refitted model. */
  applyFolds<Value>(
    options: ApplyFoldsOptions & RefitFunction<this, Value>,
  ): Promise<FoldValues<Awaited<Value>>>;
  /**
   * Builds and fits the whole model anew on each fold's curves, and judges every iteration on the
   * curves held out. With `fun`, gives instead what that makes of each refitted model.
   */
  applyFolds(options?: ApplyFoldsOptions): Promise<CrossValidation>;
  applyFolds(options?: unknown): Promise<CrossValidation | FoldValues<unknown>> {
    return applyFolds(this.#state, options, (refit) => new FdboostModel(refit));
  }

  /** Gives what `fun` makes of each refitted model. */
  validateFDboost<Value>(
    options: ValidateFDboostOptions & RefitFunction<this, Value>,
  ): Promise<FoldValues<Awaited<Value>>>;
  /**
   * Refits with each fold's counts as weights and a smooth offset found anew, and gives the risk and
   * the errors of the curves held out. Bases and constraints stay those of all the data.
   */
  validateFDboost(options?: ValidateFDboostOptions): Promise<CurveValidation>;
  validateFDboost(options?: unknown): Promise<CurveValidation | FoldValues<unknown>> {
    return validateFDboost(this.#state, options, (refit) => new FdboostModel(refit));
  }

  /**
   * Pointwise bands for coef(), from models that are built and stopped anew on bootstrap samples of
   * the curves. Boosting shrinks, so they show its variation and promise no coverage.
   */
  bootstrapCI(options?: BootstrapCIOptions): Promise<BootstrapCI> {
    return bootstrapCI(this.#state, options);
  }

  /** The share of the variation that the fit explains, unweighted. A scalar response has one in all. */
  funRsquared<const Options extends FitMeasureOptions = object>(
    options?: Options & FitMeasureOptions,
  ): FitMeasure<Options> {
    return funRsquared(this.#state, options) as FitMeasure<Options>;
  }

  /** The mean squared error of the fit, unweighted. */
  funMSE<const Options extends FunMseOptions = object>(
    options?: Options & FunMseOptions,
  ): FitMeasure<Options> {
    return funMSE(this.#state, options) as FitMeasure<Options>;
  }

  /** The mean of |y - fit| / |y|, unweighted. It skips responses below 0.05 in size, in any unit. */
  funMRD<const Options extends FitMeasureOptions = object>(
    options?: Options & FitMeasureOptions,
  ): FitMeasure<Options> {
    return funMRD(this.#state, options) as FitMeasure<Options>;
  }

  /** Each term as a sum of products of a function of its covariates and one of time, by name. */
  factorize(options?: FactorizeOptions): Record<string, Factorization> {
    return factorize(this.#state, options);
  }

  /** The settings, and each term's df and share of the iterations. */
  summary(): FdboostSummary {
    return summarise(this.#state);
  }

  protected brief(): string {
    return String(this.summary());
  }

  [described](): Description<this> {
    return describeCurves<this>({
      model: this,
      stateOf: (model) => model.#state,
      withFit: (fit) => this.withFit(fit),
      units: () => this[resampledRows](),
      cvrisk: (options) => this.cvrisk(options),
    });
  }

  /** Whole curves. */
  [resampledRows](): ResampledRows {
    return this.#units("Resampling").units;
  }

  override [stabilityCandidates](): Candidates {
    return candidatesOfFit(this[engineFit], this.#units("Stability selection"));
  }

  [presented](): Presentation<Model> {
    return present(this, this.#state);
  }

  protected withFit(fit: Fit): this {
    return new FdboostModel({ ...this.#curves, fit }) as this;
  }

  #units(purpose: string): Grouping {
    return curveUnits(sampleOf(this.#state, purpose), this[engineFit].training(purpose).weights);
  }

  get #state(): CurveFit {
    return { ...this.#curves, fit: this[engineFit] };
  }

  protected savedFields(withData: boolean): object {
    const { fit, layout, curve, origin } = this.#state;
    const saved = { ...origin, layout, curve, fit: fit.savedFields(false) };
    if (!withData) return saved;
    const sample = sampleOf(this.#state, "Saving the data");
    return { ...saved, training: saveSample(sample, layout, fit.training("Saving the data")) };
  }
}
