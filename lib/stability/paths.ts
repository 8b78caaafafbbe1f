import { at } from "../arrays";
import { InputError } from "../errors";
import { checkLimit, limits } from "../limits";
import { type RunOptions, runChecks, runJob } from "../native/jobs";
import {
  boolean,
  type Check,
  integer,
  number,
  oneOf,
  oneOrMore,
  optional,
  readOptions,
  refuse,
  withDefault,
} from "../options";
import { collectInto, type Warning } from "../warnings";
import { readMatrix, type SelectionData } from "./matrix";
import type { LassoFamily } from "./operations";

/** The solutions along a path, on the original scale of the columns. Plain data. */
export interface CoefficientPath {
  /** The columns, with factors expanded. */
  names: string[];
  /** For each solution, a coefficient for each column. */
  beta: Float64Array[];
  /** For each solution. */
  intercept: Float64Array;
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** The options of lars(). */
export interface LarsOptions extends RunOptions {
  /** "stepwise" refits by least squares after each entry. @default "lasso" */
  type?: "lasso" | "stepwise";
  /** @default 8 times the smaller of the columns and the rows less 1 */
  maxSteps?: number;
}

/** The first solution is the empty model, and each step adds one. */
export interface LarsPath extends CoefficientPath {
  /** For each step, the largest correlation outside the active set, with columns of length 1. */
  lambda: Float64Array;
  /** For each step, the columns that enter, and those that leave or are excluded as dependent. */
  actions: { name: string; column: number; enters: boolean }[][];
  /** For each solution, the residual sum of squares. */
  rss: Float64Array;
}

/** What every lasso on a grid of penalties takes. */
export interface LassoOptions {
  /** For "binomial" the response has two classes, and the second is modelled. @default "gaussian" */
  family?: LassoFamily;
  /** Penalises each coefficient by its column's standard deviation. @default true */
  standardize?: boolean;
}

/** How the penalties are laid out, from the least at which every coefficient is 0. */
export interface PenaltyGridOptions {
  /** The most penalties. @default 100 */
  nlambda?: number;
  /** The last penalty as a share of the first. @default 0.01 with fewer rows than columns, else 1e-4 */
  lambdaMinRatio?: number;
}

/** The options of glmnet(). */
export interface GlmnetOptions extends LassoOptions, PenaltyGridOptions, RunOptions {
  /** Penalties of your own, all of which are fitted, the largest first. */
  lambda?: number | ArrayLike<number>;
  /** Ends the path, from its fifth point on, after one with more coefficients than this. @default no limit */
  dfmax?: number;
  /** Ends the path before more than this many columns have ever had a coefficient. @default no limit */
  pmax?: number;
}

/** One solution for each penalty. */
export interface GlmnetPath extends CoefficientPath {
  /** The penalties, falling. */
  lambda: Float64Array;
  /** The share of the null deviance that each solution explains. */
  devRatio: Float64Array;
  /** The deviance of the intercept alone. */
  nullDeviance: number;
  /** The classes of a binomial response. */
  levels?: string[];
}

export const lassoChecks = {
  family: withDefault(oneOf("gaussian", "binomial", "poisson"), "gaussian"),
  standardize: withDefault(boolean, true),
};

export const penaltyGridChecks = {
  nlambda: optional(integer({ atLeast: 1, atMost: limits.penalties })),
  lambdaMinRatio: optional(number({ above: 0, below: 1 })),
};

export const defaultPenalties = 100;

const penalties: Check<Float64Array> = (value, name) => {
  const given = oneOrMore(number({ atLeast: 0 }))(value, name);
  if (given.length === 0) refuse(name, "at least one penalty", value);
  checkLimit(given.length, limits.penalties, "The number of penalties");
  return Float64Array.from(given).sort().reverse();
};

/** Least-angle regression: every knot of the lasso's path, or each step of forward selection. */
export async function lars(matrices: SelectionData, given?: LarsOptions): Promise<LarsPath> {
  const options = readOptions("lars", given, {
    type: withDefault(oneOf("lasso", "stepwise"), "lasso"),
    maxSteps: optional(integer({ atLeast: 0, atMost: limits.iterations })),
    ...runChecks,
  });
  const warnings: Warning[] = [];
  const { names, columns, y } = readMatrix(matrices, "gaussian", collectInto(warnings));
  const request = {
    columns,
    response: y.values,
    stepwise: options.type === "stepwise",
    steps: options.maxSteps ?? 8 * Math.min(names.length, y.values.length - 1),
  };
  const { deviance, actions, ...path } = await runJob("lasso.leastAngle", request, options);
  const named = actions.map((step) =>
    step.map((action) => ({ name: at(names, action.column), ...action })),
  );
  return { names, ...path, actions: named, rss: deviance, warnings };
}

/** The lasso at each of a falling sequence of penalties, by coordinate descent, to convergence. */
export async function glmnet(matrices: SelectionData, given?: GlmnetOptions): Promise<GlmnetPath> {
  const { signal, onProgress, threads, ...settings } = readOptions("glmnet", given, {
    ...lassoChecks,
    ...penaltyGridChecks,
    lambda: optional(penalties),
    dfmax: optional(integer({ atLeast: 0 })),
    pmax: optional(integer({ atLeast: 0 })),
    ...runChecks,
  });
  const idle = (["nlambda", "lambdaMinRatio", "dfmax", "pmax"] as const).find(
    (name) => settings[name] !== undefined,
  );
  if (settings.lambda && idle)
    throw new InputError("BAD_OPTION", `${idle} does not apply together with lambda.`);
  settings.nlambda ??= defaultPenalties;
  const warnings: Warning[] = [];
  const { names, columns, y } = readMatrix(matrices, settings.family, collectInto(warnings));
  const { deviance, ...path } = await runJob(
    "lasso.grid",
    { columns, response: y.values, settings },
    { signal, onProgress, threads },
  );
  const devRatio = deviance.map((value) => 1 - value / path.nullDeviance);
  return { names, ...path, devRatio, levels: y.levels?.slice(), warnings };
}
