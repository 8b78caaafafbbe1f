import { rowsKept } from "../data/frame";
import { fieldLines, formatNumber, plural, shortFormula } from "../text/format";
import type { Warning } from "../warnings";
import type { Fit } from "./fit";
import { type SelectionShare, selectionShares } from "./importance";
import type { Account, Origin } from "./origin";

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
  /** Absent if one was given for each row. */
  offset?: number;
  /** Each selected base-learner's share of the iterations, largest first. */
  selection: SelectionShare[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** The lines that open both the printed model and its summary. */
export function headlineOfFit(title: string, fit: Fit, origin: Origin): string[] {
  const { family, levels, mstop, nu, offset, structure } = fit.parts;
  const classes =
    levels?.length === 2 && !family.predictorPerClass
      ? ` of "${levels[1]}" against "${levels[0]}"`
      : "";
  const fields = fieldLines({
    Formula: shortFormula(origin.formula),
    Family: String(family),
    Predictor: `${family.scale}${classes}`,
    Rows: rowsKept(fit.parts.selection),
    Iterations: `${mstop}, with step length ${nu}`,
    Offset: offset === undefined ? "one for each row" : formatNumber(offset, 7),
    Selected: `${fit.predictor.used.length} of ${plural(structure.learners.length, "base-learner")}`,
  });
  return [title, ...fields];
}

/** The fields that the summaries of these models share. */
export function summariseFit<Kind extends string>(
  kind: Kind,
  fit: Fit,
  origin: Account,
): BoostedSummary<Kind> {
  const { family, levels, mstop, nu, offset, structure, path, selection } = fit.parts;
  return {
    kind,
    formula: origin.formula,
    family: String(family),
    scale: family.scale,
    levels: levels?.slice(),
    rows: rowsKept(selection),
    mstop,
    nu,
    offset,
    selection: selectionShares(structure.learners, path.learners.subarray(0, mstop)),
    warnings: structuredClone(origin.warnings),
  };
}
