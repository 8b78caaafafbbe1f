import type { MatrixDescription } from "../../../binding";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { type Steps, step } from "../../native/steps";
import { buildTerm, type TermTree } from "../../terms/additive";
import { fitsConstant } from "../../terms/doubts";
import { scaled } from "../../terms/matrices";
import { combine, type Operator } from "../../terms/operators";
import { beside, intercept, type Piece } from "../../terms/piece";
import type { Warn } from "../../warnings";
import { callsOf, hasOwnTime } from "./formula";
import type { CurveFrame, Unit } from "./frame";

/** A piece, and what it has a row for. */
export interface Placed {
  piece: Piece;
  unit: Unit;
}

export function onPoints({ piece, unit }: Placed, frame: CurveFrame): Piece {
  return { ...piece, basis: frame.spread(piece.basis, unit) };
}

/** An effect that varies in time. With `alike`, both parts must give df or both lambda. */
export function crossed(ofCurves: Piece, ofTime: Piece, frame: CurveFrame, alike: boolean): Piece {
  if (alike && (ofCurves.df === undefined) !== (ofTime.df === undefined)) {
    throw new InputError(
      "BAD_FORMULA",
      "it and its base-learner of time must both have df, or both lambda. A linear term has lambda = 0 unless it is given a df.",
    );
  }
  const basis = frame.onPoints(ofCurves.basis, ofTime.basis);
  return { ...combine("%X%", ofTime, ofCurves), basis, by: ofCurves.by };
}

/** The two parts with rows for the same unit. */
function matched(left: Placed, right: Placed, frame: CurveFrame): [Piece, Piece, Unit] {
  return left.unit === right.unit
    ? [left.piece, right.piece, left.unit]
    : [onPoints(left, frame), onPoints(right, frame), "point"];
}

/** The part of the curves and the part of time, if there is one of each. */
function marginsOf(left: Placed, right: Placed): [Piece, Piece] | undefined {
  const [ofCurves, ofTime] = left.unit === "curve" ? [left, right] : [right, left];
  if (ofCurves.unit === "curve" && ofTime.unit === "time") return [ofCurves.piece, ofTime.piece];
  return undefined;
}

function joined(operator: "%+%" | "%X%", left: Placed, right: Placed, frame: CurveFrame): Placed {
  const margins = operator === "%X%" && marginsOf(left, right);
  if (margins) return { piece: crossed(...margins, frame, false), unit: "point" };
  const [first, second, unit] = matched(left, right, frame);
  return { piece: combine(operator, first, second), unit };
}

function requireMargins(operator: Operator, left: Placed, right: Placed): [Piece, Piece] {
  const margins = marginsOf(left, right);
  if (margins) return margins;
  throw new InputError(
    "BAD_FORMULA",
    `${operator} joins a term of the curves to one of time. Use ${operator === "%A0%" ? "%Xa0%" : "%X%"}.`,
  );
}

/** The core finds a lambda for each margin, since it must do so again for each fold's weights. */
function anisotropic(left: Placed, right: Placed, frame: CurveFrame): Placed {
  if (frame.layout.id)
    throw new InputError("BAD_FORMULA", "%A% needs curves on one grid. Use %Xa0% or %X%.");
  const [ofCurves, ofTime] = requireMargins("%A%", left, right);
  const piece = crossed(ofCurves, ofTime, frame, true);
  if (ofCurves.df !== undefined && ofTime.df !== undefined)
    piece.margins = {
      left: { penalty: ofCurves.penalty, df: ofCurves.df },
      right: { penalty: ofTime.penalty, df: ofTime.df },
    };
  return { piece, unit: "point" };
}

/** A product of unpenalised parts has lambda = 1, and their zeros in its penalty. */
function isZero(penalty: MatrixDescription): boolean {
  if ("parts" in penalty) return penalty.parts.every(isZero);
  if ("left" in penalty) return isZero(penalty.left) || isZero(penalty.right);
  if ("factor" in penalty) return penalty.factor === 0 || isZero(penalty.matrix);
  return "values" in penalty && penalty.values.every((value) => value === 0);
}

