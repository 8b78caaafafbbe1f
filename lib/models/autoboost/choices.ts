import { copied } from "../../realm";
import { formatNumber, formatTable, plural, printable, visible } from "../../text/format";

/** What became of one column, or of one part of a date. */
export interface ColumnChoice {
  /** Its name. */
  column: string;
  /** Its base-learner; absent if the column was left out. */
  term?: string;
  /** How it is modelled, or what it was left out as. */
  treatment: "curve" | "categories" | "identifier" | "constant" | "weak";
  /** Why, in words. */
  reason: string;
}

/** What autoboost() chose, and why. It prints as text, and is plain data. */
export interface Choices {
  /** The family, and why. */
  family: { name: string; reason: string };
  /** What became of each column. */
  columns: ColumnChoice[];
  /** How closely the curves follow the rows, and why. Absent in a file of the first release. */
  resolution?: { name: "stiff" | "smooth" | "fine"; reason: string };
  /** The terms of more than one column, and why. */
  interactions: {
    /** Those asked for, then the strongest first. By chance a `score` is about chi-squared(1). */
    pairs: { term: string; variables: string[]; score?: number }[];
    /** The terms of small trees, each on two or three variables. Absent in a file of the first release. */
    trees?: { term: string; variables: string[] }[];
    /** Why, in words. */
    reason: string;
  };
  /** How rows were held out. Absent in a file of the first release. */
  folds?: { type: "random" | "group" | "forward" | "given"; reason: string };
  /** The iteration chosen, the number of folds that chose it, and why. */
  stopping: { mstop: number; folds: number; reason: string };
  /**
   * The error on held-out rows at the chosen iteration, and that of a constant prediction. It is
   * a little optimistic, since the same rows guided the choices. "discordance" is 1 less Harrell's C.
   */
  validation: {
    /** Lower is better for each. */
    measure: "RMSE" | "log loss" | "MAE" | "pinball loss" | "discordance";
    /** That of the model. */
    error: number;
    /** That of the best constant, on top of any offset. */
    baseline: number;
  };
  /** The held-out risk for each unit of weight, as the mean of the folds, from iteration 0 on. */
  risk: Float64Array;
}

export function choiceLines({
  family,
  columns,
  resolution,
  interactions,
  folds,
  stopping,
  validation,
}: Choices): string[] {
  const { measure, error, baseline } = validation;
  const { pairs, trees = [] } = interactions;
  const count = pairs.length + trees.length;
  return [
    ...[
      `Family: ${family.name}. ${family.reason}`,
      ...(resolution ? [`Curves: ${resolution.name}. ${resolution.reason}`] : []),
      `Interactions: ${count || "none"}. ${interactions.reason}`,
      ...(folds ? [`Folds: ${stopping.folds}. ${folds.reason}`] : []),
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
    ...(pairs.length > 0
      ? [
          "",
          formatTable(
            ["interaction", "score"],
            pairs.map(({ term, score }) => [term, score ?? "asked for"]),
            10,
          ),
        ]
      : []),
    ...(trees.length > 0
      ? [
          "",
          formatTable(
            ["small trees"],
            trees.map(({ term }) => [term]),
            10,
          ),
        ]
      : []),
  ];
}

export function printableChoices(choices: Choices): Choices {
  const copy = copied(choices);
  return printable(copy, () => choiceLines(copy).join("\n"));
}
