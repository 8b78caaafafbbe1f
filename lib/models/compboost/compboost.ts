import { isRecord, positions } from "../../arrays";
import { type Candidates, candidatesOfFit, stabilityCandidates } from "../../boost/candidates";
import { type CvriskOptions, crossValidateFit } from "../../boost/cross-validation";
import type { Explanation } from "../../boost/explain";
import type { Fit } from "../../boost/fit";
import { iterations } from "../../boost/options";
import type { Description } from "../../contract/description";
import type { Presentation } from "../../contract/presentation";
import { type ColumnInput, toColumn } from "../../data/column";
import { type Data, Table } from "../../data/table";
import { ones } from "../../data/values";
import { finishNow, runSteps } from "../../native/steps";
import { boolean, readOptions, text, withDefault } from "../../options";
import { described, type Model, presented, recordOf, withRecord } from "../../persist/model";
import { readSaved } from "../../persist/read";
import { notingBooleans } from "../../persist/tuning";
import { foldsOrBootstrap, type ResampledRows, resampledRows } from "../../resample/folds";
import { type CrossValidation, cvriskChecks } from "../../resample/risk";
import { printLine } from "../../system";
import { warningLines } from "../../text/format";
import { collectInto, type Warning } from "../../warnings";
import {
  baselearnerAddition,
  componentAdditions,
  replacing,
  tensorAddition,
  withAdditions,
} from "./additions";
import { interceptLearner } from "./builder";
import { describeState } from "./description";
import { CompboostFields, type Snapshot } from "./fields";
import { readText, replaceFile } from "./files";
import {
  type Coefficients,
  coefficients,
  type FeatureImportance,
  featureImportance,
  inbagRisk,
  type LoggerData,
  loggerData,
  selectedLearners,
} from "./history";
import {
  type BaselearnerArguments,
  type BaselearnerType,
  type SplineArguments,
  splineChecks,
  type TensorArguments,
} from "./learner-options";
import { type LoggerArguments, readLogger } from "./loggers";
import { nameOfLoss } from "./losses";
import {
  type CompboostNewDataOptions,
  type CompboostPrediction,
  type CompboostPredictOptions,
  designs,
  effects,
  explain,
  NewRows,
  newDataChecks,
  predict,
  trainingScores,
  usedColumns,
} from "./predict";
import { present } from "./presentation";
import type { CompboostResponse } from "./response";
import { type ColumnTable, codeResponse, trainingPositions } from "./rows";
import { type CompboostOptions, constructorChecks, newState } from "./setup";
import { featureNamed, fitOf, learnerNamed, type State, savedState, trainingRows } from "./state";
import { type CompboostSummary, headline, summarise } from "./summary";
import { type TrainOptions, trainChecks, trained } from "./training";

/** The key under which the library gives the constructor a finished state. */
export const snapshot = Symbol("snapshot");

/**
 * A component-wise boosting model that is put together step by step: add base-learners and loggers,
 * then `await train()`. docs/compboost.md describes it.
 */
export class Compboost extends CompboostFields {
  /** A new model on a copy of `data`, or the one that saveToJson() wrote to `file`. */
  constructor(
    options:
      | CompboostOptions
      | {
          /** A path that saveToJson() wrote to. */
          file: string;
        }
      | { [snapshot]: Snapshot },
  ) {
    const opened = Compboost.#open(options);
    super(opened instanceof Compboost ? opened.#snapshot() : opened);
    if (opened instanceof Compboost) withRecord(this, recordOf(opened));
    else if ("data" in options) notingBooleans(this, { data: options.data });
  }

  static #open(given: unknown): Snapshot | Compboost {
    if (isRecord(given) && snapshot in given) return given[snapshot] as Snapshot;
    if (isRecord(given) && given.file !== undefined) {
      const { file } = readOptions("Compboost with a file", given, { file: text });
      const { restore }: typeof import("./saved") = require("./saved");
      const { restoreModel }: typeof import("../../persist/saved") = require("../../persist/saved");
      const saved = readSaved(readText(file), "compboost");
      return restoreModel(saved, (own) => new Compboost({ [snapshot]: restore(own, {}) }));
    }
    const options = readOptions("Compboost", given, constructorChecks);
    const warnings: Warning[] = [];
    const stopArgsGiven = isRecord(given) && given.stopArgs !== undefined;
    return { state: newState(options, stopArgsGiven, collectInto(warnings)), warnings };
  }

  /**
   * Adds the base-learner `<feature>_<id>`, or replaces one of that name. "tensor" takes two features,
   * and "categoricalBinary" adds `<feature>_<level>_<id>` for each level.
   */
  addBaselearner<Type extends BaselearnerType>(
    feature: string | readonly string[],
    id: string,
    type: Type,
    options?: BaselearnerArguments[Type],
  ): this {
    return this.prepare("Adding a base-learner", (state) =>
      finishNow(withAdditions(state, [baselearnerAddition(state, feature, id, type, options)])),
    );
  }

