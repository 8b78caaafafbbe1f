import type { MatrixDescription } from "../../binding";
import { at, isRecord, positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError, quote } from "../errors";
import { boolean, integer, oneOf, oneOrMore, optional } from "../options";
import { baseLearner, by, copied, penaltyChecks } from "./base-learner";
import { splinePiece } from "./bbs";
import { linearPiece } from "./bols";
import { differences, type Entry, identity, kronecker, scaled, sparse } from "./matrices";
import { type Piece, strength, varyingBy } from "./piece";
import { spacing } from "./spline";

/** Each shape asks that differences of some order have some sign. */
const shapes = {
  increasing: { order: 1, sign: 1 },
  decreasing: { order: 1, sign: -1 },
  convex: { order: 2, sign: 1 },
  concave: { order: 2, sign: -1 },
  positive: { order: 0, sign: 1 },
  negative: { order: 0, sign: -1 },
  none: undefined,
};

/** The shape that bmono holds an effect to. */
export type Constraint = keyof typeof shapes;

function readShapes(given: unknown, variables: readonly FrameVariable[]): Constraint[] {
  const byName = isRecord(given) && Object.keys(given).length === variables.length;
  const listed = byName ? variables.map(({ name }) => given[name]) : (given ?? "increasing");
  const constraints = oneOrMore(oneOf(...(Object.keys(shapes) as Constraint[])))(
    listed,
    "constraint",
  );
  if (constraints.length === variables.length) return constraints;
  if (constraints.length === 1) return variables.map(() => at(constraints, 0));
  throw new InputError("BAD_OPTION", "constraint must be one shape, or one for each variable.");
}

/** The levels' effects are 0 for the first and then the dummies' coefficients. */
function onLevels(
  levels: number,
  constraint: Constraint,
  hasIntercept: boolean,
): MatrixDescription[] {
  const shape = shapes[constraint];
  if (!shape) return [];
  const stencil = at([[1], [-1, 1], [1, -2, 1]], shape.order);
  const shift = hasIntercept ? 0 : 1;
  const rows = positions(Math.max(0, levels - shape.order));
  const entries = rows.flatMap((row) =>
    stencil.flatMap((value, k): Entry[] =>
      row + k === 0 ? [] : [[row, row + k - shift, shape.sign * value]],
    ),
  );
  return [sparse(rows.length, levels - shift, entries)];
}

function onSplines(
  margins: readonly Piece[],
  constraints: readonly Constraint[],
): MatrixDescription[] {
  return margins.flatMap(({ size }, k) => {
    const shape = shapes[at(constraints, k)];
    if (!shape) return [];
    const own = scaled(shape.sign, differences(size, shape.order));
    const other = margins[1 - k];
    if (!other) return [own];
    return [k === 0 ? kronecker(own, identity(other.size)) : kronecker(identity(other.size), own)];
  });
}

export const bmono = baseLearner(
  {
    constraint: copied,
    type: optional(oneOf("quad.prog", "iterative")),
    by,
    knots: copied,
    spacing,
    boundaryKnots: copied,
    degree: optional(integer({ atLeast: 0, atMost: 10 })),
    differences: optional(integer({ atLeast: 0, atMost: 6 })),
    ...penaltyChecks,
    intercept: optional(boolean),
  },
  {
    mostVariables: 2,
    build({ variables, by, options, warn }) {
      if (options.type === "iterative") {
        warn(
          "EXACT_CONSTRAINTS",
          'bmono solves its constraints exactly, for type = "iterative" too.',
        );
      }
      if (by?.levels && by.levels.length !== 2)
        throw new InputError("BAD_DATA", "by must be numeric or have two categories.");
      const constraints = readShapes(options.constraint, variables);
      const { name, levels, ordered } = at(variables, 0);
      const foreign = (
        levels
          ? (["knots", "spacing", "boundaryKnots", "degree", "differences"] as const)
          : (["intercept"] as const)
      ).find((key) => options[key] !== undefined);
      if (foreign)
        throw new InputError(
          "BAD_OPTION",
          `${foreign} does not apply to ${levels ? "a factor" : "a spline"}.`,
        );
      let piece: Piece;
      let parts: MatrixDescription[];
      if (levels) {
        if (!ordered || variables.length > 1) {
          throw new InputError(
            "BAD_DATA",
            `${quote(name)} must be numeric, or ordered and the only variable.`,
          );
        }
        piece = linearPiece(
          variables,
          options.intercept === false ? "noIntercept" : "intercept",
          !by,
        );
        parts = onLevels(levels.length, at(constraints, 0), options.intercept !== false);
      } else {
        const spline = splinePiece(
          variables,
          {
            ...options,
            degree: options.degree ?? 3,
            differences: options.differences ?? 2,
          },
          warn,
        );
        piece = spline.piece;
        parts = onSplines(spline.margins, constraints);
      }
      const constrained: Piece =
        parts.length > 0 ? { ...piece, constraints: { kind: "stack", parts } } : piece;
      return varyingBy({ ...constrained, ...strength(options, warn, 4) }, by);
    },
  },
);
