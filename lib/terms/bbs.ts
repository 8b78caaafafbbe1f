import { at, isArrayLike, isRecord } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { expressionOf } from "../data/variable";
import { InputError, quote, suggest } from "../errors";
import { deparse } from "../formula/deparse";
import { checkLimit, limits } from "../limits";
import {
  arrayOf,
  boolean,
  type Check,
  type Checked,
  choiceOf,
  integer,
  number,
  refuse,
  withDefault,
} from "../options";
import type { Warn } from "../warnings";
import { type BaseLearner, baseLearner, by, copied, penaltyChecks } from "./base-learner";
import { warnOfSqueezedSpline } from "./doubts";
import { differences, identity, kroneckerSum, squared } from "./matrices";
import { needsOneColumn, type Piece, rowTensor, strength, varyingBy } from "./piece";
import { constrained, onMargins } from "./shapes";
import { spacing, splineBlock } from "./spline";

export const splineChecks = {
  knots: copied,
  spacing,
  boundaryKnots: copied,
  degree: withDefault(integer({ atLeast: 0, atMost: 10 }), 3),
  differences: withDefault(integer({ atLeast: 0, atMost: 6 }), 2),
};

export type SplineSettings = Checked<typeof splineChecks> & { cyclic?: boolean; deriv?: number };

const knots: Check<number | number[]> = (value = 20, name) =>
  isArrayLike(value) ? arrayOf(number())(value, name) : integer({ atLeast: 0 })(value, name);

export const boundary: Check<[number, number]> = (value, name) => {
  const [low = 0, high = 0, ...others] = arrayOf(number())(value, name);
  return low < high && others.length === 0
    ? [low, high]
    : refuse(name, "two rising numbers", value);
};

/** An option that applies to every variable, or is a list by variable name. */
function forVariable(option: unknown, name: string, variables: readonly FrameVariable[]): unknown {
  if (!isRecord(option)) return option;
  const names = variables.map((variable) => variable.name);
  const stranger = Object.keys(option).find((key) => !names.includes(key));
  if (stranger === undefined) return Object.hasOwn(option, name) ? option[name] : undefined;
  throw new InputError(
    "BAD_OPTION",
    `${quote(stranger)} is not one of its variables.${suggest(stranger, names)}`,
  );
}

/** For a surface, c(12, 12) can only mean 12 knots each way. */
function sharedKnots(option: unknown, variables: readonly FrameVariable[]): unknown {
  const pair = isArrayLike(option) && option.length === 2 && variables.length === 2;
  return pair && option[0] === option[1] ? option[0] : option;
}

export function splineMargin(
  variable: FrameVariable,
  variables: readonly FrameVariable[],
  options: SplineSettings,
  warn: Warn,
): Piece {
  const { name, range, position } = variable;
  if (!range)
    throw new InputError("BAD_DATA", `${quote(name)} is categorical; use bols or brandom for it.`);
  const given = forVariable(options.boundaryKnots, name, variables);
  if (given === undefined && range[0] === range[1]) {
    throw new InputError(
      "BAD_DATA",
      `${quote(name)} is constant, so it cannot have a smooth effect.`,
    );
  }
  const [low, high] = given === undefined ? range : boundary(given, "boundary.knots");
  if (range[0] < low || range[1] > high) {
    throw new InputError(
      "BAD_DATA",
      `${quote(name)} runs from ${range[0]} to ${range[1]}, outside boundary.knots.`,
    );
  }
  const interior = knots(
    forVariable(sharedKnots(options.knots, variables), name, variables),
    "knots",
  );
  const placed = typeof interior !== "number";
  if (placed && options.spacing)
    throw new InputError("BAD_OPTION", "spacing needs a number of knots, not their places.");
  const block = splineBlock(position, {
    knots: interior,
    quantilesOf: options.spacing === "quantile" ? variable.values : undefined,
    boundary: [low, high],
    degree: options.degree,
    outside: options.cyclic ? "cyclic" : "linear",
    deriv: options.deriv,
  });
  if (block.size <= options.differences) {
    throw new InputError(
      "BAD_OPTION",
      `its ${block.size} splines are too few for differences = ${options.differences}.`,
    );
  }
  const remedy = placed
    ? 'give its term spacing = "quantile" in place of these knots'
    : `give its term knots at quantiles, as in bbs(${deparse(expressionOf(variable))}, spacing = "quantile")`;
  warnOfSqueezedSpline(variable, block.basis, remedy, warn);
  return {
    ...block,
    penalty: squared(differences(block.size, options.differences, options.cyclic)),
    lambda: 0,
    variables: [position],
    supports: [
      options.cyclic
        ? { variable: position, low, high, cyclic: true }
        : { variable: position, low, high },
    ],
  };
}

