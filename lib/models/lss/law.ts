import { at, isRecord, isSameData, positions } from "../../arrays";
import { combined } from "../../data/values";
import { InputError, quote } from "../../errors";
import type { Outcome } from "../../families/outcome";
import { call } from "../../native/addon";
import { type Check, oneOf } from "../../options";
import { type CustomDescription, UserLaw } from "./custom";
import { type Definition, families, familyNames, type LssFamilyName } from "./families";
import { type Link, links, type ParameterDefinition } from "./links";
import type { LawRequest } from "./operations";

const customDefinition: Definition = {
  meaning: "the parameters are those of a custom family",
  response: { shape: "numbers" },
  outcome: { type: "likelihood" },
};

interface Custom {
  description: CustomDescription;
  /** Absent in a model that was loaded without them. */
  functions?: UserLaw;
}

/** A family with its parameters settled. Immutable. */
export class Law {
  readonly name: LssFamilyName | "custom";
  readonly definition: Definition;
  readonly parameters: readonly ParameterDefinition[];
  readonly #custom: Custom | undefined;

  /** `columns` are those of the response, which matter only if they are shares. */
  private constructor(family: LssFamilyName | Custom, columns = 2) {
    if (typeof family === "string") {
      this.name = family;
      this.definition = families[family];
      const shares = positions(columns).map((k) => [`a${k + 1}`, "log"] as const);
      const own = this.definition.links ? Object.entries(this.definition.links) : shares;
      this.parameters = own.map(([name, link]) => ({ name, link: links[link] }));
      return;
    }
    this.name = "custom";
    this.definition = customDefinition;
    this.#custom = family;
    const lost: Link = { bounds: {}, apply: () => this.#refuse(), invert: () => this.#refuse() };
    this.parameters =
      family.functions?.parameters ??
      family.description.parameters.map(({ name, link }) => ({
        name,
        link: link ? links[link] : lost,
      }));
  }

  /** Reads the option `family`. */
  static readonly option: Check<Law> = (value = "GaussianLSS", subject) => {
    if (typeof value === "string" && /^(as\.families|gamlss\.Families)\b/.test(value)) {
      const advice =
        'Its "NO" is "GaussianLSS" and its "TF" is "StudentTLSS"; write others as a custom family.';
      throw new InputError("BAD_OPTION", `There are no families of gamlss.dist. ${advice}`);
    }
    if (!isRecord(value)) return new Law(oneOf(...familyNames)(value, subject));
    const functions = new UserLaw(value);
    return new Law({ description: functions.describe(), functions });
  };

  /** From what saved() gave. A custom family works in full only if its functions are given again. */
  static restore(
    saved: LssFamilyName | CustomDescription,
    parameters: number,
    given: unknown,
  ): Law {
    if (typeof saved === "string") {
      if (given === undefined) return new Law(saved, parameters);
      const message = `The model has the built-in family ${saved}; leave out family.`;
      throw new InputError("BAD_OPTION", message);
    }
    if (given === undefined) return new Law({ description: saved });
    const functions = new UserLaw(given);
    const [now, then] = [functions.describe(), saved].map(({ parameters }) =>
      parameters.map(({ name, link = "own link" }) => `${name} (${link})`),
    );
    if (isSameData(now, then)) return new Law({ description: functions.describe(), functions });
    const message = `family must have the model's parameters ${then?.join(", ")}, but has ${now?.join(", ")}.`;
    throw new InputError("BAD_OPTION", message);
  }

  saved(): string | CustomDescription {
    return this.#custom?.description ?? this.name;
  }

  /** Whether it has a parameter for each column of its response. */
  get ofShares(): boolean {
    return !this.#custom && !this.definition.links;
  }

  /** The same for a response of this many columns. */
  withColumns(columns: number): Law {
    return this.name !== "custom" && this.ofShares ? new Law(this.name, columns) : this;
  }

  get outcome(): Outcome {
    return this.definition.outcome;
  }

  get hasQuantiles(): boolean {
    return this.#custom?.description.hasQuantile ?? !this.ofShares;
  }

  /** A custom family's functions, if they are at hand. */
  get functions(): UserLaw | undefined {
    return this.#custom?.functions;
  }

  /** The same, for what cannot do without them. */
  user(): UserLaw {
    return this.functions ?? this.#refuse();
  }

  /** As a native job takes it. */
  forJob(): LawRequest {
    return this.name === "custom" ? this.user().forJob() : { name: this.name };
  }

  /** Minus the log-density of each row, at these predictors. */
  losses(response: readonly Float64Array[], predictors: Float64Array[]): Float64Array {
    if (this.#custom) return this.user().losses(response, predictors);
    const columns = [...response];
    return call("lss.losses", { family: this.forJob(), response: { columns }, predictors });
  }

  /** For each probability, the quantile of each row. */
  quantiles(parameters: Float64Array[], wanted: readonly number[]): Float64Array[] {
    if (!this.hasQuantiles) {
      const advice = this.#custom ? " Give it a function quantile()." : "";
      const message = `The family ${this} has no quantiles or intervals.${advice}`;
      throw new InputError("UNSUPPORTED", message);
    }
    if (this.#custom) return wanted.map((level) => this.user().quantiles(parameters, level));
    const probabilities = Float64Array.from(wanted);
    return call("lss.quantiles", { family: this.forJob(), parameters, probabilities });
  }

  /** The mean of a number, or the median of a time. Other laws have only their first parameter. */
  center(parameters: Float64Array[]): Float64Array {
    if (this.outcome.type === "survival") return at(this.quantiles(parameters, [0.5]), 0);
    return this.definition.mean?.(parameters) ?? at(parameters, 0);
  }

  toString(): string {
    return this.#custom?.description.label ?? this.name;
  }

  #refuse(): never {
    const advice = "Pass its functions again: loadModel(json, { family }).";
    throw new InputError(
      "NEEDS_DATA",
      `This needs the custom family ${quote(String(this))}. ${advice}`,
    );
  }
}

/** Each column over the sum of all. */
export function asShares(columns: readonly Float64Array[]): Float64Array[] {
  const sums = sumOf(columns);
  return columns.map((column) => combined(column, "/", sums));
}

export function sumOf(columns: readonly Float64Array[]): Float64Array {
  return columns.reduce((sum, column) => combined(sum, "+", column));
}
