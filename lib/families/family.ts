import type { FamilyDescription, Response } from "../../binding";
import { at, isArrayLike, isRecord } from "../arrays";
import { combined } from "../data/values";
import { columnName, type PerRowInput } from "../data/weights";
import { InputError, quote, suggest } from "../errors";
import { call } from "../native/addon";
import { type Check, readOptions, refuse, text } from "../options";
import { UserFamily } from "./custom";
import {
  definitions,
  type FamilyDefinition,
  type PredictorUnit,
  type ResponseKind,
} from "./definitions";
import type { Outcome } from "./outcome";

const customDefinition: FamilyDefinition = {
  response: () => ({ shape: "numbersOrTwoClasses" }),
  scale: () => "predictor of a custom family",
};

function familyAdvice(wanted: string): string {
  if (wanted.endsWith("LSS"))
    return " For one with several parameters, use gamboostLSS or glmboostLSS.";
  const [name = "", call] = wanted.split("(");
  const hint = suggest(name, Object.keys(definitions));
  return call === undefined || call === ")"
    ? hint
    : `${hint} Arguments go beside the name, as in { name: "quantReg", tau: 0.9 }.`;
}

/** A family with its arguments settled. Immutable: what a fit changes lives in the fit's path. */
export class Family {
  /** Plain data, as it is saved. */
  readonly description: FamilyDescription;
  readonly #definition: FamilyDefinition;
  readonly #user: UserFamily | undefined;
  readonly #ipcw: PerRowInput | number | undefined;

  private constructor(
    description: FamilyDescription,
    definition: FamilyDefinition,
    user?: UserFamily,
  ) {
    // Numbers for each row belong to the training rows, so the description only says that there are some.
    const ipcw =
      definition.arguments?.ipcw && (description.ipcw as PerRowInput | number | true | undefined);
    this.description = Object.freeze(
      isArrayLike(ipcw) ? { ...description, ipcw: true } : description,
    );
    this.#ipcw = ipcw === true ? undefined : ipcw;
    this.#definition = definition;
    this.#user = user;
  }

  /** Reads the option `family`. Names match in any case, so R's "NBinomial" works too. */
  static readonly option: Check<Family> = (value = "gaussian", subject) => {
    const given = typeof value === "string" ? { name: value } : value;
    if (!isRecord(given))
      return refuse(subject, "a name, { name, ... } or an object of functions", value);
    if (Object.values(given).some((member) => typeof member === "function")) {
      const user = new UserFamily(given);
      return new Family(user.describe(), customDefinition, user);
    }
    const wanted = text(given.name, `${subject}.name`);
    const entry = Object.entries(definitions).find(
      ([name]) => name.toLowerCase() === wanted.toLowerCase(),
    );
    if (!entry) {
      const hint = familyAdvice(wanted);
      throw new InputError("BAD_OPTION", `There is no family ${quote(wanted)}.${hint}`);
    }
    const [name, definition] = entry;
    const settled = readOptions(`The family ${name}`, given, {
      name: text,
      ...definition.arguments,
    });
    const present = Object.entries(settled).filter(([, argument]) => argument !== undefined);
    return new Family({ ...Object.fromEntries(present), name }, definition);
  };

  /** A loss that a model defines for itself, and that the option `family` does not offer. */
  static defined(description: FamilyDescription, definition: FamilyDefinition): Family {
    return new Family(description, definition);
  }

  /** From a saved description. A custom family works in full only if its functions are given again. */
  static restore(saved: FamilyDescription, functions: unknown): Family {
    if (saved.name === "custom") {
      return new Family(
        saved,
        customDefinition,
        functions === undefined ? undefined : new UserFamily(functions),
      );
    }
    if (saved.ipcw === true) return Family.#restoreWeighted(saved, functions);
    if (functions === undefined) return Family.option(saved, "family");
    throw new InputError(
      "BAD_OPTION",
      `The model has the built-in family ${saved.name}; leave out family.`,
    );
  }

  /** One whose censoring weights were numbers. Only reading its rows again needs them. */
  static #restoreWeighted(saved: FamilyDescription, given: unknown): Family {
    const bare = Family.option({ ...saved, ipcw: [] }, "family");
    if (given === undefined) return new Family(bare.description, bare.#definition);
    const again = Family.option(given, "family");
    if (String(again) === String(bare)) return again;
    return refuse("family", `that of the fit, ${bare}`, String(again));
  }

