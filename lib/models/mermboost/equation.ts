import { at, positions } from "../../arrays";
import { equationOf } from "../../boost/equation";
import { Fit } from "../../boost/fit";
import type { Equation, Margin, Product, Summand } from "../../contract/equation";
import type { Variable } from "../../data/variable";
import { checkLimit } from "../../limits";
import { familyOfLink } from "./families";
import type { MixedParts } from "./fitting";
import { countClusters, countEffects, type Grouping, termLabel } from "./groupings";
import { factorBehind } from "./random-term";
import { mixedState, type TermState } from "./state";

/** The text has an entry for every combination of a grouping's levels, whether it occurs or not. */
const mostCombinations = 1e6;

/** A table over the grouping's factors, from a value for each cluster. */
function lookUp(
  grouping: Grouping,
  variables: readonly Variable[],
  effectOf: (cluster: number) => number,
): Product {
  const { group, factors, cells } = grouping;
  const margins = factors.map((column): Margin => {
    const levels = at(variables, column).levels?.length ?? 0;
    return { type: "indicator", size: levels, column, levels, first: 0 };
  });
  const size = margins.reduce((product, margin) => product * margin.size, 1);
  if (cells) checkLimit(size, mostCombinations, `In an export, the combinations of ${group}`);
  const coefficients = new Float64Array(size);
  for (const cluster of positions(countClusters(grouping, variables))) {
    const place = cells?.reduce(
      (sum, codes, k) => sum * at(margins, k).size + at(codes, cluster),
      0,
    );
    coefficients[place ?? cluster] = effectOf(cluster);
  }
  return { margins, coefficients };
}

function summandOf(
  { grouping, term, effects }: TermState,
  variables: readonly Variable[],
): Summand {
  const q = countEffects(term);
  const products = positions(q).map((j) => {
    const table = lookUp(grouping, variables, (cluster) => at(effects, cluster * q + j));
    const slope = term.slopes[j - Number(term.intercept)];
    if (slope === undefined) return table;
    const line: Margin = { type: "linear", size: 1, columns: [slope] };
    return { ...table, margins: [line, ...table.margins] };
  });
  const behind = term.slopes.flatMap((slope) => factorBehind(slope, variables) ?? []);
  return {
    name: termLabel(grouping.group, term, variables),
    variables: [...new Set([...grouping.factors, ...term.slopes, ...behind])],
    random: grouping.factors,
    periods: [],
    products,
  };
}

/** With the random effects of the clusters that training saw. */
export function equation(fit: Fit, { origin, design, distribution }: MixedParts): Equation {
  const { intercept, terms } = mixedState(fit, design);
  const plain = new Fit({ ...fit.parts, family: familyOfLink(distribution) });
  const fixed = equationOf(plain, origin.offset);
  return {
    ...fixed,
    starts: fixed.starts.map((start) => start + intercept),
    summands: [...fixed.summands, ...terms.map((term) => summandOf(term, fixed.variables))],
  };
}
