import type { BasisDescription, MatrixDescription } from "../../../binding";
import type { Fit } from "../../boost/fit";
import type { Optimizer } from "../../boost/optimizers";
import type { Column } from "../../data/column";
import type { Variable } from "../../data/variable";
import { InputError, quote, suggest } from "../../errors";
import { neededFor } from "../../persist/model";
import type { CustomBaselearner } from "./custom-learner";
import type { Logger, StopSettings } from "./loggers";
import type { Loss } from "./losses";

/** The negative class, then the positive. */
export type Classes = [negative: string, positive: string];

/** Complete rows in memory of our own. */
export interface Part {
  /** By feature. A logger's rows may lack some. */
  columns: (Column | null)[];
  /** With classes, 1 for the positive one and 0 for the other. */
  y: Float64Array;
  weights: Float64Array;
  offset?: Float64Array;
}

/** What the constructor settles. */
export interface Setup {
  id: string;
  target: string;
  classes?: Classes;
  /** With the ranges of the training rows, and their levels in order of first appearance. */
  features: Variable[];
  /** The number of rows, those for validation included. */
  given: number;
  idxOob?: number[];
  oobFraction?: number;
  /** The column of the weights. */
  weights?: string;
  /** Of the training rows. It turns the engine's risks into means. */
  totalWeight: number;
  /** An offset that was an array is a part of the rows. */
  loss: Loss;
  offsetByRow: boolean;
  optimizer: Optimizer;
  learningRate: number;
  earlyStop: boolean;
  stopAll: boolean;
  stopArgs: StopSettings;
  threshold: number;
}

/** One column that the engine reads, and how it comes from a feature. */
export interface Input {
  feature: number;
  /** The number of points that the training rows are rounded to. */
  bins?: number;
  power?: { centre: number; exponent: number };
  custom?: { functions: CustomBaselearner; column: number; size: number };
}

export const learnerTypes = [
  "intercept",
  "polynomial",
  "pSpline",
  "categoricalRidge",
  "categoricalBinary",
  "centered",
  "tensor",
  "custom",
] as const;

/** The type that a base-learner reports, which may be the intercept. */
export type LearnerType = (typeof learnerTypes)[number];

/** A base-learner as it was built on the training rows. */
export interface Learner {
  name: string;
  type: LearnerType;
  features: number[];
  inputs: number[];
  basis: BasisDescription;
  size: number;
  /** Without its lambda, unless there is one for each margin. */
  penalty: MatrixDescription;
  /** As it was asked for; one for each margin of an anisotropic tensor, and so is `lambda`. */
  df: number[];
  /** The df that lambda is solved for, in the model and in each fold. */
  targetDf?: number;
  /** Absent until it has been solved. */
  lambda?: number[];
  /** A binned line's unbinned input, and what its own is centred at. */
  line?: { raw: number; centre: number };
  /** The level that a binary learner indicates. */
  level?: number;
  functions?: CustomBaselearner;
}

/** All of a model. It is replaced and never changed, so copies of a model can share it. */
export interface State {
  readonly setup: Readonly<Setup>;
  /** Absent in a model loaded without its data. */
  readonly rows?: { train: Part; oob?: Part };
  readonly inputs: readonly Input[];
  /** In order of adding. The engine has them in order of name. */
  readonly learners: readonly Learner[];
  readonly loggers: readonly Logger[];
  readonly fit?: Fit;
}

export function rowsOf({ rows }: State, purpose: string): NonNullable<State["rows"]> {
  return neededFor(purpose, rows);
}

export function fitOf({ fit }: State, purpose: string): Fit {
  if (fit) return fit;
  throw new InputError("UNSUPPORTED", `${purpose} needs a trained model; await train() first.`);
}

function positionOf(items: readonly { name: string }[], name: unknown, what: string): number {
  const names = items.map((item) => item.name);
  const position = typeof name === "string" ? names.indexOf(name) : -1;
  if (position >= 0) return position;
  const hint = suggest(String(name), names);
  throw new InputError("BAD_OPTION", `There is no ${what} ${quote(name)}.${hint}`);
}

export function featureNamed({ setup }: State, name: unknown): number {
  return positionOf(setup.features, name, "feature");
}

export function learnerNamed({ learners }: State, name: unknown): Learner {
  return learners[positionOf(learners, name, "base-learner")] as Learner;
}

/** What a base-learner's importance is credited to. */
export function featureLabel({ setup }: State, { features }: Learner): string {
  return features.map((feature) => setup.features[feature]?.name).join("_") || "intercept";
}
