import type { Smoothing } from "../../../binding";
import { warningsOf } from "../../boost/diagnostics";
import type { Fit } from "../../boost/fit";
import type { SelectionShare } from "../../boost/importance";
import {
  type BoostedSummary,
  describeStart,
  describeSteps,
  summariseFit,
} from "../../boost/summary";
import type { Learner } from "../../terms/structure";
import {
  fieldLines,
  formatTable,
  plural,
  printable,
  shortFormula,
  warningLines,
} from "../../text/format";
import type { CurveFit } from "./fitting";

/** An fdboost model in brief. It prints as text, and is plain data. */
export interface FdboostSummary extends Omit<BoostedSummary<"fdboost">, "offset"> {
  /** The base-learner of time, as text. */
  timeformula?: string;
  /** The shape of the response. */
  response: ResponseShape;
  /** The number of curves fitted. */
  curves: number;
  /** The points of all curves together. */
  rows: number;
  /** The constant that the fit started from, or the kind of curve. */
  offset: number | "smooth" | "given";
  /** Every base-learner in model order, with its share of the iterations. A tree has no df. */
  terms: { name: string; df?: number; frequency: number }[];
}

/** One value for each curve, curves on one grid, or a list of points. */
export type ResponseShape = "scalar" | "regular" | "long";

export function shapeOf({ layout }: Pick<CurveFit, "layout">): ResponseShape {
  return layout.id ? "long" : layout.time ? "regular" : "scalar";
}

export function summariseTerms(
  learners: readonly Learner[],
  smoothing: readonly (Smoothing | null)[],
  selection: readonly SelectionShare[],
): FdboostSummary["terms"] {
  const shares = new Map(selection.map(({ name, frequency }) => [name, frequency]));
  return learners.map(({ name }, k) => ({
    name,
    df: smoothing[k]?.df,
    frequency: shares.get(name) ?? 0,
  }));
}

export function termsTable(terms: FdboostSummary["terms"]): string {
  return formatTable(
    ["base-learner", "df", "share of steps"],
    terms.map(({ name, df = "", frequency }) => [name, df, frequency]),
  );
}

export function describeResponse({
  response,
  curves,
  rows,
}: Pick<FdboostSummary, "response" | "curves" | "rows">): string {
  return {
    scalar: `a number for each of ${plural(curves, "curve")}`,
    regular: `${plural(curves, "curve")} on a grid of ${rows / curves} points`,
    long: `${plural(curves, "curve")} with ${plural(rows, "point")}, in long form`,
  }[response];
}

export function summarise(state: CurveFit): FdboostSummary {
  const { fit, origin } = state;
  const shared = summariseFit("fdboost", fit, {
    ...origin,
    warnings: warningsOf(fit, origin.warnings),
  });
  const summary: FdboostSummary = {
    ...shared,
    timeformula: origin.timeformula,
    response: shapeOf(state),
    curves: state.layout.curves,
    offset: fit.parts.offset ?? (origin.offsetControl ? "smooth" : "given"),
    terms: summariseTerms(fit.parts.structure.learners, fit.parts.smoothing, shared.selection),
  };
  return printable(summary, () => render(summary, fit));
}

function render(summary: FdboostSummary, { parts }: Fit): string {
  const { offset, levels } = summary;
  const classes = levels?.length === 2 ? ` of "${levels[1]}" against "${levels[0]}"` : "";
  const fields = fieldLines({
    Formula: shortFormula(summary.formula),
    "In time": summary.timeformula,
    Family: summary.family,
    Predictor: `${summary.scale}${classes}`,
    Response: describeResponse(summary),
    Iterations: describeSteps(summary.mstop, parts),
    Offset: describeStart(typeof offset === "number" ? offset : `a ${offset} curve`, parts.path),
  });
  return [
    "Boosted functional regression (fdboost)",
    ...fields,
    "",
    termsTable(summary.terms),
    ...warningLines(summary.warnings),
  ].join("\n");
}
