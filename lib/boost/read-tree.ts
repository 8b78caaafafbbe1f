import { at, positions } from "../arrays";
import type { Rule, TreeNode } from "../contract/equation";

/** A step's tree, from the flat form of native/tree/tree.cpp, which the core has checked. */
export function readTree(flat: Float64Array, columns: readonly number[]): TreeNode {
  let position = 0;
  const next = (): number => at(flat, position++);
  const readRule = (): Rule => {
    const [column, placed] = [at(columns, next()), next()];
    if (placed === 0) return { column, cut: next(), lower: next() };
    const levels: number[][] = [[], []];
    for (let k = 0; k < placed; k++) {
      const level = next();
      at(levels, next()).push(level);
    }
    return { column, levels };
  };
  const nodes = positions(next()).map((): TreeNode => ({ value: 0 }));
  for (const node of nodes) {
    const [_size, left, value] = [next(), next(), next()];
    node.value = value;
    if (left === 0) continue;
    const [_gain, fallback, surrogates] = [next(), next(), next()];
    node.split = {
      rules: positions(1 + surrogates).map(readRule),
      fallback: fallback < 2 ? fallback : undefined,
      children: nodes.slice(left, left + 2),
    };
  }
  return at(nodes, 0);
}
