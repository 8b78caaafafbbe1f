import { at, positions } from "../../arrays";
import {
  type CvriskOptions,
  crossValidate,
  type FoldValues,
  refitModels,
} from "../../boost/cross-validation";
import { type Explanation, explainFit } from "../../boost/explain";
import { engineFit, type Fit } from "../../boost/fit";
import { type Importance, importance } from "../../boost/importance";
import { extractParts, type LearnerParts, learnerParts } from "../../boost/learner-parts";
import { iterations } from "../../boost/options";
import type { BoostedKind, Origin } from "../../boost/origin";
import { type Prediction, type PredictOptions, predict } from "../../boost/predict";
import { type NewDataOptions, newDataChecks } from "../../boost/prediction";
import { type BoostedSummary, headline, rowsFitted, summarise } from "../../boost/summary";
import { type Which, which } from "../../boost/which";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import { type RunOptions, runChecks } from "../../native/jobs";
import {
  anything,
  boolean,
  callback,
  oneOf,
  optional,
  readOptions,
  seed,
  withDefault,
} from "../../options";
import { Model } from "../../persist/model";
import { drawFolds, type ResampledRows, readFolds, resampledRows } from "../../resample/folds";
import { type CrossValidation, grid, lastOfGrid } from "../../resample/risk";
import { resampleChecks, separateFailures } from "../../resample/run";
import { warningLines } from "../../text/format";
import { traced } from "../../text/trace";
import { collectInto, type Warning } from "../../warnings";
import {
  type AicOptions,
  type HatValues,
  hatValues,
  type InformationCriterion,
  informationCriterion,
} from "./criteria";
import { type SurvivalCurves, survivalCurves } from "./survival";

interface RefitFunction<Refit, Value> {
  fun: (refit: Refit) => Value;
}

/** The methods that glmboost, gamboost, mboost and blackboost share. */
export abstract class BoostedModel<Kind extends BoostedKind = BoostedKind> extends Model<Kind> {
  readonly #kind: Kind;
  readonly #origin: Origin;
  #fit: Fit;
  #lastChange: Promise<unknown> = Promise.resolve();

  /** Models come from the fitting functions and from loadModel(). */
  constructor(kind: Kind, fit: Fit, origin: Origin) {
    super();
    this.#kind = kind;
    this.#fit = fit;
    this.#origin = origin;
  }

  get kind(): Kind {
    return this.#kind;
  }

  get formula(): string {
    return this.#origin.formula;
  }

