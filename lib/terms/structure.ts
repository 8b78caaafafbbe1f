import type { TermDescription } from "../../binding";
import type { TrainingFrame } from "../data/frame";
import type { Variable } from "../data/variable";
import type { Expression } from "../formula/syntax";
import type { Steps } from "../native/steps";
import type { Warn } from "../warnings";
import type { TreePiece } from "./base-learner";
import type { Level } from "./doubts";
import type { Piece, Support } from "./piece";

/** What is known of a base-learner besides its arithmetic. */
export interface Learner {
  name: string;
  /** Positions among the model's variables: its own, then its `by`. */
  variables: number[];
  by?: number;
  /** Further variables that it reads but is not named after. */
  auxiliary?: number[];
  /** The variables whose unseen levels contribute 0 without complaint. */
  random?: number[];
  supports?: Support[];
  /** In a linear model, what was subtracted from its column. */
  centre?: number;
}

/** An additive predictor without its coefficients. Plain data, and part of every saved model. */
export interface Structure {
  variables: Variable[];
  /** A term of the kind "columns" holds several base-learners, and any other holds one. */
  terms: TermDescription[];
  learners: Learner[];
  /** The base-learner that is a linear model's intercept. */
  intercept?: number;
  /** Where the rows are a grid, a variable of each margin. */
  grid?: [number, number];
}

/** The right side of a formula, understood but not yet built: that takes the complete rows. */
export interface Plan {
  variables: Expression[];
  /** Those of the variables that may be margins of a grid. */
  margins?: Expression[];
  /** `level` is what settles the level besides the terms, if the starting constant does not. */
  build(frame: TrainingFrame, warn: Warn, level?: Level): Steps<Structure>;
}

/** The x of bs(x) is read only to tell when it is beyond its support. */
export function addSupports(learner: Learner, supports: Support[] = []): Learner {
  if (supports.length > 0) learner.supports = supports;
  const unread = supports
    .map(({ variable }) => variable)
    .filter((j) => !learner.variables.includes(j));
  if (unread.length > 0) learner.auxiliary = unread;
  return learner;
}

export function describePiece(
  name: string,
  piece: Piece | TreePiece,
): { term: TermDescription; learner: Learner } {
  const learner: Learner = { name, variables: piece.variables };
  if ("tree" in piece) {
    const { by } = piece.tree;
    return {
      term: { kind: "tree", name, ...piece.tree },
      learner: by === undefined ? learner : { ...learner, by, auxiliary: [by] },
    };
  }
  const { basis, penalty, df, lambda, constraints, endPenalty, margins, random, supports, by } =
    piece;
  if (by !== undefined) learner.by = by;
  if (random?.length) learner.random = random;
  addSupports(learner, supports);
  if (margins && df) return { term: { kind: "anisotropic", name, basis, df, margins }, learner };
  const penalised = { name, basis, penalty, ...(df === undefined ? { lambda } : { df }) };
  const term: TermDescription = constraints
    ? { kind: "constrained", ...penalised, constraints, ...(endPenalty && { endPenalty }) }
    : { kind: "ridge", ...penalised };
  return { term, learner };
}
