import type { StepRule } from "../../binding";
import { type PerRowInput, perRow } from "../data/weights";
import { Family } from "../families/family";
import type { FamilyOption } from "../families/options";
import { limits } from "../limits";
import { type RunOptions, runChecks } from "../native/jobs";
import {
  boolean,
  type Check,
  integer,
  number,
  oneOf,
  optional,
  record,
  withDefault,
} from "../options";
import { type TuningOptions, withDefaults } from "../persist/tuning";
import { type TreeOptions, treeControls } from "../terms/btree";
import { type Contrasts, contrastsByVariable } from "../terms/contrasts";
import { offsetOption } from "./prediction";
import type { SteeringOptions } from "./steering";

/** What glmboost, gamboost, mboost and blackboost all take. */
export interface BoostOptions extends RunOptions, TuningOptions {
  /** The loss. @default "gaussian" */
  family?: FamilyOption;
  /** The number of iterations. "auto" takes scaled steps, and chooses it by cross-validation. @default 100 */
  mstop?: number | "auto";
  /** The share of each fitted step that is kept, in (0, 1]. @default 0.1 */
  nu?: number;
  /** With "scaled" the fit does not depend on the unit of the response. @default "guarded" */
  stepRule?: StepRule;
  /**
   * Whole numbers count as repeated rows; others are rescaled to sum to the number of positive ones.
   * @default 1 each
   */
  weights?: PerRowInput;
  /** The start: one number, a column, or a number for each row. @default the family's */
  offset?: number | PerRowInput;
  /** Which rows risk() reports on; "oobag" is the held-out ones. @default "inbag" */
  risk?: "inbag" | "oobag";
  /** The weights of the out-of-bag risk. @default 1 for the rows of weight 0 */
  oobWeights?: PerRowInput;
  /** Ends the fit once the out-of-bag risk rises. @default false */
  stopIntern?: boolean;
  /** Prints progress to stderr. @default false */
  trace?: boolean;
}

/** The options of glmboost(). */
export interface GlmboostOptions extends BoostOptions, SteeringOptions {
  /** Subtracts each column's mean, without which the intercept is slow to be fitted. @default true */
  center?: boolean;
  /** By variable name: a name, or a matrix with a row for each level. @default "contr.poly" for ordered factors, else "contr.treatment" */
  contrasts?: Readonly<Record<string, Contrasts>>;
  /** Values that the formula names but that are no columns, such as the knots of ns(). */
  objects?: Readonly<Record<string, unknown>>;
}

/** The options of mboost(). */
export interface MboostOptions extends BoostOptions, SteeringOptions {
  /**
   * What a bare variable of the formula becomes. Under "bbs" a factor becomes bols. "bss" and "bns"
   * are old names of "bbs". @default "bbs"
   */
  baselearner?: "bbs" | "bols" | "btree" | "bss" | "bns";
  /** Values that the formula names but that are no columns: knots, penalties, graphs, margins. */
  objects?: Readonly<Record<string, unknown>>;
}

/** The options of gamboost(). */
export interface GamboostOptions extends MboostOptions {
  /** The df of the spline that a bare variable becomes. @default 4 */
  dfbase?: number;
}

/** The options of blackboost(). */
export interface BlackboostOptions extends BoostOptions, Omit<SteeringOptions, "binRoot"> {
  /** @default { testtype: "Teststatistic", mincriterion: 0, minsplit: 10, minbucket: 4, maxdepth: 2 } */
  treeControls?: Partial<TreeOptions>;
}

export const iterations = integer({ atLeast: 0, atMost: limits.iterations });
export const stepLength = number({ above: 0, atMost: 1 });

/** The default reads as undefined, so that a saved model names only another rule. */
export const stepRule: Check<StepRule | undefined> = (value = "guarded", name) => {
  const rule = oneOf("guarded", "scaled", "fixed")(value, name);
  return rule === "guarded" ? undefined : rule;
};

export const boostChecks = {
  family: Family.option,
  mstop: withDefault(iterations, 100),
  nu: withDefault(stepLength, 0.1),
  stepRule,
  weights: optional(perRow),
  offset: offsetOption,
  risk: withDefault(oneOf("inbag", "oobag"), "inbag"),
  oobWeights: optional(perRow),
  stopIntern: withDefault(boolean, false),
  trace: withDefault(boolean, false),
  ...runChecks,
};

export const linearChecks = {
  objects: withDefault(record, {}),
  center: withDefault(boolean, true),
  contrasts: optional(contrastsByVariable),
};
export const bareLearners = ["bbs", "bols", "btree", "bss", "bns"] as const;
export const additiveChecks = {
  baselearner: withDefault(oneOf(...bareLearners), "bbs"),
  objects: withDefault(record, {}),
};
export const dfbaseChecks = { dfbase: optional(number({ above: 0 })) };

/** For mstop "auto": trees deep enough for interactions, with leaves too large to follow single rows. */
export function soundTrees(options: Record<string, unknown>): unknown {
  const treeControls = withDefaults(options.treeControls, { maxdepth: 4, minbucket: 10 });
  return withDefaults({ ...options, treeControls }, { stepRule: "scaled" });
}

export const treeChecks = { treeControls: treeControls(2) };
