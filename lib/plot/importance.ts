import { at } from "../arrays";
import { importanceByColumn, sharesOf } from "../contract/importance";
import { labelOf, ranked, type Term } from "../contract/term";
import { InputError } from "../errors";
import type { AnyModel } from "../models/load";
import { boolean, optional, withDefault } from "../options";
import { percent } from "../text/labels";
import { presentationOf, readPlotOptions, termCount } from "./arguments";
import { emptyChart, rankingChart, shownOf } from "./charts/ranking";
import { type Chart, type Frame, framed, type PlotOptions, type PlotSpec, specOf } from "./spec";

/** The options of plotImportance(). */
export interface ImportancePlotOptions extends PlotOptions {
  /** @default 25 */
  maxTerms?: number;
  /** Sums base-learners on the same variables. @default false */
  aggregate?: boolean;
  /** A bar for each column of the data, as importance() has them. @default false */
  byColumn?: boolean;
}

/** What the bars are of. `parameter` gives the colour, in a model of several. */
interface Share {
  name: string;
  share: number;
  parameter?: string;
}

/** Of the terms that tell rows apart, the largest first. */
export function termShares(all: readonly Term[]): Share[] {
  const terms = ranked(all);
  const shares = sharesOf(terms.map(({ importance }) => importance));
  return terms.map((term, k) => ({
    name: labelOf(term),
    share: at(shares, k),
    parameter: term.parameter,
  }));
}

export function columnShares(terms: readonly Term[]): Share[] {
  return importanceByColumn(terms).map(({ variable, share }) => ({ name: variable, share }));
}

export function importanceChart(shares: readonly Share[], most: number, frame: Frame): Chart {
  if (shares.length === 0) return emptyChart(frame);
  const parameters = [...new Set(shares.flatMap(({ parameter }) => parameter ?? []))];
  const entries = shares.slice(0, most).map(({ name, share, parameter }) => ({
    name,
    value: share,
    caption: percent(share),
    group: parameter === undefined ? undefined : parameters.indexOf(parameter),
  }));
  const rest = shares.slice(most).reduce((sum, { share }) => sum + share, 0);
  const notes = shownOf(entries.length, shares.length, "most important").map(
    (note) => `${note}; the others have ${percent(rest)} together`,
  );
  const groups = parameters.length > 0 ? parameters.map((name) => ({ name })) : undefined;
  const scale = { title: "Share of the improvement in fit", kind: "share" } as const;
  return rankingChart({ entries, scale, shape: "bar", groups }, { ...frame, notes });
}

/** Each selected term's share of the improvement in fit, as bars with the largest on top. Any model. */
export function plotImportance(model: AnyModel, given?: ImportancePlotOptions): PlotSpec {
  const presentation = presentationOf("plotImportance", model);
  const { aggregate, byColumn, ...options } = readPlotOptions("plotImportance", given, {
    maxTerms: withDefault(termCount, 25),
    aggregate: optional(boolean),
    byColumn: withDefault(boolean, false),
  });
  if (byColumn && aggregate !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "byColumn sums all the terms of a column: leave out aggregate.",
    );
  const frame = framed({ title: "Importance" }, options);
  const terms = presentation.terms(aggregate ?? byColumn);
  const shares = byColumn ? columnShares(terms) : termShares(terms);
  return specOf(importanceChart(shares, options.maxTerms, frame), frame.title);
}
