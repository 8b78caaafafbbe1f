import { at, evenlySpaced, isArrayLike, positions } from "../../arrays";
import { cellsOf } from "../../boost/contribution";
import { oneRow } from "../../boost/explain";
import { byCodePoint } from "../../data/factor";
import { InputError, quote } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { arrayOf, boolean, integer, number, readOptions, refuse, withDefault } from "../../options";
import type { Warn } from "../../warnings";
import {
  type FeatureImportance,
  featureImportance,
  inbagRisk,
  logOf,
  selectedLearners,
} from "./history";
import { effects, NewRows, newDataChecks } from "./predict";
import { featureLabel, featureNamed, fitOf, type Learner, learnerNamed, type State } from "./state";

/** Equally spaced values over a feature's training range, or its levels in order of code point. */
export interface EffectAxis {
  /** The feature's name. */
  feature: string;
  /** The points or the levels. */
  values: number[] | string[];
}

/** An effect along one feature: raw, with no offset and not centred. */
export interface EffectCurve extends EffectAxis {
  /** At each of `values`. */
  effect: Float64Array;
}

/** An effect on all pairs of two axes' values, the first axis running fastest. */
export interface EffectSurface {
  /** In the tensor's order, but a numeric feature before a categorical one. */
  axes: [EffectAxis, EffectAxis];
  /** At each pair. */
  effect: Float64Array;
}

/** The iterations that selected a base-learner, and its running share of all iterations. */
export interface BaselearnerTrace {
  /** The base-learner's name. */
  name: string;
  /** Those that selected it. */
  iterations: number[];
  /** The running share after each of them. */
  heights: number[];
}

/** One row's score taken apart. */
export interface RowContributions {
  /** For each feature or base-learner, the largest first; 0 if it was never selected. */
  terms: {
    /** The feature or the base-learner. */
    name: string;
    /** The row's value in each feature that it reads. */
    values: Record<string, number | string | boolean | null>;
    /** What it adds to the score. */
    contribution: number;
  }[];
  /** The start of the score, before any term. */
  offset: number;
  /** The sum of both. */
  score: number;
}

const pointCount = withDefault(integer({ atLeast: 10, atMost: limits.gridPoints }), 100);
const byFeature = (given: unknown): boolean => withDefault(boolean, true)(given, "aggregate");

/** The numbers behind the plots of a Compboost model, at its current iteration. All are plain data. */
export class CompboostPlotData {
  readonly #state: State;
  readonly #warn: Warn;

  /** It comes from a model's `plotData`. */
  constructor(state: State, warn: Warn) {
    this.#state = state;
    this.#warn = warn;
  }

