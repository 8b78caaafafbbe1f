import { at } from "../arrays";
import type { NamedEffects } from "../contract/presentation";
import type { Compboost } from "../models/compboost";
import { anything, boolean, type Check, integer, optional, withDefault } from "../options";
import { figure, shortened } from "../text/labels";
import { capabilityOf, readArguments } from "./arguments";
import { effectChart } from "./charts/effect";
import { lastOf, leading, lineChart } from "./charts/lines";
import { type Entry, largest, rankingChart, shownOf } from "./charts/ranking";
import { legendCount } from "./paths";
import { iterationAxis } from "./risk";
import { colours, framed, type PlotOptions, type PlotSpec, specOf } from "./spec";

/** R's arguments in their order, or one object that names them and may set the title and the size. */
export type Arguments<Named, Positional extends unknown[]> =
  [options?: Named & PlotOptions] | Positional;

const npoints = optional(integer({ atLeast: 10, atMost: 1000 }));
export const on = withDefault(boolean, true);
export const mostRows = 30;

function namedEffectsOf(subject: string, model: Compboost): NamedEffects {
  return capabilityOf(subject, model, "namedEffects", "a Compboost model");
}

export function readCompboostArguments<Table extends Record<string, Check<unknown>>>(
  subject: string,
  model: Compboost,
  given: readonly unknown[],
  checks: Table,
) {
  namedEffectsOf(subject, model);
  return readArguments(subject, given, checks);
}

/** The effect of one base-learner of one feature, on `npoints` (100) points. */
export function plotBaselearner(
  cboost: Compboost,
  blname: string,
  ...given: Arguments<
    {
      /** @default 100 */
      npoints?: number;
    },
    [npoints?: number]
  >
): PlotSpec {
  const effects = namedEffectsOf("plotBaselearner", cboost);
  const options = readArguments("plotBaselearner", given, { npoints });
  const effect = effects.baselearner(blname, options.npoints);
  const frame = framed({ title: blname }, options);
  return specOf(effectChart(effect, frame), frame.title);
}

/** A feature's summed effect on `npoints` (100) points, and with `individual` (true) each of its parts. */
export function plotPEUni(
  cboost: Compboost,
  feat: string,
  ...given: Arguments<
    {
      /** @default 100 */
      npoints?: number;
      /** @default true */
      individual?: boolean;
    },
    [npoints?: number, individual?: boolean]
  >
): PlotSpec {
  const effects = namedEffectsOf("plotPEUni", cboost);
  const options = readArguments("plotPEUni", given, { npoints, individual: on });
  const { effect, parts: individual } = effects.feature(feat, options.npoints);
  const frame = framed({ title: `Partial effect of ${feat}` }, options);
  const parts = Object.entries(individual);
  if (!options.individual || parts.length < 2)
    return specOf(effectChart(effect, frame), frame.title);
  const all = [["sum", effect.values] as const, ...parts];
  const axis = at(effect.axes, 0);
  if ("values" in axis) {
    const axes = [axis, { name: "", levels: all.map(([name]) => name) }];
    const values = all.flatMap(([, part]) => Array.from(part));
    return specOf(effectChart({ ...effect, axes, values }, frame), frame.title);
  }
  // An indicator of one level is 0 at all the others, which would only crowd the list.
  const entries = largest(
    [...axis.levels.entries()],
    ([k]) => Math.abs(at(effect.values, k)),
    mostRows / 2,
  ).flatMap(([k, level]) =>
    all.flatMap(([name, part], j): Entry[] =>
      j > 0 && part[k] === 0
        ? []
        : [{ name: j === 0 ? level : name, value: at(part, k), group: Math.min(1, j) }],
    ),
  );
  const groups = [{ name: "sum" }, { name: "its base-learners", colour: colours.faint }];
  const notes = shownOf(
    Math.min(axis.levels.length, mostRows / 2),
    axis.levels.length,
    "largest categories",
  );
  const chart = rankingChart(
    { entries, scale: { title: effect.scale }, shape: "dot", groups },
    { ...frame, notes },
  );
  return specOf(chart, frame.title);
}

/**
 * A tensor on `npoints` (100) points each way: contours in `nbins` (15) bands, or a raster if that
 * is null. With one categorical feature it is a line for each level, and with two, tiles.
 */
export function plotTensor(
  cboost: Compboost,
  tname: string,
  ...given: Arguments<
    {
      /** @default 100 */
      npoints?: number;
      /** @default 15 */
      nbins?: number | null;
    },
    [npoints?: number, nbins?: number | null]
  >
): PlotSpec {
  const bands = optional(integer({ atLeast: 2, atMost: 1000 }));
  const effects = namedEffectsOf("plotTensor", cboost);
  const options = readArguments("plotTensor", given, {
    npoints,
    nbins: (value: unknown, name: string) => (value === null ? null : bands(value, name)),
  });
  const effect = effects.tensor(tname, options.npoints);
  const frame = framed({ title: tname }, options);
  return specOf(effectChart(effect, { ...frame, nbins: options.nbins }), frame.title);
}

/** The `numFeats` (up to 30) largest falls in risk as bars: by feature, or by base-learner without `aggregate`. */
export function plotFeatureImportance(
  cboost: Compboost,
  ...given: Arguments<
    {
      /** @default all, up to 30 */
      numFeats?: number | null;
      /** @default true */
      aggregate?: boolean;
    },
    [numFeats?: number | null, aggregate?: boolean]
  >
): PlotSpec {
  const options = readCompboostArguments("plotFeatureImportance", cboost, given, {
    numFeats: anything,
    aggregate: on,
  });
  const numFeats = optional(integer({ atLeast: 1 }))(options.numFeats ?? undefined, "numFeats");
  const all = cboost.plotData.featureImportance(numFeats, options.aggregate);
  const entries = all
    .slice(0, numFeats ?? mostRows)
    .map((entry) => ({ ...entry, caption: figure(entry.value) }));
  const notes = shownOf(entries.length, all.length, "most important");
  const frame = framed({ title: "Feature importance", notes }, options);
  return specOf(
    rankingChart({ entries, scale: { title: "Fall in risk" }, shape: "bar" }, frame),
    frame.title,
  );
}

/** Each base-learner's running sum of `value` (1) over all iterations. The `nLegend` (5) highest are named. */
export function plotBaselearnerTraces(
  cboost: Compboost,
  ...given: Arguments<
    {
      /** What a selection counts: one number, or one for each iteration. @default 1 */
      value?: number | ArrayLike<number>;
      /** @default 5 */
      nLegend?: number;
    },
    [value?: number | ArrayLike<number>, nLegend?: number]
  >
): PlotSpec {
  const checks = { value: anything, nLegend: withDefault(legendCount, 5) };
  const { value, nLegend, ...options } = readCompboostArguments(
    "plotBaselearnerTraces",
    cboost,
    given,
    checks,
  );
  const traces = cboost.plotData
    .baselearnerTraces(value as number | undefined)
    .map(({ name, iterations, heights }) => ({
      name: `${shortened(name, 38)}: ${figure(heights.at(-1) ?? 0, 2)}`,
      x: [at(iterations, 0) - 1, ...iterations],
      y: [0, ...heights],
    }));
  const y = {
    title: value === undefined ? "Share of all iterations" : "Running sum, over all iterations",
  };
  const frame = framed({ title: "Base-learner traces" }, options);
  const x = { ...iterationAxis, domain: [0, cboost.mstop] as [number, number] };
  return specOf(lineChart({ x, y, ...leading(traces, lastOf, nLegend) }, frame), frame.title);
}
