import type { MatrixDescription } from "../../../binding";
import { at, positions } from "../../arrays";
import { combined, total } from "../../data/values";
import { treeVariable } from "../../data/variable";
import { call } from "../../native/addon";
import type { TreePiece } from "../../terms/base-learner";
import { identity, kronecker, sparse, squared } from "../../terms/matrices";
import { type Block, intercept, type Piece, rowTensor } from "../../terms/piece";
import { describePiece, type Structure } from "../../terms/structure";
import type { Feature } from "./features";
import { type LookupAxis, linearSpline } from "./lookup";
import { constraintsOf, orderedLevels } from "./monotone";
import type { Axis } from "./operations";

/** A weighted sum of coefficients whose square is penalised. */
type Contrast = (readonly [column: number, weight: number])[];

/** How the curves are drawn: nearly straight, smooth, or with fine detail. */
export type Resolution = "stiff" | "smooth" | "fine";

interface Shape {
  knots: "smooth" | "fine" | "coarse";
  /** The share of the axis over which a curve resists bending, besides resisting slope. */
  stiffness: number;
  /** Of every term that can have so many, so that none is chosen for being more flexible. */
  df: number;
  /** Whether the mean of the effect is left free. */
  loose?: boolean;
}

const shapes: Record<Resolution | "pair", Shape> = {
  stiff: { knots: "coarse", stiffness: 1, df: 0.3 },
  smooth: { knots: "smooth", stiffness: 0.1, df: 4 },
  fine: { knots: "fine", stiffness: 0, df: 4 },
  pair: { knots: "coarse", stiffness: 0, df: 4 },
};
const centringStrength = 3000;
/** The prior variance of an effect that has no neighbours; a whole curve wanders by about 1. */
const looseVariance = 0.5;
/** Centring ties all categories together, which is too slow to solve for more than these. */
const mostCentredLevels = 60;

function divided(contrast: Contrast, variance: number): Contrast {
  return contrast.map(([column, weight]) => [column, weight / Math.sqrt(variance)]);
}

function step(from: number, to: number, distance: number): Contrast {
  return divided(
    [
      [from, -1],
      [to, 1],
    ],
    distance,
  );
}

/** Keeps an effect's mean over the rows near 0, so that a product of two is a pure interaction. */
function centring(shares: readonly number[], { loose }: Shape): Contrast {
  return divided([...shares.entries()], loose ? looseVariance : 1 / centringStrength);
}

function penaltyOf(contrasts: readonly Contrast[], size: number): MatrixDescription {
  const entries = contrasts.flatMap((contrast, row) =>
    contrast.map(([column, weight]) => [row, column, weight] as const),
  );
  return squared(sparse(contrasts.length, size, entries));
}

/** The knots of a number, after the one that stands for its missing values. */
export function knotsOf({ variable: { gap } }: Feature, { knots }: Axis): number[] {
  return gap === undefined ? [...knots] : [gap, ...knots];
}

type Margin = Block & { penalty: MatrixDescription };

/** A linear spline whose roughness is measured between the knots' places, not their values. */
function curve(feature: Feature, axis: Axis, column: number, shape: Shape): Margin {
  const { stiffness } = shape;
  const { missing = 0, cyclic } = feature;
  const knots = knotsOf(feature, axis);
  const first = knots.length - axis.knots.length;
  const last = knots.length - 1;
  const widths = positions(last - first).map((k) => at(axis.places, k + 1) - at(axis.places, k));
  const contrasts = widths.map((width, k) => step(first + k, first + k + 1, width));
  for (let k = 1; k < widths.length && stiffness > 0; k++) {
    const [before, after] = [at(widths, k - 1), at(widths, k)];
    const bend: Contrast = [
      [first + k - 1, 1 / before],
      [first + k, -1 / before - 1 / after],
      [first + k + 1, 1 / after],
    ];
    contrasts.push(divided(bend, (before + after) / 2 / stiffness ** 2));
  }
  if (cyclic) contrasts.push(step(last, first, 1 / widths.length));
  const shares = [...axis.shares];
  if (first > 0) {
    const mean = shares.map((share, k) => [k + 1, -share] as const);
    contrasts.push(divided([[0, 1], ...mean], looseVariance));
  }
  contrasts.push(
    centring(
      first > 0 ? [missing, ...shares.map((share) => share * (1 - missing))] : shares,
      shape,
    ),
  );
  const block = linearSpline(column, knots);
  return { ...block, penalty: penaltyOf(contrasts, block.size) };
}

