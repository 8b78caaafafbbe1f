import type { FrameVariable } from "../../data/frame";
import { multiplied, ones, total } from "../../data/values";
import { InputError, quote } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import { arrayOf, boolean, number, optional, withDefault } from "../../options";
import { baseLearner, by, penaltyChecks } from "../../terms/base-learner";
import { penalisedPart, splineChecks, splinePiece } from "../../terms/bbs";
import { linearPiece } from "../../terms/bols";
import { userPenalty } from "../../terms/buser";
import { warnOfIdentifiers } from "../../terms/doubts";
import { centredAt, type Piece, strength } from "../../terms/piece";
import { CurveFrame } from "./frame";

/** The part of a piece whose effects, counted with `weights`, sum to 0 over the curves. */
function* summingToZero(piece: Piece, frame: CurveFrame, weights: Float64Array): Steps<Piece> {
  checkLimit(piece.size, limits.denseColumns, "Under a constraint, the number of columns");
  if (piece.size < 2) throw new InputError("BAD_DATA", "the constraint leaves it no columns.");
  const { basis, penalty } = piece;
  const constrained = yield* step("functional.sumToZero", {
    basis,
    penalty,
    columns: frame.columns,
    weights,
  });
  return { ...piece, ...constrained, size: piece.size - 1 };
}

function repetitions(frame: CurveFrame, variable: FrameVariable): Float64Array {
  const { values, levels } = frame.column(variable);
  const counts = !levels && call("data.firstOutside", { values, lowest: 0, whole: true }) < 0;
  if (counts && total(values) > 0) return values;
  throw new InputError(
    "BAD_DATA",
    `its weights ${quote(variable.name)} must be counts, not all 0.`,
  );
}

const linearChecks = {
  ...penaltyChecks,
  K: optional(arrayOf(arrayOf(number()))),
  // Its argument `weights` arrives as this, the one argument that is read as a column.
  by,
};

function linearLearner(everyLevel: boolean) {
  return baseLearner(linearChecks, {
    *build({ variables, by: weights, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const piece = linearPiece(variables, everyLevel ? "everyLevel" : "intercept", !everyLevel);
      if (!everyLevel && !options.df && !options.lambda)
        warnOfIdentifiers(variables, frame.observations, warn);
      if (options.K) piece.penalty = yield* userPenalty(options.K, piece.size);
      if (everyLevel)
        piece.random = variables.filter(({ levels }) => levels).map(({ position }) => position);
      const counts = multiplied(frame.pointsOfCurves(), weights && repetitions(frame, weights));
      return {
        ...(yield* summingToZero(piece, frame, counts)),
        ...strength(options, warn, everyLevel ? 4 : undefined),
      };
    },
  });
}

export const bolsc = linearLearner(false);
export const brandomc = linearLearner(true);

export const bbsc = baseLearner(
  {
    ...splineChecks,
    ...penaltyChecks,
    center: withDefault(boolean, false),
    cyclic: withDefault(boolean, false),
  },
  {
    mostVariables: 2,
    *build({ variables, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const { center, cyclic, differences } = options;
      if (center && cyclic)
        throw new InputError("BAD_OPTION", "a cyclic spline cannot be centred.");
      const { piece } = splinePiece(variables, { ...options, knots: options.knots ?? 10 }, warn);
      const smoothing = strength(options, warn, 4);
      if (!center)
        return { ...(yield* summingToZero(piece, frame, ones(frame.rows))), ...smoothing };
      const order = variables.length === 1 ? differences : undefined;
      const part = penalisedPart(piece, differences ** variables.length, order);
      const means = call("basis.means", {
        basis: part.basis,
        columns: frame.columns,
        rows: frame.rows,
      });
      return { ...part, ...centredAt(part, means), ...smoothing };
    },
  },
);
