// Folds for rows that are not independent of each other.
import { positions } from "../arrays";
import { countDistinct } from "../data/split";
import { allocateColumns } from "../native/addon";
import { mapInTurns, type Steps, step } from "../native/steps";
import { foldOfParts, noteDrawing } from "./origins";

function equalSizes(rows: number, parts: number): number[] {
  return positions(parts).map(() => rows / parts);
}

function foldsOfParts(drawing: Parameters<typeof foldOfParts>[0]): Steps<Float64Array[]> {
  const folds = allocateColumns(drawing.count, drawing.weights.length, "The folds");
  noteDrawing(folds, drawing);
  return mapInTurns(folds.entries(), ([k, fold]) => {
    fold.set(foldOfParts(drawing, k));
    return fold;
  });
}

/**
 * Folds that each hold out whole groups, with about equally many rows, of each stratum too. The
 * labels are codes. `count` is by default 10, or the number of groups if that is less.
 */
export function* groupFolds(
  weights: Float64Array,
  request: { groups: Float64Array; strata?: Float64Array; count?: number; seed: number },
): Steps<Float64Array[]> {
  const { groups, strata, seed } = request;
  const available = countDistinct(groups, "groups", request.count ?? 2);
  const count = request.count ?? Math.min(10, available);
  const sizes = equalSizes(weights.length, count);
  const parts = yield* step("resample.partsByGroups", { groups, strata, sizes, seed });
  return yield* foldsOfParts({ weights, parts, count, forward: false });
}

/**
 * Cuts the rows by time into `count` + 1 blocks. Fold k trains on the blocks up to k and holds out
 * the next. Later rows get the weight -0, which the core neither fits nor judges. `count` is by
 * default 5, or as many as the times allow.
 */
export function* forwardFolds(
  weights: Float64Array,
  request: { time: Float64Array; count?: number },
): Steps<Float64Array[]> {
  const { time } = request;
  const available = countDistinct(time, "time", (request.count ?? 1) + 1);
  const count = request.count ?? Math.min(5, available - 1);
  const sizes = equalSizes(weights.length, count + 1);
  const parts = yield* step("resample.partsByTime", { time, sizes });
  return yield* foldsOfParts({ weights, parts, count, forward: true });
}
