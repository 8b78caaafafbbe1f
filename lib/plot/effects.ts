import { isRecord, own } from "../arrays";
import type { Bands } from "../contract/effect";
import { labelOf, ranked, type Term } from "../contract/term";
import { InputError, quote, suggest } from "../errors";
import type { BootstrapCI, FdboostModel } from "../models/fdboost";
import type { FdboostLssModel } from "../models/fdboostlss";
import type { AnyModel } from "../models/load";
import type { Band, ConfidenceIntervals, GlmboostModel } from "../models/mboost";
import type { GlmermboostModel } from "../models/mermboost";
import {
  boolean,
  type Check,
  integer,
  oneOrMore,
  optional,
  refuse,
  text,
  withDefault,
} from "../options";
import { Model, presented } from "../persist/model";
import { percent } from "../text/labels";
import { capabilityOf, presentationOf, readPlotOptions, termCount } from "./arguments";
import { commonDomains, effectChart } from "./charts/effect";
import { emptyChart, largest, rankingChart, shownOf } from "./charts/ranking";
import type { FoldBands } from "./fold-bands";
import { bandedEffects } from "./jackknife";
import { framed, type PlotOptions, type PlotSpec, panelSize, panels, specOf } from "./spec";

/** The options of plotEffects(). */
export interface EffectPlotOptions extends PlotOptions {
  /** Terms by name: the one called so, or else all whose names contain it. @default the selected ones */
  which?: string | readonly string[];
  /** The most terms, the most important first. @default 12, or all of `which` */
  maxTerms?: number;
  /** Draws base-learners on the same variables as their sum. @default true for linear models, else false */
  aggregate?: boolean;
  /** What foldBands() gave, an additive model's confint(), fdboost's bootstrapCI(), or autoboost's bands(). */
  bands?: FoldBands | ConfidenceIntervals<Band> | BootstrapCI;
  /** Marks where the training rows lie, and counts those of each category, if the model has them. @default true */
  rug?: boolean;
  /** Subtracts its mean from each base-learner's effect of one variable. @default false */
  center?: boolean;
  /** For a multinomial model: every class against the average one, and not against the last. @default false */
  eachClass?: boolean;
  /** Gives all curves and dots the same axis, so that their sizes can be compared. @default true */
  commonScale?: boolean;
  /** Points along each numeric axis. @default 100 for a curve, and fewer for surfaces and trees */
  npoints?: number;
  /** Panels in a row. @default 3 */
  columns?: number;
}

/** The options of plotCoefficients(). */
export interface CoefficientPlotOptions extends PlotOptions {
  /** The most coefficients, the largest in size first. @default 25 */
  maxTerms?: number;
  /** What a glmboost model's confint() gave. */
  bands?: ConfidenceIntervals<{ lower: number; upper: number }>;
}

function confidenceLimits<Limits>(expected = "the result of confint()"): Check<Limits | undefined> {
  return optional((value, name) =>
    isRecord(value) && isRecord(value.intervals) && typeof value.level === "number"
      ? (value as Limits)
      : refuse(name, expected, value),
  );
}

function isFoldBands(value: unknown): value is FoldBands {
  const refits = isRecord(value) && value.refits;
  return Array.isArray(refits) && refits.every((refit) => refit instanceof Model);
}

const anyBands: Check<FoldBands | Bands | undefined> = (value, name) =>
  isFoldBands(value)
    ? value
    : confidenceLimits<Bands>("the result of confint() or foldBands()")(value, name);

const effectChecks = {
  which: optional(oneOrMore(text)),
  maxTerms: optional(termCount),
  aggregate: optional(boolean),
  bands: anyBands,
  rug: withDefault(boolean, true),
  center: withDefault(boolean, false),
  eachClass: withDefault(boolean, false),
  commonScale: withDefault(boolean, true),
  npoints: optional(integer({ atLeast: 10, atMost: 500 })),
  columns: withDefault(integer({ atLeast: 1, atMost: 100 }), 3),
};

function named(terms: readonly Term[], wanted: string): Term[] {
  const exact = terms.filter((term) => term.name === wanted || labelOf(term) === wanted);
  const found = exact.length > 0 ? exact : terms.filter((term) => labelOf(term).includes(wanted));
  if (found.length > 0) return found;
  const hint = suggest(wanted, terms.map(labelOf));
  throw new InputError("BAD_OPTION", `which: no term's name contains ${quote(wanted)}.${hint}`);
}

/**
 * The partial effects of any model, a panel for each term: curves with a rug, dots for categories,
 * and surfaces. Trees show their partial dependence on each variable.
 */
