import { isArrayLike, isRecord } from "../../arrays";
import type { ColumnInput } from "../../data/column";
import { type PerRowInput, perRow } from "../../data/weights";
import { InputError, quote } from "../../errors";
import {
  anything,
  arrayOf,
  type Check,
  type Checked,
  integer,
  oneOf,
  oneOrMore,
  optional,
  readOptions,
  record,
  refuse,
  seed,
  text,
  withDefault,
} from "../../options";
import type { FoldsInput } from "../../resample/folds";
import { type ResampleOptions, resampleChecks } from "../../resample/run";
import { type AutoboostFamily, familyOption } from "./family";

/** Two columns, by name. */
export type ColumnPair = readonly [string, string];

/** Every choice of autoboost() that can be taken out of its hands. */
export interface AutoboostOptions extends ResampleOptions {
  /** "binomial" is on the log-odds scale. @default the one that suits the target */
  family?: AutoboostFamily;
  /** Columns to leave out. */
  ignore?: string | readonly string[];
  /** Columns to use even if they look like identifiers, or their labels are all rare. */
  keep?: string | readonly string[];
  /** The most pairs of columns that interact; 0 gives main effects only. @default 36 */
  interactions?: number;
  /** The most terms of three columns; 0 gives pairs only. @default a third of `interactions`, at most 12 */
  triples?: number;
  /**
   * The only pairs that interact; or pairs to `include` besides those that are found, and pairs to
   * `exclude` from every term.
   */
  pairs?:
    | readonly ColumnPair[]
    | {
        /** These have a term whatever the held-out rows say. */
        include?: readonly ColumnPair[];
        /** These never share a term. */
        exclude?: readonly ColumnPair[];
      };
  /** Columns with which the whole prediction may only rise, or only fall. */
  monotone?: Readonly<Record<string, "increasing" | "decreasing">>;
  /**
   * The number of cross-validation folds, or the folds themselves as cvrisk() takes them.
   * @default 5, of which large tables fit only some
   */
  folds?: number | FoldsInput;
  /** A column or a label for each row. The rows of a label are held out together. */
  groups?: string | ColumnInput;
  /** A column, or a number or date for each row. Each fold is judged on rows later than its own. */
  time?: string | ColumnInput;
  /**
   * Whole numbers count as repeated rows; others are rescaled to sum to the number of positive ones.
   * @default 1 each
   */
  weights?: PerRowInput;
  /** The column, such as years insured, that the mean is proportional to. New data need it too. */
  exposure?: string;
  /** A known part of the predictor, on the scale of the link. New data need it too. */
  offset?: PerRowInput;
  /** For the folds. @default 1, so that the same table gives the same model */
  seed?: number;
}

const columnPair: Check<ColumnPair> = (value, name) => {
  const [first, second, ...others] = isArrayLike(value) ? arrayOf(text)(value, name) : [];
  if (first !== undefined && second !== undefined && others.length === 0 && first !== second)
    return [first, second];
  return refuse(name, "the names of two different columns", value);
};

/** The option `pairs`, in one form. */
export interface PairRules {
  include: ColumnPair[];
  exclude: ColumnPair[];
  /** Whether those included are all that there may be. */
  only: boolean;
}

const pairRules: Check<PairRules> = (value = {}, name) => {
  const list = withDefault(arrayOf(columnPair), []);
  if (isArrayLike(value)) return { include: list(value, name), exclude: [], only: true };
  if (!isRecord(value)) return refuse(name, "an array of pairs, or { include, exclude }", value);
  return { ...readOptions(name, value, { include: list, exclude: list }), only: false };
};

const directions: Check<Map<string, 1 | -1>> = (value = {}, name) =>
  new Map(
    Object.entries(record(value, name)).map(([column, word]) => [
      column,
      oneOf("increasing", "decreasing")(word, `${name}.${column}`) === "increasing" ? 1 : -1,
    ]),
  );

const foldCount = integer({ atLeast: 2, atMost: 100 });
const folds: Check<number | object> = (value, name) =>
  typeof value === "object" && value !== null ? value : foldCount(value, name);

const names = withDefault(oneOrMore(text), []);
const checks = {
  family: optional(familyOption),
  ignore: names,
  keep: names,
  interactions: withDefault(integer({ atLeast: 0, atMost: 500 }), 36),
  triples: optional(integer({ atLeast: 0, atMost: 50 })),
  pairs: pairRules,
  monotone: directions,
  folds: optional(folds),
  groups: anything,
  time: anything,
  weights: optional(perRow),
  exposure: optional(text),
  offset: optional(perRow),
  seed: withDefault(seed, 1),
  ...resampleChecks,
};

export type Settings = Checked<typeof checks> & { triples: number };

function conflictIn(options: Checked<typeof checks>): string | undefined {
  const { interactions, triples, pairs, folds, groups, time } = options;
  const torn = pairs.include.find((pair) =>
    pairs.exclude.some((other) => pair.every((name) => other.includes(name))),
  );
  if (torn) return `pairs both includes and excludes ${torn.map(quote).join(" with ")}.`;
  if (pairs.include.length > interactions)
    return `pairs names more than interactions allows, which is ${interactions}.`;
  if (triples && (interactions === 0 || pairs.only))
    return `triples cannot be combined with ${pairs.only ? "a list of the only pairs" : "interactions: 0"}.`;
  if (typeof folds === "object" && (groups ?? time) !== undefined)
    return `Give the folds themselves or ${groups === undefined ? "time" : "groups"}, not both.`;
  return undefined;
}

export function readSettings(given: unknown): Settings {
  const options = readOptions("autoboost", given, checks);
  const conflict = conflictIn(options);
  if (conflict) throw new InputError("BAD_OPTION", conflict);
  const triples = options.triples ?? Math.min(12, Math.floor(options.interactions / 3));
  return { ...options, triples };
}
