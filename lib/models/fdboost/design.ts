import { InputError } from "../../errors";
import { mapSteps, namingSteps, type Steps } from "../../native/steps";
import { buildTerm, type TermTree, warnOfLinesThroughOrigin } from "../../terms/additive";
import type { TreePiece } from "../../terms/base-learner";
import { identity } from "../../terms/matrices";
import { combine } from "../../terms/operators";
import { intercept, type Piece } from "../../terms/piece";
import { describePiece, type Structure } from "../../terms/structure";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import type { Curves } from "./curves";
import { type CurvePlan, type CurveTerm, hasOwnTime } from "./formula";
import { CurveFrame, type Layout, type Unit } from "./frame";

/** A piece, and what it has a row for. */
interface Placed {
  piece: Piece;
  unit: Unit;
}

function linearOnly(piece: Piece | TreePiece): Piece {
  if (!("tree" in piece)) return piece;
  throw new InputError("UNSUPPORTED", "btree needs a scalar response and no timeformula.");
}

function onPoints({ piece, unit }: Placed, frame: CurveFrame): Piece {
  return { ...piece, basis: frame.spread(piece.basis, unit) };
}

/** An effect that varies in time. With `alike`, both parts must give df or both lambda. */
function crossed(ofCurves: Piece, ofTime: Piece, frame: CurveFrame, alike: boolean): Piece {
  if (alike && (ofCurves.df === undefined) !== (ofTime.df === undefined)) {
    throw new InputError(
      "BAD_FORMULA",
      "it and its base-learner of time must both have df, or both lambda. A linear term has lambda = 0 unless it is given a df.",
    );
  }
  const basis = frame.onPoints(ofCurves.basis, ofTime.basis);
  return { ...combine("%X%", ofTime, ofCurves), basis, by: ofCurves.by };
}

function* place(tree: TermTree, frame: CurveFrame, warn: Warn): Steps<Placed> {
  if (tree.kind !== "operator") {
    const piece = linearOnly(yield* buildTerm(tree, frame, warn));
    if (tree.kind === "call" && hasOwnTime(tree.call)) return { piece, unit: "point" };
    const basis = frame.aligned(piece.basis);
    return { piece: { ...piece, basis }, unit: frame.unitOf(piece.basis) };
  }
  const { operator } = tree;
  const left = yield* place(tree.left, frame, warn);
  const right = yield* place(tree.right, frame, warn);
  const [ofCurves, ofTime] = left.unit === "curve" ? [left, right] : [right, left];
  if (operator !== "%+%" && ofCurves.unit === "curve" && ofTime.unit === "time")
    return {
      piece: crossed(ofCurves.piece, ofTime.piece, frame, operator === "%O%"),
      unit: "point",
    };
  if (operator === "%O%")
    throw new InputError("BAD_FORMULA", "%O% joins a term of the curves to one of time. Use %X%.");
  if (left.unit === right.unit)
    return { ...left, piece: combine(operator, left.piece, right.piece) };
  return { piece: combine(operator, onPoints(left, frame), onPoints(right, frame)), unit: "point" };
}

/** A basis of time that is one constant. Its penalty adds a ridge to what it is crossed with. */
function level({ df, lambda }: Pick<Piece, "df" | "lambda">): Piece {
  return { ...intercept, penalty: identity(1), df, lambda, variables: [] };
}

function* buildEffect(
  { tree, constant }: CurveTerm,
  time: Piece | "unit" | undefined,
  frame: CurveFrame,
  warn: Warn,
): Steps<Piece | TreePiece> {
  if (!time && tree.kind !== "operator") return yield* buildTerm(tree, frame, warn);
  const placed = yield* place(tree, frame, warn);
  const { piece, unit } = placed;
  if (!time) return piece;
  if (time === "unit")
    return piece.df === undefined
      ? piece
      : crossed(piece, level({ df: 1, lambda: 0 }), frame, true);
  if (unit === "curve" && tree.kind === "intercept")
    return onPoints(constant ? placed : { piece: time, unit: "time" }, frame);
  if (unit === "curve")
    return crossed(piece, constant ? level(time) : time, frame, !frame.layout.id);
  if (!constant) return onPoints(placed, frame);
  throw new InputError("BAD_FORMULA", "c() cannot hold a term that varies in time.");
}

function warnOfUnequalDf(df: readonly number[], warn: Warn): void {
  const distinct = [...new Set(df.map((value) => formatNumber(value)))];
  if (distinct.length < 2) return;
  warn(
    "UNEQUAL_DF",
    `The terms have unequal df (${distinct.join(", ")}); selection favours the larger.`,
  );
}

/**
 * Builds every base-learner on these curves: ranges, knots, constraints and components. Several
 * predictors that read one list of columns are built on one `frame`.
 */
export function* buildDesign(
  plan: CurvePlan,
  curves: Curves,
  warn: Warn,
  frame = new CurveFrame(curves, plan, warn),
): Steps<{ structure: Structure; layout: Layout; columns: Float64Array[] }> {
  const { time: tree } = plan;
  const time =
    typeof tree === "object"
      ? (yield* namingSteps("timeformula", place(tree, frame, warn))).piece
      : tree;
  const pieces = yield* mapSteps(plan.terms, function* (term) {
    const { name } = term;
    return { name, piece: yield* namingSteps(name, buildEffect(term, time, frame, warn)) };
  });
  const curve = pieces.find(({ name }) => name === "(Intercept)")?.piece;
  const df = pieces.flatMap(({ piece }) =>
    piece !== curve && "df" in piece ? (piece.df ?? []) : [],
  );
  // So that the intercept is never favoured over another term.
  if (curve && "df" in curve && curve.df !== undefined && df.length > 0)
    curve.df = df.reduce((least, value) => Math.min(least, value));
  warnOfUnequalDf(df, warn);
  const built = pieces.map(({ name, piece }) => describePiece(name, piece));
  const structure = {
    variables: frame.variables,
    terms: built.map(({ term }) => term),
    learners: built.map(({ learner }) => learner),
  };
  const trees = plan.terms.map((term) => term.tree);
  yield* warnOfLinesThroughOrigin(trees, structure.terms, frame, warn);
  return { structure, layout: frame.layout, columns: frame.columns };
}
