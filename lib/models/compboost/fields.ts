import { overshooting, riseOfRisk, warningsOf } from "../../boost/diagnostics";
import type { Optimizer } from "../../boost/optimizers";
import { InputError } from "../../errors";
import { boolean, text } from "../../options";
import { Model } from "../../persist/model";
import { copied } from "../../realm";
import { Turns } from "../../turns";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { type BaselearnerFactory, factoryOf } from "./factory";
import { bestIteration, type LoggerData, loggerData, offsetOf, selectedLearners } from "./history";
import type { Loss } from "./losses";
import type { Part } from "./part";
import { CompboostPlotData } from "./plot-data";
import { trainingScores, validationScores } from "./predict";
import { CompboostResponse } from "./response";
import { asTable, type ColumnTable, trainingPositions } from "./rows";
import { checked, learningRate } from "./setup";
import { featureLabel, type Setup, type State } from "./state";

/** What it takes to make a model again. */
export interface Snapshot {
  state: State;
  warnings: readonly Warning[];
}

/** An optimizer's settings, and what it has recorded up to the current iteration. */
export type CompboostOptimizer = Optimizer & {
  /** The factor on the learning rate in each iteration; 1 unless the optimizer varies it. */
  getStepSize(): Float64Array;
  /** The base-learner that the momentum model chose in each iteration that had momentum. */
  getSelectedMomentumBaselearner(): string[];
};

/** The fields of a Compboost model. All that they return are copies. */
export abstract class CompboostFields extends Model<"compboost"> {
  #state: State;
  readonly #warnings: Warning[];
  readonly #warn: Warn;
  #runs = 0;
  readonly #turns = new Turns();

  /** Models come from the fitting functions and from loadModel(). */
  constructor({ state, warnings }: Snapshot) {
    super();
    this.#state = state;
    this.#warnings = [...warnings];
    this.#warn = collectInto(this.#warnings);
  }

  /** The function that fitted the model. */
  get kind(): "compboost" {
    return "compboost";
  }

