import type { FrameVariable } from "../../data/frame";
import { multiplied, ones, total } from "../../data/values";
import { InputError, listed, quote } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import { arrayOf, boolean, number, optional, withDefault } from "../../options";
import { baseLearner, by, penaltyChecks } from "../../terms/base-learner";
import { penalisedPart, splineChecks, splinePiece } from "../../terms/bbs";
import { codedPiece, contrastsArg } from "../../terms/bols";
import { userPenalty } from "../../terms/buser";
import { warnOfIdentifiers } from "../../terms/doubts";
import { centredAt, type Piece, strength, varyingBy } from "../../terms/piece";
import type { Warn } from "../../warnings";
import { CurveFrame } from "./frame";

/** The part of a piece whose effects, counted with `weights`, sum to 0 over its rows. */
function* summingToZero(piece: Piece, frame: CurveFrame, weights: Float64Array): Steps<Piece> {
  checkLimit(piece.size, limits.denseColumns, "Under a constraint, the number of columns");
  if (piece.size < 2) throw new InputError("BAD_DATA", "the constraint leaves it no columns.");
  const { matrix, penalty } = yield* step("functional.sumToZero", {
    basis: frame.aligned(piece.basis),
    penalty: piece.penalty,
    columns: frame.columns,
    weights,
  });
  const basis = { kind: "transform", basis: piece.basis, matrix } as const;
  return { ...piece, basis, penalty, size: piece.size - 1 };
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

/** The contrasts in use. A number has no levels for "contr.dummy" to code, so R fits it as a line. */
function codingOf(
  variables: readonly FrameVariable[],
  given: ReturnType<typeof contrastsArg>,
  warn: Warn,
): typeof given {
  if (given !== "contr.dummy" || variables.some(({ levels, logical }) => levels || logical))
    return given;
  const names = listed(variables.map(({ name }) => name));
  warn(
    "NUMBER_AS_LINE",
    `${names} has no categories, so its effect is a line. For an effect of each value, wrap it in factor(); for a line, use bolsc.`,
  );
  return "contr.treatment";
}

function linearLearner(random: boolean) {
  const checks = {
    by,
    intercept: withDefault(boolean, true),
    ...penaltyChecks,
    K: optional(arrayOf(arrayOf(number()))),
    // Whether the last variable holds them.
    weights: withDefault(boolean, false),
    contrastsArg: withDefault(contrastsArg, random ? "contr.dummy" : "contr.treatment"),
  };
  return baseLearner(checks, {
    *build({ variables: read, by, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const variables = options.weights ? read.slice(0, -1) : read;
      if (variables.length === 0) throw new InputError("BAD_FORMULA", "it takes a variable.");
      const coding = { ...options, contrastsArg: codingOf(variables, options.contrastsArg, warn) };
      // The constraint takes out the constant, so a matrix such as poly(x, 2) needs its intercept too.
      const columns = variables.map((variable) => ({ ...variable, matrix: undefined }));
      const plain = codedPiece(columns, coding, !random && !by);
      if (!random && !options.df && !options.lambda)
        warnOfIdentifiers([...variables, by], frame.observations, warn);
      if (options.K) plain.penalty = yield* userPenalty(options.K, plain.size);
      if (random)
        plain.random = variables.filter(({ levels }) => levels).map(({ position }) => position);
      const piece = varyingBy(plain, by);
      const unit = frame.unitOf(piece.basis);
      const weights = read[variables.length];
      if (weights && (unit !== "curve" || frame.layout.time?.columns.includes(weights.position)))
        throw new InputError(
          "BAD_OPTION",
          "weights count curves, so they cannot go with the time.",
        );
      const counts = multiplied(frame.pointsIn(unit), weights && repetitions(frame, weights));
      return {
        ...(yield* summingToZero(piece, frame, counts)),
        ...strength(options, warn, random ? 4 : undefined),
      };
    },
  });
}

export const bolsc = linearLearner(false);
export const brandomc = linearLearner(true);

export const bbsc = baseLearner(
  {
    by,
    ...splineChecks,
    ...penaltyChecks,
    center: withDefault(boolean, false),
    cyclic: withDefault(boolean, false),
  },
  {
    mostVariables: 2,
    *build({ variables, by, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const { center, cyclic, differences } = options;
      if (center && cyclic)
        throw new InputError("BAD_OPTION", "a cyclic spline cannot be centred.");
      const spline = splinePiece(variables, { ...options, knots: options.knots ?? 10 }, warn).piece;
      const order = variables.length === 1 ? differences : undefined;
      const piece = varyingBy(
        center ? penalisedPart(spline, differences ** variables.length, order) : spline,
        by,
      );
      const rows = frame.count(frame.unitOf(piece.basis));
      const smoothing = strength(options, warn, 4);
      if (!center) return { ...(yield* summingToZero(piece, frame, ones(rows))), ...smoothing };
      const basis = frame.aligned(piece.basis);
      const means = call("basis.means", { basis, columns: frame.columns, rows });
      return { ...piece, ...centredAt(piece, means), ...smoothing };
    },
  },
);
