import type { StoppingDescription } from "../../../binding";
import type { LoggerDescription } from "../../boost/operations";
import { type PatienceOptions, patienceChecks, whenLevelled } from "../../boost/optimizers";
import type { ColumnInput } from "../../data/column";
import { type Data, Table } from "../../data/table";
import { total } from "../../data/values";
import { InputError, naming, quote } from "../../errors";
import { limits } from "../../limits";
import {
  anything,
  boolean,
  integer,
  number,
  oneOf,
  optional,
  record,
  text,
  withDefault,
} from "../../options";
import { variant } from "../../variant";
import type { Warn } from "../../warnings";
import { codeInputs, fromPart } from "./inputs";
import {
  areSame,
  checkSuits,
  describeLoss,
  type Loss,
  type LossOption,
  lossOption,
  startOf,
  withoutOffset,
} from "./losses";
import type { Part } from "./part";
import { CompboostResponse } from "./response";
import { readLoggerRows } from "./rows";
import type { Logger, OobOffset, State, TimeUnit } from "./state";

/** How the validation rows are judged, and when their risk has levelled off. */
export interface StopArgs extends PatienceOptions {
  /** @default the model's loss, without its offset */
  lossOob?: LossOption;
  /** @default "own" */
  oobOffset?: OobOffset;
}

/** The arguments of each type of logger. */
export interface LoggerArguments {
  /** Counts the iterations; a stopper ends the run at `maxIterations`. */
  iteration: { maxIterations: number };
  /** Records the time taken. */
  time: {
    /** A stopper needs it. */
    maxTime?: number;
    /** @default "microseconds" */
    unit?: TimeUnit;
  };
  /** Records the risk of the training rows. */
  inbagRisk: PatienceOptions & {
    /** @default the model's loss */
    loss?: LossOption;
  };
  /** Records the risk of other rows. */
  oobRisk: PatienceOptions & {
    /** @default the model's loss, without its offset */
    loss?: LossOption;
    /** The rows to judge. */
    data: Data;
    /** @default the target column of `data` */
    response?: ColumnInput | CompboostResponse;
    /** @default "own" */
    oobOffset?: OobOffset;
  };
}

const microseconds: Record<TimeUnit, number> = {
  minutes: 6e7,
  seconds: 1e6,
  microseconds: 1,
};
export const timeUnit = withDefault(oneOf("minutes", "seconds", "microseconds"), "microseconds");
const oobOffset = withDefault(oneOf("own", "train"), "own");

export const stopChecks = { ...patienceChecks, lossOob: optional(lossOption), oobOffset };

const riskChecks = { loss: optional(lossOption), ...patienceChecks };
const loggerSpec = variant("Logger", {
  iteration: { maxIterations: integer({ atLeast: 0, atMost: limits.iterations }) },
  time: { maxTime: optional(number({ atLeast: 0 })), unit: timeUnit },
  inbagRisk: riskChecks,
  oobRisk: { ...riskChecks, data: anything, response: anything, oobOffset },
});

export function readLogger(
  { setup, loggers }: State,
  type: unknown,
  stops: unknown,
  name: unknown,
  given: unknown,
): Logger {
  const common = {
    id: text(name, "id"),
    useAsStopper: withDefault(boolean, false)(stops, "useAsStopper"),
  };
  const options = optional(record)(given, "The arguments of the logger");
  const spec = loggerSpec({ ...options, name: text(type, "type") }, "type");
  const taken = ["baselearner", "train_risk", ...loggers.map(({ id }) => id)];
  if (setup.idxOob) taken.push("oob_risk");
  if (spec.name !== "iteration") taken.push("_iterations");
  if (taken.includes(common.id))
    throw new InputError("BAD_OPTION", `The logs have a column ${quote(common.id)} already.`);
  if (spec.name === "time" && common.useAsStopper && spec.maxTime === undefined)
    throw new InputError("BAD_OPTION", "A time logger needs maxTime to be a stopper.");
  if (spec.name === "iteration" || spec.name === "time") return { ...common, ...spec };
  const loss = spec.loss ?? withoutOffset(setup.loss);
  checkSuits(loss, setup.classes);
  if (spec.name === "inbagRisk") return { ...common, ...spec, loss: withoutOffset(loss) };
  const { data, response, ...settings } = spec;
  const labels = response instanceof CompboostResponse ? response.getLabels() : response;
  const byRow = typeof loss.offset === "number" ? undefined : loss.offset;
  const rows = naming(common.id, () => readLoggerRows(new Table(data), setup, labels, byRow));
  return { ...common, ...settings, loss: byRow === undefined ? loss : withoutOffset(loss), rows };
}

