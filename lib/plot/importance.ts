import { at } from "../arrays";
import type { AnyModel } from "../models/load";
import { boolean, withDefault } from "../options";
import { checkModel, readPlotOptions, termCount } from "./arguments";
import { emptyChart, rankingChart, shownOf } from "./charts/ranking";
import { percent } from "./labels";
import { type Chart, type Frame, framed, type PlotOptions, type PlotSpec, specOf } from "./spec";
import { labelOf, type Term } from "./terms/effect";
import { ranked, termsOf } from "./terms/kinds";

/** The options of plotImportance(). */
export interface ImportancePlotOptions extends PlotOptions {
  /** @default 25 */
  maxTerms?: number;
  /** Sums base-learners on the same variables. @default false */
  aggregate?: boolean;
}

/** Each term's share of what all of them did for the fit. */
export function sharesOf(terms: readonly Term[]): number[] {
  const total = terms.reduce((sum, { importance }) => sum + Math.max(0, importance), 0);
  return terms.map(({ importance }) => importance / (total || 1));
}

/** Of terms that are ranked(). */
export function importanceChart(terms: readonly Term[], most: number, frame: Frame): Chart {
  if (terms.length === 0) return emptyChart(frame);
  const parameters = [...new Set(terms.flatMap(({ parameter }) => parameter ?? []))];
  const shares = sharesOf(terms);
  const entries = terms.slice(0, most).map((term, k) => ({
    name: labelOf(term),
    value: at(shares, k),
    caption: percent(at(shares, k)),
    group: term.parameter === undefined ? undefined : parameters.indexOf(term.parameter),
  }));
  const rest = shares.slice(most).reduce((sum, share) => sum + share, 0);
  const notes = shownOf(entries.length, terms.length, "most important").map(
    (note) => `${note}; the others have ${percent(rest)} together`,
  );
  const groups = parameters.length > 0 ? parameters.map((name) => ({ name })) : undefined;
  const scale = { title: "Share of the improvement in fit", kind: "share" } as const;
  return rankingChart({ entries, scale, shape: "bar", groups }, { ...frame, notes });
}

/** Each selected term's share of the improvement in fit, as bars with the largest on top. Any model. */
export function plotImportance(model: AnyModel, given?: ImportancePlotOptions): PlotSpec {
  checkModel("plotImportance", model);
  const checks = { maxTerms: withDefault(termCount, 25), aggregate: withDefault(boolean, false) };
  const options = readPlotOptions("plotImportance", given, checks);
  const frame = framed({ title: "Importance" }, options);
  const terms = ranked(termsOf(model, options.aggregate));
  return specOf(importanceChart(terms, options.maxTerms, frame), frame.title);
}