  protected get fitWarnings(): Warning[] {
    const { fit, setup } = this.#state;
    if (!fit) return copied(this.#warnings);
    const rise = riseOfRisk(fit.parts, setup.totalWeight);
    return warningsOf(fit, this.#warnings, overshooting(fit.parts, rise, "learningRate"));
  }

  /** The same without those of the steps, which follow from the state. */
  protected get earlierWarnings(): Warning[] {
    return copied(this.#warnings);
  }

  /** The features of the training rows; null in a model loaded without them. */
  get data(): ColumnTable | null {
    return this.#table(this.#state.rows?.train);
  }

  /** The features of the validation rows, if there are any. */
  get dataOob(): ColumnTable | null {
    return this.#table(this.#state.rows?.oob);
  }

  /** The response of the training rows; null in a model loaded without them. */
  get response(): CompboostResponse | null {
    const rows = this.#state.rows?.train;
    return rows ? this.responseOf(rows, (state) => state.fit && trainingScores(state)) : null;
  }

  /** The response of the validation rows. Their scores are those that oob_risk judges. */
  get responseOob(): CompboostResponse | null {
    const rows = this.#state.rows?.oob;
    return rows ? this.responseOf(rows, validationScores) : null;
  }

  /** The share of the rows drawn for validation, if one was given. */
  get oobFraction(): number | null {
    return this.#state.setup.oobFraction ?? null;
  }

  /** The positions of the training rows in the data, from 0. */
  get idxTrain(): number[] {
    return trainingPositions(this.#state.setup);
  }

  /** The positions of the validation rows, if there are any. */
  get idxOob(): number[] | null {
    return this.#state.setup.idxOob?.slice() ?? null;
  }

  /** The name of the response. */
  get target(): string {
    return this.#state.setup.target;
  }

  /** The class whose probability is modelled; null for a numeric target. */
  get positive(): string | null {
    return this.#state.setup.classes?.[1] ?? null;
  }

  /** The negative class, then the positive. */
  get levels(): string[] | undefined {
    return this.#state.setup.classes?.slice();
  }

  /** The loss's name and arguments. */
  get loss(): Loss {
    return { ...this.#state.setup.loss };
  }

  /** The optimizer's name and arguments, and what it has recorded. */
  get optimizer(): CompboostOptimizer {
    const records = {
      getStepSize: (): Float64Array => {
        const { path, mstop = 0 } = this.#state.fit?.parts ?? {};
        return path?.stepSizes?.slice(0, mstop) ?? new Float64Array(mstop).fill(1);
      },
      getSelectedMomentumBaselearner: (): string[] =>
        this.#state.fit ? selectedLearners(this.#state, true).map(({ name }) => name) : [],
    };
    // Hidden from enumeration, so that the result can be given as an option again.
    const hidden = Object.entries(records).map(([name, value]) => [name, { value }]);
    return Object.defineProperties(
      { ...this.#state.setup.optimizer },
      Object.fromEntries(hidden),
    ) as CompboostOptimizer;
  }

  /** A label for the data. */
  get id(): string {
    return this.#state.setup.id;
  }

  set id(id: string) {
    this.#set({ id: text(id, "id") });
  }

  /** It can be set before training, and so can `earlyStop` and `stopAll`. */
  get learningRate(): number {
    return this.#state.setup.learningRate;
  }

  set learningRate(rate: number) {
    this.#setBeforeTraining({ learningRate: learningRate(rate, "learningRate") });
  }

  /** Whether the validation risk ends the first run. */
  get earlyStop(): boolean {
    return this.#state.setup.earlyStop;
  }

  set earlyStop(earlyStop: boolean) {
    this.#setBeforeTraining({ earlyStop: boolean(earlyStop, "earlyStop") });
  }

  /** Whether it takes all the stoppers to end a run, and not just one. */
  get stopAll(): boolean {
    return this.#state.setup.stopAll;
  }

  set stopAll(stopAll: boolean) {
    this.#setBeforeTraining({ stopAll: boolean(stopAll, "stopAll") });
  }

  /** Whether there is an intercept base-learner. */
  get boostIntercept(): boolean {
    return this.#state.learners.some(({ type }) => type === "intercept");
  }

  /** Where the fit stands, and how many iterations it has stored; null before training. */
  get model(): { iteration: number; storedIterations: number } | null {
    const { fit } = this.#state;
    return fit ? { iteration: fit.parts.mstop, storedIterations: fit.computed } : null;
  }

  /** The current iteration. */
  get mstop(): number {
    return this.#state.fit?.parts.mstop ?? 0;
  }

  /** The start: one number, or one for each training row. Null before training. */
  get offset(): number | Float64Array | null {
    return this.#state.fit ? offsetOf(this.#state) : null;
  }

  /** The first iteration so far with the least oob_risk. Early stopping does not go back to it. */
  get bestIteration(): number | null {
    return bestIteration(this.#state);
  }

  /** The last iteration with momentum, if coordinate descent takes over after it. */
  get switchIteration(): number | null {
    return this.#state.fit?.switchIteration ?? null;
  }

  /** The base-learners by name, in order of adding. */
  get baselearnerList(): Record<string, { feature: string; factory: BaselearnerFactory }> {
    const state = this.#state;
    return Object.fromEntries(
      state.learners.map((learner) => [
        learner.name,
        { feature: featureLabel(state, learner), factory: factoryOf(state, learner) },
      ]),
    );
  }

  /** Their factories alone. */
  get blFactoryList(): Record<string, BaselearnerFactory> {
    const state = this.#state;
    return Object.fromEntries(
      state.learners.map((learner) => [learner.name, factoryOf(state, learner)]),
    );
  }

  /** getLoggerData(); null before training. */
  get logs(): LoggerData | null {
    return this.#state.fit ? loggerData(this.#state) : null;
  }

  /** The numbers behind the plots. */
  get plotData(): CompboostPlotData {
    return new CompboostPlotData(this.#state, this.#warn);
  }

  protected get state(): State {
    return this.#state;
  }

  protected get warn(): Warn {
    return this.#warn;
  }

  /** Makes a change that only an untrained model can take. If it throws, nothing has changed. */
  protected prepare(what: string, change: (state: State) => State): this {
    if (this.#state.fit || this.#runs > 0)
      throw new InputError("UNSUPPORTED", `${what} is possible only before training.`);
    this.#state = change(this.#state);
    return this;
  }

  /** Runs take effect in the order asked for, and a failed one leaves the model as it was. */
  protected async run(work: (state: State) => Promise<State>): Promise<this> {
    this.#runs++;
    const turn = this.#turns.take(async () => {
      const next = await work(this.#state);
      this.#state = { ...next, setup: this.#state.setup };
    });
    await turn.finally(() => this.#runs--);
    return this;
  }

  protected responseOf(
    rows: Pick<Part, "y" | "weights">,
    scores?: (state: State) => Float64Array | undefined,
  ): CompboostResponse {
    return new CompboostResponse(rows, {
      setup: () => this.#state.setup,
      scores: () => scores?.(this.#state) ?? new Float64Array(rows.y.length),
      setThreshold: (threshold) => this.#set({ threshold }),
    });
  }

  #table(part: Part | undefined): ColumnTable | null {
    return part ? asTable(this.#state.setup.features, part.columns) : null;
  }

  #set(change: Partial<Setup>): void {
    this.#state = { ...this.#state, setup: { ...this.#state.setup, ...change } };
  }

  #setBeforeTraining(change: Partial<Setup>): void {
    this.prepare(`Setting ${Object.keys(change)}`, (state) => ({
      ...state,
      setup: checked({ ...state.setup, ...change }),
    }));
  }
}
