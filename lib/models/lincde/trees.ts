import { at } from "../../arrays";
import { translating } from "../../native/addon";
import { type DensityFit, predictorOf } from "./fit";
import type { NativeNode } from "./operations";

/** A node of a tree. Nodes are numbered as they were made, the root 0. Leaves have only the first two fields. */
export interface DensityNode {
  /** The number of rows it was fitted on. */
  size: number;
  /** Its coefficients for the columns of `z`, before shrinkage. */
  beta: number[];
  /** The position of the covariate that is split. */
  variable?: number;
  /** For numbers: a row goes left if its value is at most this. */
  cut?: number;
  /** For categories: those sent each way. Any other stops here. */
  levels?: { left: string[]; right: string[] };
  /** The number of the left child. */
  left?: number;
  /** The number of the right child. */
  right?: number;
  /** How much its split improves the fit. */
  gain?: number;
}

function nativeTrees(fit: DensityFit): NativeNode[][] {
  return translating(() => predictorOf(fit)({ what: "trees" }));
}

export function describeTrees(fit: DensityFit): DensityNode[][] {
  const describe = ({ size, left, variable, cut, sides, gain, beta }: NativeNode): DensityNode => {
    const leaf = { size, beta: fit.basis.coefficients(beta) };
    if (left === 0) return leaf;
    const { levels } = at(fit.variables, variable);
    const sent = (side: number): string[] => levels?.filter((_, k) => sides[k] === side) ?? [];
    const rule = levels ? { levels: { left: sent(0), right: sent(1) } } : { cut };
    return { ...leaf, variable, ...rule, left, right: left + 1, gain };
  };
  return nativeTrees(fit).map((nodes) => nodes.map(describe));
}

/** For each covariate, the root of the sum of its splits' gains. */
export function importanceScores(fit: DensityFit): Float64Array {
  const gains = new Float64Array(fit.variables.length);
  for (const { left, variable, gain } of nativeTrees(fit).flat()) {
    if (left > 0) gains[variable] = at(gains, variable) + gain;
  }
  return gains.map(Math.sqrt);
}
