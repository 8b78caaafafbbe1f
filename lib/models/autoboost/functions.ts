import { at } from "../../arrays";
import { readTraining } from "../../boost/training";
import { type Data, Table } from "../../data/table";
import { columnName, type PerRow, perRow } from "../../data/weights";
import { InputError, quote } from "../../errors";
import { deparse } from "../../formula/deparse";
import { runJob } from "../../native/jobs";
import {
  integer,
  oneOf,
  oneOrMore,
  optional,
  readOptions,
  seed,
  text,
  withDefault,
} from "../../options";
import { notingBooleans } from "../../persist/tuning";
import { type ResampleOptions, resampleChecks } from "../../resample/run";
import { collectInto, type Warning } from "../../warnings";
import { type Judged, judge } from "./features";
import { AutoboostModel } from "./model";
import { search } from "./search";
import { readSources, type Source } from "./sources";
import { type AutoboostFamily, checkClasses, familyNames, readTarget } from "./target";

/** Every choice of autoboost() that can be taken out of its hands. */
export interface AutoboostOptions extends ResampleOptions {
  /** "binomial" is on the log-odds scale. @default the one that suits the target */
  family?: AutoboostFamily;
  /** Columns to leave out. */
  ignore?: string | readonly string[];
  /** Columns to use even if they look like identifiers. */
  keep?: string | readonly string[];
  /** The most pairwise interactions; 0 gives main effects only. @default 36 */
  interactions?: number;
  /** The number of cross-validation folds. @default 5, of which large tables fit only some */
  folds?: number;
  /**
   * Whole numbers count as repeated rows; others are rescaled to sum to the number of positive ones.
   * @default 1 each
   */
  weights?: PerRow;
  /** For the folds. @default 1, so that the same table gives the same model */
  seed?: number;
}

const names = withDefault(oneOrMore(text), []);
const checks = {
  family: optional(oneOf(...familyNames)),
  ignore: names,
  keep: names,
  interactions: withDefault(integer({ atLeast: 0, atMost: 500 }), 36),
  folds: optional(integer({ atLeast: 2, atMost: 100 })),
  weights: optional(perRow),
  seed: withDefault(seed, 1),
  ...resampleChecks,
};

const leastRows = 5;
const knotsOfCurve = 24;
/** Among many columns pairs are picked less surely, and fine surfaces would not repay their time. */
const knotsInPair = (columns: number): number => (columns > 20 ? 7 : 9);

async function judgeAll(
  sources: readonly Source[],
  copy: Table,
  keep: readonly string[],
  { signal, threads }: ResampleOptions,
): Promise<Judged[]> {
  const numeric = sources.filter(({ column }) => !column.levels);
  const request = {
    columns: numeric.map(({ column }) => column.values),
    sizes: [knotsOfCurve, knotsInPair(sources.length)],
  };
  const profiles = await runJob("autoboost.profile", request, { signal, threads });
  const profileOf = new Map(numeric.map((source, k) => [source, at(profiles, k)]));
  // The only column there is cannot be there just to label the rows.
  const lone = ({ column }: Source): boolean => sources.length === 1 && !column.levels;
  return sources.map((source) =>
    judge(source, profileOf.get(source), copy, keep.includes(source.origin) || lone(source)),
  );
}

/**
 * Fits an additive model of `target` on the other columns, and makes every choice itself: the
 * family, a term for each column, the interactions and the stopping point. `model.choices` says
 * what it chose and why.
 */
export async function autoboost(
  data: Data,
  target: string,
  given?: AutoboostOptions,
): Promise<AutoboostModel> {
  const { family, ignore, keep, weights, ...options } = readOptions("autoboost", given, checks);
  options.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const table = new Table(data);
  const chosen = readTarget(table, text(target, "target"), family);
  for (const name of [...ignore, ...keep]) table.input(name);
  const excluded = new Set<unknown>([target, weights, ...ignore]);
  const torn = keep.find((name) => excluded.has(name));
  if (torn !== undefined)
    throw new InputError(
      "BAD_OPTION",
      `keep has ${quote(torn)}, which is the target, the weights or ignored.`,
    );

  const request = { response: chosen.response, family: at(chosen.families, 0), weights };
  const read = readTraining(table, { variables: [] }, request, warn);
  checkClasses(target, read.levels);
  if (read.frame.rows < leastRows)
    throw new InputError(
      "BAD_DATA",
      `autoboost needs ${leastRows} rows with a target, got ${read.frame.rows}.`,
    );
  const others = table.names().filter((name) => !excluded.has(name));
  const { sources, copy } = readSources(table, others, read.selection);

  const judged = await judgeAll(sources, copy, keep, options);
  const columns = judged.map(({ choice }) => choice);
  const features = judged.flatMap(({ feature }) => feature ?? []);
  for (const { column, term, treatment, reason } of columns) {
    if (term === undefined)
      warn(`${treatment.toUpperCase()}_LEFT_OUT`, `${quote(column)} is left out. ${reason}`);
  }
  if (features.length === 0) {
    const reasons = warnings.slice(0, 5).map(({ message }) => ` ${message}`);
    throw new InputError(
      "BAD_DATA",
      `There is no column to predict ${quote(target)} from.${reasons.join("")}`,
    );
  }
  const { fit, choices } = await search(read, chosen, features, options, warn);
  const response = deparse(chosen.response);
  const terms = fit.parts.structure.learners.slice(1).map(({ name }) => name);
  const model = new AutoboostModel("autoboost", fit, {
    formula: `${response} ~ ${terms.join(" + ")}`,
    response,
    weights: columnName(weights),
    warnings,
    choices: { ...choices, columns },
  });
  return notingBooleans(model, { data });
}
