import { at } from "../../arrays";
import { type Explanation, oneRow } from "../../boost/explain";
import { rowChecks } from "../../boost/prediction";
import type { CodedRows } from "../../boost/predictor";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import { responseResiduals } from "../../contract/target";
import { type Data, Table } from "../../data/table";
import { perRow } from "../../data/weights";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { runChecks } from "../../native/jobs";
import { boolean, integer, optional, readOptions, refuse, withDefault } from "../../options";
import { described, Model, presented } from "../../persist/model";
import { copied } from "../../realm";
import { type ResampledRows, resampledRows } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import { type BtCvriskOptions, cvrisk, rowsToResample } from "./cvrisk";
import { describeTrees } from "./description";
import { type BtDevianceOptions, meanDeviance } from "./deviance";
import { type BtNode, Ensemble, splitCounts } from "./ensemble";
import { type BtExplainOptions, explain } from "./explain";
import { extendTrees, firstTrees } from "./fitting";
import { type BtInfluenceOptions, type Influence, relativeInfluence } from "./influence";
import { type BtMoreOptions, type BtSettings, moreChecks, treeCount } from "./options";
import { type BtCurves, bestTreeCount, curvesOf, type PerfMethod, perfMethod } from "./performance";
import {
  type BtPredictOptions,
  countOrMethod,
  inGivenOrder,
  predictChecks,
  RowCoder,
  type TreeCount,
} from "./predict";
import { present } from "./presentation";
import { leadingRows, type Rows } from "./rows";
import type { RowResults, State } from "./state";
import { type BtSummary, type BtSummaryOptions, headline, summarise } from "./summary";

/** Boosting trees for a Tweedie response under a log link. Every error is a deviance for each row. */
export class BtModel extends Model<"bt"> {
  readonly #state: State;
  readonly #ensemble: Ensemble;
  readonly #coder: RowCoder;
  #curves: BtCurves | undefined;

  /** Models come from bt() and from loadModel(). */
  constructor(state: State) {
    super();
    this.#state = state;
    this.#ensemble = new Ensemble(state.boosted, state.variables, state.settings.shrinkage);
    this.#coder = new RowCoder(state.variables);
  }

  /** The function that fitted the model. */
  get kind(): "bt" {
    return "bt";
  }

  /** The formula, as text. */
  get formula(): string {
    return this.#state.formula;
  }

  /** The left side of the formula. */
  get response(): string {
    return this.#state.response;
  }

  /** The names of the covariates, in the order of the formula. */
  variableNames(): string[] {
    return this.#state.variables.map(({ name }) => name);
  }