export function plotEffects(model: AnyModel, given?: EffectPlotOptions): PlotSpec {
  const presentation = presentationOf("plotEffects", model);
  const { effectChoices: choices } = presentation;
  const options = readPlotOptions("plotEffects", given, effectChecks);
  const [refits, bands] = isFoldBands(options.bands)
    ? [options.bands.refits, undefined]
    : [[], options.bands];
  const { which, aggregate = choices.aggregated ?? false } = options;
  if (bands && choices.confint !== "effects") {
    const advice = choices.confint ? " Use plotCoefficients(model, { bands })." : "";
    throw new InputError(
      "BAD_OPTION",
      `bands do not apply to the effects of ${model.kind}.${advice}`,
    );
  }
  if (bands && (aggregate || options.npoints !== undefined))
    throw new InputError(
      "BAD_OPTION",
      "bands have their own terms and points: leave out aggregate and npoints.",
    );
  if (options.center && !choices.center)
    throw new InputError("BAD_OPTION", `center does not apply to the effects of ${model.kind}.`);
  if (options.eachClass && !choices.eachClass)
    throw new InputError("BAD_OPTION", "eachClass applies only to a multinomial model.");
  if (options.eachClass && bands)
    throw new InputError(
      "BAD_OPTION",
      "The bands of confint() are against the last class: leave out eachClass.",
    );
  const all = presentation.terms(aggregate);
  const wanted = which ? [...new Set(which.flatMap((name) => named(all, name)))] : ranked(all);
  const terms = wanted.slice(0, options.maxTerms ?? (which ? 1000 : 12));
  const refitted = refits.map((refit) => refit[presented]().terms(aggregate));
  const names = String(all.map(labelOf));
  if (refitted.length > 0 && !refitted.some((some) => String(some.map(labelOf)) === names))
    throw new InputError("BAD_OPTION", "bands must come from foldBands() of this model.");
  const effects = terms.flatMap((term) =>
    bandedEffects(term, refitted, { ...options, bands }).map((effect) => ({
      ...effect,
      name: labelOf(term),
    })),
  );
  const domains = commonDomains(options.commonScale ? effects : []);
  const notes = [
    ...shownOf(terms.length, wanted.length, which ? "first terms" : "most important terms"),
    ...(bands
      ? [
          `Bands: pointwise ${percent(bands.level)} ${bands.folds ? `limits from ${bands.folds} folds` : "bootstrap limits"}`,
        ]
      : []),
    ...(effects.some(({ jackknifed }) => jackknifed)
      ? [`Bands: two standard errors each way, from ${refits.length} folds`]
      : []),
  ];
  const description = options.title ?? "Partial effects";
  const [only] = effects;
  if (!only) return specOf(emptyChart(framed({ title: description }, options)), description);
  if (effects.length === 1)
    return specOf(effectChart(only, framed({ title: only.name, notes }, options)), description);
  const size = framed(panelSize, options);
  const charts = effects.map((effect) =>
    effectChart(effect, { ...size, title: effect.name, domain: domains.get(effect.scale) }),
  );
  return specOf(
    panels(charts, options.columns, { ...size, title: description, notes }),
    description,
  );
}

/** A linear model's coefficients as dots, or an fdboost model's as curves and surfaces. */
export function plotCoefficients(
  model: GlmboostModel | GlmermboostModel,
  options?: CoefficientPlotOptions,
): PlotSpec;
/** The coefficient functions and surfaces of a functional model. */
export function plotCoefficients(
  model: FdboostModel | FdboostLssModel,
  options?: EffectPlotOptions,
): PlotSpec;
export function plotCoefficients(
  model: GlmboostModel | GlmermboostModel | FdboostModel | FdboostLssModel,
  given?: object,
): PlotSpec {
  const wanted = "a model of glmboost(), glmermboost(), fdboost() or fdboostLSS()";
  const coefficients = capabilityOf("plotCoefficients", model, "coefficients", wanted);
  if (coefficients === "effects") return plotEffects(model, given);
  const options = readPlotOptions("plotCoefficients", given, {
    maxTerms: withDefault(termCount, 25),
    bands: confidenceLimits<CoefficientPlotOptions["bands"]>(),
  });
  const { bands } = options;
  const all = coefficients().map(([name, value]) => ({
    name,
    value,
    ...own(bands?.intervals ?? {}, name),
  }));
  const entries = largest(all, ({ value }) => Math.abs(value), options.maxTerms);
  entries.sort((a, b) => b.value - a.value);
  const notes = [
    ...shownOf(entries.length, all.length, "largest in size"),
    ...(bands ? [`Bands: ${percent(bands.level)} bootstrap limits`] : []),
  ];
  const frame = framed({ title: "Coefficients", notes }, options);
  const plot = {
    entries,
    scale: { title: "Coefficient, for one unit of its column" },
    shape: "dot",
  } as const;
  return specOf(all.length > 0 ? rankingChart(plot, frame) : emptyChart(frame), frame.title);
}