  /** Adds a column of ones, named `<id>_`: by default `intercept_`. */
  addIntercept(id = "intercept"): this {
    const name = `${text(id, "id")}_`;
    return this.prepare("Adding a base-learner", (state) => ({
      ...state,
      learners: replacing(state.learners, [{ ...interceptLearner, name }]),
    }));
  }

  /** Adds `<feature1>_<feature2>_tensor`: the product of a P-spline or a ridge for each feature. */
  addTensor(feature1: string, feature2: string, options?: TensorArguments): this {
    return this.prepare("Adding a base-learner", (state) =>
      finishNow(
        withAdditions(state, [tensorAddition(state, [feature1, feature2], options, this.warn)]),
      ),
    );
  }

  /** Adds a line, `<f>_linear`, and a P-spline less that line, `<f>_<f>_spline_centered`. */
  addComponents(feature: string, options?: SplineArguments): this {
    const spline = readOptions("addComponents", options, splineChecks);
    return this.prepare("Adding a base-learner", (state) =>
      finishNow(withAdditions(state, componentAdditions(featureNamed(state, feature), spline))),
    );
  }

  /** Removes the base-learner of that name. Possible only before training. */
  rmBaselearner(blname: string): this {
    return this.prepare("Removing a base-learner", (state) => {
      const removed = learnerNamed(state, blname);
      return { ...state, learners: state.learners.filter((learner) => learner !== removed) };
    });
  }

  /** Adds the column `id` to the logs. With `useAsStopper` (false) it can also end the first run. */
  addLogger<Type extends keyof LoggerArguments>(
    type: Type,
    useAsStopper: boolean | undefined,
    id: string,
    options?: LoggerArguments[Type],
  ): this {
    return this.prepare("Adding a logger", (state) => ({
      ...state,
      loggers: [...state.loggers, readLogger(state, type, useAsStopper, id, options)],
    }));
  }

  /**
   * Trains to `iteration` (100) iterations in all. Once trained, it moves to a stored iteration, or
   * goes on from the last with the stoppers off. A number in place of the options is their `trace`.
   */
  async train(iteration = 100, options?: TrainOptions | number): Promise<this> {
    const target = iterations(iteration, "iteration");
    const run = readOptions(
      "train",
      typeof options === "number" ? { trace: options } : options,
      trainChecks,
    );
    return this.run((state) => trained(state, target, run, this.warn));
  }

  /** train(), under the name that the other models use. */
  async setMstop(mstop: number, options?: TrainOptions): Promise<this> {
    return this.train(iterations(mstop, "mstop"), options);
  }

