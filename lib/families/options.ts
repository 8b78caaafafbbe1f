import type { FamilyName } from "./definitions";

/** Links between a probability and the predictor. */
export type BinomialLink = "logit" | "probit" | "cloglog" | "cauchit" | "log";

/** The arguments of the built-in families that have some. docs/families.md gives the losses. */
export interface FamilyArguments {
  /** Squared error. */
  gaussian: Floor;
  /** Squared error near 0, and absolute error beyond. */
  huber: Floor & {
    /** Where the loss turns from squared to absolute. @default the median absolute residual */
    d?: number;
  };
  /** Quantile regression. */
  quantReg: Floor & {
    /** The quantile to fit. @default 0.5 */
    tau?: number;
    /** The quantile of the response that the fit starts from. @default 0.5 */
    qoffset?: number;
  };
  /** Expectile regression. */
  expectReg: {
    /** The expectile to fit. @default 0.5 */
    tau?: number;
  };
  /** Two classes, or counts out of trials. */
  binomial: {
    /**
     * With the logit link, "adaboost" fits half the log-odds. "glm" fits the whole, and also takes
     * counts out of trials. @default "adaboost"
     */
    type?: "adaboost" | "glm";
    /** @default "logit" */
    link?: BinomialLink;
  };
  /** Positive numbers; the nuisance is the shape. */
  gammaReg: NuisanceRange;
  /** Numbers from 0 with a long tail, such as costs with many zeros. */
  tweedie: {
    /** The variance grows as the mean to this power, from 1 (Poisson) to 2 (gamma). @default 1.5 */
    power?: number;
  };
  /** Counts; the nuisance is the size. */
  nBinomial: NuisanceRange;
  /** Counts from 1; the nuisance is 1 / size. */
  hurdle: NuisanceRange;
  /** Weibull survival times; the nuisance is the scale. */
  weibull: NuisanceRange;
  /** Log-logistic survival times; the nuisance is the scale. */
  loglog: NuisanceRange;
  /** Log-normal survival times; the nuisance is the scale. */
  lognormal: NuisanceRange;
  /** Cox's proportional hazards. */
  coxPH: {
    /** How events at the same time are counted. R's coxph() has "efron". @default "breslow" */
    ties?: "breslow" | "efron";
  };
  /** A smoothed concordance of survival times. A higher score is a longer life. */
  cindex: {
    /** The difference in the score over which a comparison is smoothed. @default 0.1 */
    sigma?: number;
    /** Each row's censoring weight: a column, numbers, or 1 for none. @default IPCweights() of the rows fitted */
    ipcw?: string | number | ArrayLike<number>;
  };
  /** Ordered classes, by proportional odds. */
  propOdds: {
    /** The ends of the thresholds' starting values. @default [-0.5, -1] */
    nuirange?: readonly [number, number];
    /** Where the offset is sought. @default [-5, 5] */
    offrange?: readonly [number, number];
  };
}

/** What the families take whose predictor is on the response's own scale. */
interface Floor {
  /** No prediction on the response's scale is lower. It does not change the fit. @default none */
  floor?: number;
}

/** What the families with one nuisance parameter take. */
interface NuisanceRange {
  /** Where the shape, size or scale is sought. @default [0, 100] */
  nuirange?: readonly [number, number];
}

/** A family of your own. Its functions run on the JavaScript thread, once or twice an iteration. */
export interface CustomFamily {
  /** Shown when the model is printed. @default "custom" */
  label?: string;
  /** The negative gradient of each row. With two classes, y is 0 or 1. */
  ngradient(
    y: Float64Array,
    f: Float64Array,
    w: Float64Array,
    nuisance: Float64Array,
  ): ArrayLike<number>;
  /** The loss of each row. Give this or `risk`. */
  loss?(y: Float64Array, f: Float64Array, nuisance: Float64Array): ArrayLike<number>;
  /** The weighted total loss, for one that is no sum over rows. */
  risk?(y: Float64Array, f: Float64Array, w: Float64Array, nuisance: Float64Array): number;
  /** The start. @default the constant with the least risk within the range of y */
  offset?(y: Float64Array, w: Float64Array): number;
  /** From the predictor to the response's scale; for classes, the second's probability. @default f */
  response?(f: Float64Array, nuisance: Float64Array): ArrayLike<number>;
  /** Further parameters: their start, and their refit at f, made after every step. */
  nuisance?: {
    /** The values before the first update. */
    start: ArrayLike<number>;
    /** Gives the new values. */
    update(
      y: Float64Array,
      f: Float64Array,
      w: Float64Array,
      nuisance: Float64Array,
    ): ArrayLike<number>;
  };
}

/** A name, a name with arguments such as `{ name: "quantReg", tau: 0.9 }`, or your own functions. */
export type FamilyOption =
  | FamilyName
  | {
      [Name in FamilyName]: { name: Name } & (Name extends keyof FamilyArguments
        ? FamilyArguments[Name]
        : object);
    }[FamilyName]
  | CustomFamily;
