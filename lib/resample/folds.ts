import type { Request } from "../../binding";
import { isArrayLike, isRecord } from "../arrays";
import { asCategories, type ColumnInput, toColumn } from "../data/column";
import { onKeptRows, type RowSelection } from "../data/frame";
import { hasGaps, ones } from "../data/values";
import { refuseNegative } from "../data/weights";
import { InputError } from "../errors";
import { checkLimit, limits } from "../limits";
import { allocateColumns } from "../native/addon";
import { finishNow, type Steps, step } from "../native/steps";
import {
  anything,
  integer,
  number,
  oneOf,
  optional,
  readOptions,
  refuse,
  seed,
  withDefault,
} from "../options";

/** How cv() draws its folds. */
export type FoldType = "bootstrap" | "kfold" | "subsampling";

/** Resampled weights. A row whose weight is 0 is held out of that fold. Plain data. */
export interface Folds {
  /** How they were drawn. */
  type: string;
  /** For each fold, a weight for each row. */
  weights: Float64Array[];
}

/** What cv() returns, or an array that holds each fold's weights. */
export type FoldsInput = Folds | readonly ArrayLike<number>[];

/** The options of cv(). */
export interface CvOptions {
  /** @default "bootstrap" */
  type?: FoldType;
  /** The number of folds. @default 10 for "kfold", else 25 */
  B?: number;
  /** The share of rows that "subsampling" keeps. @default 0.5 */
  prob?: number;
  /** A label for each row; folds are drawn within each label. */
  strata?: ColumnInput;
  /** @default random */
  seed?: number;
}

export const cvChecks = {
  type: withDefault(oneOf("bootstrap", "kfold", "subsampling"), "bootstrap"),
  B: optional(integer({ atLeast: 1, atMost: limits.folds })),
  prob: optional(number({ above: 0, below: 1 })),
  strata: anything,
  seed,
};

/** The rows that a model resamples. */
export interface ResampledRows {
  weights: Float64Array;
  selection: RowSelection;
}

/** The key under which a model offers its rows to cv(). */
export const resampledRows = Symbol("resampledRows");

/** A model that cv() can draw folds for. */
export interface Resamplable {
  [resampledRows](): ResampledRows;
}

function readStrata(strata: unknown, selection: RowSelection): Float64Array | undefined {
  if (strata === undefined) return undefined;
  const codes = onKeptRows(asCategories(toColumn(strata, "strata")).values, selection, "strata");
  if (!hasGaps(codes)) return codes;
  throw new InputError("BAD_OPTION", "strata must not have missing values.");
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
  const kind = isRecord(source) ? source.kind : undefined;
  if (kind === "bt" || kind === "mermboost" || kind === "glmermboost") {
    const advice = kind === "bt" ? "fit it with cvFolds" : "call its cvrisk({ noOfFolds })";
    throw new InputError("UNSUPPORTED", `A ${kind} model draws its own folds: ${advice}.`);
  }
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
  request: Omit<Request<"resample.draw">, "into">,
): Steps<Float64Array[]> {
  const into = allocateColumns(count, request.weights.length, "The folds");
  yield* step("resample.draw", { ...request, into });
  return into;
}

export function* drawFolds({ weights, selection }: ResampledRows, options: unknown): Steps<Folds> {
  const { type, B, prob, strata, seed } = readOptions("cv", options, cvChecks);
  const count = B ?? (type === "kfold" ? 10 : 25);
  if (prob !== undefined && type !== "subsampling")
    throw new InputError("BAD_OPTION", 'prob applies only to type "subsampling".');
  if (type === "kfold" && (count < 2 || count > weights.length))
    refuse("B", `from 2 to the ${weights.length} rows for "kfold"`, count);
  const request = {
    type,
    weights,
    strata: readStrata(strata, selection),
    share: prob ?? 0.5,
    seed,
  };
  return { type, weights: yield* drawWeights(count, request) };
}

/** Draws folds for a model, for a vector of weights, or for a number of rows. */
export function cv(source: Resamplable | ArrayLike<number> | number, options?: CvOptions): Folds {
  return finishNow(drawFolds(rowsOfSource(source), options));
}

/** A user's folds, copied and cut down to the rows that the model kept. */
export function readFolds(given: unknown, selection: RowSelection): Folds {
  const { type, weights } = isRecord(given) ? given : { type: "given", weights: given };
  if (!Array.isArray(weights) || weights.length === 0) {
    return refuse("folds", "the result of cv(), or an array with each fold's weights", given);
  }
  checkLimit(weights.length, limits.folds, "The number of folds");
  const folds = weights.map((fold, k) =>
    onKeptRows(readWeightVector(fold, `folds[${k}]`), selection, `folds[${k}]`),
  );
  return { type: String(type), weights: folds };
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