function categories(feature: Feature, column: number, shape: Shape): Margin {
  const { shares = [] } = feature;
  const size = shares.length;
  const basis = { kind: "indicator", column, levels: size, first: 0 } as const;
  if (size > mostCentredLevels) return { basis, size, penalty: identity(size) };
  const chain = orderedLevels(feature);
  const contrasts = positions(size).flatMap((k) => {
    if (k >= chain) return [divided([[k, 1]], looseVariance)];
    return k > 0 ? [step(k - 1, k, 1 / (chain - 1))] : [];
  });
  return { basis, size, penalty: penaltyOf([...contrasts, centring(shares, shape)], size) };
}

/** Every fold of every trial builds the same margins, and on a wide table that adds up. */
const knownMargins = new WeakMap<Feature, Map<string, Margin>>();

function marginOf(feature: Feature, column: number, shape: Shape): Margin {
  const known = knownMargins.get(feature) ?? new Map<string, Margin>();
  const key = `${shape.knots} ${shape.stiffness} ${shape.loose}`;
  const axis = feature.axes?.[shape.knots];
  const margin =
    known.get(key) ??
    (axis ? curve(feature, axis, column, shape) : categories(feature, column, shape));
  knownMargins.set(feature, known.set(key, margin));
  return { ...margin, basis: { ...margin.basis, column } as Margin["basis"] };
}

/** The number of columns that a feature brings to an interaction. */
export function widthInPair(feature: Feature): number {
  return feature.axes
    ? knotsOf(feature, feature.axes.coarse).length
    : (feature.shares?.length ?? 0);
}

/** The terms of one candidate model. */
export interface Terms {
  resolution: Resolution;
  /** Under the resolution "fine", the features that have detail; the others stay smooth. */
  detailed?: readonly Feature[];
  mains: readonly Feature[];
  /** Numbers that also share one ridge regression, which untangles those that move together. */
  joint?: readonly Feature[];
  pairs: readonly Feature[][];
  /** The variables of each term of small trees. */
  trees: readonly Feature[][];
}

function shapeOfMain({ resolution, detailed }: Terms, feature: Feature): Shape {
  return shapes[resolution === "fine" && !detailed?.includes(feature) ? "smooth" : resolution];
}

export function nameOfTerm(members: readonly Feature[]): string {
  return members.map(({ variable }) => variable.name).join(":");
}

/** A pair may have a surface as well, whose name it must not take. */
export function nameOfTrees(members: readonly Feature[]): string {
  return members.length > 2 ? nameOfTerm(members) : `${nameOfTerm(members)} (fine)`;
}

function linearPiece(members: readonly Feature[], variables: number[], shape: Shape): Piece {
  // What rises at every value of its partner cannot average 0 over them.
  const margins = members.map((feature, k) => {
    const loose = members.some((other) => other !== feature && other.direction);
    return marginOf(feature, at(variables, k), { ...shape, loose });
  });
  const [first, second] = [at(margins, 0), margins[1]];
  const free = margins.reduce((product, { size }) => product * (size - 1), 1);
  return {
    ...(second
      ? { ...rowTensor(first, second), penalty: kronecker(first.penalty, second.penalty) }
      : first),
    // Short of all that it has, or the centring would be given up too.
    df: Math.min(shape.df, 0.95 * free),
    lambda: 0,
    constraints: constraintsOf(
      members,
      margins.map(({ size }) => size),
    ),
    variables,
    random: variables.filter((_, k) => at(members, k).shares),
  };
}

