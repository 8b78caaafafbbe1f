import { at } from "../../arrays";
import type { SplitKeys } from "../../data/split";
import { combined, multiplied, total } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import { forwardFolds, groupFolds } from "../../resample/dependent";
import { drawWeights, type Folds } from "../../resample/folds";
import type { Rows } from "./candidate";
import type { Choices } from "./choices";
import type { Feature } from "./features";

/** The weights of the rows that a fold is fitted to, and of those that judge it. */
export interface Fold {
  fitting: Float64Array;
  heldOut: Float64Array;
}

/** How the rows are held out. */
export interface Splitting {
  folds: Fold[];
  /** A code for each row, if the rows of a code are not independent of each other. */
  units?: Float64Array;
  choice: NonNullable<Choices["folds"]>;
  /** Set if only some of the folds that were drawn are fitted. */
  partial?: boolean;
}

/** What the user said of it. */
export interface FoldRequest extends Pick<SplitKeys, "groups" | "time"> {
  given?: Folds;
  count?: number;
  seed: number;
}

const usualCount = 5;
/** Large tables need fewer folds: only so many are fitted as make up this many rows. */
const rowsInFolds = 50_000;
/** Fewer different rows are a table of counts, whose rows cannot help repeating. */
const leastDistinctRows = 20;

export function withHeldOut(weights: Float64Array, folds: readonly Float64Array[]): Fold[] {
  return folds.map((fold) => ({
    fitting: fold,
    heldOut: call("data.heldOutWeights", { weights, fold }),
  }));
}

/** Folds of 0 and 1 only say which rows to use, so those keep their weights. */
function givenFolds(weights: Float64Array, given: Folds): Fold[] {
  const weighted = given.weights.map((values) =>
    call("data.firstOutside", { values, highest: 1, whole: true }) < 0
      ? multiplied(values, weights)
      : values,
  );
  const folds = withHeldOut(weights, weighted);
  const idle = folds.findIndex(({ fitting, heldOut }) => !(total(fitting) * total(heldOut) > 0));
  if (idle < 0) return folds;
  throw new InputError(
    "BAD_OPTION",
    `folds[${idle}] must have rows to fit, of positive weight, and rows to hold out, of weight 0.`,
  );
}

/** Codes that identical rows share, unless chance would give about as many repeats. */
function* identicalRows({ training }: Rows, features: readonly Feature[], count: number) {
  const columns = [...features.map(({ values }) => values), ...training.response.columns];
  const { codes, distinct, byChance } = yield* step("autoboost.identical", { columns });
  const repeats = codes.length - distinct;
  const copied = repeats > 2 * (codes.length - byChance);
  return copied && distinct >= Math.max(leastDistinctRows, count) ? { codes, repeats } : undefined;
}

export function* splitRows(
  rows: Rows,
  features: readonly Feature[],
  { given, count, groups, time, seed }: FoldRequest,
): Steps<Splitting> {
  const { weights, response } = rows.training;
  if (given)
    return {
      folds: givenFolds(weights, given),
      choice: { type: "given", reason: "They were given." },
    };
  const fitted = count ?? Math.ceil(rowsInFolds / weights.length);
  if (time) {
    const folds = yield* forwardFolds(weights, { time, count });
    const reason = "Each is judged on rows that are later than its own.";
    return {
      folds: withHeldOut(weights, folds.slice(-fitted)),
      choice: { type: "forward", reason },
    };
  }
  const strata = rows.levels && at(response.columns, 0);
  const identical = groups ? undefined : yield* identicalRows(rows, features, count ?? usualCount);
  const units = groups ?? identical?.codes;
  const available = units ? call("resample.countDistinct", { values: units }) : weights.length;
  const parts = Math.min(count ?? usualCount, groups && count ? count : Math.max(2, available));
  const drawn = units
    ? yield* groupFolds(weights, { groups: units, strata, count: parts, seed })
    : yield* drawWeights(parts, { type: "dealt", weights, strata, seed });
  const choice: Splitting["choice"] = groups
    ? { type: "group", reason: `Each holds out some of the ${available} groups whole.` }
    : {
        type: "random",
        reason: identical
          ? `Rows are held out at random, with the ${identical.repeats} that repeat another kept beside it.`
          : "Rows are held out at random.",
      };
  return {
    folds: withHeldOut(weights, drawn.slice(0, fitted)),
    units,
    choice,
    partial: fitted < drawn.length,
  };
}

/** The folds for a report to use again, where new random ones would flatter the model. */
export function foldsToKeep({ folds, units, choice, partial }: Splitting): Folds | undefined {
  if (partial || (choice.type === "random" && !units)) return undefined;
  return {
    type: choice.type === "random" ? "kfold" : choice.type,
    weights: folds.map(({ fitting }) => call("data.markUnused", { fold: fitting })),
    heldOut: folds.map(({ heldOut }) => combined(heldOut, ">", [0])),
  };
}