/** The product of two margins, or a lone one. */
export function surfaceOf(margins: readonly Piece[]): Piece {
  const [first, second] = [at(margins, 0), margins[1]];
  if (!second) return first;
  return {
    ...rowTensor(first, second),
    penalty: kroneckerSum(first, second),
    lambda: 0,
    variables: margins.flatMap((part) => part.variables),
    supports: margins.flatMap((part) => part.supports ?? []),
  };
}

/** A P-spline in one variable or a surface in two, and the margins it is made of. */
export function splinePiece(
  variables: readonly FrameVariable[],
  options: SplineSettings,
  warn: Warn,
): { piece: Piece; margins: Piece[] } {
  const margins = variables.map((variable) => splineMargin(variable, variables, options, warn));
  return { piece: surfaceOf(margins), margins };
}

/** Only the part of a piece that its penalty acts on, in coordinates where the penalty is I. */
export function penalisedPart(piece: Piece, nullity: number, differenceOrder?: number): Piece {
  checkLimit(piece.size, limits.denseColumns, "With center = TRUE, the number of columns");
  const size = piece.size - nullity;
  if (size < 1) throw new InputError("BAD_OPTION", "center = TRUE leaves it no columns.");
  const basis: Piece["basis"] =
    differenceOrder === undefined
      ? { kind: "penalisedBySpectrum", basis: piece.basis, penalty: piece.penalty, nullity }
      : {
          kind: "penalisedByDifferences",
          basis: piece.basis,
          differences: differences(piece.size, differenceOrder),
        };
  return { ...piece, basis, size, penalty: identity(size) };
}

function smoother(defaultDf: number, leastVariables: number, fitted = true): BaseLearner {
  return baseLearner(
    {
      by,
      ...splineChecks,
      ...penaltyChecks,
      center: withDefault(choiceOf(true, false, "differenceMatrix", "spectralDecomp"), false),
      cyclic: withDefault(boolean, false),
      constraint: withDefault(choiceOf("none", "increasing", "decreasing"), "none"),
      deriv: withDefault(integer({ atLeast: 0 }), 0),
    },
    {
      mostVariables: 2,
      build({ variables, by, options, warn }) {
        if (variables.length < leastVariables)
          throw new InputError("BAD_FORMULA", "it takes two variables.");
        if (options.center && options.cyclic)
          throw new InputError("BAD_OPTION", "a cyclic spline cannot be centred.");
        if (options.deriv > 0 && fitted) {
          throw new InputError(
            "UNSUPPORTED",
            'with deriv it cannot be fitted. extract(term, data, "design") gives the derivatives.',
          );
        }
        if (options.deriv > options.degree)
          refuse("deriv", `at most the degree, ${options.degree}`, options.deriv);
        if (options.constraint !== "none") {
          if (options.center || options.cyclic)
            throw new InputError(
              "BAD_OPTION",
              "a centred or cyclic spline cannot have a constraint.",
            );
          needsOneColumn(by);
        }
        const { piece: free, margins } = splinePiece(variables, options, warn);
        let piece = constrained(
          free,
          onMargins(
            margins,
            margins.map(() => options.constraint),
          ),
        );
        if (options.center) {
          const byDifferences = variables.length === 1 && options.center !== "spectralDecomp";
          piece = penalisedPart(
            piece,
            options.differences ** variables.length,
            byDifferences ? options.differences : undefined,
          );
        }
        return varyingBy({ ...piece, ...strength(options, warn, defaultDf) }, by);
      },
    },
  );
}

export const bbs = smoother(4, 1);
export const bspatial = smoother(6, 2);

/** The same two where only a design or a penalty is wanted, so that they may take `deriv`. */
export const unfittedSplines = { bbs: smoother(4, 1, false), bspatial: smoother(6, 2, false) };
