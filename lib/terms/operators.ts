import type { MatrixDescription } from "../../binding";
import { InputError } from "../errors";
import { identity, kronecker, kroneckerSum, scaled } from "./matrices";
import { beside, type Piece, productSize, rowTensor } from "./piece";
import { keepsShapes } from "./shapes";

/** Those that only fdboost builds. */
const curveOperators = ["%A%", "%A0%", "%Xa0%", "%Xc%"] as const;
export const operatorNames = ["%+%", "%X%", "%O%", ...curveOperators] as const;
export type Operator = (typeof operatorNames)[number];

/** A part that has a lambda brings it along in its penalty; the df of the others are pooled. */
function weighted(piece: Piece): { penalty: MatrixDescription; size: number } {
  return {
    penalty: piece.df === undefined ? scaled(piece.lambda, piece.penalty) : piece.penalty,
    size: piece.size,
  };
}

function shape(
  operator: Operator,
  left: Piece,
  right: Piece,
): Pick<Piece, "basis" | "size" | "penalty"> {
  if (operator === "%+%") {
    return {
      ...beside([left, right]),
      penalty: { kind: "blocks", parts: [weighted(left).penalty, weighted(right).penalty] },
    };
  }
  if (left.variables.some((variable) => right.variables.includes(variable))) {
    throw new InputError("BAD_FORMULA", `the two sides of ${operator} may not share a variable.`);
  }
  if (operator === "%X%")
    return { ...rowTensor(left, right), penalty: kroneckerSum(weighted(left), weighted(right)) };
  if ((left.df === undefined) !== (right.df === undefined)) {
    throw new InputError(
      "BAD_FORMULA",
      "both sides of %O% must have df, or both lambda; plain bols has lambda = 0.",
    );
  }
  return {
    basis: { kind: "grid", left: left.basis, right: right.basis },
    size: productSize(left, right),
    penalty: kroneckerSum(weighted(right), weighted(left)),
  };
}

/** A side keeps its shape at each value of the other if it has it for each of the other's columns. */
function constraintsOf(
  operator: Operator,
  left: Piece,
  right: Piece,
): Pick<Piece, "constraints" | "endPenalty"> {
  if (!left.constraints && !right.constraints) return {};
  if (operator === "%+%")
    throw new InputError("UNSUPPORTED", "a term with a constraint cannot be a part of %+%.");
  const [outer, inner] = operator === "%X%" ? [left, right] : [right, left];
  if (
    (outer.constraints && !keepsShapes(inner.basis)) ||
    (inner.constraints && !keepsShapes(outer.basis))
  ) {
    throw new InputError(
      "UNSUPPORTED",
      `a constraint holds in a product only with factors and uncentred splines, whose columns are never negative. For a number, use by.`,
    );
  }
  const repeated = (key: "constraints" | "endPenalty"): MatrixDescription[] => [
    ...(outer[key] ? [kronecker(outer[key], identity(inner.size))] : []),
    ...(inner[key] ? [kronecker(identity(outer.size), inner[key])] : []),
  ];
  const ends = repeated("endPenalty");
  return {
    constraints: { kind: "stack", parts: repeated("constraints") },
    endPenalty: ends.length > 0 ? { kind: "sum", parts: ends } : undefined,
  };
}

/** One base-learner from two: side by side, their row tensor, or their Kronecker product. */
export function combine(operator: Operator, left: Piece, right: Piece): Piece {
  if (curveOperators.some((other) => other === operator))
    throw new InputError("UNSUPPORTED", `${operator} works only in fdboost. Use %X% or %O%.`);
  if (left.margins || right.margins)
    throw new InputError("UNSUPPORTED", "%A% must be the last operator of its term.");
  const pooled =
    operator === "%+%" ? (left.df ?? 0) + (right.df ?? 0) : (left.df ?? 1) * (right.df ?? 1);
  return {
    ...shape(operator, left, right),
    ...constraintsOf(operator, left, right),
    df: left.df === undefined && right.df === undefined ? undefined : pooled,
    lambda: 1,
    variables: [...new Set([...left.variables, ...right.variables])],
    random: [...(left.random ?? []), ...(right.random ?? [])],
    supports: [...(left.supports ?? []), ...(right.supports ?? [])],
  };
}
