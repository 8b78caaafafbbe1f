import type { MatrixDescription } from "../../binding";
import { at, isRecord, positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError, quote } from "../errors";
import {
  boolean,
  type Check,
  type Checked,
  choiceOf,
  integer,
  nested,
  number,
  oneOrMore,
  optional,
  record,
  refuse,
  withDefault,
} from "../options";
import type { Warn } from "../warnings";
import { baseLearner, by, camelCase, copied, penaltyChecks } from "./base-learner";
import { type SplineSettings, splineMargin, surfaceOf } from "./bbs";
import { linearPiece } from "./bols";
import { differences, type Entry, scaled, sparse, squared } from "./matrices";
import { dummies, needsOneColumn, type Piece, strength, varyingBy } from "./piece";
import { type Constraint, constrained, onLevels, onMargins, shapeNames } from "./shapes";
import { spacing } from "./spline";

function readShapes(given: unknown, variables: readonly FrameVariable[]): Constraint[] {
  const byName = isRecord(given) && Object.keys(given).length === variables.length;
  const listed = byName ? variables.map(({ name }) => given[name]) : (given ?? "increasing");
  const constraints = oneOrMore(choiceOf(...shapeNames))(listed, "constraint");
  if (constraints.length === variables.length) return constraints;
  if (constraints.length === 1) return variables.map(() => at(constraints, 0));
  throw new InputError("BAD_OPTION", "constraint must be one shape, or one for each variable.");
}

const endChecks = {
  lambda: withDefault(number({ atLeast: 0 }), 1e6),
  n: optional(oneOrMore(integer({ atLeast: 0 }))),
  diffOrder: optional(integer({ atLeast: 1, atMost: 2 })),
};

const consArg: Check<Checked<typeof endChecks>> = (value, name) => {
  const given = Object.entries(record(value, name));
  const fields = given.map(([key, item]) => [camelCase(key), item ?? undefined]);
  return nested(endChecks)(Object.fromEntries(fields), name);
};

const checks = {
  constraint: copied,
  type: optional(choiceOf("quad.prog", "iterative")),
  by,
  knots: copied,
  spacing,
  boundaryKnots: copied,
  degree: optional(integer({ atLeast: 0, atMost: 10 })),
  differences: optional(integer({ atLeast: 0, atMost: 6 })),
  ...penaltyChecks,
  lambda2: copied,
  niter: optional(integer({ atLeast: 1 })),
  intercept: optional(boolean),
  boundaryConstraints: optional(boolean),
  consArg: optional(consArg),
};

type Options = Checked<typeof checks>;

function refuseForeign(options: Options, variables: readonly FrameVariable[]): void {
  const onlyFactors = variables.every(({ levels }) => levels);
  const lone = variables.length === 1;
  const refuseAny = (subject: string, ...keys: (keyof Options)[]): void => {
    const foreign = keys.find((key) => options[key] !== undefined);
    if (foreign) throw new InputError("BAD_OPTION", `${foreign} does not apply to ${subject}.`);
  };
  if (onlyFactors) refuseAny("a factor", "knots", "spacing", "boundaryKnots", "degree");
  if (onlyFactors && lone) refuseAny("a factor", "differences");
  else refuseAny(lone ? "a spline" : "a surface", "intercept");
  if (options.boundaryConstraints && (onlyFactors || !lone))
    throw new InputError("BAD_OPTION", "boundary.constraints needs one numeric variable.");
  if (options.consArg && !options.boundaryConstraints)
    throw new InputError("BAD_OPTION", "cons.arg needs boundary.constraints = TRUE.");
}

function warnOfIterativeOptions({ type, lambda2, niter }: Options, warn: Warn): void {
  if (type === "iterative")
    warn("EXACT_CONSTRAINTS", 'bmono solves its constraints exactly, for type = "iterative" too.');
  if (lambda2 === undefined && niter === undefined) return;
  warn(
    "EXACT_CONSTRAINTS",
    'bmono solves its constraints exactly, so lambda2 and niter have no effect. To leave a variable free, give it the constraint "none".',
  );
}

