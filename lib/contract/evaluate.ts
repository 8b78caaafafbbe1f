import { at, isArrayLike } from "../arrays";
import { matrixResponse } from "../data/matrices";
import { Table } from "../data/table";
import { indicator, rowsWithCode, take } from "../data/values";
import { type PerRowInput, perRow } from "../data/weights";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { anything, number, optional, readOptions } from "../options";
import { formatTable, plural, printable, visible, warningLines } from "../text/format";
import { collectInto, type Warning } from "../warnings";
import { bestConstant, constantPrediction } from "./baseline";
import type { Baseline, Description, RowOptions } from "./description";
import { type Metrics, metricsOf } from "./metrics";
import { rowOptionChecks } from "./predict-rows";
import { type Compared, type Observed, observedAt, type Predicted, predictedAt } from "./rows";

/** The options of evaluate(). */
export interface EvaluateOptions extends RowOptions {
  /** A column, or a number for each row. @default the column that weighted the training rows */
  weights?: PerRowInput;
  /** For a model of a whole distribution: the interval whose coverage is told. @default 0.9 */
  level?: number;
}

/** How well a model predicts some rows. It prints as a table, and is plain data. */
export interface Evaluation {
  /** The number of rows that were judged; for curves, of points. */
  rows: number;
  /** Those of the model. */
  metrics: Metrics;
  /** The same for the best constant of the training rows. */
  baseline: Metrics;
  /** The classes, in the order of the confusion matrix. */
  classes?: string[];
  /** What was left out or doubtful. */
  warnings: Warning[];
}

export const evaluateChecks = {
  ...rowOptionChecks,
  weights: optional(perRow),
  level: optional(number({ above: 0, below: 1 })),
};

/** The rows of positive weight that have a target and a prediction, and how many lack one. */
export function judgedRows(observed: Observed, { values }: Predicted) {
  const { y, status, start, strata, weights } = observed;
  const columns = [y, values, weights, status, start, strata].filter((own) => own !== undefined);
  const complete = call("data.completeRows", { columns, rows: y.length });
  const counted = rowsWithCode(indicator(take(weights, complete), 0), 2, 0);
  return { rows: take(complete, counted), incomplete: y.length - complete.length };
}

/** A model that was fitted to `{ x, y }` is judged on the same form. */
function joinMatrices(
  { target, inputs }: Description<unknown>,
  given: unknown,
): object | undefined {
  // A response of pairs names it inside Surv() or cbind().
  if (target.name !== matrixResponse && !target.name.includes(`\`${matrixResponse}\``))
    return undefined;
  const { x = {}, y } = readOptions("{ x, y }", given, { x: anything, y: anything });
  const table = new Table(x);
  const names = table.names();
  const byOrder = Array.isArray(x) && isArrayLike(x[0]) && names.length === inputs.variables.length;
  const columns = names.map((name, j) => [
    byOrder ? at(inputs.variables, j).name : name,
    table.input(name),
  ]);
  return Object.fromEntries([...columns, [matrixResponse, y]]);
}

/** Without a `constant`, that of these very rows stands in. Warnings go to `onWarning`. */
export function compareRows(
  description: Description<unknown>,
  constant: Baseline | undefined,
  given: unknown,
  { weights: wanted, ...options }: RowOptions & { weights?: PerRowInput },
): Compared {
  const { target, inputs } = description;
  const warn = (code: string, message: string): void => options.onWarning?.({ code, message });
  const data = joinMatrices(description, given) ?? description.asTable(given);
  let weights = wanted ?? inputs.weights;
  if (wanted === undefined && inputs.weights !== undefined) {
    if (!new Table(data, { ragged: true }).has(inputs.weights)) {
      const message = `The model was weighted by ${quote(weights)}, which these data lack, so all rows count alike.`;
      warn("WEIGHTS_ABSENT", message);
      weights = undefined;
    }
  }
  const all = description.observe(data, weights, options);
  const predictions = description.predict(data, options);
  if (all.y.length !== predictions.values.length) {
    const sizes = `${plural(all.y.length, "value")}, but there are ${predictions.values.length} rows`;
    throw new InputError("BAD_DATA", `${quote(target.name)} has ${sizes}.`);
  }
  const { rows, incomplete } = judgedRows(all, predictions);
  if (rows.length === 0) {
    const needed = `${quote(target.name)}, a prediction and a weight above 0`;
    throw new InputError("BAD_DATA", `No row of the data has ${needed}.`);
  }
  if (incomplete > 0)
    warn("ROWS_DROPPED", `Left out ${incomplete} of ${all.y.length} rows for missing values.`);
  const [observed, predicted] = [observedAt(all, rows), predictedAt(predictions, rows)];
  if (!constant) {
    const advice = "Load it with loadModel(json, { data }), and save it again.";
    warn(
      "BASELINE_UNKNOWN",
      `The saved model lacks the best constant of its training rows, so the baseline is that of these rows. ${advice}`,
    );
  }
  const best = constant ?? bestConstant(target, observed, predicted.exposure);
  return { observed, predicted, baseline: constantPrediction(best, predicted) };
}

function render({ rows, metrics, baseline, classes, warnings }: Evaluation): string {
  const { confusion, ...scores } = metrics;
  const constant = new Map<string, unknown>(Object.entries(baseline));
  // The R² of the mean is 0 only up to rounding.
  const shown = (name: string, value: unknown): number =>
    name === "r2" && Math.abs(Number(value)) < 1e-12 ? 0 : Number(value);
  const lines = Object.entries(scores).map(([name, value]) => [
    name,
    shown(name, value),
    shown(name, constant.get(name)),
  ]);
  const matrix =
    confusion &&
    classes &&
    classes.length <= 12 &&
    formatTable(
      ["observed \\ predicted", ...classes],
      confusion.map((counts, k) => [at(classes, k), ...counts]),
    );
  return [
    visible(`Judged on ${plural(rows, "row")}:`),
    formatTable(["metric", "model", "best constant"], lines),
    ...(matrix ? ["", matrix] : []),
    ...warningLines(warnings),
  ].join("\n");
}

export function evaluate(
  description: Description<unknown>,
  constant: Baseline | undefined,
  data: unknown,
  given: unknown,
): Evaluation {
  const { level, onWarning, ...options } = readOptions("evaluate", given, evaluateChecks);
  const { target } = description;
  const { type } = target.outcome;
  const hasIntervals =
    type === "distribution" || (type === "likelihood" && description.hasQuantiles);
  if (level !== undefined && !hasIntervals)
    throw new InputError(
      "BAD_OPTION",
      "level applies only to a model of a whole distribution of one observed number.",
    );
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const { observed, predicted, baseline } = compareRows(description, constant, data, {
    ...options,
    onWarning: ({ code, message }) => warn(code, message),
  });
  const metrics = metricsOf(target, observed, predicted, level);
  const undefinedHere = Object.entries(metrics).filter(([, value]) => Number.isNaN(value));
  if (undefinedHere.length > 0) {
    const names = undefinedHere.map(([name]) => name).join(", ");
    const why = `the values of ${quote(target.name)} are too alike, or outside the family's range`;
    warn("METRIC_UNDEFINED", `These rows give no ${names}: ${why}.`);
  }
  for (const warning of warnings) onWarning?.(warning);
  const result: Evaluation = {
    rows: observed.y.length,
    metrics,
    baseline: metricsOf(target, observed, baseline, level),
    ...(target.outcome.type === "classes" && { classes: target.classes?.slice() }),
    warnings,
  };
  return printable(result, () => render(result));
}
