import { at, positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { checkLimit } from "../limits";
import { dense, type Entry, sparse } from "./matrices";
import { type Block, dummies } from "./piece";

/** How a linear model codes a factor: against its first level, to sum to 0, or by polynomials. */
export type Contrast = "contr.treatment" | "contr.sum" | "contr.poly";

export interface LabelledBlock extends Block {
  labels: string[];
}

/** R's own limit: beyond it the polynomials are not accurate. */
const mostPolynomialLevels = 95;

/** Orthonormal polynomials of degree 1 to levels - 1 on equally spaced points, one to an array. */
function orthonormalPolynomials(levels: number): number[][] {
  const points = positions(levels).map((k) => k - (levels - 1) / 2);
  const dot = (a: number[], b: number[]): number =>
    a.reduce((sum, value, k) => sum + value * at(b, k), 0);
  const polynomials = [points.map(() => 1 / Math.sqrt(levels))];
  for (let degree = 1; degree < levels; degree++) {
    let next = at(polynomials, degree - 1).map((value, k) => value * at(points, k));
    for (const earlier of polynomials) {
      const overlap = dot(next, earlier);
      next = next.map((value, k) => value - overlap * at(earlier, k));
    }
    const length = Math.sqrt(dot(next, next));
    polynomials.push(next.map((value) => value / length));
  }
  return polynomials.slice(1);
}

/** The columns of a factor in a linear model; without a contrast, one for every level. */
export function codeFactor(variable: FrameVariable, contrast: Contrast | undefined): LabelledBlock {
  const { name, levels = [] } = variable;
  const plain = dummies(variable, contrast === undefined);
  if (contrast === undefined || contrast === "contr.treatment") {
    return {
      ...plain,
      labels: levels.slice(levels.length - plain.size).map((level) => name + level),
    };
  }
  const { basis } = dummies(variable, true);
  const columns = positions(plain.size);
  if (contrast === "contr.sum") {
    const entries = columns.flatMap((j): Entry[] => [
      [j, j, 1],
      [plain.size, j, -1],
    ]);
    const matrix = sparse(levels.length, plain.size, entries);
    return {
      basis: { kind: "transform", basis, matrix },
      size: plain.size,
      labels: columns.map((j) => `${name}${j + 1}`),
    };
  }
  checkLimit(levels.length, mostPolynomialLevels, `The number of ordered levels of ${name}`);
  const polynomials = orthonormalPolynomials(levels.length);
  const matrix = dense(levels.map((_, level) => polynomials.map((values) => at(values, level))));
  const labels = columns.map((j) => name + ([".L", ".Q", ".C"][j] ?? `^${j + 1}`));
  return { basis: { kind: "transform", basis, matrix }, size: plain.size, labels };
}
