import { copied } from "../../realm";
import { fieldLines, plural, printable, shortFormula, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import { type Influence, influenceTable, inUnitsOf, sumGains } from "./influence";
import { type BtCurves, perfMethods } from "./performance";
import type { TreeCount } from "./predict";
import type { State } from "./state";

/** A model in brief. It prints as text, and is plain data. */
export interface BtSummary {
  /** The function that fitted the model. */
  kind: "bt";
  /** The formula, as text. */
  formula: string;
  /** The power of the variance function. */
  tweediePower: number;
  /** The number of trees that `influence` covers. */
  nIter: number;
  /** For each covariate. */
  influence: Influence[];
  /** The best number of trees by each method that the model has a curve for. */
  best: BtCurves["best"];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** The options of a bt model's summary(). */
export interface BtSummaryOptions {
  /** @default all trees */
  nIter?: TreeCount;
  /** Scales the influences to sum to 100. @default true */
  normalize?: boolean;
  /** Puts the largest first. @default true */
  sort?: boolean;
}

export function headline(state: State, best: BtCurves["best"]): string[] {
  const { settings, variables, boosted, trainingRows, validationRows } = state;
  const judged = perfMethods.filter((method) => best[method] !== undefined);
  const trees = (judged[0] && best[judged[0]]) ?? boosted.ends.length;
  const influential = sumGains(state, trees).filter(({ influence }) => influence > 0).length;
  const adaptive = settings.abt && settings.interactionDepth !== null;
  return [
    `${adaptive ? "Adaptive boosting trees, ABT" : "Boosting trees, BT"} (bt)`,
    ...fieldLines({
      Formula: shortFormula(state.formula),
      Family: `Tweedie with power ${settings.tweediePower}, log link`,
      Rows: `${trainingRows}${validationRows > 0 ? `, and ${validationRows} to validate` : ""}`,
      Iterations: `${boosted.ends.length}, with shrinkage ${settings.shrinkage}`,
    }),
    ...judged
      .toReversed()
      .flatMap((method) => fieldLines({ "Best iteration": `${best[method]} by ${method}` })),
    ...fieldLines({
      Influential: `${influential} of ${plural(variables.length, "covariate")} in ${plural(trees, "tree")}`,
    }),
  ];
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
    warnings: copied(state.warnings),
  };
  return printable(summary, () =>
    [...headline(state, best), "", influenceTable(influence), ...warningLines(state.warnings)].join(
      "\n",
    ),
  );
}
