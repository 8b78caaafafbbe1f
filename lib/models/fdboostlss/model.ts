import { type Candidates, stabilityCandidates } from "../../boost/candidates";
import type { Explanation } from "../../boost/explain";
import type { Importance } from "../../boost/importance";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import { neededFor } from "../../errors";
import { optional, record } from "../../options";
import { described, type Model, presented } from "../../persist/model";
import { type ResampledRows, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import {
  type CoefficientFunction,
  coefficients,
  type FdboostCoefOptions,
} from "../fdboost/coefficients";
import { type FdboostPrediction, shaped } from "../fdboost/predict";
import type { FdboostCvriskOptions } from "../fdboost/resampling";
import { withGapsOf } from "../fdboost/sample";
import { saveSample } from "../fdboost/saved-curves";
import { type ResponseShape, shapeOf } from "../fdboost/summary";
import type { LssFamilyName, LssParameter, NameOf } from "../lss/families";
import type { JointFit } from "../lss/joint-fit";
import { type ByParameter, type Chosen, JointModel } from "../lss/joint-model";
import type { LssCvriskOptions } from "../lss/model";
import type { LssMethodName, PerParameter } from "../lss/options";
import { forParameters, parameterOf } from "../lss/predict";
import type { CyclicCrossValidation } from "../lss/resampling";
import { residuals } from "../lss/residuals";
import { importanceOf } from "../lss/summary";
import { describeCurveLaw } from "./description";
import { explain, type ParameterExplanation } from "./explain";
import { type CurveLaw, predictorOf } from "./fitting";
import {
  type FdboostLssNewDataOptions,
  type FdboostLssPredictOptions,
  intervals,
  predict,
  quantiles,
} from "./predict";
import { present } from "./presentation";
import { candidatesOf, cvrisk, unitsOf } from "./resampling";
import { type FdboostLssSummary, render, summarise } from "./summary";

/** A value for each curve or point, or on a grid an array for each curve. */
type Values<Shape> = Shape extends "regular" ? Float64Array[] : Float64Array;

type Predictions<Family extends LssFamilyName, Shape, Options> = Chosen<
  Family,
  Options,
  FdboostPrediction<Options, Values<Shape>>
>;

type Coefficients<Options> = Record<
  string,
  Options extends { raw: true } ? Float64Array : CoefficientFunction
>;

/** Limits that hold each new point with probability `level`, if the fitted law is right. */
export interface CurveIntervals<Shape extends ResponseShape = ResponseShape> {
  /** The coverage. */
  level: number;
  /** In the shape of the response. */
  lower: Values<Shape>;
  /** In the shape of the response. */
  upper: Values<Shape>;
}

/** A boosted functional regression for each parameter of one law. `Shape` is that of its response. */
export class FdboostLssModel<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
  Shape extends ResponseShape = ResponseShape,
> extends JointModel<"fdboostLSS", Family, Method> {
  readonly #curves: Omit<CurveLaw, "fit">;

  /** Models come from fdboostLSS() and from loadModel(). */
  constructor({ fit, ...curves }: CurveLaw) {
    super(fit, curves.origin);
    this.#curves = curves;
  }

  /** The function that fitted the model. */
  get kind(): "fdboostLSS" {
    return "fdboostLSS";
  }

  /** Each parameter's base-learner of time, as text. */
  get timeformula(): ByParameter<Family, string | undefined> {
    return this.named(({ position }) => this.#curves.origin.timeformulas[position] ?? undefined);
  }

  /** The shape of the response. */
  get response(): Shape {
    return shapeOf(this.#curves) as Shape;
  }

  /** The number of curves fitted, after those that miss a scalar covariate were dropped. */
  get curves(): number {
    return this.#curves.layout.curves;
  }

  /** The grid of a regular response. */
  get times(): Float64Array | undefined {
    return this.#curves.layout.time?.grid?.slice();
  }

  /** For each parameter, the curves of `newdata` or of the training data, in the shape of the response. */
  predict<const Options extends FdboostLssPredictOptions<LssParameter<Family>> = object>(
    newdata?: Data | null,
    options?: Options & FdboostLssPredictOptions,
  ): Predictions<Family, Shape, Options> {
    return predict(this.#state, newdata, options) as Predictions<Family, Shape, Options>;
  }

  /** predict() on the training curves. A missing response has a fitted value too. */
  fitted<const Options extends FdboostLssPredictOptions<LssParameter<Family>> = object>(
    options?: Options & FdboostLssPredictOptions,
  ): Predictions<Family, Shape, Options> {
    return this.predict<Options>(null, options);
  }

  /** As gamboostLSS gives them, such as the response less its mean. Missing where the response is. */
  residuals(): Values<Shape> {
    const sample = neededFor("residuals()", this.#curves.sample);
    const points = withGapsOf(sample, residuals(this.jointFit));
    return shaped(points, sample.curves) as Values<Shape>;
  }

  /** In the place of each point of the response, an array with its quantile at each of `probs`. */
  quantiles(
    newdata: Data | null | undefined,
    probs: number | ArrayLike<number>,
    options?: FdboostLssNewDataOptions,
  ): Values<Shape>[] {
    return quantiles(this.#state, newdata, probs, options) as Values<Shape>[];
  }

  /** The central prediction interval of each point. It ignores the error of the fitted parameters. */
  intervals(
    newdata?: Data | null,
    options?: FdboostLssNewDataOptions & {
      /** @default 0.95 */
      level?: number;
    },
  ): CurveIntervals<Shape> {
    return intervals(this.#state, newdata, options) as CurveIntervals<Shape>;
  }

  /**
   * What each term adds to each predictor of one curve: by parameter for a scalar response, and
   * otherwise in a list over the parameters and times.
   */
  explain(
    row: object,
    options?: FdboostLssNewDataOptions,
  ): Shape extends "scalar" ? ByParameter<Family, Explanation> : ParameterExplanation[];
  explain(row: object, options?: unknown): object {
    return explain(this.#state, row, options);
  }

  /** Each parameter's terms as curves and surfaces, as fdboost gives them. `which` needs `parameter`. */
  coef<const Options extends object = object>(
    options?: Options &
      FdboostCoefOptions & {
        /** Gives this parameter's terms alone. @default all, by name */
        parameter?: LssParameter<Family>;
      },
  ): Chosen<Family, Options, Coefficients<Options>>;
  coef(options?: unknown): unknown {
    const state = this.#state;
    const { parameter, ...others } = optional(record)(options, "The options of coef") ?? {};
    const chosen = { ...others, parameter: parameterOf(state.fit)(parameter, "parameter") };
    return forParameters(state.fit, chosen, (own) => coefficients(predictorOf(state, own), others));
  }

  /** For each parameter, what each base-learner did to the risk. */
  varimp(): ByParameter<Family, Importance[]> {
    return this.named((parameter) => importanceOf(this.jointFit, parameter));
  }

  /** The model at a point that its updates have passed through. This one is unchanged. */
  at(mstop: PerParameter<Family, number>): this {
    return this.sharingRecord(this.#withFit(this.fitAt(mstop)));
  }

  /** Refits on folds of whole curves, and judges each point of a grid on the curves held out. */
  cvrisk(
    options?: Omit<LssCvriskOptions<Family>, "folds"> & Pick<FdboostCvriskOptions, "folds">,
  ): Promise<
    Method extends "cyclic" ? CyclicCrossValidation<LssParameter<Family>> : CrossValidation
  >;
  cvrisk(options?: unknown): Promise<unknown> {
    return cvrisk(this.#state, options);
  }

  /** For each parameter the settings, and each term's df and share of the updates. */
  summary(): FdboostLssSummary<LssParameter<Family>, NameOf<Family>>;
  summary(): FdboostLssSummary<string, string> {
    return summarise(this.#state, this.warnings);
  }

  protected brief(): string {
    return render(this.summary(), false);
  }

  [described](): Description<Model> {
    return describeCurveLaw(this.#state, (fit) => this.#withFit(fit));
  }

  /** Whole curves. */
  [resampledRows](): ResampledRows {
    return unitsOf(this.#state, "Resampling").units;
  }

  [stabilityCandidates](): Candidates {
    return candidatesOf(this.#state);
  }

  [presented](): Presentation<Model> {
    const state = this.#state;
    return present(this, state, () => this.sharingRecord(this.#withFit(state.fit)));
  }

  protected savedFields(withData: boolean): object {
    const { fit, layout, origin, sample } = this.#state;
    const saved = { ...origin, layout, fit: fit.savedFields(false) };
    if (!withData) return saved;
    const purpose = "Saving the data";
    const training = saveSample(neededFor(purpose, sample), layout, fit.training(purpose));
    return { ...saved, training };
  }

  #withFit(fit: JointFit): this {
    return new FdboostLssModel({ ...this.#curves, fit }) as this;
  }

  get #state(): CurveLaw {
    return { ...this.#curves, fit: this.jointFit };
  }
}
