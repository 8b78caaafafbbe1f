import type {
  BasisDescription,
  DenseMatrix,
  MatrixDescription,
  Smoothing,
  TermDescription,
} from "../../binding";
import { at } from "../arrays";
import { InputError } from "../errors";
import { call } from "../native/addon";
import { boolean, type Check, withDefault } from "../options";
import { columnLabels } from "../terms/labels";
import { kroneckerSum, matrixRows, scaled, sparse } from "../terms/matrices";
import type { Structure } from "../terms/structure";
import type { Fit } from "./fit";
import { byName } from "./which";

/** What each base-learner can tell of itself. Matrices are arrays of rows. */
export interface LearnerParts {
  /** A row for each observation; for glmboost, the centred column. */
  design: number[][];
  /** For each observation, its position among the distinct rows that `expand: false` gives. */
  index: number[];
  /** K, without its lambda. */
  penalty: number[][];
  /** The weight of the penalty. */
  lambda: number;
  /** The degrees of freedom of one step. */
  df: number;
  /** A name for each coefficient. */
  coefficientNames: string[];
}

export const learnerParts = [
  "design",
  "index",
  "penalty",
  "lambda",
  "df",
  "coefficientNames",
] as const;

/** How extract() lays out a design. */
export interface ExpandOption {
  /** With false, a design has each distinct row once, in order of first appearance. @default true */
  expand?: boolean;
}

export function expandOption(what: string): Check<boolean> {
  return (value, name) => {
    if (value === undefined || what === "design") return withDefault(boolean, true)(value, name);
    throw new InputError("BAD_OPTION", `expand does not apply to "${what}".`);
  };
}

export function designPart(
  matrix: DenseMatrix,
  what: "design" | "index",
  expand: boolean,
): number[][] | number[] {
  const rows = matrixRows(matrix);
  if (what === "design" && expand) return rows;
  const distinct: number[][] = [];
  const known = new Map<string, number>();
  const index = rows.map((row) => {
    const key = row.join();
    const position = known.get(key) ?? distinct.push(row) - 1;
    known.set(key, position);
    return position;
  });
  return what === "index" ? index : distinct;
}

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

export function penaltyOf(term: TermDescription, smoothing?: Smoothing | null): number[][] {
  const rows = (matrix: MatrixDescription): number[][] =>
    matrixRows(call("basis.matrix", { matrix }));
  if (term.kind !== "anisotropic") return "penalty" in term ? rows(term.penalty) : [[0]];
  const margin = (side: "left" | "right") => {
    const penalty = scaled(smoothing?.margins?.[side] ?? 1, term.margins[side].penalty);
    return { penalty, size: rows(penalty).length };
  };
  return rows(kroneckerSum(margin("right"), margin("left")));
}

export function extractParts(
  fit: Fit,
  what: keyof LearnerParts,
  chosen: readonly number[],
  expand = true,
): Record<string, LearnerParts[keyof LearnerParts]> {
  const { structure, smoothing } = fit.parts;
  return byName(structure.learners, chosen, (learner) => {
    const { position, basis } = locate(structure, learner);
    const term = at(structure.terms, position);
    if (what === "design" || what === "index") {
      const matrix = call("basis.design", { basis, ...fit.trainingRows("The design") });
      return designPart(matrix, what, expand);
    }
    if (what === "penalty") return penaltyOf(term, smoothing[position]);
    if (what !== "coefficientNames") return smoothing[position]?.[what] ?? (what === "df" ? 1 : 0);
    return term.kind === "columns"
      ? [at(structure.learners, learner).name]
      : columnLabels(basis, structure.variables);
  });
}
