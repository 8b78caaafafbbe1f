import { isRecord } from "../../arrays";
import { iterations } from "../../boost/options";
import type { Data } from "../../data/table";
import { runSteps } from "../../native/steps";
import {
  anything,
  boolean,
  type Check,
  type Checked,
  optional,
  readOptions,
  record,
  withDefault,
} from "../../options";
import { fitModel, type TuningOptions } from "../../persist/tuning";
import { collectInto, type Warning } from "../../warnings";
import { type Addition, componentAdditions, withAdditions } from "./additions";
import { Compboost, snapshot } from "./compboost";
import { degreesOfFreedom, type SplineArguments, splineChecks } from "./learner-options";
import { readLogger, timeUnit } from "./loggers";
import type { LossOption } from "./losses";
import { type CompboostSettings, newState, settingsChecks } from "./setup";
import type { State, TimeUnit } from "./state";
import { type TrainOptions, trainChecks } from "./training";

/** What the three wrappers share. */
interface WrapperOptions extends CompboostSettings, TrainOptions, TuningOptions {
  /** With 0 the model is returned untrained. "auto" takes scaled steps, and chooses it by cross-validation. @default 100 */
  iterations?: number | "auto";
  /** The df of each categorical feature's ridge. @default 2 for boostLinear, else 1 */
  dfCat?: number;
}

/** The options of boostLinear(). */
export interface BoostLinearOptions extends WrapperOptions {
  /** Whether each line has one. @default true */
  intercept?: boolean;
}

/** The options of boostSplines() and boostComponents(). */
export interface BoostSplinesOptions extends WrapperOptions, SplineArguments {
  /** The unit of the logger `time`, or null for none. @default "microseconds" */
  stopTime?: TimeUnit | null;
  /** For each name, a logger `risk<name>` of a loss on some rows, which hold the target too. */
  additionalRiskLogs?: Readonly<
    Record<
      string,
      {
        /** The rows to judge. */
        data: Data;
        /** @default the model's loss, without its offset */
        loss?: LossOption;
      }
    >
  >;
}

const wrapperChecks = {
  ...settingsChecks,
  iterations: withDefault(iterations, 100),
  ...trainChecks,
};

const stopTime: Check<TimeUnit | null> = (value, name) =>
  value === null ? null : timeUnit(value, name);

const smoothChecks = {
  ...wrapperChecks,
  ...splineChecks,
  dfCat: withDefault(degreesOfFreedom, 1),
  stopTime,
  additionalRiskLogs: optional(record),
};

type Options = Checked<typeof wrapperChecks> & { dfCat: number } & Partial<
    Pick<Checked<typeof smoothChecks>, "stopTime" | "additionalRiskLogs">
  >;

interface Recipe {
  numeric(feature: number): Addition[];
  /** Whether validation rows stop the run even without stopArgs. */
  alwaysStops?: boolean;
}

function withLoggers(state: State, { stopTime: unit, additionalRiskLogs = {} }: Options): State {
  const risks = Object.entries(additionalRiskLogs).map(([name, given]) => {
    const settings = readOptions(`additionalRiskLogs.${name}`, given, {
      data: anything,
      loss: anything,
    });
    return readLogger(state, "oobRisk", false, `risk${name}`, settings);
  });
  const time = unit ? [readLogger(state, "time", false, "time", { unit })] : [];
  return { ...state, loggers: [...time, ...risks] };
}

async function boost(
  given: unknown,
  options: Options,
  { numeric, alwaysStops = false }: Recipe,
): Promise<Compboost> {
  const { signal, onProgress, threads, trace, dfCat: df } = options;
  signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const stopArgsGiven = isRecord(given) && given.stopArgs !== undefined;
  const bare = newState(
    { ...options, earlyStop: false, stopAll: false },
    stopArgsGiven,
    collectInto(warnings),
  );
  const earlyStop = bare.setup.idxOob !== undefined && (alwaysStops || stopArgsGiven);
  const additions = bare.setup.features.flatMap(({ levels }, feature): Addition[] =>
    levels
      ? [{ features: [feature], id: "ridge", spec: { name: "categoricalRidge", df } }]
      : numeric(feature),
  );
  // The loggers come first, as they copy rows of the user's.
  const logging = withLoggers({ ...bare, setup: { ...bare.setup, earlyStop } }, options);
  const deferred = options.iterations > 0;
  const state = await runSteps(withAdditions(logging, additions, { deferred }), options);
  const model = new Compboost({ [snapshot]: { state, warnings } });
  return options.iterations > 0
    ? model.train(options.iterations, { signal, onProgress, threads, trace })
    : model;
}

function tunable(given: unknown, fit: (given: unknown) => Promise<Compboost>): Promise<Compboost> {
  const data = isRecord(given) ? given.data : undefined;
  return fitModel(given, { steps: "iterations", data, seeded: true }, fit);
}

function splineOf(options: Checked<typeof splineChecks>): Checked<typeof splineChecks> {
  const { degree, nKnots, spacing, penalty, df, differences, binRoot, cacheType } = options;
  return { degree, nKnots, spacing, penalty, df, differences, binRoot, cacheType };
}

/**
 * Trains a Compboost model with a line for each numeric column and a ridge for each categorical one.
 * It stops early if it has both validation rows and `stopArgs`.
 */
export function boostLinear(settings: BoostLinearOptions): Promise<Compboost> {
  return tunable(settings, (given) => {
    const options = readOptions("boostLinear", given, {
      ...wrapperChecks,
      dfCat: withDefault(degreesOfFreedom, 2),
      intercept: withDefault(boolean, true),
    });
    const spec = {
      name: "polynomial",
      degree: 1,
      intercept: options.intercept,
      binRoot: 0,
    } as const;
    return boost(given, options, {
      numeric: (feature) => [{ features: [feature], id: "linear", spec }],
    });
  });
}

/** The same with a P-spline for each numeric column. */
export function boostSplines(settings: BoostSplinesOptions): Promise<Compboost> {
  return tunable(settings, (given) => {
    const options = readOptions("boostSplines", given, smoothChecks);
    const spec = { name: "pSpline", ...splineOf(options) } as const;
    return boost(given, options, {
      numeric: (feature) => [{ features: [feature], id: "spline", spec }],
    });
  });
}

/** The same with a line and a centred P-spline for each. It stops early whenever it has validation rows. */
export function boostComponents(settings: BoostSplinesOptions): Promise<Compboost> {
  return tunable(settings, (given) => {
    const options = readOptions("boostComponents", given, smoothChecks);
    const numeric = (feature: number): Addition[] => componentAdditions(feature, splineOf(options));
    return boost(given, options, { numeric, alwaysStops: true });
  });
}
