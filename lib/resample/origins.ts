// Where a fold's weights came from. A worker that is told so can draw them again, and the weights
// need not travel.
import type { Request } from "../../binding";
import { at, isRecord } from "../arrays";
import { multiplied, take } from "../data/values";
import { call } from "../native/addon";
import { type Steps, step } from "../native/steps";

/** What all folds of one drawing share: its seed, or else each row's part. */
export type Drawing =
  | (Omit<Request<"resample.draw">, "into" | "only"> & { count: number })
  | { weights: Float64Array; parts: Float64Array; count: number; forward: boolean };

interface Origin<Source = Drawing> {
  drawing: Source;
  fold: number;
  /** Whether the weights are of the rows that this fold leaves out. */
  complement?: boolean;
}

/** A fold as it travels. `drawn` stands for the fold, or for its field `weights`. */
export interface Task {
  given?: unknown;
  drawn?: Origin<number>;
}

const origins = new WeakMap<object, Origin>();

export function noteDrawing(folds: readonly Float64Array[], drawing: Drawing): void {
  for (const [fold, weights] of folds.entries()) origins.set(weights, { drawing, fold });
}

/** Returns `made`, which is a copy of `fold` or its complement. */
export function derivedFrom(fold: unknown, made: Float64Array, complement = false): Float64Array {
  const origin = origins.get(fold as object);
  if (origin) origins.set(made, { ...origin, complement: complement !== !!origin.complement });
  return made;
}

/** The weights of one fold that holds out part `fold`, or going `forward` the part after it. */
export function foldOfParts(
  { weights, parts, count, forward }: Extract<Drawing, { parts: unknown }>,
  fold: number,
): Float64Array {
  const factors = new Float64Array(count + 1).fill(1);
  if (forward) factors.fill(0, fold + 1).fill(-0, fold + 2);
  else factors[fold] = 0;
  return multiplied(take(factors, parts), weights);
}

function* redraw({ drawing, fold, complement }: Origin): Steps<Float64Array> {
  const { weights } = drawing;
  let drawn: Float64Array;
  if ("parts" in drawing) {
    drawn = foldOfParts(drawing, fold);
  } else {
    const { count, ...request } = drawing;
    drawn = new Float64Array(weights.length);
    yield* step("resample.draw", { ...request, only: { fold, count }, into: [drawn] });
  }
  return complement ? call("data.heldOutWeights", { weights, fold: drawn }) : drawn;
}

/** A drawing takes up to two columns, so fewer folds are cheaper sent as they are. */
const fewestFolds = 3;

/** The folds as tasks, and the drawings that these refer to. */
export function* toTasks(folds: readonly unknown[]): Steps<{ tasks: Task[]; drawings: Drawing[] }> {
  const positions = new Map<Drawing, number>();
  const drawings: Drawing[] = [];
  const tasks: Task[] = [];
  for (const given of folds) {
    const weights = (isRecord(given) ? given.weights : given) as Float64Array;
    const origin = folds.length >= fewestFolds ? origins.get(weights) : undefined;
    if (!origin || origin.drawing.weights.length !== weights.length) {
      tasks.push({ given });
      continue;
    }
    // The user may hold the arrays, both those of the drawing and the folds, and may have changed them.
    const position = positions.get(origin.drawing) ?? drawings.length;
    positions.set(origin.drawing, position);
    drawings[position] ??= structuredClone(origin.drawing);
    const again = yield* redraw({ ...origin, drawing: at(drawings, position) });
    const rest = isRecord(given) ? { ...given, weights: undefined } : undefined;
    const same = again.every((weight, row) => Object.is(weight, weights[row]));
    tasks.push(same ? { given: rest, drawn: { ...origin, drawing: position } } : { given });
    yield;
  }
  return { tasks, drawings };
}

/** The fold that a task stands for. */
export function* foldOf({ given, drawn }: Task, drawings: readonly Drawing[]): Steps<unknown> {
  if (!drawn) return given;
  const weights = yield* redraw({ ...drawn, drawing: at(drawings, drawn.drawing) });
  return isRecord(given) ? { ...given, weights } : weights;
}
