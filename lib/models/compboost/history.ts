import { at, firstSmallest, positions } from "../../arrays";
import { byCodePoint } from "../../data/factor";
import { InputError } from "../../errors";
import { boolean, integer, optional, withDefault } from "../../options";
import { reading, recording } from "./loggers";
import { featureLabel, fitOf, type Learner, type State } from "./state";
import { inEngineOrder } from "./structure";

/** A row for the start and one for each iteration, with a column for each logger by its id. */
export type LoggerData = {
  /** "intercept" in row 0. */
  baselearner: string[];
  /** The mean training loss. */
  train_risk: Float64Array;
} & Record<string, Float64Array | string[]>;

/** A base-learner's or a feature's total change of the training risk. */
export interface FeatureImportance {
  /** The base-learner or the feature. */
  name: string;
  /** The sum of the sizes of its changes. */
  value: number;
}

/** Summed coefficients by base-learner, those of a ridge by level; then the start. */
export type Coefficients = { offset: number | Float64Array } & Record<
  string,
  Float64Array | Record<string, number> | number
>;

/** The base-learner of each iteration so far: the model's, or the momentum model's. */
export function selectedLearners(state: State, ofMomentum = false): Learner[] {
  const { path, mstop } = fitOf(state, "The selection").parts;
  const ordered = inEngineOrder(state.learners);
  const steps = (ofMomentum ? path.momentum : path)?.learners.subarray(0, mstop) ?? [];
  return Array.from(steps, (position) => at(ordered, position));
}

export function inbagRisk(state: State): Float64Array {
  const { path, mstop } = fitOf(state, "The risk").parts;
  return path.risk.subarray(0, mstop + 1).map((risk) => risk / state.setup.totalWeight);
}

/** A logger's values from iteration 0, if there is one of this id. */
export function logOf(state: State, id: string): Float64Array | undefined {
  const { path, mstop } = fitOf(state, "The log").parts;
  const logger = state.loggers.find((other) => other.id === id);
  if (!logger) return undefined;
  if (logger.name === "iteration") return Float64Array.from(positions(mstop + 1));
  const log = at(path.logs ?? [], recording(state.loggers).indexOf(logger));
  return log.subarray(0, mstop + 1).map((value) => reading(state, logger, value));
}

export function loggerData(state: State): LoggerData {
  const loggers = [...state.loggers].sort((a, b) => byCodePoint(a.id, b.id));
  const columns = loggers.map(({ id, name }) => {
    const log = logOf(state, id);
    return [id, name === "iteration" ? log : log?.fill(Number.NaN, 0, 1)];
  });
  const baselearner = ["intercept", ...selectedLearners(state).map(({ name }) => name)];
  return { ...Object.fromEntries(columns), baselearner, train_risk: inbagRisk(state) };
}

export function bestIteration(state: State): number | null {
  const log = state.fit && logOf(state, "oob_risk");
  return log ? firstSmallest(log) : null;
}

export function featureImportance(
  state: State,
  most: unknown,
  aggregate: unknown,
): FeatureImportance[] {
  const count = optional(integer({ atLeast: 1 }))(most ?? undefined, "numFeats");
  const byFeature = withDefault(boolean, false)(aggregate, "aggregateBlByFeat");
  const risk = inbagRisk(state);
  const sums = new Map<string, number>();
  selectedLearners(state).forEach((learner, m) => {
    const name = byFeature ? featureLabel(state, learner) : learner.name;
    sums.set(name, (sums.get(name) ?? 0) + Math.abs(at(risk, m) - at(risk, m + 1)));
  });
  if (count !== undefined && count > sums.size) {
    throw new InputError(
      "BAD_OPTION",
      `numFeats is ${count}, but only ${sums.size} ${byFeature ? "features" : "base-learners"} have been selected.`,
    );
  }
  return Array.from(sums, ([name, value]) => ({ name, value }))
    .sort((a, b) => b.value - a.value)
    .slice(0, count);
}

/** The start: one number, or one for each training row. Without those rows, only the constant part. */
export function offsetOf(state: State): number | Float64Array {
  const fit = fitOf(state, "The offset");
  return state.rows?.train.offset ? fit.at(0).fitted("The offset") : (fit.constant ?? 0);
}

export function coefficients(state: State): Coefficients {
  const { predictor } = fitOf(state, "getCoef()");
  const ordered = inEngineOrder(state.learners);
  const entries = predictor.coefficients(predictor.used).map((values, k) => {
    const { name, type, features } = at(ordered, at(predictor.used, k));
    const levels = type === "categoricalRidge" && state.setup.features[features[0] ?? 0]?.levels;
    return [
      name,
      levels ? Object.fromEntries(levels.map((level, j) => [level, values[j]])) : values,
    ];
  });
  return { ...Object.fromEntries(entries), offset: offsetOf(state) };
}
