import {
  formatNumber,
  formatTable,
  plural,
  printable,
  visible,
  warningLines,
} from "../text/format";
import type { Warning } from "../warnings";
import type { Fit } from "./fit";
import { importance } from "./importance";
import type { BoostedKind, Origin } from "./origin";

/** A model in brief. It prints as text, and is plain data. */
export interface BoostedSummary {
  kind: BoostedKind;
  formula: string;
  family: string;
  /** What the predictor is, such as "half log-odds". */
  scale: string;
  /** The classes of the response; with two, the second is the one whose probability is modelled. */
  levels?: string[];
  rows: number;
  mstop: number;
  nu: number;
  /** Absent if one was given for each row. */
  offset?: number;
  /** Each selected base-learner's share of the iterations, largest first. */
  selection: { name: string; frequency: number }[];
  warnings: Warning[];
}

const titles: Record<BoostedKind, string> = {
  glmboost: "Boosted linear model",
  gamboost: "Boosted additive model",
  mboost: "Boosted additive model",
  blackboost: "Boosted trees",
  autoboost: "Boosted additive model",
};

export function rowsFitted({ parts }: Fit): number {
  return parts.selection.kept?.length ?? parts.selection.given;
}

/** The lines that open both the printed model and its summary. */
export function headline(kind: BoostedKind, fit: Fit, origin: Origin): string[] {
  const { family, levels, mstop, nu, offset, structure } = fit.parts;
  const formula = origin.formula.length > 300 ? `${origin.formula.slice(0, 300)}…` : origin.formula;
  const classes =
    levels?.length === 2 && !family.predictorPerClass
      ? ` of "${levels[1]}" against "${levels[0]}"`
      : "";
  return [
    `${titles[kind]} (${kind})`,
    `  Formula:        ${formula}`,
    `  Family:         ${family}`,
    `  Predictor:      ${family.scale}${classes}`,
    `  Rows:           ${rowsFitted(fit)}`,
    `  Iterations:     ${mstop}, with step length ${nu}`,
    `  Offset:         ${offset === undefined ? "one for each row" : formatNumber(offset, 7)}`,
    `  Selected:       ${fit.predictor.used.length} of ${plural(structure.learners.length, "base-learner")}`,
  ].map(visible);
}

export function summarise(kind: BoostedKind, fit: Fit, origin: Origin): BoostedSummary {
  const { family, levels, mstop, nu, offset, structure, path } = fit.parts;
  const selection = importance(
    structure.learners,
    [...path.learners.subarray(0, mstop)],
    path.risk,
    1,
  )
    .flatMap(({ name, selfreq }) => (selfreq > 0 ? [{ name, frequency: selfreq }] : []))
    .sort((a, b) => b.frequency - a.frequency);
  const { formula, warnings } = structuredClone(origin);
  const summary = {
    kind,
    formula,
    family: String(family),
    scale: family.scale,
    levels: levels?.slice(),
    rows: rowsFitted(fit),
    mstop,
    nu,
    offset,
    selection,
    warnings,
  };
  const table = (): string =>
    formatTable(
      ["base-learner", "share of steps"],
      selection.map(({ name, frequency }) => [name, frequency]),
    );
  return printable(summary, () =>
    [...headline(kind, fit, origin), "", table(), ...warningLines(warnings)].join("\n"),
  );
}
