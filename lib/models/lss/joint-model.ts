import { at } from "../../arrays";
import { rowsKept } from "../../data/frame";
import { readOptions } from "../../options";
import { Model } from "../../persist/model";
import { copied } from "../../realm";
import { readTraced, type TracedOptions } from "../../text/trace";
import { Turns } from "../../turns";
import type { Warning } from "../../warnings";
import { diagnose } from "./diagnostics";
import type { LssFamilyName, LssParameter, NameOf } from "./families";
import type { LssOrigin } from "./fitting";
import type { FittedParameter, JointFit } from "./joint-fit";
import { type Extent, extent, type LssMethodName, type PerParameter } from "./options";
import { parameterOf } from "./predict";

/** A value for each parameter of a family, by name. */
export type ByParameter<Family extends LssFamilyName, Value> = Record<LssParameter<Family>, Value>;

/** The result of the parameter that the options name, or else of each. */
export type Chosen<Family extends LssFamilyName, Options, Value> = Options extends {
  parameter: string;
}
  ? Value
  : ByParameter<Family, Value>;

/** What all models have that boost a predictor for each parameter of one law. */
export abstract class JointModel<
  Kind extends string,
  Family extends LssFamilyName,
  Method extends LssMethodName,
> extends Model<Kind> {
  readonly #origin: Pick<LssOrigin, "formulas" | "warnings">;
  #fit: JointFit;
  readonly #turns = new Turns();

  /** Models come from the fitting functions and from loadModel(). */
  constructor(fit: JointFit, origin: Pick<LssOrigin, "formulas" | "warnings">) {
    super();
    this.#fit = fit;
    this.#origin = origin;
  }

  /** The law of the response; "custom" for your own. */
  get family(): NameOf<Family> {
    return this.#fit.parts.family.name as NameOf<Family>;
  }

  /** How the parameter of each update was chosen. */
  get method(): Method {
    return this.#fit.parts.method as Method;
  }

  /** The names of the family's parameters, in order. */
  get parameters(): LssParameter<Family>[] {
    return this.#fit.parameters.map(({ name }) => name as LssParameter<Family>);
  }

  /** Each parameter's formula, as text. */
  get formula(): ByParameter<Family, string> {
    return this.named(({ position }) => at(this.#origin.formulas, position));
  }

  /** The number of updates of each parameter. */
  get mstop(): ByParameter<Family, number> {
    return this.named(({ predictor }) => predictor.iteration);
  }

  /** Each parameter's step length. */
  get nu(): ByParameter<Family, number> {
    return this.named(({ position }) => at(this.#fit.parts.nu, position));
  }

  /** The constant that each predictor started from, on the link scale. Offsets by row come on top. */
  get offset(): ByParameter<Family, number> {
    return this.named(({ offset }) => offset);
  }

  /** The number of rows fitted, after those with missing values were dropped. */
  get rows(): number {
    return rowsKept(this.#fit.parts.selection);
  }

  /** The names of each parameter's base-learners, in model order. */
  get baselearners(): ByParameter<Family, string[]> {
    return this.named(({ predictor }) => predictor.structure.learners.map(({ name }) => name));
  }

  protected get fitWarnings(): Warning[] {
    return [...copied(this.#origin.warnings), ...diagnose(this.#fit)];
  }

  /** For each parameter, the position of the base-learner chosen in each of its updates. */
  selected(): ByParameter<Family, number[]> {
    return this.named(({ predictor }) => [...predictor.path.learners]);
  }

  /** The parameter of each update, in the order made. */
  order(): LssParameter<Family>[] {
    const names = this.parameters;
    return this.#fit.order.map((position) => at(names, position));
  }

  /** The weighted negative log-likelihood at the offsets and after each update, or each of `parameter`. */
  risk(options?: {
    /** @default all updates */
    parameter?: LssParameter<Family>;
  }): Float64Array {
    const { parameter } = readOptions("risk", options, { parameter: parameterOf(this.#fit) });
    const own = parameter?.predictor.path;
    return own ? (own.oobRisk ?? own.risk).slice() : this.#fit.risk;
  }

  /** Minus the current risk. */
  logLik(): number {
    return -at(this.#fit.risk, this.#fit.parts.total);
  }

  /** Makes this model equal to a fresh fit with `mstop`, computing only the updates that differ. */
  async setMstop(mstop: PerParameter<Family, number>, options?: TracedOptions): Promise<this> {
    const target = this.#extent(mstop);
    const run = readTraced("setMstop", options);
    await this.#turns.take(async () => {
      this.#fit = await this.#fit.movedTo(target, run);
    });
    return this;
  }

  /** The fit at the updates in view. */
  protected get jointFit(): JointFit {
    return this.#fit;
  }

  /** The fit at a user's `mstop`, which its updates have passed through. */
  protected fitAt(mstop: unknown): JointFit {
    return this.#fit.at(this.#extent(mstop));
  }

  /** A value for each parameter, under its name. */
  protected named<Value>(
    result: (parameter: FittedParameter) => Value,
  ): ByParameter<Family, Value> {
    return this.#fit.named(result) as ByParameter<Family, Value>;
  }

  #extent(mstop: unknown): Extent {
    return extent(this.#fit.parameters, this.method)(mstop, "mstop");
  }
}
