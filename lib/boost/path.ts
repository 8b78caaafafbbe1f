import type { Path } from "../../binding";
import { at } from "../arrays";
import { formatNumber } from "../text/format";
import type { PathSteps } from "./operations";

export function iterationsOf(path: Path): number {
  return path.learners.length;
}

/** The family's state, such as its nuisance parameters, after `iteration` steps. */
export function stateAt(path: Path, iteration: number): Float64Array {
  const size = path.states.length / path.risk.length;
  return path.states.slice(iteration * size, (iteration + 1) * size);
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
  return {
    ...firstSteps(path, iterations),
    risk: path.risk.subarray(0, iterations + 1),
    oobRisk: path.oobRisk?.subarray(0, iterations + 1),
    states: path.states.subarray(0, (iterations + 1) * stateSize),
    momentum: path.momentum && firstSteps(path.momentum, iterations),
    stepSizes: path.stepSizes?.subarray(0, iterations),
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

/** A step too long for the loss makes it climb long before anything overflows. This tells by how much. */
export function riseOfRisk(path: Path, iterations: number, divisor = 1): string | undefined {
  const risk = path.risk.subarray(0, iterations + 1);
  const [first, last] = [at(risk, 0), at(risk, iterations)];
  const least = risk.reduce((lowest, value) => Math.min(lowest, value));
  if (last - least <= 0.5 * (first - least) + 1e-9 * Math.abs(first)) return undefined;
  return `The training risk rose from ${formatNumber(least / divisor)} to ${formatNumber(last / divisor)}.`;
}
