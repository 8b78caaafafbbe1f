// What every fitting function does around its own work: mstop "auto", and noting a boolean target.

import { isArrayLike, isRecord } from "../arrays";
import { searchSteps } from "../contract/search";
import { asInput, type ColumnInput } from "../data/column";
import { isFactor, isMissing } from "../data/factor";
import { Table } from "../data/table";
import { InputError, neededFor } from "../errors";
import { limits } from "../limits";
import { anything, integer, optional, readOptions, seed } from "../options";
import { copied } from "../realm";
import { type FoldsInput, readFolds, withHeldOut } from "../resample/folds";
import { type ResampleOptions, resampleChecks } from "../resample/run";
import { heldOutOf, ownFolds } from "./held-out";
import { descriptionOf, type Model, withRecord } from "./model";

/** How the number of steps is chosen where it is "auto". docs/tuning.md describes it. */
export interface TuningOptions extends Pick<ResampleOptions, "executor"> {
  /** With "auto": the number of folds, or the folds themselves. @default 10, or 5 above 2000 rows */
  folds?: number | FoldsInput;
  /** With "auto": a column, or a label for each row; the rows of a label are held out together. */
  groups?: string | ColumnInput;
  /** With "auto": a column, or a number or date for each row; each fold is judged on later rows. */
  time?: string | ColumnInput;
  /** With "auto", for the folds. @default 1 */
  seed?: number;
}

/** What a fitting function tells of itself. */
export interface Tunable {
  /** Its option for the number of steps. */
  steps: string;
  data: unknown;
  /** Further named values, such as the response of `{ x, y }`. */
  objects?: Record<string, unknown>;
  /** Whether it has an option `seed` of its own. */
  seeded?: boolean;
  /** The options with sound settings for those not given. @default scaled steps */
  settle?(options: Record<string, unknown>): unknown;
}

type Source = Pick<Tunable, "data" | "objects">;

/** `given`, with `defaults` for what it leaves undefined. */
export function withDefaults(given: unknown, defaults: object): unknown {
  if (given !== undefined && !isRecord(given)) return given;
  const present = Object.entries(given ?? {}).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(present) };
}

function hasBooleanTarget(model: Model, { data, objects }: Source): boolean {
  const { columns, classes } = descriptionOf(model).target;
  const [name] = columns;
  if (name === undefined || !/^(0,1|1,0|false,true|true,false)$/.test(String(classes)))
    return false;
  const table = new Table(data, { objects, ragged: true });
  const cells = columns.length === 1 && table.has(name) ? table.input(name) : undefined;
  if (isFactor(cells)) return classes?.includes("true") ?? false;
  const first = isArrayLike(cells) && Array.prototype.find.call(cells, (cell) => !isMissing(cell));
  return isArrayLike(cells) && typeof first === "boolean";
}

/** A copy, since the user may change the data while the first fit runs. */
function readKey(key: unknown, data: unknown): unknown {
  if (typeof key !== "string") return copied(key);
  const column = new Table(data, { ragged: true }).column(key);
  const dated = column.levels ? undefined : column.values.slice();
  return dated ?? copied(asInput(column));
}

const checks = {
  folds: anything,
  groups: anything,
  time: anything,
  seed: optional(seed),
  ...resampleChecks,
};

export const noSignal = {
  code: "NO_SIGNAL",
  message:
    "On held-out rows the model does not clearly beat a constant, so its effects may be noise.",
};

async function tune<Fitted extends Model>(
  given: Record<string, unknown>,
  { steps, data, seeded, settle }: Tunable,
  train: (options: unknown) => Promise<Fitted>,
): Promise<Fitted> {
  const { folds, groups, time, executor, seed: chosen, [steps]: _, ...rest } = given;
  const { signal, threads, onProgress } = given;
  const options = readOptions(
    `${steps} "auto"`,
    { folds, groups, time, executor, seed: chosen, signal, threads, onProgress },
    checks,
  );
  const rival = ["earlyStop", "stopIntern", "stopArgs", "subsamples", "bags", "columns"].find(
    (name) => rest[name],
  );
  const drawn = typeof folds !== "object";
  if (rival || (!drawn && (groups ?? time) !== undefined)) {
    const both = rival ? `${steps} "auto" and ${rival}` : "Given folds and groups or time";
    throw new InputError("BAD_OPTION", `${both} cannot be combined.`);
  }
  const count = drawn
    ? optional(integer({ atLeast: 2, atMost: limits.folds }))(folds, "folds")
    : undefined;
  const keys = { groups: readKey(groups, data), time: readKey(time, data) };
  const own = { ...rest, onProgress: undefined, ...(seeded && { seed: options.seed ?? 1 }) };
  const first = await train(settle ? settle(own) : withDefaults(own, { stepRule: "scaled" }));

  const training = neededFor(`${steps} "auto"`, descriptionOf(first).training);
  const run = { ...options, onProgress: undefined };
  const held = drawn
    ? await ownFolds(first, { ...run, ...keys, count })
    : withHeldOut(training.units, readFolds(folds, training.units.selection));
  const { mstop, grid, mean, warnings: ofSearch } = await searchSteps(training, held, options);
  const model = await training.withSteps(mstop, run);
  const { figure, warnings: ofRefits } = await heldOutOf(model, held, run);
  const warnings = [...ofSearch, ...ofRefits.filter(() => ofSearch.length === 0)];
  if (!figure.beatsBaseline) warnings.unshift({ ...noSignal });
  const curve = { grid: Float64Array.from(grid), risk: mean };
  const tuning = { ...figure, ...curve, steps: descriptionOf(model).steps, warnings };
  return withRecord(model as Fitted, { tuning, folds: held });
}

/** Runs `train` on the user's options, or where the steps are "auto" finds their number first. */
export async function fitModel<Fitted extends Model>(
  given: unknown,
  tunable: Tunable,
  train: (options: unknown) => Promise<Fitted>,
): Promise<Fitted> {
  const automatic = isRecord(given) && given[tunable.steps] === "auto";
  const stray = isRecord(given) && ["folds", "groups", "time"].find((name) => given[name] != null);
  if (stray && !automatic)
    throw new InputError("BAD_OPTION", `${stray} applies only with ${tunable.steps}: "auto".`);
  const model = await (automatic ? tune(given, tunable, train) : train(given));
  return notingBooleans(model, tunable);
}

/** To the engine false and true are 0 and 1, so only the data can tell that they were booleans. */
export function notingBooleans<Fitted extends Model>(model: Fitted, source: Source): Fitted {
  return hasBooleanTarget(model, source) ? withRecord(model, { booleanTarget: true }) : model;
}
