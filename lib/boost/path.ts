import type { Path } from "../../binding";
import { at } from "../arrays";
import type { PathSteps } from "./operations";

export function iterationsOf(path: Path): number {
  return path.learners.length;
}

/** The family's state, such as its nuisance parameters, after `iteration` steps. */
export function stateAt(path: Path, iteration: number): Float64Array {
  const size = path.states.length / path.risk.length;
  return path.states.slice(iteration * size, (iteration + 1) * size);
}

/** The coefficients, or the flat tree, of one step. It shares the memory of `path`. */
export function parametersAt({ ends, parameters }: PathSteps, step: number): Float64Array {
  return parameters.subarray(ends[step - 1] ?? 0, at(ends, step));
}

function firstSteps({ learners, ends, parameters }: PathSteps, count: number): PathSteps {
  const kept = ends.subarray(0, count);
  return {
    learners: learners.subarray(0, count),
    ends: kept,
    parameters: parameters.subarray(0, kept.at(-1) ?? 0),
  };
}

/** The first `iterations` steps. It shares the memory of `path`. */
export function truncate(path: Path, iterations: number): Path {
  const stateSize = path.states.length / path.risk.length;
  const scales = path.scales?.subarray(0, iterations);
  return {
    ...firstSteps(path, iterations),
    risk: path.risk.subarray(0, iterations + 1),
    oobRisk: path.oobRisk?.subarray(0, iterations + 1),
    states: path.states.subarray(0, (iterations + 1) * stateSize),
    momentum: path.momentum && firstSteps(path.momentum, iterations),
    stepSizes: path.stepSizes?.subarray(0, iterations),
    scales: scales?.some((scale) => scale !== 1) ? scales : undefined,
    start: path.start,
    logs: path.logs?.map((log) => log.subarray(0, iterations + 1)),
  };
}

/** How many of the iterations had momentum. */
export function acceleratedIterations(path: Path): number {
  return path.momentum?.learners.length ?? 0;
}

/** The base-learners that the first `iterations` steps use, in model order. */
export function learnersUsed(path: Path, iterations: number): number[] {
  // A step of the momentum model enters the predictor in the next iteration with momentum.
  const blended = path.momentum?.learners.subarray(0, iterations).subarray(0, -1) ?? [];
  return [...new Set([...path.learners.subarray(0, iterations), ...blended])].sort((a, b) => a - b);
}

/** What the path's own start adds to the predictor at `position`. */
export function startOf(path: Path, position = 0): number {
  return path.start?.[position] ?? 0;
}