/** The penalty on the first and last few differences of a spline's coefficients. */
function endPenalty(
  { size }: Piece,
  degree: number,
  constraint: Constraint,
  { lambda, n, diffOrder }: Checked<typeof endChecks>,
): MatrixDescription {
  const order = diffOrder ?? (constraint === "increasing" || constraint === "decreasing" ? 1 : 2);
  const count = size - order;
  const [first, last = first, ...others] = n ?? [Math.max(1, Math.floor((size - degree - 1) / 10))];
  if (first === undefined || last === undefined || others.length > 0)
    return refuse("n in cons.arg", "one number or two", n);
  if (Math.max(first, last) > count)
    refuse("n in cons.arg", `at most its ${count} differences`, Math.max(first, last));
  const stencil = order === 1 ? [-1, 1] : [1, -2, 1];
  const entries = positions(count)
    .filter((row) => row < first || row >= count - last)
    .flatMap((row) => stencil.map((value, k): Entry => [row, row + k, value]));
  return scaled(lambda, squared(sparse(count, size, entries)));
}

/**
 * An ordered factor as a margin of a surface. Its few levels span what the `other` margin's many
 * coefficients do, so their differences weigh less, and the surface bends as freely either way.
 */
function ordinalMargin(variable: FrameVariable, options: SplineSettings, other?: Piece): Piece {
  const named = (given: unknown) => isRecord(given) && Object.hasOwn(given, variable.name);
  if (named(options.knots) || named(options.boundaryKnots))
    throw new InputError("BAD_OPTION", `${quote(variable.name)} is a factor, which has no knots.`);
  const block = dummies(variable, true);
  const weight = (block.size / (other ?? block).size) ** (2 * options.differences);
  const penalty = scaled(weight, squared(differences(block.size, options.differences)));
  return { ...block, penalty, lambda: 0, variables: [variable.position] };
}

function shapedPiece(variables: readonly FrameVariable[], options: Options, warn: Warn): Piece {
  const constraints = readShapes(options.constraint, variables);
  const [{ levels }, constraint] = [at(variables, 0), at(constraints, 0)];
  if (levels && variables.length === 1) {
    const intercept = options.intercept !== false;
    const piece = linearPiece(variables, intercept ? "intercept" : "noIntercept", !options.by);
    return constrained(piece, onLevels(levels.length, constraint, intercept));
  }
  const spline = { ...options, degree: options.degree ?? 3, differences: options.differences ?? 2 };
  const splines = variables.map((variable) =>
    variable.levels ? undefined : splineMargin(variable, variables, spline, warn),
  );
  const margins = variables.map(
    (variable, k) => splines[k] ?? ordinalMargin(variable, spline, splines[1 - k]),
  );
  const piece = constrained(surfaceOf(margins), onMargins(margins, constraints));
  if (!options.boundaryConstraints) return piece;
  const ends = options.consArg ?? consArg({}, "cons.arg");
  return {
    ...piece,
    constraints: piece.constraints ?? sparse(0, piece.size, []),
    endPenalty: endPenalty(piece, spline.degree, constraint, ends),
  };
}

export const bmono = baseLearner(checks, {
  mostVariables: 2,
  build({ variables, by, options, warn }) {
    warnOfIterativeOptions(options, warn);
    needsOneColumn(by);
    const unordered = variables.find(({ levels, ordered }) => levels && !ordered);
    if (unordered)
      throw new InputError("BAD_DATA", `${quote(unordered.name)} must be numeric, or ordered.`);
    refuseForeign(options, variables);
    const piece = shapedPiece(variables, { ...options, by }, warn);
    return varyingBy({ ...piece, ...strength(options, warn, 4) }, by);
  },
});