  /** The model at a stored iteration. This one is unchanged. */
  at(iteration: number): Compboost {
    const fit = fitOf(this.state, "at()").at(iterations(iteration, "iteration"));
    return this.sharingRecord(this.#withState({ ...this.state, fit }));
  }

  /** An independent copy. */
  clone(): Compboost {
    return this.sharingRecord(this.#withState(this.state));
  }

  /** 0 before training. */
  getCurrentIteration(): number {
    return this.mstop;
  }

  /** In order of adding. */
  getBaselearnerNames(): string[] {
    return this.state.learners.map(({ name }) => name);
  }

  /** The base-learner of each iteration; null before training. */
  getSelectedBaselearner(): string[] | null {
    return this.state.fit ? selectedLearners(this.state).map(({ name }) => name) : null;
  }

  /** The mean training loss at iterations 0 to the current one; null before training. */
  getInbagRisk(): Float64Array | null {
    return this.state.fit ? inbagRisk(this.state) : null;
  }

  /** The coefficients of the base-learners that have entered the model, and the offset. */
  getCoef(): Coefficients {
    return coefficients(this.state);
  }

  /** @deprecated Use getCoef(). */
  getEstimatedCoef(): Coefficients {
    return this.getCoef();
  }

  /** What each logger recorded, with the base-learner and the training risk, from iteration 0. */
  getLoggerData(): LoggerData {
    return loggerData(this.state);
  }

  /** The `numFeats` (all) largest total changes of the training risk, by base-learner or by feature. */
  calculateFeatureImportance(
    numFeats?: number | null,
    aggregateBlByFeat = false,
  ): FeatureImportance[] {
    return featureImportance(this.state, numFeats, aggregateBlByFeat);
  }

  /**
   * One result for each row of `newdata`, or of the training rows; NaN where a needed value is
   * missing. A boolean in place of the options is their `asResponse`.
   */
  predict<const Options extends CompboostPredictOptions = object>(
    newdata?: Data | null,
    options?: (Options & CompboostPredictOptions) | boolean,
  ): CompboostPrediction<Options> {
    return predict(this.state, newdata, options, this.warn) as CompboostPrediction<Options>;
  }

  /** predict() on the training rows. */
  fitted<const Options extends CompboostPredictOptions = object>(
    options?: Options & CompboostPredictOptions,
  ): CompboostPrediction<Options> {
    return this.predict<Options>(null, options);
  }

  /** The negative gradient on the training rows; for the quadratic loss, y - f. */
  residuals(): Float64Array {
    return this.responseOf(
      trainingRows(this.state, "residuals()").train,
      trainingScores,
    ).getPseudoResiduals();
  }

  /** The part of each base-learner that has entered the model, without the offset. */
  predictIndividual(
    newdata: Data,
    options?: CompboostNewDataOptions,
  ): Record<string, Float64Array> {
    const { table, source } = this.#newRows(newdata, options);
    return Object.fromEntries(effects(this.state, source, table.rows));
  }

  /** One row's prediction, base-learner by base-learner. */
  explain(row: object, options?: CompboostNewDataOptions): Explanation {
    return explain(this.state, row, options, this.warn);
  }

  /** The unbinned designs, as arrays of rows, of `blnames` or of all whose features are present. */
  transformData(
    newdata: Data,
    blnames?: string | readonly string[] | null,
  ): Record<string, number[][]> {
    return designs(this.state, this.#newRows(newdata), blnames, this.warn);
  }

  /** The columns that the base-learners read, as an "oobRisk" logger takes them. */
  prepareData(newdata: Data): ColumnTable {
    return usedColumns(this.state, newdata);
  }

  /** A response coded like the model's, as an "oobRisk" logger takes it. */
  prepareResponse(response: ColumnInput): CompboostResponse {
    const y = codeResponse(
      { name: "response", column: toColumn(response, "response") },
      this.state.setup.classes,
    );
    return this.responseOf({ y, weights: ones(y.length) });
  }

  /** Refits on folds of the training rows, and judges every iteration on the rows held out. */
  async cvrisk(given?: CvriskOptions): Promise<CrossValidation> {
    const options = readOptions("cvrisk", given, cvriskChecks);
    const rows = this[resampledRows]();
    const fit = this.#refittable("cvrisk()");
    const grid = options.grid ?? positions(this.mstop + 1);
    return crossValidateFit(
      fit,
      await runSteps(foldsOrBootstrap(rows, options), options),
      grid,
      options,
      nameOfLoss(this.state.setup.loss),
    );
  }

  /** Writes the model with all its stored iterations, and its rows unless `rmData`. */
  saveToJson(file: string, rmData = false): void {
    const data = !withDefault(boolean, false)(rmData, "rmData");
    replaceFile(text(file, "file"), JSON.stringify(this.serialize({ data })));
  }

  /** The settings, and how often each base-learner was selected. */
  summary(): CompboostSummary {
    return summarise(this.state, this.warnings);
  }

  protected brief(): string {
    return [...headline(this.state), ...warningLines(this.warnings)].join("\n");
  }

  /** Writes toString() to stdout. */
  print(): this {
    printLine(String(this));
    return this;
  }

  [described](): Description<Compboost> {
    return describeState<Compboost>({
      model: this,
      warn: this.warn,
      stateOf: (model) => model.state,
      withState: (state) => this.#withState(state),
      units: () => this[resampledRows](),
      cvrisk: (options) => this.cvrisk(options),
    });
  }

  [resampledRows](): ResampledRows {
    const { setup } = this.state;
    const kept = setup.idxOob && Float64Array.from(trainingPositions(setup));
    return {
      weights: trainingRows(this.state, "Resampling").train.weights,
      selection: { given: setup.given, kept },
    };
  }

  [stabilityCandidates](): Candidates {
    return {
      ...candidatesOfFit(this.#refittable("Stability selection")),
      units: this[resampledRows](),
    };
  }

  [presented](): Presentation<Model> {
    return present(this.state, this.warn, () => this.at(this.mstop));
  }

  protected savedFields(withData: boolean): object {
    if (withData) trainingRows(this.state, "Saving the data");
    return { ...savedState(this.state, withData), warnings: this.earlierWarnings };
  }

  #snapshot(): Snapshot {
    return { state: this.state, warnings: this.earlierWarnings };
  }

  #withState(state: State): Compboost {
    return new Compboost({ [snapshot]: { ...this.#snapshot(), state } });
  }

  #refittable(purpose: string): Fit {
    trainingRows(this.state, purpose);
    return fitOf(this.state, purpose);
  }

  #newRows(newdata: unknown, given?: unknown): NewRows {
    const options = readOptions("predictIndividual", given, newDataChecks);
    return new NewRows(this.state, new Table(newdata), options, this.warn);
  }
}
