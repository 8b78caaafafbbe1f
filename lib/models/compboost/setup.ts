import type { StepRule } from "../../../binding";
import { type OptimizerOption, optimizerOption } from "../../boost/optimizers";
import { stepRule } from "../../boost/options";
import { type ValidationOptions, validationChecks, validationRows } from "../../boost/validation";
import { type Data, Table } from "../../data/table";
import { total } from "../../data/values";
import { columnName, type PerRowInput, perRow } from "../../data/weights";
import { InputError } from "../../errors";
import {
  anything,
  boolean,
  type Checked,
  nested,
  number,
  optional,
  text,
  withDefault,
} from "../../options";
import type { Warn } from "../../warnings";
import { type StopArgs, stopChecks } from "./loggers";
import { checkSuits, type Loss, type LossOption, lossOption, withoutOffset } from "./losses";
import { readRows } from "./rows";
import type { Setup, State } from "./state";

/** What the constructor and the wrappers share. */
export interface CompboostSettings extends ValidationOptions {
  /** No value may be missing. Every column but the target, weights and offset is a feature. */
  data: Data;
  /** A numeric column, or one of two classes. */
  target: string;
  /** @default "coordinateDescent" */
  optimizer?: OptimizerOption;
  /** @default "quadratic", or for classes "binomial" */
  loss?: LossOption;
  /** The share of each fitted step that is kept, in [0, 1]. @default 0.05 */
  learningRate?: number;
  /** With "scaled" the fit does not depend on the unit of the target. @default "guarded" */
  stepRule?: StepRule;
  /** The class whose probability is modelled. @default the first level */
  positive?: string;
  /**
   * How the validation rows are judged, and when their risk has levelled off.
   * @default { epsForBreak: 0, patience: 10 }
   */
  stopArgs?: StopArgs;
  /**
   * Whole numbers count as repeated rows; others are rescaled to sum to the number of positive ones.
   * @default 1 each
   */
  weights?: PerRowInput;
  /** A label for the data. @default "data" */
  id?: string;
}

/** What a new Compboost model is made from. */
export interface CompboostOptions extends CompboostSettings {
  /** Ends the first run once the validation risk has levelled off. @default false */
  earlyStop?: boolean;
  /** Ends it only when all stoppers agree, the iteration limit among them. @default false */
  stopAll?: boolean;
}

export const learningRate = number({ atLeast: 0, atMost: 1 });

export const settingsChecks = {
  data: anything,
  target: text,
  optimizer: optimizerOption,
  loss: optional(lossOption),
  learningRate: withDefault(learningRate, 0.05),
  stepRule,
  positive: optional(text),
  ...validationChecks,
  stopArgs: nested(stopChecks),
  weights: optional(perRow),
  id: withDefault(text, "data"),
};

export const constructorChecks = {
  ...settingsChecks,
  earlyStop: withDefault(boolean, false),
  stopAll: withDefault(boolean, false),
};

/** Refuses settings that conflict. */
export function checked(setup: Setup): Setup {
  const { loss, classes, stopArgs, idxOob, earlyStop, optimizer } = setup;
  checkSuits(loss, classes);
  if (stopArgs.lossOob) checkSuits(stopArgs.lossOob, classes);
  if (typeof (stopArgs.lossOob?.offset ?? 0) !== "number")
    throw new InputError("BAD_OPTION", "The offset of lossOob must be one number.");
  if (idxOob || !(earlyStop || optimizer.name === "hcwb")) return setup;
  throw new InputError(
    "BAD_OPTION",
    `${earlyStop ? "earlyStop" : 'The optimizer "hcwb"'} needs validation rows: give oobFraction or idxOob.`,
  );
}

/** A model without base-learners. `stopArgsGiven` is whether the user wrote any. */
export function newState(
  options: Checked<typeof constructorChecks>,
  stopArgsGiven: boolean,
  warn: Warn,
): State {
  const { target, positive, weights, id, optimizer, earlyStop, stopAll, stopArgs } = options;
  const table = new Table(options.data);
  const idxOob = validationRows(options, table.rows, warn);
  if (stopArgsGiven && !idxOob && !earlyStop)
    warn("OPTION_OVERRIDDEN", "stopArgs has no effect without validation rows.");
  const start = options.loss?.offset;
  const offset = typeof start === "number" ? undefined : start;
  const names = table.names().filter((name) => ![target, weights, offset].includes(name));
  const { rows, classes, features } = readRows(
    table,
    { target, features: names, positive, idxOob, weights, offset },
    warn,
  );
  const loss: Loss = options.loss ?? { name: classes ? "binomial" : "quadratic" };
  const setup = checked({
    id,
    target,
    classes,
    features,
    given: table.rows,
    idxOob,
    oobFraction: options.idxOob ? undefined : options.oobFraction,
    weights: columnName(weights),
    totalWeight: total(rows.train.weights),
    loss: typeof start === "object" ? withoutOffset(loss) : loss,
    offsetByRow: offset !== undefined,
    optimizer,
    learningRate: options.learningRate,
    stepRule: options.stepRule,
    earlyStop,
    stopAll,
    stopArgs,
    threshold: 0.5,
  });
  return { setup, rows, inputs: [], learners: [], loggers: [] };
}
