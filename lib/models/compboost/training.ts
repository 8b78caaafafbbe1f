import type { Progress } from "../../../binding";
import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import type { Monitoring } from "../../boost/operations";
import { describeOptimizer } from "../../boost/optimizers";
import { InputError } from "../../errors";
import { type RunOptions, runChecks } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { type Checked, integer, withDefault } from "../../options";
import { traceLine } from "../../system";
import { formatNumber, visible } from "../../text/format";
import type { Warn } from "../../warnings";
import { warnOfAdditions } from "./additions";
import { describeLoggers, endOfRun, reading, recording, withAutomatic } from "./loggers";
import { type State, trainingRows } from "./state";
import { fitSettingsOf, trainingOf } from "./structure";

/** What train() takes. */
export interface TrainOptions extends RunOptions {
  /** Prints to stderr after every so many iterations; -1 prints about 40 lines. @default 0, never */
  trace?: number;
}

export const trainChecks = { trace: withDefault(integer({ atLeast: -1 }), 0), ...runChecks };

type Options = Checked<typeof trainChecks>;

function monitoringOf(state: State, limit: number, { trace }: Options, warn: Warn): Monitoring {
  const loggers = describeLoggers(state, trainingRows(state, "Training"), warn);
  if (trace === 0) return loggers.length > 0 ? { loggers } : {};
  const report: NonNullable<Monitoring["trace"]>["report"] = ({ iteration, risk, logs }) => {
    const values = recording(state.loggers).map(
      (logger, k) =>
        `  ${visible(logger.id)} = ${formatNumber(reading(state, logger, at(logs, k)))}`,
    );
    const mean = formatNumber(risk / state.setup.totalWeight);
    traceLine(`${iteration}/${limit}  risk = ${mean}${values.join("")}`);
  };
  const every = trace > 0 ? Math.min(trace, 2 ** 31 - 1) : Math.max(1, Math.round(limit / 40));
  return { loggers, trace: { every, report } };
}

/** Progress in mean risks, towards `limit` even if the stoppers may take the run past it. */
function runOptions(
  { setup }: State,
  limit: number,
  { signal, threads, onProgress }: Options,
): RunOptions {
  const relay = ({ done, total, risk = Number.NaN }: Progress): void =>
    onProgress?.({
      done,
      total: Math.min(total, Math.max(limit, done + 1)),
      risk: risk / setup.totalWeight,
    });
  return { signal, threads, onProgress: onProgress && relay };
}

async function firstRun(
  untrained: State,
  iteration: number,
  options: Options,
  warn: Warn,
): Promise<State> {
  if (untrained.learners.length === 0)
    throw new InputError(
      "BAD_OPTION",
      "train() needs a base-learner; add one with addBaselearner().",
    );
  const began = performance.now();
  const state = { ...untrained, loggers: withAutomatic(untrained, iteration, warn) };
  const { train } = trainingRows(state, "Training");
  await runSteps(warnOfAdditions(state, warn), { signal: options.signal });
  const { limit, ...end } = endOfRun(state, iteration);
  const validation = recording(state.loggers).findIndex(({ automatic }) => automatic);
  const settings = {
    ...fitSettingsOf(state, describeOptimizer(state.setup.optimizer, validation)),
    ...end,
    selection: { given: train.y.length },
    monitoring: monitoringOf(state, limit, options, warn),
    strictDf: true,
  };
  const fit = await Fit.run(
    settings,
    trainingOf(state, train),
    runOptions(state, limit, options),
    warn,
  );
  const { structure, smoothing, path, mstop } = fit.parts;
  if (options.trace !== 0) {
    const seconds = formatNumber((performance.now() - began) / 1000, 2);
    const risk = formatNumber(at(path.risk, mstop) / state.setup.totalWeight, 2);
    traceLine(`Trained ${mstop} iterations in ${seconds} seconds. Training risk: ${risk}`);
  }
  const lambdas = new Map(structure.terms.map(({ name }, k) => [name, smoothing[k]?.lambda ?? 0]));
  const learners = state.learners.map((learner) => ({
    ...learner,
    lambda: learner.lambda ?? [lambdas.get(learner.name) ?? 0],
  }));
  return { ...state, learners, fit };
}

/** The model at `iteration` iterations in all. Only a first run asks the stoppers. */
export async function trained(
  state: State,
  iteration: number,
  options: Options,
  warn: Warn,
): Promise<State> {
  const { fit } = state;
  options.signal?.throwIfAborted();
  if (fit && iteration <= fit.computed) return { ...state, fit: fit.at(iteration) };
  if (!fit?.computed) return firstRun(state, iteration, options, warn);
  const monitoring = monitoringOf(state, iteration, options, warn);
  return {
    ...state,
    fit: await fit.extendedTo(iteration, runOptions(state, iteration, options), monitoring),
  };
}
