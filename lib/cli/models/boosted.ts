// Turns a fitting function into an entry of the table: its flags, --mstop auto and --cv.
import { at, firstSmallest } from "../../arrays";
import { type Data, Table } from "../../data/table";
import { neededFor } from "../../errors";
import { ownFolds } from "../../persist/held-out";
import { descriptionOf, type Model } from "../../persist/model";
import { cv, type Folds, resampledRows } from "../../resample/folds";
import { mergeOptions } from "../flags";
import { fitOptions, type OptionNames, runOptions } from "../training";
import {
  defaultFolds,
  type FitFlags,
  type Fitted,
  type Kind,
  onlyFormula,
  searchedIterations,
} from "./kind";

type Risk = NonNullable<Fitted<unknown>["risk"]>;

export interface Recipe<Own> extends Omit<Kind<Own>, "fit"> {
  names?: OptionNames;
  /** Whether the fit itself is random, and so takes --seed. */
  seeded?: boolean;
  /** How far --cv searches unless --mstop is given. @default searchedIterations */
  reach?: number;
  /** The options of its cvrisk(), where they are not folds of rows. */
  foldOptions?(flags: FitFlags): object;
  /** The model at the steps that --cv chose. @default at() */
  cut?(model: Own, best: Risk["mstop"], flags: FitFlags): Promise<Own>;
}

type Train<Own> = (data: Data, options: Record<string, unknown>, flags: FitFlags) => Promise<Own>;

/** --groups and --time as values, since the model may not keep those columns. */
export function foldKeys(
  data: Data,
  { groups, time }: FitFlags,
): { groups?: unknown; time?: unknown } {
  const read = (name?: string) => (name === undefined ? undefined : new Table(data).input(name));
  return { groups: read(groups), time: read(time) };
}

/** Folds over the model's own units, as --folds, --groups, --time and --seed ask. */
export function foldsAskedFor(model: Model, data: Data, flags: FitFlags): Promise<Folds> {
  return ownFolds(model, { count: flags.folds, seed: flags.seed, ...foldKeys(data, flags) });
}

function foldsOfRows(model: Model, { folds, seed }: FitFlags): Folds {
  const { units } = neededFor("--cv", descriptionOf(model).training);
  const B = folds ?? Math.min(defaultFolds, units.weights.length);
  return cv({ [resampledRows]: () => units }, { type: "kfold", B, seed });
}

async function cutBack<Own extends Model>(
  model: Own,
  data: Data,
  flags: FitFlags,
  { foldOptions, cut }: Recipe<Own>,
): Promise<Fitted<Own>> {
  const folds =
    (flags.groups ?? flags.time) === undefined
      ? (foldOptions?.(flags) ?? { folds: foldsOfRows(model, flags) })
      : { folds: await foldsAskedFor(model, data, flags) };
  const risk = (await model.cvrisk({ ...folds, ...runOptions("Cross-validating", flags) })) as Risk;
  const { mstop: best, mean, warnings } = risk;
  return {
    model: cut ? await cut(model, best, flags) : (model.at(Number(best)) as Own),
    validation: { best, risk: at(mean, firstSmallest(mean)), folds: risk.risk.length, warnings },
    risk,
  };
}

export function boosted<Own extends Model>(train: Train<Own>, recipe: Recipe<Own> = {}): Kind<Own> {
  const { names = {}, seeded, reach = searchedIterations } = recipe;
  return {
    ...recipe,
    async fit(data, flags) {
      const automatic = flags.mstop === "auto";
      const own = {
        ...(automatic && { folds: flags.folds, ...foldKeys(data, flags) }),
        seed: seeded || automatic ? flags.seed : undefined,
      };
      const options = {
        ...(flags.cv && { [names.mstop ?? "mstop"]: reach }),
        ...mergeOptions(own, fitOptions(flags, names)),
      };
      const model = await train(data, options, flags);
      return flags.cv ? cutBack(model, data, flags, recipe) : { model };
    },
  };
}

/** For a function that takes a formula, the data and options. */
export function byFormula<Own extends Model>(
  train: (formula: string, data: Data, options: object) => Promise<Own>,
  recipe?: Recipe<Own>,
  formulaOf: (flags: FitFlags) => unknown = onlyFormula,
): Kind<Own> {
  // The function checks its formula when it runs.
  return boosted(
    (data, options, flags) => train(formulaOf(flags) as string, data, options),
    recipe,
  );
}