  /** The options of the fit, with their defaults filled in. */
  get settings(): BtSettings {
    return copied(this.#state.settings);
  }

  /** The number of trees. */
  get nIter(): number {
    return this.#state.boosted.ends.length;
  }

  /** The number of training rows, after those with missing values were dropped. */
  get rows(): number {
    return this.#state.trainingRows;
  }

  protected get fitWarnings(): Warning[] {
    return copied(this.#state.warnings);
  }

  /** The start: the weighted mean of the training rows as `fit`, and its errors. */
  get init(): { fit: number; trainingError: number; validationError?: number } {
    return { ...this.#state.boosted.init };
  }

  /** The errors after each tree, and the best number of trees by each. */
  curves(): BtCurves {
    return copied(this.#judged());
  }

  /** The best number of trees. @default by validation if the model has it, else cv, else OOB */
  perf(method?: PerfMethod): number {
    return bestTreeCount(this.#judged(), optional(perfMethod)(method, "method"));
  }

  /** One result for each row of `newdata`, or of the training rows. Surrogates place missing values. */
  predict(
    newdata: Data | null | undefined,
    options: BtPredictOptions & { nIter: readonly TreeCount[] },
  ): Float64Array[];
  /** The same at one number of trees. */
  predict(newdata?: Data | null, options?: BtPredictOptions & { nIter?: TreeCount }): Float64Array;
  /** The same, where `nIter` may be one count or several. */
  predict(newdata?: Data | null, options?: BtPredictOptions): Float64Array | Float64Array[];
  predict(newdata?: Data | null, given?: BtPredictOptions): Float64Array | Float64Array[] {
    const options = readOptions("predict", given, predictChecks);
    const { nIter, singleIter: single, unseenLevels } = options;
    const counts = [nIter]
      .flat()
      .map((count) => this.#count(count, options.onWarning ?? (() => {})));
    if (single && counts.includes(0)) refuse("nIter", "at least 1 for singleIter", 0);
    const rows = newdata ? this.#coder.code(newdata, unseenLevels) : this.#trainingRows();
    const scale = {
      response: options.type === "response",
      blankUnseen: unseenLevels === "missing",
    };
    const results = inGivenOrder(counts, (rising) =>
      this.#ensemble.predict({ ...rows, counts: rising, single, ...scale }),
    );
    return Array.isArray(nIter) ? results : at(results, 0);
  }

  /** Each covariate's exact Shapley value for the log of one row's mean. */
  explain(row: Data, given?: BtExplainOptions): Explanation {
    const checks = { nIter: optional(countOrMethod), ...rowChecks };
    const { nIter, unseenLevels, onWarning } = readOptions("explain", given, checks);
    const count = this.#count(nIter, onWarning ?? (() => {}));
    const table = oneRow({ table: (data) => new Table(data) }, row);
    const coded = this.#coder.codeTable(table, unseenLevels);
    const { variables } = this.#state;
    return explain(this.#ensemble, variables, { table, coded }, { count, unseenLevels });
  }

  /** The training rows' predictions from all trees. Unlike predict(), it needs no kept data. */
  fitted(options?: Pick<BtPredictOptions, "type">): Float64Array {
    const { type } = readOptions("fitted", options, { type: predictChecks.type });
    const scores = this.#state.results?.fittedValues;
    if (!scores) return this.predict(null, { type });
    return type === "link" ? scores.slice() : call("data.apply", { name: "exp", left: scores });
  }

  /** The response of each training row, less its predicted mean. */
  residuals(): Float64Array {
    return responseResiduals(this[described]());
  }

  /** Refits on each fold, and judges every number of trees by the deviance for each unit of weight held out. */
  cvrisk(options?: BtCvriskOptions): Promise<CrossValidation> {
    return cvrisk(this.#state, options);
  }

  /** The weight of each training row. */
  weights(): Float64Array {
    const weights = this.#state.results?.weights ?? this.#rows("weights()").weights;
    return weights.slice(0, this.rows);
  }

  /** The fold of each training row, numbered from 0. */
  folds(): Float64Array {
    return this.#crossValidated("folds");
  }

  /** Each training row's log mean from the fit that left it out, at the iteration of least cvError. */
  cvFitted(): Float64Array {
    return this.#crossValidated("cvFitted");
  }

  /** The weighted deviance of `newdata` over its number of rows. Rows without a response or weight do not count. */
  deviance(newdata: Data, given?: BtDevianceOptions): number {
    const { weights, ...options } = readOptions("deviance", given, {
      nIter: optional(countOrMethod),
      weights: optional(perRow),
      ...rowChecks,
    });
    return meanDeviance(this.#state, newdata, weights, () =>
      this.predict(newdata, { ...options, type: "response" }),
    );
  }

  /** The number of splits in each tree. */
  nSplits(): number[] {
    return splitCounts(this.#state.boosted);
  }

  /** The nodes of a tree, depth first. Trees count from 0. */
  tree(index: number): BtNode[] {
    return this.#ensemble.describe(integer({ atLeast: 0, below: this.nIter })(index, "index"));
  }

  /** The sum of the gains of each covariate's splits, in the order of the formula. */
  relativeInfluence(given?: BtInfluenceOptions): Influence[] {
    const off = withDefault(boolean, false);
    const { nIter, ...options } = readOptions("relativeInfluence", given, {
      nIter: optional(countOrMethod),
      rescale: off,
      considerCompeting: off,
      considerSurrogates: off,
    });
    return relativeInfluence(this.#state, this.#count(nIter), options);
  }

  /** Each covariate's relative influence, and the best numbers of trees. */
  summary(given?: BtSummaryOptions): BtSummary {
    const on = withDefault(boolean, true);
    const checks = { nIter: optional(countOrMethod), normalize: on, sort: on };
    const options = readOptions("summary", given, checks);
    return summarise(this.#state, this.#judged().best, {
      ...options,
      nIter: this.#count(options.nIter),
    });
  }

  /** The model of the first trees. This one is unchanged. */
  at(nIter: TreeCount): BtModel {
    const count = this.#count(countOrMethod(nIter, "nIter"));
    return count === this.nIter
      ? this
      : this.sharingRecord(new BtModel(firstTrees(this.#state, count)));
  }

  /** The model with `nIter` further trees, the same as one longer fit. This one is unchanged. */
  async more(nIter = 100, given?: BtMoreOptions): Promise<BtModel> {
    const count = treeCount(nIter, "nIter");
    const options = readOptions("more", given, { ...moreChecks, ...runChecks });
    const rows = this.#rows("more()");
    const scores = this.#ensemble.scores(rows.columns, rows.y.length, this.nIter);
    return new BtModel(await extendTrees(this.#state, { rows, scores }, count, options));
  }

  protected brief(): string {
    const lines = headline(this.#state, this.#judged().best);
    return [...lines, ...warningLines(this.#state.warnings)].join("\n");
  }

  [described](): Description<BtModel> {
    return describeTrees<BtModel>(this, this.#state, (state) => new BtModel(state));
  }

  [resampledRows](): ResampledRows {
    return rowsToResample(this.#state);
  }

  [presented](): Presentation<Model> {
    return present(this, this.#state, this.#ensemble);
  }

  protected savedFields(withData: boolean): object {
    const { rows, results, selection, ...rest } = this.#state;
    return withData ? { ...rest, rows: this.#rows("Saving the data"), results } : rest;
  }

  #judged(): BtCurves {
    this.#curves ??= curvesOf(this.#state);
    return this.#curves;
  }

  /** A count beyond the model's is an error, unless there is someone to tell that it was lowered. */
  #count(given: TreeCount | undefined, onWarning?: (warning: Warning) => void): number {
    const { nIter } = this;
    const count = typeof given === "string" ? this.perf(given) : (given ?? nIter);
    if (count <= nIter) return count;
    if (!onWarning) refuse("nIter", `at most the model's ${nIter} trees`, count);
    onWarning({
      code: "ITERATION_LOWERED",
      message: `nIter is ${count}, but there are ${nIter} trees.`,
    });
    return nIter;
  }

  #rows(purpose: string): Rows {
    if (this.#state.rows) return this.#state.rows;
    throw new InputError(
      "NEEDS_DATA",
      `${purpose} needs the training rows. Fit with keepData, or load with loadModel(json, { data }).`,
    );
  }

  #trainingRows(): CodedRows {
    const { columns } = leadingRows(this.#rows("Predicting without new data"), this.rows);
    return { columns, rows: this.rows };
  }

  #crossValidated(field: keyof RowResults): Float64Array {
    const values = this.#state.results?.[field];
    if (values) return values.slice();
    throw new InputError(
      "NEEDS_DATA",
      `${field}() needs a model as it was fitted with cvFolds or foldsId, or as it was saved with its data.`,
    );
  }
}