function treePiece(members: readonly Feature[], variables: number[], rows: number): TreePiece {
  const leaves = Math.round(Math.min(64, Math.sqrt(rows) / 2));
  const minbucket = 5;
  return {
    tree: {
      variables: members.map(({ variable }, k) => ({
        column: at(variables, k),
        ...treeVariable(variable),
      })),
      controls: {
        testtype: "Teststatistic",
        mincriterion: 0,
        minsplit: 2 * minbucket,
        minbucket,
        maxdepth: leaves - 1,
      },
      greedy: { leaves, share: 0.5, shrinkage: 10 },
    },
    variables,
  };
}

export const nameOfJoint = "(linear)";
const dfOfJoint = 20;

function jointPiece(members: readonly Feature[], variables: number[]): Piece {
  const centres = members.map(({ values }) => total(values) / values.length);
  const variances = members.map(({ values }, k) => {
    const deviations = combined(values, "-", [at(centres, k)]);
    return call("data.totals", { values: deviations }).squares / values.length;
  });
  const size = members.length;
  return {
    basis: { kind: "linear", columns: variables, centres },
    size,
    penalty: sparse(
      size,
      size,
      variances.map((variance, k) => [k, k, variance]),
    ),
    df: Math.min(dfOfJoint, 0.95 * size),
    lambda: 0,
    variables,
  };
}

/** Every feature that the terms read, in the order of the model's variables. */
export function featuresOf({ mains, pairs, trees, joint = [] }: Terms): Feature[] {
  return [...new Set([...mains, ...pairs.flat(), ...trees.flat(), ...joint])];
}

/** For each term between the intercept and any joint one, the points that fix it, or for trees that outline it. */
export function axesOfTerms(terms: Terms): LookupAxis[][] {
  const columns = new Map(featuresOf(terms).map((feature, column) => [feature, column]));
  const axisIn =
    (shape: Shape) =>
    (feature: Feature): LookupAxis => {
      const [column, axis] = [columns.get(feature) ?? 0, feature.axes?.[shape.knots]];
      return axis
        ? { column, knots: Float64Array.from(knotsOf(feature, axis)) }
        : { column, levels: widthInPair(feature) };
    };
  return [
    ...terms.mains.map((feature) => [axisIn(shapeOfMain(terms, feature))(feature)]),
    ...[...terms.pairs, ...terms.trees].map((members) => members.map(axisIn(shapes.pair))),
  ];
}

/** An intercept, the main effects, the pairs, the trees and any joint term, in that order. */
export function structureOf(terms: Terms, rows: number): Structure {
  const features = featuresOf(terms);
  const positionOf = new Map(features.map((feature, position) => [feature, position]));
  const placed = (members: readonly Feature[]): number[] =>
    members.map((feature) => positionOf.get(feature) ?? 0);
  const linear = (members: readonly Feature[], shape: Shape) =>
    describePiece(nameOfTerm(members), linearPiece(members, placed(members), shape));
  const built = [
    describePiece("(Intercept)", { ...intercept, penalty: identity(1), lambda: 0, variables: [] }),
    ...terms.mains.map((feature) => linear([feature], shapeOfMain(terms, feature))),
    ...terms.pairs.map((pair) => linear(pair, shapes.pair)),
    ...terms.trees.map((members) => {
      const variables = placed(members);
      const { term, learner } = describePiece(
        nameOfTrees(members),
        treePiece(members, variables, rows),
      );
      const random = variables.filter((_, k) => at(members, k).shares);
      return { term, learner: random.length > 0 ? { ...learner, random } : learner };
    }),
    ...(terms.joint
      ? [describePiece(nameOfJoint, jointPiece(terms.joint, placed(terms.joint)))]
      : []),
  ];
  return {
    variables: features.map(({ variable }) => variable),
    terms: built.map(({ term }) => term),
    learners: built.map(({ learner }) => learner),
  };
}
