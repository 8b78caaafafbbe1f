// The columns of a survival response behind its time and status: the start, and then the stratum.
import { at } from "../arrays";
import { asCategories, type Column } from "../data/column";
import { evaluate } from "../data/evaluate";
import type { Companion } from "../data/frame";
import type { Table } from "../data/table";
import { combined, indicator, multiplied, ones, total } from "../data/values";
import { readWeights } from "../data/weights";
import { InputError, quote } from "../errors";
import { labelOf } from "../formula/deparse";
import { separateStrata } from "../formula/strata";
import { type Expression, isCall, operands } from "../formula/syntax";
import { call } from "../native/addon";
import type { Warn } from "../warnings";
import type { ResponseKind } from "./definitions";

interface SurvivalParts {
  /** The response without the others, as in Surv(stop, status). */
  pair: Expression;
  start?: Expression;
  strata?: Expression[];
}

/** For each stratifying variable, its label in every stratum. */
export type StrataLabels = string[][];

export function survivalParts(response: Expression): SurvivalParts {
  const { rest, strata } = separateStrata(response);
  if (!isCall(rest, "Surv") || rest.args.length !== 3) return { pair: rest, strata };
  const [start, stop, status] = operands(rest);
  if (!start || !stop || !status) return { pair: rest, strata };
  return { pair: { ...rest, args: [{ value: stop }, { value: status }] }, start, strata };
}

/** How many columns of its own the core has of a response. A loss may keep more behind them. */
export function widthOf(response: Expression): number {
  const { start, strata } = survivalParts(response);
  return strata ? 4 : start ? 3 : isCall(response, "Surv", "cbind") ? 2 : 1;
}

function readStart(start: Expression, table: Table, stops: Float64Array): Companion {
  const [name, column] = [labelOf(start), evaluate(start, table)];
  const refuse = (problem: string) => new InputError("BAD_RESPONSE", `${quote(name)} ${problem}.`);
  if (column.levels || column.values.length !== stops.length)
    throw refuse("must be a number for each row");
  const values = combined(stops, "-", column.values);
  const row = call("data.firstOutside", { values, lowest: 0, open: true });
  if (row < 0) return { name, column };
  throw refuse(
    `must be a time before the stop, but row ${row} runs from ${column.values[row]} to ${stops[row]}`,
  );
}

/** The start and each stratifying variable; nothing if the response has neither. */
export function readRiskSets(
  { start, strata }: SurvivalParts,
  table: Table,
  stops: Float64Array,
): Companion[] {
  if (!start && !strata) return [];
  const variables = (strata ?? []).map((variable) => {
    const [name, column] = [labelOf(variable), evaluate(variable, table)];
    if (column.values.length === stops.length) return { name, column };
    throw new InputError("BAD_DATA", `strata() needs a value of ${quote(name)} for each row.`);
  });
  if (start) return [readStart(start, table, stops), ...variables];
  // No time is negative, so these rows are at risk from the outset.
  return [{ name: "start", column: { values: ones(stops.length).fill(-1) } }, ...variables];
}

/** What follows time and status for a family of this kind, which refuses what it cannot use. */
export function readFurther(
  parts: SurvivalParts,
  table: Table,
  stops: Float64Array,
  { ipcw, riskSets }: Extract<ResponseKind, { shape: "survival" }>,
  family: string,
): Companion[] {
  if (!riskSets && (parts.start || parts.strata)) {
    const what = parts.start ? "A start time, as in Surv(start, stop, status)," : "strata()";
    throw new InputError("BAD_RESPONSE", `${what} needs the family coxPH, not ${family}.`);
  }
  if (ipcw === null) {
    const advice = `Pass them again: loadModel(json, { data, family: { name: "${family}", ipcw } }), with any sigma of the fit.`;
    throw new InputError(
      "NEEDS_DATA",
      `The model's ipcw were numbers, which are not saved. ${advice}`,
    );
  }
  if (typeof ipcw === "number")
    return [{ name: "ipcw", column: { values: new Float64Array(stops.length).fill(ipcw) } }];
  return ipcw === undefined
    ? readRiskSets(parts, table, stops)
    : [readWeights(ipcw, table, "ipcw")];
}

/** A code for each combination that occurs, in the order of the first variable, then the next. */
function combine(variables: readonly Column[]): { codes: Float64Array; labels: StrataLabels } {
  let codes: Float64Array = new Float64Array(at(variables, 0).values.length);
  let labels: StrataLabels = [];
  for (const { values, levels } of variables.map(asCategories)) {
    const size = levels.length;
    const joint = asCategories({ values: combined(multiplied(codes, [size]), "+", values) });
    const keys = joint.levels.map(Number);
    labels = [
      ...labels.map((earlier) => keys.map((key) => at(earlier, Math.floor(key / size)))),
      keys.map((key) => at(levels, key % size)),
    ];
    codes = joint.values;
  }
  return { codes, labels };
}

/** The columns as the core takes them, with the stratifying variables made one. */
export function joinStrata(columns: readonly Column[]): {
  columns: Float64Array[];
  strata?: StrataLabels;
} {
  const own = columns.slice(0, 3).map(({ values }) => values);
  if (columns.length <= 3) return { columns: own };
  const { codes, labels } = combine(columns.slice(3));
  return { columns: [...own, codes], strata: labels };
}

/** A row alone in its stratum teaches nothing. Where most are, a measurement was taken for a label. */
export function warnOfLoneRows(codes: Float64Array, labels: StrataLabels, warn: Warn): void {
  const sizes = call("data.countLevels", { codes, levels: at(labels, 0).length });
  const alone = total(indicator(sizes, 1));
  if (2 * alone <= codes.length) return;
  warn(
    "LONE_STRATA",
    `${alone} of ${codes.length} rows are alone in their stratum, so the model learns nothing from them. Use fewer strata, as in strata(cut(x, 3)).`,
  );
}
