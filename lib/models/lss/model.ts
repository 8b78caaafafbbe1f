import { type Candidates, stabilityCandidates } from "../../boost/candidates";
import type { CoefOptions, LinearCoefOptions } from "../../boost/coefficients";
import type { Explanation } from "../../boost/explain";
import type { Importance } from "../../boost/importance";
import type { Prediction } from "../../boost/predict";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import type { Data } from "../../data/table";
import type { PredictionIntervals } from "../../intervals";
import { described, type Model, presented } from "../../persist/model";
import { type FoldsInput, type ResampledRows, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import type { ResampleOptions } from "../../resample/run";
import { coefficients } from "./coefficients";
import { describeLaw } from "./description";
import type { LssFamilyName, LssParameter, NameOf } from "./families";
import type { LssOrigin } from "./fitting";
import type { JointFit } from "./joint-fit";
import { type ByParameter, type Chosen, JointModel } from "./joint-model";
import type { LssMethodName, PerParameter } from "./options";
import { explain, type LssNewDataOptions, type LssPredictOptions, predict } from "./predict";
import { present } from "./presentation";
import {
  intervals,
  type MarginalIntervals,
  type PredintOptions,
  predint,
  quantiles,
} from "./quantiles";
import {
  type CyclicCrossValidation,
  candidatesOfJointFit,
  cvrisk,
  rowsToResample,
} from "./resampling";
import { residuals } from "./residuals";
import { importanceOf, type LssKind, type LssSummary, render, summarise } from "./summary";

type Coefficients<Kind, Options> = Options extends { aggregate: "cumsum" | "none" }
  ? Record<string, Kind extends "glmboostLSS" ? Float64Array : Float64Array[]>
  : Record<string, Kind extends "glmboostLSS" ? number : Float64Array>;

/** `which` needs `parameter`. */
export type LssCoefOptions<Kind extends LssKind, Family extends LssFamilyName> = {
  /** Gives this parameter's coefficients alone. @default all, by name */
  parameter?: LssParameter<Family>;
} & (Kind extends "glmboostLSS" ? LinearCoefOptions : CoefOptions);

/** The options of cvrisk() for location, scale and shape. */
export interface LssCvriskOptions<Family extends LssFamilyName = LssFamilyName>
  extends ResampleOptions {
  /** @default 25 bootstrap samples */
  folds?: FoldsInput;
  /**
   * The values of `mstop` to judge; they may go past the model's.
   * @default makeGrid(model.mstop) when cyclic, and else every total from 0
   */
  grid?: readonly PerParameter<Family, number>[];
  /** For the default folds. @default random */
  seed?: number;
}

/** A boosted model for location, scale and shape: a predictor for each parameter of one law. */
export class LssModel<
  Kind extends LssKind = LssKind,
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends JointModel<Kind, Family, Method> {
  readonly #kind: Kind;
  readonly #origin: LssOrigin;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(kind: Kind, fit: JointFit, origin: LssOrigin) {
    super(fit, origin);
    this.#kind = kind;
    this.#origin = origin;
  }

  /** The function that fitted the model. */
  get kind(): Kind {
    return this.#kind;
  }

  /** For each parameter, a result for each row of `newdata`, or of the training rows. */
  predict<const Options extends LssPredictOptions<LssParameter<Family>> = object>(
    newdata?: Data | null,
    options?: Options & LssPredictOptions,
  ): Chosen<Family, Options, Prediction<Options>> {
    return predict(this.#fit, newdata, options) as Chosen<Family, Options, Prediction<Options>>;
  }

  /** predict() on the training rows. */
  fitted<const Options extends LssPredictOptions<LssParameter<Family>> = object>(
    options?: Options & LssPredictOptions,
  ): Chosen<Family, Options, Prediction<Options>> {
    return this.predict<Options>(null, options);
  }

  /**
   * The response of each training row, less its predicted mean; for shares, column after column.
   * Times have martingale residuals, and a custom family its first parameter's negative gradient.
   */
  residuals(): Float64Array {
    return residuals(this.#fit);
  }

  /** For each row of `newdata`, or of the training rows, the response's quantile at each of `probs`. */
  quantiles(
    newdata: Data | null | undefined,
    probs: number | ArrayLike<number>,
    options?: LssNewDataOptions,
  ): Float64Array[] {
    return quantiles(this.#fit, newdata, probs, options);
  }

  /** The central prediction interval of each row. It ignores the error of the fitted parameters. */
  intervals(
    newdata?: Data | null,
    options?: LssNewDataOptions & {
      /** @default 0.95 */
      level?: number;
    },
  ): PredictionIntervals {
    return intervals(this.#fit, newdata, options);
  }

  /** The median and prediction intervals along one covariate, with the others held still. */
  predint(options: PredintOptions): MarginalIntervals {
    return predint(this.#fit, this.#origin.covariates, options);
  }

  /** What each term adds to each predictor of one row. */
  explain(row: object, options?: LssNewDataOptions): ByParameter<Family, Explanation> {
    return explain(this.#fit, row, options) as ByParameter<Family, Explanation>;
  }

  /** Each parameter's coefficients, as glmboost or gamboost reports them. */
  coef<const Options extends object = object>(
    options?: Options & LssCoefOptions<Kind, Family>,
  ): Chosen<Family, Options, Coefficients<Kind, Options>> {
    const result = coefficients(this.#fit, this.#kind === "glmboostLSS", options);
    return result as Chosen<Family, Options, Coefficients<Kind, Options>>;
  }

  /** For each parameter, what each base-learner did to the risk; for blackboostLSS, each variable. */
  varimp(): ByParameter<Family, Importance[]> {
    const byVariable = this.#kind === "blackboostLSS";
    return this.named((parameter) => importanceOf(this.#fit, parameter, byVariable));
  }

  /** The model at a point that its updates have passed through. This one is unchanged. */
  at(mstop: PerParameter<Family, number>): LssModel<Kind, Family, Method> {
    return this.sharingRecord(this.#withFit(this.fitAt(mstop)));
  }

  /** Refits on each fold and judges each point of a grid on the rows held out. */
  cvrisk(
    options?: LssCvriskOptions<Family>,
  ): Promise<
    Method extends "cyclic" ? CyclicCrossValidation<LssParameter<Family>> : CrossValidation
  >;
  async cvrisk(options?: unknown): Promise<unknown> {
    return cvrisk(this.#fit, options);
  }

  /** For each parameter the settings, and how often each base-learner was selected. */
  summary(): LssSummary<LssParameter<Family>, NameOf<Family>>;
  summary(): LssSummary<string, string> {
    return summarise(this.#kind, this.#fit, this.#origin, this.warnings);
  }

  protected brief(): string {
    return render(this.summary(), false);
  }

  [described](): Description<Model> {
    return describeLaw(this.#fit, this.#origin, (fit) => this.#withFit(fit));
  }

  [resampledRows](): ResampledRows {
    return rowsToResample(this.#fit);
  }

  [stabilityCandidates](): Candidates {
    return candidatesOfJointFit(this.#fit);
  }

  [presented](): Presentation<Model> {
    const [kind, fit, origin] = [this.#kind, this.#fit, this.#origin];
    return present(kind, fit, origin, () => this.sharingRecord(new LssModel(kind, fit, origin)));
  }

  protected savedFields(withData: boolean): object {
    return { ...this.#origin, fit: this.#fit.savedFields(withData) };
  }

  get #fit(): JointFit {
    return this.jointFit;
  }

  #withFit(fit: JointFit): LssModel<Kind, Family, Method> {
    return new LssModel(this.#kind, fit, this.#origin);
  }
}