  /**
   * The family of a fit to this response. With start times or strata it states its ties, which makes a
   * release that knows none of the three refuse the saved model.
   */
  settledFor({ columns }: Response): Family {
    if (!this.#definition.arguments?.ties || columns.length <= 2) return this;
    return new Family({ ties: "breslow", ...this.description }, this.#definition);
  }

  get name(): string {
    return this.description.name;
  }

  get responseKind(): ResponseKind {
    const kind = this.#definition.response(this.description);
    if (kind.shape !== "survival" || this.description.ipcw === undefined) return kind;
    return { ...kind, ipcw: this.#ipcw ?? null };
  }

  /** The column that one of its arguments names. */
  get column(): string | undefined {
    return columnName(this.#ipcw);
  }

  get scale(): string {
    return this.#definition.scale(this.description);
  }

  outcome(levels: readonly string[] | undefined): Outcome {
    if (levels) return { type: "classes", ...(this.scoresClasses && { scored: true }) };
    return this.#definition.outcome?.(this.description) ?? { type: "mean" };
  }

  /** What outcome() says, from the predictor's response. */
  point(response: Float64Array, state: Float64Array): Float64Array {
    return this.#definition.point?.(response, this.nuisance(state)) ?? response;
  }

  get startsAtBest(): boolean {
    return this.#definition.startsAtBest?.(this.description) ?? false;
  }

  get unit(): PredictorUnit | undefined {
    return this.#definition.unit?.(this.description);
  }

  get squaredError(): boolean {
    return this.#definition.squaredError ?? false;
  }

  get hasHatMatrix(): boolean {
    return this.#definition.hasHatMatrix?.(this.description) ?? false;
  }

  /** Entries of the predictor for each row. */
  predictors(levels: readonly string[] | undefined): number {
    return this.#definition.predictorPerClass && levels ? levels.length - 1 : 1;
  }

  get predictorPerClass(): boolean {
    return this.#definition.predictorPerClass ?? false;
  }

  get whenTuned(): FamilyDefinition["whenTuned"] {
    return this.#definition.whenTuned;
  }

  get compares(): FamilyDefinition["compares"] {
    return this.#definition.compares;
  }

  get binaryWeights(): boolean {
    return this.#definition.binaryWeights ?? false;
  }

  get lacksBestStep(): boolean {
    return this.#definition.lacksBestStep ?? false;
  }

  get scoresClasses(): boolean {
    return this.#definition.scoresClasses ?? false;
  }

  /** The nuisance parameters within a path's state. */
  nuisance(state: Float64Array): number[] {
    return this.#definition.privateState ? [] : [...state];
  }

  /** As a native job takes it. */
  forJob(): FamilyDescription {
    if (this.name === "custom") return this.#functions().forJob();
    const { floor, ...ofLoss } = this.description;
    return ofLoss;
  }

  /** The negative gradient and the risk at f. */
  evaluate(
    response: Response,
    f: Float64Array,
    weights: Float64Array,
    state: Float64Array,
  ): { gradient: Float64Array; risk: number } {
    if (this.name !== "custom")
      return call("loss.evaluate", { family: this.forJob(), response, f, weights, state });
    // Copies, since the user's functions may write to their arguments.
    const point = () => ({
      y: at(response.columns, 0).slice(),
      f: f.slice(),
      w: weights.slice(),
      nuisance: state.slice(),
    });
    return { gradient: this.#functions().gradient(point()), risk: this.#functions().risk(point()) };
  }

  /** f on the response's scale: one array, or one for each of three or more classes. */
  respond(f: Float64Array, state: Float64Array, levels: number): Float64Array[] {
    const { floor } = this.description;
    if (typeof floor === "number") return [combined(f, "pmax", [floor])];
    if (this.name !== "custom")
      return call("loss.response", { family: this.description, f, state, levels });
    return [this.description.hasResponse ? this.#functions().response(f, state.slice()) : f];
  }

  toString(): string {
    const { name, label, ...others } = this.description;
    if (name === "custom") return String(label);
    const settings = Object.entries(others).map(([key, value]) =>
      key === "ipcw" && value === true ? "ipcw by row" : `${key} = ${JSON.stringify(value)}`,
    );
    return settings.length > 0 ? `${name} (${settings.join(", ")})` : name;
  }

  #functions(): UserFamily {
    if (this.#user) return this.#user;
    const advice = "Pass its functions again: loadModel(json, { family }).";
    throw new InputError(
      "NEEDS_DATA",
      `This needs the custom family ${quote(this.description.label)}. ${advice}`,
    );
  }
}
