import { at } from "../../arrays";
import {
  formatTable,
  plural,
  printable,
  shortened,
  visible,
  warningLines,
} from "../../text/format";
import type { Warning } from "../../warnings";
import { type BtCurves, perfMethods } from "./performance";
import { creditWidth, type State } from "./state";

/** What the splits on one covariate gained. */
export interface Influence {
  name: string;
  influence: number;
}

/** A model in brief. It prints as text, and is plain data. */
export interface BtSummary {
  kind: "bt";
  formula: string;
  tweediePower: number;
  /** The number of trees that `influence` covers. */
  nIter: number;
  influence: Influence[];
  /** The best number of trees by each method that the model has a curve for. */
  best: BtCurves["best"];
  warnings: Warning[];
}

/** For each covariate in the order of the formula, over the first `trees`. */
export function sumGains(
  { boosted: { credits }, variables }: State,
  trees: number,
  { considerCompeting = false, considerSurrogates = false } = {},
): Influence[] {
  const sums = variables.map(({ name }) => ({ name, influence: 0 }));
  for (let k = 0; k < credits.length && at(credits, k) < trees; k += creditWidth) {
    at(sums, at(credits, k + 1)).influence +=
      at(credits, k + 2) +
      (considerCompeting ? at(credits, k + 3) : 0) +
      (considerSurrogates ? at(credits, k + 4) : 0);
  }
  return sums;
}

/** Divides by `unit`, unless nothing has influence. */
export function inUnitsOf(unit: number, entries: readonly Influence[]): Influence[] {
  return entries.map(({ name, influence }) => ({ name, influence: influence / (unit || 1) }));
}

export function influenceTable(entries: readonly Influence[]): string {
  const rows = entries.map(({ name, influence }) => [name, influence]);
  return formatTable(["covariate", "relative influence"], rows);
}

export function headline(state: State, best: BtCurves["best"]): string[] {
  const { settings, variables, boosted, trainingRows, validationRows } = state;
  const formula = shortened(state.formula);
  const judged = perfMethods.filter((method) => best[method] !== undefined);
  const trees = (judged[0] && best[judged[0]]) ?? boosted.ends.length;
  const influential = sumGains(state, trees).filter(({ influence }) => influence > 0).length;
  const adaptive = settings.abt && settings.interactionDepth !== null;
  return [
    `${adaptive ? "Adaptive boosting trees, ABT" : "Boosting trees, BT"} (bt)`,
    `  Formula:        ${formula}`,
    `  Family:         Tweedie with power ${settings.tweediePower}, log link`,
    `  Rows:           ${trainingRows}${validationRows > 0 ? `, and ${validationRows} to validate` : ""}`,
    `  Iterations:     ${boosted.ends.length}, with shrinkage ${settings.shrinkage}`,
    ...judged.toReversed().map((method) => `  Best iteration: ${best[method]} by ${method}`),
    `  Influential:    ${influential} of ${plural(variables.length, "covariate")} in ${plural(trees, "tree")}`,
  ].map(visible);
}

export function summarise(
  state: State,
  best: BtCurves["best"],
  { nIter, normalize, sort }: { nIter: number; normalize: boolean; sort: boolean },
): BtSummary {
  const gains = sumGains(state, nIter);
  const total = gains.reduce((sum, { influence }) => sum + influence, 0);
  const influence = inUnitsOf(normalize ? total / 100 : 1, gains);
  if (sort) influence.sort((a, b) => b.influence - a.influence);
  const summary: BtSummary = {
    kind: "bt",
    formula: state.formula,
    tweediePower: state.settings.tweediePower,
    nIter,
    influence,
    best: { ...best },
    warnings: structuredClone(state.warnings),
  };
  return printable(summary, () =>
    [...headline(state, best), "", influenceTable(influence), ...warningLines(state.warnings)].join(
      "\n",
    ),
  );
}
