import { at, isRecord } from "../arrays";
import { interceptName } from "../boost/coefficients";
import type { Contribution } from "../boost/contribution";
import type { Explanation } from "../boost/explain";
import { InputError, quote } from "../errors";
import type { AnyModel } from "../models/load";
import { refuse, withDefault } from "../options";
import { Model } from "../persist/model";
import { figure, percent, roughly, shortened } from "../text/labels";
import { readPlotOptions, termCount } from "./arguments";
import { waterfallChart } from "./charts/waterfall";
import {
  type Chart,
  type Frame,
  framed,
  type PlotOptions,
  type PlotSpec,
  panels,
  specOf,
} from "./spec";

/** The options of plotWaterfall(). */
export interface WaterfallPlotOptions extends PlotOptions {
  /** The most bars of their own, the largest first. Two or more others share one. @default 12 */
  maxTerms?: number;
}

function isExplanation(value: unknown): value is Explanation {
  return isRecord(value) && Array.isArray(value.contributions) && typeof value.offset === "number";
}

/** One explanation, or one for each parameter of a distribution. Nothing else has any. */
export function explanationsIn(
  result: unknown,
): { parameter?: string; explanation: Explanation }[] {
  if (isExplanation(result)) return [{ explanation: result }];
  return Object.entries(isRecord(result) ? result : {}).flatMap(([parameter, explanation]) =>
    isExplanation(explanation) ? [{ parameter, explanation }] : [],
  );
}

/** By the row's values; a pair that leaves no `room` for them, by its columns. */
function nameOf({ term, values }: Contribution, room: number): string {
  const cells = Object.entries(values).map(([column, value]) => {
    const text = typeof value === "number" ? figure(value, 4) : String(value ?? "missing");
    return `${column} = ${text.replace(/T00:00:00\.000Z$/, "")}`;
  });
  if (cells.length === 0 || cells.length > 2) return term;
  const whole = cells.join(", ");
  return cells.length === 1 || whole.length <= room ? whole : Object.keys(values).join(" × ");
}

/** Terms that read the same columns are one step, and an intercept is a part of the start. */
export function explanationChart(explanation: Explanation, most: number, frame: Frame): Chart {
  const sums = new Map<string, number>();
  const labelLength = (frame.width ?? Infinity) < 300 ? 24 : 44;
  let start = explanation.offset;
  for (const part of explanation.contributions) {
    const { term, contribution } = part;
    if (!Number.isFinite(contribution))
      throw new InputError("BAD_DATA", `The row has no usable value for ${quote(term)}.`);
    const name = nameOf(part, labelLength);
    if (term === interceptName) start += contribution;
    else sums.set(name, (sums.get(name) ?? 0) + contribution);
  }
  const all = Array.from(sums, ([name, value]) => ({ name, value })).sort(
    (a, b) => Math.abs(b.value) - Math.abs(a.value),
  );
  const rest = all.slice(most);
  const others = {
    name: `${rest.length} more`,
    value: rest.reduce((sum, { value }) => sum + value, 0),
  };
  const plot = {
    start: { name: "Start", value: start },
    steps: rest.length > 1 ? [...all.slice(0, most), others] : all,
    end: "Sum",
    scale: explanation.scale,
    labelLength,
  };
  return waterfallChart(plot, frame);
}

/** What the sum comes to, on the scale of the response. */
export function outcomeOf({ class: level, response }: Explanation, name = "Prediction"): string {
  return level === undefined
    ? `${name}: ${roughly(response)}`
    : `Probability of “${shortened(level, 40)}”: ${percent(response)}`;
}

/** How the columns of one row lead from the model's start to its prediction: a result of explain(). */
export function plotWaterfall(
  explanation: Explanation | Readonly<Record<string, Explanation>>,
  options?: WaterfallPlotOptions,
): PlotSpec;
/** The same for `model.explain(row)`. */
export function plotWaterfall(
  model: AnyModel,
  row: object,
  options?: WaterfallPlotOptions,
): PlotSpec;
export function plotWaterfall(source: unknown, second?: object, third?: object): PlotSpec {
  const ofModel = source instanceof Model;
  if (!ofModel && third !== undefined)
    throw new InputError("BAD_OPTION", "plotWaterfall takes a row only with a model.");
  const result = ofModel
    ? source.explain(second ?? refuse("row", "an object of cells", second))
    : source;
  if (Array.isArray(result) && result.some(isExplanation))
    throw new InputError(
      "UNSUPPORTED",
      "A curve has an explanation for each time. Give plotWaterfall one of them.",
    );
  const parts = explanationsIn(result);
  if (parts.length === 0)
    refuse(
      "The first argument of plotWaterfall",
      "a fitted model, or a result of explain()",
      source,
    );
  const { maxTerms, ...options } = readPlotOptions("plotWaterfall", ofModel ? third : second, {
    maxTerms: withDefault(termCount, 12),
  });
  const frame = framed({ title: "How the prediction comes about" }, options);
  const charts = parts.map(({ parameter, explanation }) =>
    explanationChart(explanation, maxTerms, {
      ...frame,
      title: parameter === undefined ? frame.title : undefined,
      notes: [outcomeOf(explanation, parameter)],
    }),
  );
  return specOf(
    at(parts, 0).parameter === undefined ? at(charts, 0) : panels(charts, 1, frame),
    frame.title,
  );
}
