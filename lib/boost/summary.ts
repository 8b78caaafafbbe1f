import type { Path, StepRule } from "../../binding";
import { rowsKept } from "../data/frame";
import { copied } from "../realm";
import { fieldLines, formatNumber, plural, shortFormula } from "../text/format";
import type { Warning } from "../warnings";
import type { Fit } from "./fit";
import { type SelectionShare, selectionShares } from "./importance";
import type { FitHistory, Origin } from "./origin";

/** A model in brief. It prints as text, and is plain data. */
export interface BoostedSummary<Kind extends string = string> {
  /** The function that fitted the model. */
  kind: Kind;
  /** The formula, as text. */
  formula: string;
  /** The family, as text. */
  family: string;
  /** What the predictor is, such as "half log-odds". */
  scale: string;
  /** The classes of the response; with two, the second is the one whose probability is modelled. */
  levels?: string[];
  /** The number of rows fitted. */
  rows: number;
  /** The current iteration. */
  mstop: number;
  /** The step length. */
  nu: number;
  /** The constant that the fit started from; absent if it has only an offset for each row. */
  offset?: number;
  /** Each selected base-learner's share of the iterations, largest first. */
  selection: SelectionShare[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export function describeSteps(
  iterations: number | string,
  { nu, stepRule }: { nu: number | string; stepRule?: StepRule },
): string {
  return `${iterations}, with ${stepRule === "scaled" ? "scaled " : ""}step length ${nu}`;
}

/** An offset, or the words for one that varies, with what the path adds to it. */
export function describeStart(offset: number | string, { start }: Path): string {
  const given = typeof offset === "string" ? offset : formatNumber(offset, 7);
  if (!start) return given;
  const constants = Array.from(start, (value) => formatNumber(value, 7)).join(", ");
  return offset === 0 ? constants : `${given}, plus ${constants}`;
}

/** The lines that open both the printed model and its summary. */
export function headlineOfFit(title: string, fit: Fit, origin: Origin): string[] {
  const { family, levels, mstop, offset, structure, path } = fit.parts;
  const classes =
    levels?.length === 2 && !family.predictorPerClass
      ? ` of "${levels[1]}" against "${levels[0]}"`
      : "";
  const fields = fieldLines({
    Formula: shortFormula(origin.formula),
    Family: String(family),
    Predictor: `${family.scale}${classes}`,
    Rows: rowsKept(fit.parts.selection),
    Iterations: describeSteps(mstop, fit.parts),
    Offset: describeStart(offset === undefined ? "one for each row" : offset, path),
    Selected: `${fit.predictor.used.length} of ${plural(structure.learners.length, "base-learner")}`,
  });
  return [title, ...fields];
}

/** The fields that the summaries of these models share. */
export function summariseFit<Kind extends string>(
  kind: Kind,
  fit: Fit,
  origin: FitHistory,
): BoostedSummary<Kind> {
  const { family, levels, mstop, nu, structure, path, selection } = fit.parts;
  return {
    kind,
    formula: origin.formula,
    family: String(family),
    scale: family.scale,
    levels: levels?.slice(),
    rows: rowsKept(selection),
    mstop,
    nu,
    offset: fit.constant,
    selection: selectionShares(structure.learners, path.learners.subarray(0, mstop)),
    warnings: copied(origin.warnings),
  };
}
