import { at, positions, split } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { stateAt } from "../../boost/path";
import { formatNumber, formatTable, printable, visible } from "../../text/format";
import { clusterLabels, effectNames, type MixedDesign } from "./design";

/** The corrected random effects. They print as a table, and are plain data. */
export interface RandomEffects {
  /** The grouping variable. */
  group: string;
  /** Its labels, in level order. */
  clusters: string[];
  /** For "(Intercept)" and each random slope, a value for each cluster. */
  effects: Record<string, Float64Array>;
}

/** The variances of a mixed model. They print as a table, and are plain data. */
export interface VarianceComponents {
  /** The grouping variable. */
  group: string;
  /** The random effects, in the order of the fields below. */
  names: string[];
  /** Their covariance matrix, as rows. */
  covariance: number[][];
  /** The roots of its diagonal. */
  standardDeviation: number[];
  /** NaN beside a variance of 0. */
  correlation: number[][];
  /** The residual standard deviation; 1 for binomial, poisson and nBinomial. */
  sigma: number;
}

/** One iteration's mixed model. */
interface MixedState {
  intercept: number;
  sigma: number;
  covariance: Float64Array;
  /** Cluster after cluster. */
  effects: Float64Array;
}

// The layout is that of native/mixed/mixed_loss.cpp. The criterion is minus twice the marginal
// log-likelihood, up to a constant.
const criterionAt = 2;
const covarianceAt = 3;

function countEffects({ intercept, slopes }: MixedDesign): number {
  return slopes.length + Number(intercept);
}

export function stateSize(design: MixedDesign, clusters: number): number {
  const q = countEffects(design);
  return covarianceAt + q * q + (q * (q + 1)) / 2 + clusters * q;
}

export function mixedState(fit: Fit, design: MixedDesign, iteration = fit.parts.mstop): MixedState {
  const state = stateAt(fit.parts.path, iteration);
  return {
    intercept: at(state, 0),
    sigma: at(state, 1),
    covariance: state.subarray(covarianceAt, covarianceAt + countEffects(design) ** 2),
    effects: state.subarray(stateSize(design, 0)),
  };
}

/** The risk given the effects may rise in a sound fit, but the marginal likelihood may not fall. */
export function fallOfLikelihood(fit: Fit): string | undefined {
  const { states, risk } = fit.parts.path;
  const size = states.length / risk.length;
  const path = positions(fit.parts.mstop + 1).map((m) => at(states, m * size + criterionAt));
  const least = path.reduce((lowest, value) => Math.min(lowest, value));
  const [first = 0, last = 0] = [path[0], path.at(-1)];
  if (last - least <= 2 + 0.1 * (first - least)) return undefined;
  return `The fit got worse after iteration ${path.indexOf(least)}.`;
}

export function randomEffectsAt(fit: Fit, design: MixedDesign, iteration: number): RandomEffects {
  const { variables } = fit.parts.structure;
  const names = effectNames(design, variables);
  const clusters = clusterLabels(design, variables);
  const { effects } = mixedState(fit, design, iteration);
  const columns = names.map((_, j) =>
    Float64Array.from(clusters, (_label, cluster) => at(effects, cluster * names.length + j)),
  );
  const named = Object.fromEntries(names.map((name, j) => [name, at(columns, j)]));
  return printable({ group: design.group, clusters, effects: named }, () =>
    formatTable(
      [design.group, ...names],
      clusters.map((label, cluster) => [label, ...columns.map((values) => at(values, cluster))]),
    ),
  );
}

export function variancesAt(fit: Fit, design: MixedDesign, iteration: number): VarianceComponents {
  const names = effectNames(design, fit.parts.structure.variables);
  const state = mixedState(fit, design, iteration);
  const covariance = split(state.covariance, names.length).map((row) => [...row]);
  const deviations = covariance.map((row, j) => Math.sqrt(at(row, j)));
  const correlation = covariance.map((row, i) =>
    row.map((entry, j) =>
      i === j ? 1 : Math.max(-1, Math.min(1, entry / (at(deviations, i) * at(deviations, j)))),
    ),
  );
  const { group } = design;
  const { sigma } = state;
  const render = (): string => {
    const rows = names.map((name, i) => [
      name,
      at(at(covariance, i), i),
      at(deviations, i),
      positions(i)
        .map((j) => formatNumber(at(at(correlation, i), j), 3))
        .join(" "),
    ]);
    const header = ["effect", "variance", "std. dev.", names.length > 1 ? "correlations" : ""];
    const table = formatTable(header, rows);
    return `Random effects of ${visible(group)}, with sigma ${formatNumber(sigma)}:\n${table}`;
  };
  return printable(
    { group, names, covariance, standardDeviation: deviations, correlation, sigma },
    render,
  );
}
