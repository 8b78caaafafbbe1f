import type { BasisDescription, MatrixDescription, Terms } from "../../binding";
import { positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError, quote } from "../errors";
import { checkLimit, limits } from "../limits";
import type { Warn } from "../warnings";
import { type Contrasts, contrastMatrix, contrastsFor } from "./contrasts";
import { type Entry, identity, kronecker, sparse } from "./matrices";

/** A basis and its number of columns. */
export interface Block {
  basis: BasisDescription;
  size: number;
}

export interface LabelledBlock extends Block {
  labels: string[];
}

/** The interval a spline was built on. Outside it a cyclic one fails, and the others extrapolate. */
export interface Support {
  variable: number;
  low: number;
  high: number;
  cyclic?: boolean;
}

/** A linear base-learner, or a part of one, before the operators have combined it with others. */
export interface Piece extends Block {
  penalty: MatrixDescription;
  /** With `df`, lambda is solved for; without, `lambda` stands. */
  df?: number;
  lambda: number;
  constraints?: MatrixDescription;
  /** Beside `constraints`: a penalty with its own weight, which `df` takes no account of. */
  endPenalty?: MatrixDescription;
  /** On a grid, a penalty and df for each margin, which then stand in for `penalty`. */
  margins?: Terms["anisotropic"]["margins"];
  /** Positions in the frame: its own variables, then its `by`. */
  variables: number[];
  by?: number;
  /** Those of the variables whose unseen levels contribute 0 without complaint. */
  random?: number[];
  supports?: Support[];
}

/** Those of the bs() that these variables are columns of. */
export function supportsOf(variables: readonly FrameVariable[]): Support[] {
  return [...new Set(variables.map(({ matrix }) => matrix))].flatMap((matrix) => {
    const [variable] = matrix?.operands ?? [];
    if (variable === undefined || !matrix?.boundary) return [];
    return [{ variable, low: matrix.boundary[0], high: matrix.boundary[1] }];
  });
}

export const intercept: Block = { basis: { kind: "intercept" }, size: 1 };

export function linear(variables: readonly FrameVariable[], centred: boolean): Block {
  const columns = variables.map(({ position }) => position);
  const basis: BasisDescription = centred
    ? { kind: "linear", columns, centres: variables.map(({ mean }) => mean) }
    : { kind: "linear", columns };
  return { basis, size: columns.length };
}

/** A dummy for each level, or for each but the first. */
export function dummies({ name, position, levels = [] }: FrameVariable, all: boolean): Block {
  if (!all && levels.length < 2) {
    throw new InputError(
      "BAD_DATA",
      `${quote(name)} has only one category, so it cannot have an effect.`,
    );
  }
  const first = all ? 0 : 1;
  return {
    basis: { kind: "indicator", column: position, levels: levels.length, first },
    size: levels.length - first,
  };
}

/** The columns of a factor; without contrasts, one for every level. */
export function codeFactor(variable: FrameVariable, chosen: Contrasts | undefined): LabelledBlock {
  const { name, levels = [] } = variable;
  const plain = dummies(variable, chosen === undefined);
  if (chosen === undefined || chosen === "contr.treatment") {
    const shown = levels.slice(levels.length - plain.size);
    return { ...plain, labels: shown.map((level) => name + level) };
  }
  const { matrix, suffixes } = contrastMatrix(variable, chosen);
  return {
    basis: { kind: "transform", basis: dummies(variable, true).basis, matrix },
    size: suffixes.length,
    labels: suffixes.map((suffix) => name + suffix),
  };
}

export function beside(blocks: readonly Block[]): Block {
  const [first, ...others] = blocks;
  if (first && others.length === 0) return { basis: first.basis, size: first.size };
  const size = blocks.reduce((sum, block) => sum + block.size, 0);
  return { basis: { kind: "beside", parts: blocks.map(({ basis }) => basis) }, size };
}

export function productSize(left: Block, right: Block): number {
  checkLimit(left.size * right.size, limits.basisColumns, "The number of columns");
  return left.size * right.size;
}

/** The columns of `inner` run fastest. */
export function rowTensor(outer: Block, inner: Block): Block {
  return {
    basis: { kind: "rowTensor", left: outer.basis, right: inner.basis },
    size: productSize(outer, inner),
  };
}

/** The block less its column means, through a column of ones so that its rows stay sparse. */
export function centredAt(block: Block, means: ArrayLike<number>): Block {
  const entries = positions(block.size).flatMap((j): Entry[] => [
    [0, j, -(means[j] ?? 0)],
    [j + 1, j, 1],
  ]);
  const matrix = sparse(block.size + 1, block.size, entries);
  return {
    basis: { kind: "transform", basis: beside([intercept, block]).basis, matrix },
    size: block.size,
  };
}

/** For a base-learner that can have only one copy. */
export function needsOneColumn(by: FrameVariable | undefined): void {
  if (by?.levels && by.levels.length !== 2)
    throw new InputError("BAD_DATA", "by must be numeric or have two categories.");
}

/** A copy of the piece for each column of `by`: a number, or a factor's default contrasts. */
export function varyingBy(piece: Piece, by: FrameVariable | undefined): Piece {
  if (!by) return piece;
  // A polynomial is negative at the first level, where it would turn a constrained shape over.
  const chosen = piece.constraints ? "contr.treatment" : contrastsFor(by);
  const modifier = by.levels ? codeFactor(by, chosen) : linear([by], false);
  return {
    ...piece,
    ...rowTensor(modifier, piece),
    penalty: kronecker(identity(modifier.size), piece.penalty),
    variables: [...piece.variables, by.position],
    by: by.position,
  };
}

/**
 * The df or the lambda of a base-learner. Where both are given, R lets lambda decide if the
 * base-learner has a default df, and df if it has none.
 */
export function strength(
  { df, lambda }: { df?: number; lambda?: number },
  warn: Warn,
  defaultDf?: number,
): Pick<Piece, "df" | "lambda"> {
  const byLambda = lambda !== undefined && (df === undefined || defaultDf !== undefined);
  if (df !== undefined && lambda !== undefined) {
    const [used, unused] = byLambda
      ? [`lambda = ${lambda}`, `df = ${df}`]
      : [`df = ${df}`, `lambda = ${lambda}`];
    warn("OPTION_OVERRIDDEN", `${used} overrides ${unused}; give only one of them.`);
  }
  return byLambda ? { lambda } : { df: df ?? defaultDf, lambda: 0 };
}
