import { at, evenlySpaced, split } from "../../arrays";
import type { Explanation } from "../../boost/explain";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import { responseResiduals } from "../../contract/target";
import type { Data } from "../../data/table";
import { total } from "../../data/values";
import { InputError } from "../../errors";
import { level, type PredictionIntervals, tails } from "../../intervals";
import {
  integer,
  number,
  oneOf,
  oneOrMore,
  readOptions,
  refuse,
  seed,
  withDefault,
} from "../../options";
import { described, type Model, presented } from "../../persist/model";
import { type ResampledRows, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { equalEdges, intervalOf, midpointsOf, widened } from "./bins";
import { cvrisk, type LincdeCvriskOptions, rowsToResample } from "./cross-validation";
import { describeDensity } from "./description";
import { type DensityExplainOptions, explainDensity } from "./explain";
import { LincdeFields } from "./fields";
import { type DensityFit, firstTrees, trainingRows } from "./fit";
import type { DensityAsked } from "./operations";
import { densityLimits } from "./options";
import {
  ask,
  type CellProbabilities,
  type DensityCurves,
  type DensityOptions,
  type DensityPredictOptions,
  densityChecks,
  meanOver,
  type ObservedOptions,
  type Options,
  observedChecks,
  priorAt,
  type Rows,
  readNewRows,
} from "./predict";
import { present } from "./presentation";
import { fromBins, givenEdges, toBins } from "./scale";
import { type LincdeSummary, summarise } from "./summary";

const predictChecks = {
  ...observedChecks,
  type: withDefault(oneOf("density", "logDensity", "cdf", "mean", "variance"), "density"),
};

/**
 * A fitted conditional density. Its methods answer for each row of `newdata`, or of the training
 * rows, with NaN where a needed value is missing.
 */
export class LincdeModel extends LincdeFields {
  readonly #fit: DensityFit;

  /** Models come from lincdeBoost() and loadModel(). */
  constructor(fit: DensityFit) {
    super(fit);
    this.#fit = fit;
  }

  #ask(rows: Rows, asked: DensityAsked, options: Options): Float64Array {
    const splitPointYTest = givenEdges(this.#fit, options.splitPointYTest);
    return ask(this.#fit, rows, asked, { ...options, splitPointYTest });
  }

  /** One number for each row. A response beyond the bins takes the density of the outer one. */
  predict(newdata?: Data | null, options?: DensityPredictOptions): Float64Array {
    const { type, ...checked } = readOptions("predict", options, predictChecks);
    const observed = type !== "mean" && type !== "variance";
    if (!observed && checked.y !== undefined)
      throw new InputError("BAD_OPTION", `y does not apply to type "${type}".`);
    return this.#ask(readNewRows(this.#fit, newdata, checked, observed), { what: type }, checked);
  }

  /** The predicted mean of each training row. */
  fitted(): Float64Array {
    return this.predict(null, { type: "mean" });
  }

  /** The response of each training row, less its predicted mean. */
  residuals(): Float64Array {
    return responseResiduals(this[described]());
  }

  /** Each covariate's Shapley value for one row's predicted mean. */
  explain(row: object, options?: DensityExplainOptions): Explanation {
    return explainDensity(this.#fit, row, options);
  }

  /** The mean log density of the rows that have no missing value. */
  logLikelihood(newdata?: Data | null, options?: ObservedOptions): number {
    const checked = readOptions("logLikelihood", options, observedChecks);
    const rows = readNewRows(this.#fit, newdata, checked, true);
    const values = this.#ask(rows, { what: "logDensity" }, checked);
    const known = values.filter((value) => !Number.isNaN(value));
    return at(meanOver(Float64Array.of(total(known)), known.length, rows, checked), 0);
  }

  /** The same after each tree. */
  logLikelihoodHistory(newdata?: Data | null, options?: ObservedOptions): Float64Array {
    const checked = readOptions("logLikelihoodHistory", options, observedChecks);
    const rows = readNewRows(this.#fit, newdata, checked, true);
    const values = this.#ask(rows, { what: "history" }, checked);
    return meanOver(values.subarray(1), at(values, 0), rows, checked);
  }

  /** For each row, the probability of each bin of the response. */
  cellProb(newdata?: Data | null, options?: DensityOptions): CellProbabilities {
    const checked = readOptions("cellProb", options, densityChecks);
    const rows = readNewRows(this.#fit, newdata, checked);
    const edges = checked.splitPointYTest ?? fromBins(this.#fit, this.#fit.edges);
    const cellProb = split(this.#ask(rows, { what: "cellProb" }, checked), edges.length - 1);
    const centres = rows.centres && { centres: fromBins(this.#fit, rows.centres) };
    const middles = midpointsOf(givenEdges(this.#fit, checked.splitPointYTest) ?? this.#fit.edges);
    return { edges, yDiscretized: fromBins(this.#fit, middles), ...centres, cellProb };
  }

  /** For each row, its quantile at each of `probs`. */
  quantiles(
    newdata: Data | null | undefined,
    probs: number | ArrayLike<number>,
    options?: DensityOptions,
  ): Float64Array[] {
    const points = oneOrMore(number({ atLeast: 0, atMost: 1 }))(probs, "probs");
    if (points.length === 0) refuse("probs", "at least one probability", probs);
    const checked = readOptions("quantiles", options, densityChecks);
    const rows = readNewRows(this.#fit, newdata, checked);
    return split(this.#ask(rows, { what: "quantiles", points }, checked), points.length);
  }

  /** Intervals that leave out equally much on each side. */
  intervals(
    newdata?: Data | null,
    options?: DensityOptions & {
      /** @default 0.95 */
      level?: number;
    },
  ): PredictionIntervals {
    const { level: coverage, ...checked } = readOptions("intervals", options, {
      ...densityChecks,
      level,
    });
    const rows = readNewRows(this.#fit, newdata, checked);
    const points = tails(coverage);
    const ends = this.#ask(rows, { what: "quantiles", points }, checked);
    const side = (k: number): Float64Array => ends.filter((_, position) => position % 2 === k);
    return { level: coverage, lower: side(0), upper: side(1) };
  }

  /** For each row, draws from its density. */
  sample(
    newdata?: Data | null,
    options?: DensityOptions & {
      /** Draws for each row. @default 1 */
      count?: number;
      /** @default random */
      seed?: number;
    },
  ): Float64Array[] {
    const checked = readOptions("sample", options, {
      ...densityChecks,
      count: withDefault(integer({ atLeast: 1, atMost: 2 ** 31 - 1 }), 1),
      seed,
    });
    const asked = { what: "sample", count: checked.count, seed: checked.seed } as const;
    const rows = readNewRows(this.#fit, newdata, checked);
    return split(this.#ask(rows, asked, checked), checked.count);
  }

  /** Smooth curves to plot, over the range of the training responses. */
  densityCurves(
    newdata?: Data | null,
    options?: DensityOptions & {
      /** Points on a curve. @default 100 */
      nGrid?: number;
    },
  ): DensityCurves {
    const { nGrid, ...checked } = readOptions("densityCurves", options, {
      ...densityChecks,
      nGrid: withDefault(integer({ atLeast: 1, atMost: densityLimits.points }), 100),
    });
    const fit = this.#fit;
    const range = intervalOf(toBins(fit, Float64Array.from(fit.responseRange)));
    const y = fromBins(fit, midpointsOf(equalEdges(widened(range), nGrid)));
    const splitPointYTest =
      givenEdges(fit, checked.splitPointYTest) ??
      Float64Array.from(evenlySpaced(...intervalOf(fit.edges), 2 * nGrid));
    const rows = readNewRows(fit, newdata, checked);
    const values = ask(fit, rows, { what: "curves", points: y }, { ...checked, splitPointYTest });
    return { y, density: split(values, nGrid) };
  }

  /** The prior density at each row's `y`, which under centering is a residual, or for log bins a ratio. */
  prior(newdata: Data | null | undefined, y?: ObservedOptions["y"]): Float64Array {
    const checked = readOptions("prior", { y }, observedChecks);
    return priorAt(this.#fit, readNewRows(this.#fit, newdata, checked, true));
  }

  /** The model of the first trees; with 0, the prior. This one is unchanged. */
  at(nTrees: number): LincdeModel {
    const fit = this.#fit;
    const count = integer({ atLeast: 0, atMost: fit.trees.length })(nTrees, "nTrees");
    return this.sharingRecord(new LincdeModel(firstTrees(fit, count)));
  }

  /**
   * Refits on each fold and judges every number of trees by minus the mean log density of the rows
   * held out. The bins, the cuts and any centering stay; the prior and the ridge are found anew.
   */
  cvrisk(options?: LincdeCvriskOptions): Promise<CrossValidation> {
    return cvrisk(this.#fit, options);
  }

  /** The training log-likelihood, and each covariate's importance. */
  summary(): LincdeSummary {
    return summarise(this.#fit);
  }

  protected brief(): string {
    return String(this.summary());
  }

  [described](): Description<LincdeModel> {
    return describeDensity(this.#fit, (fit) => new LincdeModel(fit));
  }

  [resampledRows](): ResampledRows {
    return rowsToResample(this.#fit);
  }

  [presented](): Presentation<Model> {
    return present(this, this.#fit);
  }

  protected savedFields(withData: boolean): object {
    const { basis, mean, priorFunction, training, ...plain } = this.#fit;
    const functions = {
      basis: basis.supplied,
      prior: priorFunction,
      centeringModel: mean?.supplied,
    };
    return {
      needs: Object.entries(functions).flatMap(([name, held]) => (held ? [name] : [])),
      ...plain,
      basis: basis.description,
      mean: mean?.description,
      training: withData ? trainingRows(this.#fit, "Saving with data") : undefined,
    };
  }
}