  /** The training risk from iteration 0, and that of the logger oob_risk from iteration 1. */
  risk(): { inbag: Float64Array; oob?: Float64Array } {
    const oob = logOf(this.#state, "oob_risk")?.slice(1);
    return { inbag: inbagRisk(this.#state), ...(oob && { oob }) };
  }

  /** The effect of a base-learner of one feature, on `npoints` points (100). */
  baselearner(blname: string, npoints?: number): EffectCurve {
    const learner = this.#withFeatures(blname, 1);
    const { axis, codes } = this.#axis(at(learner.features, 0), npoints);
    return { ...axis, effect: this.#effect(learner, () => codes, codes.length) };
  }

  /** The summed effect of a feature's selected univariate base-learners, and each of them by name. */
  peUni(
    feat: string,
    npoints?: number,
  ): EffectCurve & { individual: Record<string, Float64Array> } {
    const feature = featureNamed(this.#state, feat);
    const { axis, codes } = this.#axis(feature, npoints);
    const own = ({ features }: Learner): boolean =>
      features.length === 1 && features[0] === feature;
    const parts = effects(this.#state, () => codes, codes.length, own);
    const effect = [...parts.values()].reduce(
      (left, right) => call("data.apply", { name: "+", left, right }),
      new Float64Array(codes.length),
    );
    return { ...axis, effect, individual: Object.fromEntries(parts) };
  }

  /** The effect of a tensor, on `npoints` points (100) of each numeric feature. */
  tensor(tname: string, npoints?: number): EffectSurface {
    const learner = this.#withFeatures(tname, 2);
    const margins = learner.features.map((feature) => ({
      feature,
      ...this.#axis(feature, npoints),
    }));
    margins.sort((a, b) => Number(a.categorical) - Number(b.categorical));
    const [fast, slow] = [at(margins, 0), at(margins, 1)];
    if (fast.feature === slow.feature)
      throw new InputError(
        "BAD_OPTION",
        `${quote(tname)} has one feature twice, so it is no surface.`,
      );
    const period = fast.codes.length;
    const length = period * slow.codes.length;
    checkLimit(length, limits.gridPoints, `The number of points for ${tname}`);
    const source = (feature: number): Float64Array =>
      Float64Array.from({ length }, (_, k) =>
        feature === fast.feature
          ? at(fast.codes, k % period)
          : at(slow.codes, Math.floor(k / period)),
      );
    return { axes: [fast.axis, slow.axis], effect: this.#effect(learner, source, length) };
  }

  /** The `numFeats` (all) largest importances, by feature unless `aggregate` is false. */
  featureImportance(numFeats?: number | null, aggregate?: boolean): FeatureImportance[] {
    return featureImportance(this.#state, numFeats, byFeature(aggregate));
  }

  /** The running sums of `value` (1, or one for each iteration) over the iterations, highest first. */
  baselearnerTraces(value: number | ArrayLike<number> = 1): BaselearnerTrace[] {
    const selected = selectedLearners(this.#state);
    const values = isArrayLike(value)
      ? arrayOf(number())(value, "value")
      : selected.map(() => number()(value, "value"));
    if (values.length !== selected.length)
      refuse("value", `one number, or one for each of the ${selected.length} iterations`, value);
    const traces = new Map<string, BaselearnerTrace>();
    selected.forEach(({ name }, m) => {
      const trace = traces.get(name) ?? { name, iterations: [], heights: [] };
      trace.iterations.push(m + 1);
      trace.heights.push((trace.heights.at(-1) ?? 0) + at(values, m) / selected.length);
      traces.set(name, trace);
    });
    return [...traces.values()].sort((a, b) => (b.heights.at(-1) ?? 0) - (a.heights.at(-1) ?? 0));
  }

  /** One row's score by feature, or by base-learner if `aggregate` is false. */
  individualContribution(row: object, aggregate?: boolean): RowContributions {
    const state = this.#state;
    const { predictor, constant } = fitOf(state, "A contribution");
    const options = readOptions("individualContribution", {}, newDataChecks);
    const { table, source } = new NewRows(state, oneRow(predictor, row), options, this.#warn);
    const own = effects(state, source, 1);
    const sums = new Map<string, RowContributions["terms"][number]>();
    for (const learner of state.learners) {
      const name = byFeature(aggregate) ? featureLabel(state, learner) : learner.name;
      const columns = learner.features.map((feature) => at(state.setup.features, feature).name);
      const contribution = (sums.get(name)?.contribution ?? 0) + (own.get(learner.name)?.[0] ?? 0);
      sums.set(name, { name, values: cellsOf(table, columns), contribution });
    }
    const terms = [...sums.values()].sort((a, b) => b.contribution - a.contribution);
    const offset = constant ?? 0;
    return { terms, offset, score: terms.reduce((sum, term) => sum + term.contribution, offset) };
  }

  #withFeatures(name: string, count: 1 | 2): Learner {
    const learner = learnerNamed(this.#state, name);
    if (learner.features.length === count) return learner;
    const wanted = count === 1 ? "a base-learner of one feature" : "a tensor";
    throw new InputError("BAD_OPTION", `${quote(name)} is not ${wanted}.`);
  }

  #axis(
    position: number,
    npoints: unknown,
  ): { axis: EffectAxis; codes: Float64Array; categorical: boolean } {
    const { name: feature, levels, range = [0, 0] } = at(this.#state.setup.features, position);
    const count = pointCount(npoints, "npoints");
    const codes = levels
      ? positions(levels.length).sort((a, b) => byCodePoint(at(levels, a), at(levels, b)))
      : evenlySpaced(range[0], range[1], count);
    const values = levels ? codes.map((code) => at(levels, code)) : codes;
    return { axis: { feature, values }, codes: Float64Array.from(codes), categorical: !!levels };
  }

  #effect(learner: Learner, source: (feature: number) => Float64Array, rows: number): Float64Array {
    const effect = effects(this.#state, source, rows, (other) => other === learner).get(
      learner.name,
    );
    return effect ?? new Float64Array(rows);
  }
}
