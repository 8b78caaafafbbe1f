import type { Request } from "../../binding";
import { isArrayLike, isRecord } from "../arrays";
import { type ColumnInput, toColumn } from "../data/column";
import { onKeptRows, type RowSelection } from "../data/frame";
import { readSplitKeys } from "../data/split";
import { type Data, Table } from "../data/table";
import { hasGaps, multiplied, ones, total } from "../data/values";
import { refuseNegative } from "../data/weights";
import { InputError } from "../errors";
import { checkLimit, limits } from "../limits";
import { allocateColumns, call } from "../native/addon";
import { finishNow, type Steps, step } from "../native/steps";
import { anything, integer, number, oneOf, optional, readOptions, refuse, seed } from "../options";
import { forwardFolds, groupFolds } from "./dependent";
import { derivedFrom, noteDrawing } from "./origins";

/** How cv() draws its folds. */
export type FoldType = "bootstrap" | "kfold" | "subsampling";

/** Resampled weights. A row whose weight is 0 is held out of that fold. Plain data. */
export interface Folds {
  /** How they were drawn. */
  type: string;
  /** For each fold, a weight for each row. */
  weights: Float64Array[];
  /**
   * For each fold, 1 on the rows that it holds out and 0 elsewhere. Where this is given, as by folds
   * forward in time, any other row of weight 0 is not used at all.
   */
  heldOut?: Float64Array[];
}

/** What cv() returns, or an array that holds each fold's weights. */
export type FoldsInput = Folds | readonly ArrayLike<number>[];

/** The options of cv(). */
export interface CvOptions {
  /** @default "bootstrap", but "kfold" for bt, and with clusters, `groups` or `time`, which take no other */
  type?: FoldType;
  /** The number of folds. @default 5 with `time`, 10 for "kfold", else 25 */
  B?: number;
  /** The share of rows that "subsampling" keeps. @default 0.5 */
  prob?: number;
  /** A label for each row; folds are drawn within each label. */
  strata?: string | ColumnInput;
  /** A label for each row; the rows of a label are held out together. */
  groups?: string | ColumnInput;
  /** A number or date for each row; each fold trains on the past and is judged on the next block. */
  time?: string | ColumnInput;
  /** The table whose columns `strata`, `groups` and `time` may name. */
  data?: Data;
  /** @default random */
  seed?: number;
}

export const cvChecks = {
  type: optional(oneOf("bootstrap", "kfold", "subsampling")),
  B: optional(integer({ atLeast: 1, atMost: limits.folds })),
  prob: optional(number({ above: 0, below: 1 })),
  strata: anything,
  groups: anything,
  time: anything,
  data: anything,
  seed,
};

/** The rows that a model resamples. */
export interface ResampledRows {
  weights: Float64Array;
  selection: RowSelection;
  /** A code for each row, if those of one code are held out together. */
  clusters?: Float64Array;
  /** @default "bootstrap" */
  usualType?: FoldType;
}

/** The key under which a model offers its rows to cv(). */
export const resampledRows = Symbol("resampledRows");

/** A model that cv() can draw folds for. */
export interface Resamplable {
  [resampledRows](): ResampledRows;
}

function readWeightVector(given: unknown, name: string): Float64Array {
  const { values, levels } = toColumn(given, name);
  if (levels || hasGaps(values)) refuse(name, "numbers, none missing", given);
  refuseNegative(values, name);
  return values;
}

function rowsOfSource(source: unknown): ResampledRows {
  if (isRecord(source) && resampledRows in source)
    return (source as unknown as Resamplable)[resampledRows]();
  const weights =
    typeof source === "number"
      ? ones(integer({ atLeast: 1, atMost: 2 ** 31 - 1 })(source, "The number of rows"))
      : isArrayLike(source)
        ? readWeightVector(source, "weights")
        : refuse("The first argument of cv", "a model, weights or a number of rows", source);
  return { weights, selection: { given: weights.length } };
}

/** The folds are drawn into arrays made here, since copying them back would hold up the event loop. */
export function* drawWeights(
  count: number,
  request: Omit<Request<"resample.draw">, "into" | "only">,
): Steps<Float64Array[]> {
  const into = allocateColumns(count, request.weights.length, "The folds");
  yield* step("resample.draw", { ...request, into });
  noteDrawing(into, { ...request, count });
  return into;
}

function namedTable(
  options: Record<"data" | "strata" | "groups" | "time", unknown>,
): Table | undefined {
  const { data, strata, groups, time } = options;
  if (data === undefined) return undefined;
  if ([strata, groups, time].some((key) => typeof key === "string")) return new Table(data);
  throw new InputError(
    "BAD_OPTION",
    "data applies only where strata, groups or time names a column.",
  );
}