/** The user's loggers, and those that a first run adds. */
export function withAutomatic({ setup, loggers }: State, iteration: number, warn: Warn): Logger[] {
  const all = loggers.filter(({ automatic }) => !automatic);
  const counter = all.find((logger) => logger.name === "iteration");
  if (counter?.useAsStopper && counter.maxIterations !== iteration) {
    warn(
      "OPTION_OVERRIDDEN",
      `The logger ${quote(counter.id)} sets the iterations to ${counter.maxIterations}, in place of ${iteration}.`,
    );
  }
  const automatic = true;
  if (!counter)
    all.push({
      name: "iteration",
      id: "_iterations",
      useAsStopper: true,
      maxIterations: iteration,
      automatic,
    });
  if (!setup.idxOob) return all;
  const { lossOob: loss = withoutOffset(setup.loss), ...rule } = setup.stopArgs;
  return [
    ...all,
    { name: "oobRisk", id: "oob_risk", useAsStopper: setup.earlyStop, loss, ...rule, automatic },
  ];
}

/** Those that have a log in the path, in its order. */
export function recording(loggers: readonly Logger[]): Exclude<Logger, { name: "iteration" }>[] {
  return loggers.filter((logger) => logger.name !== "iteration");
}

/** Where an out-of-bag logger's scores start; undefined for the model's constant. */
export function startOfScores(
  { setup }: State,
  { loss, oobOffset: start }: { loss: Loss; oobOffset: OobOffset },
  rows: Part,
  own: boolean,
): number | Float64Array | undefined {
  if (rows.offset && (own || start === "train")) return rows.offset;
  if (start === "own" || loss.offset !== undefined) {
    if (setup.classes && loss.offset === undefined && new Set(rows.y).size < 2) {
      throw new InputError(
        "BAD_RESPONSE",
        'its rows have only one class, so they need oobOffset: "train".',
      );
    }
    return startOf(loss, setup.classes, rows);
  }
  if (!setup.offsetByRow) return undefined;
  throw new InputError(
    "BAD_OPTION",
    'oobOffset "train" needs the offset of its rows too; give the offset as a column.',
  );
}

export function describeLoggers(
  state: State,
  rows: { train: Part; oob?: Part },
  warn: Warn,
): LoggerDescription[] {
  const { classes, loss: modelLoss } = state.setup;
  const risk = (loss: Loss, { y, weights }: Part, divisor?: number) => ({
    kind: "risk" as const,
    family: describeLoss(loss, classes, divisor),
    response: { columns: [y] },
    weights,
  });
  return recording(state.loggers).map((logger) =>
    naming(logger.id, (): LoggerDescription => {
      if (logger.name === "time") return { kind: "time" };
      if (logger.name === "inbagRisk")
        return areSame(logger.loss, modelLoss)
          ? { kind: "trainingRisk" }
          : risk(logger.loss, rows.train);
      const part = logger.automatic ? rows.oob : logger.rows;
      if (!part)
        throw new InputError("NEEDS_DATA", "its rows were not saved, so training cannot go on.");
      return {
        ...risk(logger.loss, part, total(part.weights)),
        columns: codeInputs(state, state.learners, fromPart(state, part, warn)),
        offset: startOfScores(state, logger, part, !logger.automatic),
      };
    }),
  );
}

/** A logged value as the user reads it. */
export function reading({ setup }: State, logger: Logger, logged: number): number {
  if (logger.name === "time") return Math.floor(logged / microseconds[logger.unit]);
  return logger.name === "inbagRisk" ? logged / setup.totalWeight : logged;
}

/** How a first run ends. `limit` is where its iterations are used up, and `mstop` the most it may take. */
export function endOfRun(
  { setup, loggers }: State,
  iteration: number,
): { limit: number; mstop: number; stopping?: StoppingDescription } {
  const counts = loggers.flatMap((logger) =>
    logger.name === "iteration" && logger.useAsStopper ? [logger.maxIterations] : [],
  );
  const limit = counts.length > 0 ? (setup.stopAll ? Math.max : Math.min)(...counts) : iteration;
  const parts = recording(loggers).flatMap((logger, log): StoppingDescription[] => {
    if (!logger.useAsStopper) return [];
    if (logger.name === "time")
      return [
        { kind: "reached", log, value: Math.ceil(logger.maxTime ?? 0) * microseconds[logger.unit] },
      ];
    return [
      whenLevelled(logger, {
        log,
        afterMomentum: logger.automatic && setup.optimizer.name === "hcwb",
      }),
    ];
  });
  if (parts.length === 0 || limit === 0) return { limit, mstop: limit };
  if (!setup.stopAll) return { limit, mstop: limit, stopping: { kind: "any", parts } };
  const stopping: StoppingDescription = {
    kind: "all",
    parts: [...parts, { kind: "reached", value: limit }],
  };
  return { limit, mstop: limits.iterations, stopping };
}
