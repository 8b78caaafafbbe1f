import { Fit } from "../../boost/fit";
import type { TrainingResult } from "../../boost/training";
import type { Family } from "../../families/family";
import { classVariable, repeatOver } from "../../terms/per-class";
import { featuresOf, structureOf, type Terms } from "./terms";

/** The rows that every candidate is fitted to. */
export type Rows = Pick<TrainingResult, "training" | "levels" | "selection">;

/** One way to model them. */
export interface Candidate extends Terms {
  family: Family;
  /** Whether only the best term steps, which suits a few effects among very many columns. */
  sparse?: boolean;
}

const stepLengthOfTrees = 0.15;

/** Short steps keep a small table from being overfitted within one round. */
function stepLength(rows: number): number {
  return rows < 600 ? 0.1 : rows < 20_000 ? 0.2 : 0.5;
}

/** The candidate at iteration 0, ready to be fitted. Its trees take over after `treesFrom` steps. */
export function unfitted(
  { training, levels, selection }: Rows,
  candidate: Candidate,
  treesFrom = 0,
): Fit {
  const { family, trees } = candidate;
  const rows = training.weights.length;
  let structure = structureOf(candidate, rows);
  const columns = featuresOf(candidate).map(({ values }) => values);
  if (levels && family.predictorPerClass) {
    const variable = classVariable(levels);
    structure = repeatOver(
      { ...structure, variables: [...structure.variables, variable] },
      columns.length,
    );
    columns.push(variable.margin.slice());
  }
  const none = new Float64Array();
  return new Fit({
    family,
    structure,
    levels,
    nu: stepLength(rows),
    stepRule: "scaled",
    optimizer: {
      kind: "shortlist",
      ...(candidate.sparse ? { round: 8, size: 1 } : { round: 32, size: 32 }),
      ...(trees.length > 0 ? { trees: { from: treesFrom, nu: stepLengthOfTrees } } : {}),
    },
    path: { learners: none, ends: none, parameters: none, risk: Float64Array.of(0), states: none },
    smoothing: [],
    mstop: 0,
    selection,
    training: { ...training, columns },
  });
}