/** Folds for the core, in which a row that is not used has the weight -0. */
export function* drawFolds(rows: ResampledRows, given: unknown): Steps<Folds> {
  const { weights, selection } = rows;
  const options = readOptions("cv", given, { ...cvChecks, seed: optional(seed) });
  const { B, prob } = options;
  const { strata, time, ...keys } = readSplitKeys(options, namedTable(options), selection);
  const groups = keys.groups ?? (time ? undefined : rows.clusters);
  const type = options.type ?? (groups || time ? "kfold" : (rows.usualType ?? "bootstrap"));
  if (prob !== undefined && type !== "subsampling")
    throw new InputError("BAD_OPTION", 'prob applies only to type "subsampling".');
  if ((groups || time) && type !== "kfold")
    refuse("type", `"kfold" or left out with ${time ? "time" : "groups"}`, type);
  if (time) return { type: "forward", weights: yield* forwardFolds(weights, { time, count: B }) };
  const drawing = { strata, seed: seed(options.seed, "seed") };
  if (groups) {
    if (B === 1) refuse("B", "at least 2 with groups", B);
    return { type: "group", weights: yield* groupFolds(weights, { ...drawing, groups, count: B }) };
  }
  const count = B ?? (type === "kfold" ? 10 : 25);
  if (type === "kfold" && (count < 2 || count > weights.length))
    refuse("B", `from 2 to the ${weights.length} rows for "kfold"`, count);
  const share = type === "subsampling" ? (prob ?? 0.5) : undefined;
  return { type, weights: yield* drawWeights(count, { ...drawing, type, weights, share }) };
}

/** Draws folds for a model, for a vector of weights, or for a number of rows. */
export function cv(source: Resamplable | ArrayLike<number> | number, options?: CvOptions): Folds {
  const rows = rowsOfSource(source);
  return withHeldOut(rows, finishNow(drawFolds(rows, options)));
}

/** The sign of a zero would not survive JSON, so a user's folds say outright which rows judge. */
export function withHeldOut(rows: ResampledRows, folds: Folds): Folds {
  if (folds.type !== "forward" && !folds.heldOut) return folds;
  const weights = rows.weights.map(Math.sign);
  return {
    type: folds.type,
    weights: folds.weights.map((fold) => derivedFrom(fold, call("data.markUnused", { fold }))),
    heldOut: folds.weights.map((fold) => call("data.heldOutWeights", { weights, fold })),
  };
}

function readHeldOut(
  given: unknown,
  folds: readonly Float64Array[],
  selection: RowSelection,
): Float64Array[] | undefined {
  if (given === undefined) return undefined;
  if (!Array.isArray(given) || given.length !== folds.length)
    return refuse("folds.heldOut", `an array for each of the ${folds.length} folds`, given);
  return folds.map((fold, k) => {
    const name = `folds.heldOut[${k}]`;
    const values = onKeptRows(readWeightVector(given[k], name), selection, name);
    const marks = call("data.firstOutside", { values, highest: 1, whole: true }) < 0;
    if (marks && total(multiplied(values, fold)) === 0) return values;
    throw new InputError("BAD_OPTION", `${name} must be 0 or 1, and 0 on the rows that train.`);
  });
}

/** A user's folds as drawFolds() would give them: copied, and cut down to the rows that the model kept. */
export function readFolds(given: unknown, selection: RowSelection): Folds {
  const parts: Record<string, unknown> = isRecord(given)
    ? given
    : { type: "given", weights: given };
  const { type, weights } = parts;
  if (!Array.isArray(weights) || weights.length === 0) {
    return refuse("folds", "the result of cv(), or an array with each fold's weights", given);
  }
  checkLimit(weights.length, limits.folds, "The number of folds");
  const folds = weights.map((fold, k) =>
    derivedFrom(fold, onKeptRows(readWeightVector(fold, `folds[${k}]`), selection, `folds[${k}]`)),
  );
  const heldOut = readHeldOut(parts.heldOut, folds, selection);
  // In place, so that the folds are not held twice.
  for (const [k, fold] of folds.entries())
    fold.set(call("data.markUnused", { fold, heldOut: heldOut?.[k] }));
  return { type: String(type), weights: folds, ...(heldOut && { heldOut }) };
}

/** The option `folds`, or else 25 bootstrap samples. */
export function* foldsOrBootstrap(
  rows: ResampledRows,
  options: { folds: unknown; seed: number },
): Steps<Folds> {
  return options.folds === undefined
    ? yield* drawFolds(rows, { seed: options.seed })
    : readFolds(options.folds, rows.selection);
}

/** The same with 10 folds, for trees: repeated rows would make their splits look better than they are. */
export function* foldsOrKfold(
  rows: ResampledRows,
  { folds, seed }: { folds: unknown; seed: number },
): Steps<Folds> {
  const B = Math.min(10, rows.weights.length);
  return folds === undefined
    ? yield* drawFolds(rows, { type: "kfold", B, seed })
    : readFolds(folds, rows.selection);
}
