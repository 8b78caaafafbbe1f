import type { StepRule } from "../../../binding";
import { isRecord } from "../../arrays";
import {
  type BlackboostOptions,
  type GamboostOptions,
  type GlmboostOptions,
  iterations,
  stepRule,
} from "../../boost/options";
import { type PerRowInput, perRow } from "../../data/weights";
import type { Formula } from "../../formula/formula";
import { checkLimit, limits } from "../../limits";
import { type RunOptions, runChecks } from "../../native/jobs";
import {
  anything,
  boolean,
  type Check,
  oneOf,
  optional,
  readOptions,
  record,
  withDefault,
} from "../../options";
import type { TuningOptions } from "../../persist/tuning";
import type { LssFamilyName, LssParameter } from "./families";
import { Law } from "./law";
import type { ParameterDefinition } from "./links";
import type { Stabilization } from "./operations";

/** "cyclic" updates the parameters in turn; "noncyclic" the one whose update lowers the risk most. */
export type LssMethodName = "cyclic" | "noncyclic";

/** One value for all parameters, or one for each by name. */
export type PerParameter<Family extends LssFamilyName, Value> =
  Value | Readonly<Record<LssParameter<Family>, Value>>;

/** One formula for all parameters, or one for each by name. All have the same response. */
export type LssFormula<Family extends LssFamilyName = LssFamilyName> = PerParameter<
  Family,
  Formula
>;

/** What all models for location, scale and shape take. */
export interface LssOptions<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends RunOptions,
    TuningOptions {
  /** The law of the response: a name, or a CustomLssFamily. @default "GaussianLSS" */
  family?: Family;
  /** @default "cyclic", but "noncyclic" with mstop "auto" */
  method?: Method;
  /**
   * When cyclic, the updates of each parameter; when noncyclic, their total. "auto" takes scaled
   * steps, and chooses it by cross-validation. @default 100
   */
  mstop?: PerParameter<NoInfer<Family>, number> | "auto";
  /** The share of each fitted step that is kept, in (0, 1]; by name also 0, which holds a parameter still. @default 0.1 */
  nu?: PerParameter<NoInfer<Family>, number>;
  /** With "scaled" the parameters move at a like pace, in any unit of the response. @default "guarded" */
  stepRule?: StepRule;
  /** Divides each gradient by its spread, as in R. Scaled steps come out the same with any. @default "none" */
  stabilization?: Stabilization;
  /**
   * Where parameters start, on their own scale: a number, or a column or array with one for each
   * row, such as an exposure. @default estimates from the response alone
   */
  offsets?: Readonly<Partial<Record<LssParameter<NoInfer<Family>>, number | PerRowInput>>>;
  /** The same for the first parameter alone, on its link scale, as offset() in its formula is. */
  offset?: number | PerRowInput;
  /** Which rows risk() reports on; "oobag" is the held-out ones. @default "inbag" */
  risk?: "inbag" | "oobag";
  /** The weights of the out-of-bag risk. @default 1 for the rows of weight 0 */
  oobWeights?: PerRowInput;
  /**
   * When noncyclic: whether a parameter that lost the last iteration competes with the step it
   * proposed then, as in R, or with one for its current gradient. @default "lagged"
   */
  gradients?: "lagged" | "current";
  /**
   * Whole numbers count as repeated rows; others are rescaled to sum to the number of positive ones.
   * @default 1 each
   */
  weights?: PerRowInput;
  /** Prints progress to stderr. @default false */
  trace?: boolean;
}

/** The options of glmboostLSS(). */
export interface GlmboostLssOptions<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends LssOptions<Family, Method>,
    Pick<GlmboostOptions, "center" | "contrasts" | "objects"> {}

/** The options of gamboostLSS(). */
export interface GamboostLssOptions<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends LssOptions<Family, Method>,
    Pick<GamboostOptions, "baselearner" | "dfbase" | "objects"> {}

/** The options of blackboostLSS(). */
export interface BlackboostLssOptions<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends LssOptions<Family, Method>,
    Pick<BlackboostOptions, "treeControls"> {}

export const lssChecks = {
  family: Law.option,
  method: withDefault(oneOf("cyclic", "noncyclic"), "cyclic"),
  mstop: anything,
  nu: anything,
  stepRule,
  stabilization: withDefault(oneOf("none", "MAD", "L2"), "none"),
  offsets: withDefault(record, {}),
  gradients: optional(oneOf("lagged", "current")),
  weights: optional(perRow),
  trace: withDefault(boolean, false),
  ...runChecks,
};

/** Reads an object with an entry for each parameter into a list in their order. */
export function byParameter<Parameter extends Pick<ParameterDefinition, "name">, Value>(
  parameters: readonly Parameter[],
  checkOf: (parameter: Parameter) => Check<Value>,
): Check<Value[]> {
  return (value, name) => {
    const known = Object.fromEntries(parameters.map((parameter) => [parameter.name, anything]));
    const given = readOptions(name, record(value, name), known);
    return parameters.map((parameter) =>
      checkOf(parameter)(given[parameter.name], `${name}.${parameter.name}`),
    );
  };
}

/** The same, where a single value stands for all. */
export function perParameter<Value>(
  parameters: readonly Pick<ParameterDefinition, "name">[],
  check: Check<Value>,
  isSingle = (value: unknown): boolean => !isRecord(value),
): Check<Value[]> {
  return (value, name) =>
    isSingle(value)
      ? parameters.map(() => check(value, name))
      : byParameter(parameters, () => check)(value, name);
}

/** How far a fit goes: the updates of each parameter when cyclic, and otherwise their total. */
export type Extent = number[] | number;

export function totalOf(extent: Extent): number {
  return typeof extent === "number" ? extent : extent.reduce((sum, count) => sum + count, 0);
}

export function extent(
  parameters: readonly ParameterDefinition[],
  method: LssMethodName,
): Check<Extent> {
  return (value, name) => {
    if (method === "noncyclic") return iterations(value, `${name} of a noncyclic fit`);
    const counts = perParameter(parameters, iterations)(value, name);
    checkLimit(totalOf(counts), limits.iterations, "The total of updates");
    return counts;
  };
}
