import type { Columns, Evaluators, Numbers } from "../../../binding";
import { at } from "../../arrays";
import type { TreeShapley } from "../../boost/tree-shares";
import type { Variable } from "../../data/variable";
import { treeVariable } from "../../data/variable";
import { compile, translating } from "../../native/addon";
import { ask, type Steps } from "../../native/steps";
import type { Boosted, EnsembleQuestion, NativeRule } from "./operations";

/** How a split, or one of its surrogates, sends rows to the two children. */
export interface BtRule {
  /** The covariate's name. */
  variable: string;
  /** For numbers: those below the cut go to the side that `below` names, the rest to the other. */
  cut?: number;
  /** The side that takes the numbers below `cut`. */
  below?: "left" | "right";
  /** For categories: those that go left. One on neither side cannot be placed. */
  left?: string[];
  /** For categories: those that go right. */
  right?: string[];
}

/** A node of a tree. The fields of its split are absent at a leaf. */
export interface BtNode extends Partial<BtRule> {
  /** The root is 1, and node k has the children 2k and 2k + 1. The left has the lower mean. */
  node: number;
  /** Its number of rows in the tree's bag. */
  size: number;
  /** The factor by which it multiplies the mean, before shrinkage. */
  value: number;
  /** The deviance of its rows at that value. */
  risk: number;
  /** The fall in deviance that its split brings. */
  gain?: number;
  /** The rules for a row that the split cannot place, in the order tried. */
  surrogates?: BtRule[];
}

type EnsembleRequest = Parameters<Evaluators["bt.ensemble"]>[0];

const plainScores = { single: false, response: false, blankUnseen: false };

export function describeEnsemble(
  { trees, ends, init }: Boosted,
  variables: readonly Variable[],
  shrinkage: number,
): EnsembleRequest {
  return { trees, ends, initFit: init.fit, shrinkage, variables: variables.map(treeVariable) };
}

/** Ensemble.scores() for a fit that is still running. */
export function* scoreRows(
  ensemble: EnsembleRequest,
  columns: Columns,
  rows: number,
  count: number,
): Steps<Float64Array> {
  const question: EnsembleQuestion = { columns, rows, counts: [count], ...plainScores };
  const scores: Float64Array[] = yield* ask("bt.ensemble", ensemble, question);
  return at(scores, 0);
}

/** A model's trees in the core, which checks them as they are compiled. */
export class Ensemble {
  readonly #variables: readonly Variable[];
  readonly #ask: ReturnType<Evaluators["bt.ensemble"]>;

  constructor(boosted: Boosted, variables: readonly Variable[], shrinkage: number) {
    this.#variables = variables;
    this.#ask = compile("bt.ensemble", describeEnsemble(boosted, variables, shrinkage));
  }

  predict(question: EnsembleQuestion): Float64Array[] {
    return translating(() => this.#ask(question));
  }

  /** The log of the mean after `count` trees. */
  scores(columns: Columns, rows: number, count: number): Float64Array {
    return at(this.predict({ columns, rows, counts: [count], ...plainScores }), 0);
  }

  /** Of the log of one coded row's mean after `count` trees. */
  shapley(row: Numbers, count: number): TreeShapley {
    return translating(() => this.#ask({ explain: row, count }));
  }

  /** Depth first, left first. */
  describe(tree: number): BtNode[] {
    const nodes = translating(() => this.#ask({ describe: tree }));
    const described: BtNode[] = [];
    const waiting = [{ position: 0, node: 1 }];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const { node } = next;
      const { left, size, value, risk, gain, rules } = at(nodes, next.position);
      const [split, ...surrogates] = rules.map((rule) => this.#describeRule(rule));
      described.push({ node, size, value, risk, ...(split && { ...split, gain, surrogates }) });
      if (split)
        waiting.push(
          { position: left + 1, node: 2 * node + 1 },
          { position: left, node: 2 * node },
        );
    }
    return described;
  }

  #describeRule({ variable: position, cut, lowerLeft, sides }: NativeRule): BtRule {
    const { name: variable, levels } = at(this.#variables, position);
    if (!levels) return { variable, cut, below: lowerLeft ? "left" : "right" };
    const sentTo = (side: number): string[] => levels.filter((_, code) => sides[code] === side);
    return { variable, left: sentTo(0), right: sentTo(1) };
  }
}

/** A flat tree begins with its number of nodes. */
export function splitCounts({ trees, ends }: Boosted): number[] {
  return Array.from(ends, (_, tree) => (at(trees, ends[tree - 1] ?? 0) - 1) / 2);
}
