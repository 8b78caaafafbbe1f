import type { Path } from "../../binding";
import { at } from "../arrays";

export function iterationsOf(path: Path): number {
  return path.learners.length;
}

/** The family's state, such as its nuisance parameters, after `iteration` steps. */
export function stateAt(path: Path, iteration: number): Float64Array {
  const size = path.states.length / path.risk.length;
  return path.states.slice(iteration * size, (iteration + 1) * size);
}

/** The first `iterations` steps. It shares the memory of `path`. */
export function truncate(path: Path, iterations: number): Path {
  const stateSize = path.states.length / path.risk.length;
  return {
    learners: path.learners.subarray(0, iterations),
    ends: path.ends.subarray(0, iterations),
    parameters: path.parameters.subarray(0, iterations === 0 ? 0 : at(path.ends, iterations - 1)),
    risk: path.risk.subarray(0, iterations + 1),
    oobRisk: path.oobRisk?.subarray(0, iterations + 1),
    states: path.states.subarray(0, (iterations + 1) * stateSize),
  };
}

/** The base-learners that the first `iterations` steps use, in model order. */
export function learnersUsed(path: Path, iterations: number): number[] {
  return [...new Set(path.learners.subarray(0, iterations))].sort((a, b) => a - b);
}
