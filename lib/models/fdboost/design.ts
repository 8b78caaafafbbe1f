import { InputError } from "../../errors";
import { mapSteps, namingSteps, type Steps } from "../../native/steps";
import { buildTerm, warnOfLinesThroughOrigin } from "../../terms/additive";
import type { TreePiece } from "../../terms/base-learner";
import { identity } from "../../terms/matrices";
import { intercept, type Piece } from "../../terms/piece";
import { describePiece, type Structure } from "../../terms/structure";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import type { Curves } from "./curves";
import type { CurvePlan, CurveTerm } from "./formula";
import { CurveFrame, type Layout } from "./frame";
import { crossed, onPoints, place } from "./operators";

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
