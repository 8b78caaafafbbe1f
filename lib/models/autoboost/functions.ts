import { at } from "../../arrays";
import { offsetSource, readTraining, type TrainingRequest } from "../../boost/training";
import type { ColumnName } from "../../data/column-name";
import { warnOfSpellings } from "../../data/spelling";
import { readSplitKeys } from "../../data/split";
import { type Data, Table } from "../../data/table";
import { columnName, readPerRow } from "../../data/weights";
import { InputError, quote } from "../../errors";
import { deparse } from "../../formula/deparse";
import { callOf, name, namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";
import { text } from "../../options";
import { withRecord } from "../../persist/model";
import { notingBooleans } from "../../persist/tuning";
import { readFolds } from "../../resample/folds";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { describeColumns, type Judged, judgeAll } from "./features";
import { findModel } from "./fitting";
import { AutoboostModel } from "./model";
import { withDirections } from "./monotone";
import { type AutoboostOptions, readSettings, type Settings } from "./options";
import { readSources } from "./sources";
import { checkClasses, readTarget, type Target } from "./target";

const leastRows = 5;

/** The options `offset` and `exposure` as one offset. */
function offsetOf(table: Table, { offset, exposure }: Settings): TrainingRequest["offset"] {
  const given = typeof offset === "string" ? name(offset) : offset;
  if (exposure === undefined) return given;
  const { values } = readPerRow(exposure, table, "exposure").column;
  const row = call("data.firstOutside", { values, lowest: 0, open: true });
  if (row >= 0)
    throw new InputError(
      "BAD_DATA",
      `The exposure ${quote(exposure)} must be positive, but row ${row} has ${values[row]}.`,
    );
  const logarithm = callOf("log", name(exposure));
  if (typeof offset === "string") return callOf("+", logarithm, name(offset));
  if (offset === undefined) return logarithm;
  throw new InputError("BAD_OPTION", "With exposure, offset must be the name of a column.");
}

/** The columns to predict from, and those of them that an option asks for. */
function predictorsOf(table: Table, { response }: Target, settings: Settings) {
  const { ignore, keep, monotone, pairs, weights, exposure, offset, groups } = settings;
  const asked = { keep, monotone: [...monotone.keys()], pairs: pairs.include.flat() };
  const wanted = new Set(Object.values(asked).flat());
  for (const column of [...ignore, ...wanted, ...pairs.exclude.flat()]) table.input(column);
  const barred = new Set<unknown>([...namesIn(response), weights, ...ignore]);
  for (const [option, columns] of Object.entries(asked)) {
    const torn = columns.find((column) => barred.has(column));
    if (torn === undefined) continue;
    throw new InputError(
      "BAD_OPTION",
      `${option} has ${quote(torn)}, which is the target, the weights or ignored.`,
    );
  }
  const otherwiseUsed: unknown[] = [exposure, offset, groups];
  const names = table
    .names()
    .filter(
      (column) => wanted.has(column) || !(barred.has(column) || otherwiseUsed.includes(column)),
    );
  return { names, wanted };
}

function warnOfColumns(judged: readonly Judged[], warn: Warn): void {
  for (const { choice, feature } of judged) {
    const { column, treatment, reason } = choice;
    if (!feature)
      warn(`${treatment.toUpperCase()}_LEFT_OUT`, `${quote(column)} is left out. ${reason}`);
    else if ((feature.pooledShare ?? 0) > 0.5)
      warn(
        "MOSTLY_POOLED",
        `${Math.round(100 * (feature.pooledShare ?? 0))}% of the rows of ${quote(column)} have labels too rare for an effect of their own, and are pooled. Give it as numbers, dates or fewer labels, or name it in the option keep.`,
      );
  }
}

/**
 * Fits an additive model of `target` on the other columns, and makes every choice itself: the
 * family, a term for each column, the interactions and the stopping point. `model.choices` says
 * what it chose and why. `target` is a column, or "Surv(time, status)" for times to an event.
 */
export function autoboost<Rows extends Data = Data, TargetName extends string = string>(
  data: Rows,
  target: ColumnName<Rows, TargetName>,
): Promise<AutoboostModel>;
// Of a lone generic signature, the compiler infers the result too late when the function is passed on.
/** The same, with options. */
export function autoboost<
  Rows extends Data = Data,
  TargetName extends string = string,
  Weights extends string = string,
>(
  data: Rows,
  target: ColumnName<Rows, TargetName>,
  options?: AutoboostOptions & { weights?: ColumnName<Rows, Weights> | object },
): Promise<AutoboostModel>;
export async function autoboost(
  data: Data,
  target: string,
  options?: AutoboostOptions,
): Promise<AutoboostModel> {
  const settings = readSettings(options);
  const { weights, folds, groups, time, seed } = settings;
  settings.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const table = new Table(data);
  const chosen = readTarget(table, text(target, "target"), settings, warn);
  const { names, wanted } = predictorsOf(table, chosen, settings);

  const offset = offsetOf(table, settings);
  const request = { response: chosen.response, family: at(chosen.families, 0), weights, offset };
  const rows = readTraining(table, { variables: [] }, request, warn);
  checkClasses(target, rows.levels);
  if (rows.frame.rows < leastRows)
    throw new InputError(
      "BAD_DATA",
      `autoboost needs ${leastRows} rows with a target, got ${rows.frame.rows}.`,
    );
  const foldRequest = {
    ...readSplitKeys({ groups, time }, table, rows.selection),
    ...(typeof folds === "object" ? { given: readFolds(folds, rows.selection) } : { count: folds }),
    seed,
  };
  const { sources, copy } = readSources(table, names, rows.selection);
  // A cycle would take a monotone date up and down again.
  const usable = sources.filter(
    ({ origin, part = "time" }) =>
      part === "time" || part === "timeofday" || !settings.monotone.has(origin),
  );
  const judged = await judgeAll(usable, copy, (column) => wanted.has(column), settings);
  for (const { origin, column } of usable) warnOfSpellings(origin, column.levels ?? [], warn);
  warnOfColumns(judged, warn);
  const found = judged.flatMap(({ feature }) => feature ?? []);
  if (found.length === 0) {
    const reasons = warnings.slice(0, 5).map(({ message }) => ` ${message}`);
    throw new InputError(
      "BAD_DATA",
      `There is no column to predict ${quote(target)} from.${reasons.join("")}`,
    );
  }
  const features = withDirections(found, settings.monotone, request.family);
  const problem = { rows, target: chosen, features, folds: foldRequest };
  const {
    fit,
    choices,
    mains,
    folds: kept,
    ...uncertainty
  } = await findModel(problem, settings, warn);
  const response = deparse(chosen.response);
  const terms = fit.parts.structure.learners.slice(1).map((learner) => learner.name);
  const model = new AutoboostModel("autoboost", fit, {
    formula: `${response} ~ ${terms.join(" + ")}`,
    response,
    weights: columnName(weights),
    offset: offsetSource(offset),
    warnings,
    choices: { ...choices, columns: describeColumns(judged, mains) },
    ...uncertainty,
  });
  return notingBooleans(withRecord(model, { folds: kept }), { data });
}
