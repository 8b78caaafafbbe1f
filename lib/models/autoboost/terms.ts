import type { MatrixDescription, TermDescription } from "../../../binding";
import { at, positions } from "../../arrays";
import { missingLevel, otherLevel } from "../../data/cleaning";
import { identity, kronecker, sparse, squared } from "../../terms/matrices";
import { type Block, intercept, type Piece, rowTensor } from "../../terms/piece";
import { splineBlock } from "../../terms/spline";
import { describePiece, type Learner, type Structure } from "../../terms/structure";
import type { Feature } from "./features";
import type { Axis } from "./operations";

/** A weighted sum of coefficients whose square is penalised. */
type Contrast = (readonly [column: number, weight: number])[];

/** Of every term that can have so many, so that none is chosen for being more flexible. */
const df = 4;
/** The share of the axis over which a curve resists bending, besides resisting slope. */
const curveStiffness = 0.1;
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
function centring(shares: readonly number[]): Contrast {
  return divided([...shares.entries()], 1 / centringStrength);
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
function curve(feature: Feature, axis: Axis, column: number, stiffness: number): Margin {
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
    centring(first > 0 ? [missing, ...shares.map((share) => share * (1 - missing))] : shares),
  );
  const boundary = [at(knots, 0), at(knots, last)] as const;
  const block = splineBlock(column, {
    knots: knots.slice(1, -1),
    boundary,
    degree: 1,
    outside: "clamp",
  });
  return { ...block, penalty: penaltyOf(contrasts, block.size) };
}

function categories(
  { variable: { levels = [], ordered }, shares = [] }: Feature,
  column: number,
): Margin {
  const size = levels.length;
  const basis = { kind: "indicator", column, levels: size, first: 0 } as const;
  if (size > mostCentredLevels) return { basis, size, penalty: identity(size) };
  const chain = ordered
    ? levels.filter((level) => ![otherLevel, missingLevel].includes(level)).length
    : 0;
  const contrasts = positions(size).flatMap((k) => {
    if (k >= chain) return [divided([[k, 1]], looseVariance)];
    return k > 0 ? [step(k - 1, k, 1 / (chain - 1))] : [];
  });
  return { basis, size, penalty: penaltyOf([...contrasts, centring(shares)], size) };
}

function marginOf(feature: Feature, column: number, detail: "fine" | "coarse"): Margin {
  return feature.axes
    ? curve(feature, feature.axes[detail], column, detail === "fine" ? curveStiffness : 0)
    : categories(feature, column);
}

/** The number of columns that a feature brings to an interaction. */
export function widthInPair(feature: Feature): number {
  return feature.axes
    ? knotsOf(feature, feature.axes.coarse).length
    : (feature.shares?.length ?? 0);
}

export function nameOfTerm(features: readonly Feature[], variables: readonly number[]): string {
  return variables.map((position) => at(features, position).variable.name).join(":");
}

function termOf(
  features: readonly Feature[],
  variables: number[],
): { term: TermDescription; learner: Learner } {
  const margins = variables.map((position) =>
    marginOf(at(features, position), position, variables.length > 1 ? "coarse" : "fine"),
  );
  const [first, second] = [at(margins, 0), margins[1]];
  const free = margins.reduce((product, { size }) => product * (size - 1), 1);
  const piece: Piece = {
    ...(second
      ? { ...rowTensor(first, second), penalty: kronecker(first.penalty, second.penalty) }
      : first),
    // Short of all that it has, or the centring would be given up too.
    df: Math.min(df, 0.95 * free),
    lambda: 0,
    variables,
    random: variables.filter((position) => at(features, position).shares),
  };
  return describePiece(nameOfTerm(features, variables), piece);
}

/** An intercept, a term for each feature, and one for each pair. */
export function structureOf(features: readonly Feature[], pairs: readonly number[][]): Structure {
  const built = [
    describePiece("(Intercept)", { ...intercept, penalty: identity(1), lambda: 0, variables: [] }),
    ...[...positions(features.length).map((position) => [position]), ...pairs].map((variables) =>
      termOf(features, variables),
    ),
  ];
  return {
    variables: features.map(({ variable }) => variable),
    terms: built.map(({ term }) => term),
    learners: built.map(({ learner }) => learner),
  };
}
