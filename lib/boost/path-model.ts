import type { StepRule } from "../../binding";
import { at } from "../arrays";
import { rowsKept } from "../data/frame";
import { Model } from "../persist/model";
import { copied } from "../realm";
import { readTraced, type TracedOptions } from "../text/trace";
import { Turns } from "../turns";
import type { Warning } from "../warnings";
import { type Candidates, candidatesOfFit, stabilityCandidates } from "./candidates";
import { warningsOf } from "./diagnostics";
import { engineFit, type Fit } from "./fit";
import { type Importance, importance } from "./importance";
import { iterations } from "./options";
import type { FitHistory } from "./origin";

/** What all models have that are one path of component-wise steps. */
export abstract class PathModel<Kind extends string = string> extends Model<Kind> {
  readonly #history: FitHistory;
  readonly #turns = new Turns();
  #fit: Fit;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(fit: Fit, history: FitHistory) {
    super();
    this.#fit = fit;
    this.#history = history;
  }

  /** The formula, as text. */
  get formula(): string {
    return this.#history.formula;
  }

  /** The family's name and arguments. */
  get family(): {
    /** As the option `family` names it. */
    readonly name: string;
    readonly [argument: string]: unknown;
  } {
    return copied(this.#fit.parts.family.description);
  }

  /** The classes of the response. With two, probabilities are those of the second. */
  get levels(): string[] | undefined {
    return this.#fit.parts.levels?.slice();
  }

  /** The current iteration. */
  get mstop(): number {
    return this.#fit.parts.mstop;
  }

  /** The step length. */
  get nu(): number {
    return this.#fit.parts.nu;
  }

  /** How long its steps are. */
  get stepRule(): StepRule {
    return this.#fit.parts.stepRule ?? "guarded";
  }

  /** The number of rows fitted (for curves, of points), after those with missing values were dropped. */
  get rows(): number {
    return rowsKept(this.#fit.parts.selection);
  }

  /** The names of all base-learners, in model order. */
  get baselearners(): string[] {
    return this.#fit.parts.structure.learners.map(({ name }) => name);
  }

  protected get fitWarnings(): Warning[] {
    return warningsOf(this.#fit, this.#history.warnings);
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

  /** Minus the current risk. It is a log-likelihood only where the loss is one, and never a marginal one. */
  logLik(): number {
    return -at(this.risk(), this.mstop);
  }

  /** The family's further parameters, such as a shape or thresholds. */
  nuisance(): number[] {
    return this.#fit.parts.family.nuisance(this.#fit.state);
  }

  /** The model at an iteration that has been computed. This one is unchanged. */
  at(mstop: number): this {
    return this.sharingRecord(this.withFit(this.#fit.at(iterations(mstop, "mstop"))));
  }

  /** Moves this model to any iteration. Steps past it are kept, and only missing ones are computed. */
  async setMstop(mstop: number, options?: TracedOptions): Promise<this> {
    const target = iterations(mstop, "mstop");
    const run = readTraced("setMstop", options);
    await this.#turns.take(async () => {
      this.#fit = await this.#fit.extendedTo(target, run);
    });
    return this;
  }

  /** What each base-learner did to the risk, in model order. */
  varimp(): Importance[] {
    return importance(this.#fit.parts.structure.learners, this.selected(), this.risk(), this.rows);
  }

  get [engineFit](): Fit {
    return this.#fit;
  }

  [stabilityCandidates](): Candidates {
    return candidatesOfFit(this.#fit);
  }

  /** A model like this one around another fit. */
  protected abstract withFit(fit: Fit): this;
}
