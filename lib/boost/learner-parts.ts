import type { BasisDescription, TermDescription } from "../../binding";
import { at } from "../arrays";
import { InputError } from "../errors";
import { call } from "../native/addon";
import { columnLabels } from "../terms/labels";
import { matrixRows, sparse } from "../terms/matrices";
import type { Structure } from "../terms/structure";
import type { Fit } from "./fit";
import { byName } from "./which";

/** What each base-learner can tell of itself. Matrices are arrays of rows. */
export interface LearnerParts {
  /** A row for each observation; for glmboost, the centred column. */
  design: number[][];
  /** K, without its lambda. */
  penalty: number[][];
  lambda: number;
  df: number;
  /** A name for each coefficient. */
  coefficientNames: string[];
}

export const learnerParts = ["design", "penalty", "lambda", "df", "coefficientNames"] as const;

/** The term that holds a base-learner, and the base-learner's basis. */
function locate(
  { terms, learners, variables }: Structure,
  learner: number,
): { position: number; basis: BasisDescription } {
  let first = 0;
  for (const [position, term] of terms.entries()) {
    if (term.kind !== "columns") {
      if (first++ < learner) continue;
      if ("basis" in term) return { position, basis: term.basis };
      break;
    }
    const size = columnLabels(term.basis, variables).length;
    if (learner < first + size) {
      return {
        position,
        basis: {
          kind: "transform",
          basis: term.basis,
          matrix: sparse(size, 1, [[learner - first, 0, 1]]),
        },
      };
    }
    first += size;
  }
  throw new InputError(
    "UNSUPPORTED",
    `${at(learners, learner).name} is a tree, which has no design, penalty or coefficients.`,
  );
}

export function penaltyOf(term: TermDescription): number[][] {
  return "penalty" in term ? matrixRows(call("basis.matrix", { matrix: term.penalty })) : [[0]];
}

export function extractParts(
  fit: Fit,
  what: keyof LearnerParts,
  chosen: readonly number[],
): Record<string, LearnerParts[keyof LearnerParts]> {
  const { structure, smoothing } = fit.parts;
  return byName(structure.learners, chosen, (learner) => {
    const { position, basis } = locate(structure, learner);
    const term = at(structure.terms, position);
    if (what === "design")
      return matrixRows(call("basis.design", { basis, ...fit.trainingRows("The design") }));
    if (what === "penalty") return penaltyOf(term);
    if (what !== "coefficientNames") return smoothing[position]?.[what] ?? (what === "df" ? 1 : 0);
    return term.kind === "columns"
      ? [at(structure.learners, learner).name]
      : columnLabels(basis, structure.variables);
  });
}