  /** The family's name and arguments. */
  get family(): { readonly name: string; readonly [argument: string]: unknown } {
    return structuredClone(this.#fit.parts.family.description);
  }

  /** The classes of the response. With two, probabilities are those of the second. */
  get levels(): string[] | undefined {
    return this.#fit.parts.levels?.slice();
  }

  get mstop(): number {
    return this.#fit.parts.mstop;
  }

  get nu(): number {
    return this.#fit.parts.nu;
  }

  /** The constant that the fit started from; 0 if an offset was given for each row. */
  get offset(): number {
    return this.#fit.parts.offset ?? 0;
  }

  /** The number of rows fitted, after those with missing values were dropped. */
  get rows(): number {
    return rowsFitted(this.#fit);
  }

  /** The first iteration so far with the least out-of-bag risk, if the model has held-out rows. */
  get bestIteration(): number | undefined {
    return this.#fit.bestIteration;
  }

  /** The last iteration with momentum, if coordinate descent takes over after it. */
  get switchIteration(): number | undefined {
    return this.#fit.switchIteration;
  }

  /** The positions of the validation rows. */
  get idxOob(): number[] | undefined {
    return this.#origin.idxOob?.slice();
  }

  /** The names of all base-learners, in model order. */
  get baselearners(): string[] {
    return this.#fit.parts.structure.learners.map(({ name }) => name);
  }

  get warnings(): Warning[] {
    return structuredClone(this.#origin.warnings);
  }

  /** One result for each row of `newdata`, or of the training rows. NaN where a needed value is missing. */
  predict<const Options extends PredictOptions = object>(
    newdata?: Data | null,
    options?: Options & PredictOptions,
  ): Prediction<Options> {
    return predict(this.#fit, this.#origin.offset, newdata, options) as Prediction<Options>;
  }

  /** predict() on the training rows. */
  fitted<const Options extends PredictOptions = object>(
    options?: Options & PredictOptions,
  ): Prediction<Options> {
    return this.predict<Options>(null, options);
  }

  /** What each term adds to one row's prediction. `row` is an object of cells, or a table of one row. */
  explain(row: object, options?: NewDataOptions): Explanation {
    return explainFit(this.#fit, this.#origin.offset, row, options);
  }

  /** The negative gradient on the training rows; for the family gaussian, y - f. */
  residuals(): Float64Array {
    const fit = this.#fit;
    const { response, weights } = fit.training("residuals()");
    return fit.parts.family.evaluate(response, fit.fitted("residuals()"), weights, fit.state)
      .gradient;
  }

  /** The position of the base-learner chosen in each iteration. */
  selected(): number[] {
    return [...this.#fit.parts.path.learners.subarray(0, this.mstop)];
  }

  /** The weighted total loss at iterations 0 to mstop: out of bag if the model was fitted so. */
  risk(): Float64Array {
    const { risk, oobRisk = risk } = this.#fit.parts.path;
    return oobRisk.slice(0, this.mstop + 1);
  }

  /** Minus the current risk. It is a log-likelihood only where the loss is one. */
  logLik(): number {
    return -at(this.risk(), this.mstop);
  }

  /** The family's further parameters, such as a shape or thresholds. */
  nuisance(): number[] {
    return this.#fit.parts.family.nuisance(this.#fit.state);
  }

  /** The model at an iteration that has been computed. This one is unchanged. */
  at(mstop: number): this {
    return this.#with(this.#fit.at(iterations(mstop, "mstop")));
  }

  /** Moves this model to any iteration. Steps past it are kept, and only missing ones are computed. */
  async setMstop(mstop: number, options?: RunOptions & { trace?: boolean }): Promise<this> {
    const target = iterations(mstop, "mstop");
    const run = traced(
      readOptions("setMstop", options, { ...runChecks, trace: withDefault(boolean, false) }),
    );
    // Calls take effect in the order made, whichever would finish first.
    const change = this.#lastChange.then(async () => {
      this.#fit = await this.#fit.extendedTo(target, run);
    });
    this.#lastChange = change.catch(() => {});
    await change;
    return this;
  }

  AIC(options?: AicOptions): InformationCriterion {
    return informationCriterion(this.#fit, options);
  }

  hatvalues(): HatValues {
    return hatValues(this.#fit, true);
  }

  /**
   * Refits on each fold and judges every iteration on the rows held out. With `fun`, gives instead
   * what that makes of each refitted model, whose risk() is the held-out one.
   */
  cvrisk(options?: CvriskOptions): Promise<CrossValidation>;
  cvrisk<Value>(
    options: CvriskOptions & RefitFunction<this, Value>,
  ): Promise<FoldValues<Awaited<Value>>>;
  async cvrisk(given?: unknown): Promise<CrossValidation | FoldValues<unknown>> {
    const fit = this.#fit;
    const options = readOptions("cvrisk", given, {
      folds: anything,
      grid: optional(grid),
      seed,
      fun: optional(callback<(refit: this) => unknown>()),
      ...resampleChecks,
    });
    const rows = this[resampledRows]();
    const folds =
      options.folds === undefined
        ? drawFolds(rows, { seed: options.seed })
        : readFolds(options.folds, rows.selection);
    const judged = options.grid ?? positions(this.mstop + 1);
    if (!options.fun) return crossValidate(fit, folds, judged, options);
    const warnings: Warning[] = [];
    const refits = await refitModels(
      fit,
      { folds: folds.weights, mstop: lastOfGrid(judged), heldOut: true },
      options,
    );
    const { fitted, failures } = separateFailures(refits, collectInto(warnings));
    const values: unknown[] = [];
    for (const refit of fitted) {
      options.signal?.throwIfAborted();
      values.push(await options.fun(this.#with(refit.fit)));
    }
    return { values, failures, warnings };
  }

  /** For the family coxPH: the survival curve of each new row, or that at the mean predictor. */
  survFit(newdata?: Data, options?: NewDataOptions): SurvivalCurves {
    const checked = readOptions("survFit", options, newDataChecks);
    return survivalCurves(this.#fit, newdata && (() => this.predict(newdata, checked)));
  }

  /** What each base-learner did to the risk, in model order. */
  varimp(): Importance[] {
    return importance(this.#fit.parts.structure.learners, this.selected(), this.risk(), this.rows);
  }

  /** For each base-learner its variables, joined by ", "; for glmboost, the names of the columns. */
  variableNames(options?: {
    which?: Which /** Only the selected ones. @default false */;
    usedOnly?: boolean;
  }): string[] {
    const { learners, variables } = this.#fit.parts.structure;
    const { which: chosen, usedOnly } = readOptions("variableNames", options, {
      which: optional(which(learners)),
      usedOnly: withDefault(boolean, false),
    });
    const used = new Set(this.reported());
    return (chosen ?? positions(learners.length))
      .filter((learner) => !usedOnly || used.has(learner))
      .map((learner) => {
        const { name, variables: own } = at(learners, learner);
        return this.kind === "glmboost" || own.length === 0
          ? name
          : own.map((position) => at(variables, position).name).join(", ");
      });
  }

  /** A part of each base-learner by name: of the selected ones, or of `which`. */
  extract<What extends keyof LearnerParts>(
    what: What,
    options?: { which?: Which },
  ): Record<string, LearnerParts[What]>;
  /** The rescaled weights, or the offset, of each training row. */
  extract(what: "weights" | "offset"): Float64Array;
  extract(given: string, options?: { which?: Which }): unknown {
    const what = oneOf(...learnerParts, "weights", "offset")(given, "what");
    const { which: chosen } = readOptions("extract", options, {
      which: optional(which(this.#fit.parts.structure.learners)),
    });
    if (what !== "weights" && what !== "offset")
      return extractParts(this.#fit, what, chosen ?? this.reported());
    if (chosen) throw new InputError("BAD_OPTION", `which does not apply to "${what}".`);
    const training = this.#fit.training(`extract("${what}")`);
    return training[what]?.slice() ?? new Float64Array(this.rows).fill(this.offset);
  }

  summary(): BoostedSummary {
    return summarise(this.kind, this.#fit, this.#origin);
  }

  toString(): string {
    return [
      ...headline(this.kind, this.#fit, this.#origin),
      ...this.details(),
      ...warningLines(this.#origin.warnings),
    ].join("\n");
  }

  [resampledRows](): ResampledRows {
    return {
      weights: this.#fit.training("Resampling").weights,
      selection: this.#fit.parts.selection,
    };
  }

  get [engineFit](): Fit {
    return this.#fit;
  }

  /** The base-learners that results cover unless `which` says otherwise. */
  protected reported(): readonly number[] {
    return this.#fit.predictor.used;
  }

  /** Further lines of the printed model. */
  protected details(): string[] {
    return [];
  }

  protected savedFields(withData: boolean): object {
    return { ...this.#origin, fit: this.#fit.savedFields(withData) };
  }

  #with(fit: Fit): this {
    const Subclass = this.constructor as new (kind: Kind, fit: Fit, origin: Origin) => this;
    return new Subclass(this.#kind, fit, this.#origin);
  }
}
