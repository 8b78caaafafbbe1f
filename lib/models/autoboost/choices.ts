import { formatNumber, formatTable, plural, printable, visible } from "../../text/format";

/** What became of one column, or of one part of a date. */
export interface ColumnChoice {
  /** Its name. */
  column: string;
  /** Its base-learner; absent if the column was left out. */
  term?: string;
  /** How it is modelled, or what it was left out as. */
  treatment: "curve" | "categories" | "identifier" | "constant";
  /** Why, in words. */
  reason: string;
}

/** What autoboost() chose, and why. It prints as text, and is plain data. */
export interface Choices {
  /** The family, and why. */
  family: { name: string; reason: string };
  /** What became of each column. */
  columns: ColumnChoice[];
  /** The pairs that have a term, strongest first. By chance a `score` is about chi-squared(1). */
  interactions: { pairs: { term: string; variables: string[]; score: number }[]; reason: string };
  /** The iteration chosen, the number of folds that chose it, and why. */
  stopping: { mstop: number; folds: number; reason: string };
  /**
   * The error on held-out rows at the chosen iteration, and that of a constant prediction. It is
   * a little optimistic, since the same rows guided the choices.
   */
  validation: { measure: "RMSE" | "log loss"; error: number; baseline: number };
  /** The held-out risk for each unit of weight, as the mean of the folds, from iteration 0 on. */
  risk: Float64Array;
}

export function choiceLines({
  family,
  columns,
  interactions,
  stopping,
  validation,
}: Choices): string[] {
  const { measure, error, baseline } = validation;
  return [
    ...[
      `Family: ${family.name}. ${family.reason}`,
      `Interactions: ${interactions.pairs.length || "none"}. ${interactions.reason}`,
      `Stopping: after ${plural(stopping.mstop, "iteration")}. ${stopping.reason}`,
      `Held-out ${measure}: ${formatNumber(error, 4)}, against ${formatNumber(baseline, 4)} for a constant.`,
    ].map(visible),
    "",
    formatTable(
      ["column", "treatment", "why"],
      columns.map(({ column, term, treatment, reason }) => [
        term ?? column,
        term === undefined ? "left out" : treatment,
        reason,
      ]),
    ),
    ...(interactions.pairs.length === 0
      ? []
      : [
          "",
          formatTable(
            ["interaction", "score"],
            interactions.pairs.map(({ term, score }) => [term, score]),
            10,
          ),
        ]),
  ];
}

export function printableChoices(choices: Choices): Choices {
  const copy = structuredClone(choices);
  return printable(copy, () => choiceLines(copy).join("\n"));
}