/** A part whose df reach its number of columns goes unpenalised, and leaves the penalty to the other. */
function penalisedOneWay(operator: Operator, left: Placed, right: Placed, frame: CurveFrame) {
  if (operator === "%A0%" && !frame.layout.id) requireMargins(operator, left, right);
  const isFree = ({ piece: { df, size, penalty, lambda } }: Placed): boolean =>
    df === undefined ? lambda === 0 || isZero(penalty) : df >= size;
  const parts = [left, right];
  if (parts.some(({ piece }) => piece.df !== undefined) && !parts.some(isFree)) {
    throw new InputError(
      "BAD_FORMULA",
      `one side of ${operator} must be unpenalised, with as many df as columns, but they have ${left.piece.size} and ${right.piece.size} columns. To penalise both, use %X%.`,
    );
  }
  const freed = (part: Placed): Placed =>
    isFree(part)
      ? { ...part, piece: { ...part.piece, penalty: scaled(0, part.piece.penalty) } }
      : part;
  return joined("%X%", freed(left), freed(right), frame);
}

function* withoutMainEffects(left: Placed, right: Placed, frame: CurveFrame): Steps<Placed> {
  const [first, second, unit] = matched(left, right, frame);
  const product = combine("%X%", first, second);
  checkLimit(product.size, limits.denseColumns, "Under a constraint, the number of columns");
  const constraint = yield* step("functional.orthogonalPart", {
    basis: product.basis,
    penalty: product.penalty,
    others: beside([intercept, first, second]).basis,
    columns: frame.columns,
    weights: frame.pointsIn(unit),
  });
  if (!constraint)
    throw new InputError("BAD_DATA", "nothing is left of it once the main effects are taken out.");
  const { matrix, penalty, size } = constraint;
  const basis = { kind: "transform", basis: product.basis, matrix } as const;
  return { piece: { ...product, basis, penalty, size }, unit };
}

/** Only parts that hold their constant have their main effects inside the product. */
function checkUnconstrained(side: TermTree, { piece }: Placed, frame: CurveFrame): void {
  const lacking =
    !fitsConstant(piece.basis, frame.variables) ||
    (side.kind === "operator" && side.operator === "%Xc%") ||
    callsOf(side).some(
      ({ call, options }) => /^b(ols|bs|random)c$/.test(call.name) || options.intercept === false,
    );
  if (!lacking) return;
  throw new InputError(
    "BAD_FORMULA",
    "%Xc% constrains the product itself, so its sides must be unconstrained and keep their intercepts: bols, brandom or bbs.",
  );
}

/** Builds a term as it is written, before it is crossed with the base-learner of time. */
export function* place(tree: TermTree, frame: CurveFrame, warn: Warn): Steps<Placed> {
  if (tree.kind !== "operator") {
    const piece = yield* buildTerm(tree, frame, warn);
    if ("tree" in piece)
      throw new InputError("UNSUPPORTED", "btree needs a scalar response and no timeformula.");
    if (tree.kind === "call" && hasOwnTime(tree.call)) return { piece, unit: "point" };
    const basis = frame.aligned(piece.basis);
    return { piece: { ...piece, basis }, unit: frame.unitOf(piece.basis) };
  }
  const { operator } = tree;
  const left = yield* place(tree.left, frame, warn);
  const right = yield* place(tree.right, frame, warn);
  if (["%A%", "%Xc%"].includes(operator) && (left.piece.constraints || right.piece.constraints))
    throw new InputError("UNSUPPORTED", `a term with a shape cannot be a part of ${operator}.`);
  switch (operator) {
    case "%O%":
      return {
        piece: crossed(...requireMargins(operator, left, right), frame, true),
        unit: "point",
      };
    case "%A%":
      return anisotropic(left, right, frame);
    case "%A0%":
    case "%Xa0%":
      return penalisedOneWay(operator, left, right, frame);
    case "%Xc%":
      checkUnconstrained(tree.left, left, frame);
      checkUnconstrained(tree.right, right, frame);
      return yield* withoutMainEffects(left, right, frame);
    default:
      return joined(operator, left, right, frame);
  }
}
