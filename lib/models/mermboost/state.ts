import { at, positions } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { stateAt } from "../../boost/path";
import type { Variable } from "../../data/variable";
import { formatNumber, formatTable, printable, visible } from "../../text/format";
import type { MixedDesign } from "./design";
import {
  clusterLabels,
  countClusters,
  countEffects,
  effectNames,
  type Grouping,
  type TermDesign,
} from "./groupings";

/** The corrected random effects. They print as a table, and are plain data. */
export interface RandomEffects {
  /** The grouping variable. */
  group: string;
  /** Its labels, in level order. */
  clusters: string[];
  /** For "(Intercept)" and each random slope, a value for each cluster. */
  effects: Record<string, Float64Array>;
  /** The model's further groupings, if it has any and `group` did not choose one. */
  others?: RandomEffects[];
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
  /** The model's further groupings, if it has any and `group` did not choose one. */
  others?: VarianceComponents[];
}

/** One random term at one iteration. */
export interface TermState {
  grouping: Grouping;
  term: TermDesign;
  covariance: Float64Array;
  /** Cluster after cluster. */
  effects: Float64Array;
}

/** One iteration's mixed model. */
interface MixedState {
  intercept: number;
  sigma: number;
  terms: TermState[];
}

// The layout is that of native/mixed/mixed_loss.cpp. The criterion is minus twice the marginal
// log-likelihood, up to a constant.
const criterionAt = 2;
const termsAt = 3;

function layoutOf(design: MixedDesign, variables: readonly Variable[]) {
  let size = termsAt;
  const places = design.groupings.flatMap((grouping) =>
    grouping.terms.map((term) => {
      const [q, covariance] = [countEffects(term), size];
      const effects = covariance + q * q + (q * (q + 1)) / 2;
      size = effects + q * countClusters(grouping, variables);
      return { grouping, term, q, covariance, effects, end: size };
    }),
  );
  return { places, size };
}

export function stateSize(design: MixedDesign, variables: readonly Variable[]): number {
  return layoutOf(design, variables).size;
}

export function mixedState(fit: Fit, design: MixedDesign, iteration = fit.parts.mstop): MixedState {
  const state = stateAt(fit.parts.path, iteration);
  const { places } = layoutOf(design, fit.parts.structure.variables);
  return {
    intercept: at(state, 0),
    sigma: at(state, 1),
    terms: places.map(({ grouping, term, q, covariance, effects, end }) => ({
      grouping,
      term,
      covariance: state.subarray(covariance, covariance + q * q),
      effects: state.subarray(effects, end),
    })),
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

/** One entry for each effect of a grouping: its term, and its position among that term's `q`. */
function effectsOf(fit: Fit, { terms }: MixedState, grouping: Grouping) {
  return terms
    .filter((state) => state.grouping === grouping)
    .flatMap((state) =>
      effectNames(state.term, fit.parts.structure.variables).map((name, j, { length: q }) => ({
        state,
        name,
        j,
        q,
      })),
    );
}

/** The first of the results, with any others behind it. */
function together<Result extends object>(results: Result[], render: () => string): Result {
  const others = results.slice(1);
  return printable({ ...at(results, 0), ...(others.length > 0 && { others }) }, render);
}

export function randomEffectsAt(
  fit: Fit,
  design: MixedDesign,
  iteration: number,
  groupings = design.groupings,
): RandomEffects {
  const mixed = mixedState(fit, design, iteration);
  const results = groupings.map((grouping) => {
    const { group } = grouping;
    const clusters = clusterLabels(grouping, fit.parts.structure.variables);
    const own = effectsOf(fit, mixed, grouping);
    const names = own.map(({ name }) => name);
    const columns = own.map(({ state, j, q }) =>
      Float64Array.from(clusters, (_label, cluster) => at(state.effects, cluster * q + j)),
    );
    const effects = Object.fromEntries(names.map((name, j) => [name, at(columns, j)]));
    return printable({ group, clusters, effects }, () =>
      formatTable(
        [group, ...names],
        clusters.map((label, cluster) => [label, ...columns.map((values) => at(values, cluster))]),
      ),
    );
  });
  return together(results, () => results.join("\n\n"));
}

export function variancesAt(
  fit: Fit,
  design: MixedDesign,
  iteration: number,
  groupings = design.groupings,
): VarianceComponents {
  const mixed = mixedState(fit, design, iteration);
  const { sigma } = mixed;
  const parts = groupings.map((grouping) => {
    const { group } = grouping;
    const own = effectsOf(fit, mixed, grouping);
    const covariance = own.map(({ state, j, q }) =>
      own.map((other) => (other.state === state ? at(state.covariance, j * q + other.j) : 0)),
    );
    const deviations = covariance.map((row, j) => Math.sqrt(at(row, j)));
    const correlation = covariance.map((row, i) =>
      row.map((entry, j) =>
        i === j ? 1 : Math.max(-1, Math.min(1, entry / (at(deviations, i) * at(deviations, j)))),
      ),
    );
    // An effect is correlated only with those of its own term.
    const rows = own.map(({ name, j }, i) => [
      name,
      at(at(covariance, i), i),
      at(deviations, i),
      at(correlation, i)
        .slice(i - j, i)
        .map((value) => formatNumber(value, 3))
        .join(" "),
    ]);
    const names = own.map(({ name }) => name);
    const result = { group, names, covariance, standardDeviation: deviations, correlation, sigma };
    return {
      result: printable(result, () =>
        varianceTable(`Random effects of ${visible(group)}`, sigma, [], rows),
      ),
      rows: rows.map((row) => [group, ...row]),
    };
  });
  const results = parts.map(({ result }) => result);
  const rows = parts.flatMap((part) => part.rows);
  return together(results, () =>
    results.length === 1
      ? String(results[0])
      : varianceTable("Random effects", sigma, ["group"], rows),
  );
}

function varianceTable(
  title: string,
  sigma: number,
  leading: string[],
  rows: (string | number)[][],
): string {
  const last = rows.some((row) => row.at(-1) !== "") ? "correlations" : "";
  const header = [...leading, "effect", "variance", "std. dev.", last];
  return `${title}, with sigma ${formatNumber(sigma)}:\n${formatTable(header, rows, rows.length)}`;
}
