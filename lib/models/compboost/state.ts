import type { BasisDescription, MatrixDescription, StepRule } from "../../../binding";
import type { Fit } from "../../boost/fit";
import type { Optimizer, Patience } from "../../boost/optimizers";
import type { Variable } from "../../data/variable";
import { InputError, neededFor, quote, suggest } from "../../errors";
import type { CustomBaselearner } from "./custom-learner";
import type { Loss } from "./losses";
import type { Classes, Part } from "./part";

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
  /** Absent for "guarded". */
  stepRule?: StepRule;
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

/** What a time logger counts in. */
export type TimeUnit = "minutes" | "seconds" | "microseconds";

/**
 * Where the scores of validation rows start: at a constant fitted to their own response, as in R,
 * or at the model's offset, which makes the risk that of predict().
 */
export type OobOffset = "own" | "train";

type StopSettings = Patience & { lossOob?: Loss; oobOffset: OobOffset };

/** `automatic` marks those that train() adds. */
export type Logger = { id: string; useAsStopper: boolean; automatic?: boolean } & (
  | { name: "iteration"; maxIterations: number }
  | { name: "time"; maxTime?: number; unit: TimeUnit }
  | ({ name: "inbagRisk"; loss: Loss } & Patience)
  | ({ name: "oobRisk"; loss: Loss; oobOffset: OobOffset; rows?: Part } & Patience)
);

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

export function trainingRows({ rows }: State, purpose: string): NonNullable<State["rows"]> {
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

/** What saved.ts reads back. Every stored iteration is kept, not only those up to the current one. */
export function savedState(
  { setup, rows, inputs, learners, loggers, fit }: State,
  withData: boolean,
): object {
  const losses = [
    setup.loss,
    setup.stopArgs.lossOob,
    ...loggers.map((logger) => "loss" in logger && logger.loss),
  ];
  const read = new Set(learners.flatMap((learner) => learner.inputs));
  if (
    losses.some((loss) => loss && loss.name === "custom") ||
    inputs.some(({ custom }, position) => custom && read.has(position))
  ) {
    throw new InputError(
      "UNSUPPORTED",
      "A model with a custom loss or base-learner cannot be saved.",
    );
  }
  const { path, offset, optimizer, doubt, mstop: iteration } = fit?.parts ?? {};
  return {
    setup,
    inputs: inputs.map((input) => ({ ...input, custom: undefined })),
    learners,
    loggers: withData ? loggers : loggers.map((logger) => ({ ...logger, rows: undefined })),
    fit: fit && { iteration, offset, optimizer, doubt, path },
    rows: withData ? rows : undefined,
  };
}
