import { type SelectionShare, sharesTable } from "../../boost/importance";
import { describeStart } from "../../boost/summary";
import { fieldLines, formatNumber, printable, visible, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";
import { bestIteration, selectedLearners } from "./history";
import { nameOfLoss } from "./losses";
import type { State } from "./state";

/** A Compboost model in brief. It prints as text, and is plain data. */
export interface CompboostSummary {
  /** The function that fitted the model. */
  kind: "compboost";
  /** The name of the response. */
  target: string;
  /** The class whose probability is modelled; null for a numeric target. */
  positive: string | null;
  /** The name of the loss. */
  loss: string;
  /** The name of the optimizer. */
  optimizer: string;
  /** The share of each fitted step that is kept. */
  learningRate: number;
  /** The current iteration. */
  iterations: number;
  /** Each selected base-learner's share of the iterations, largest first. */
  selection: SelectionShare[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export function headline(state: State): string[] {
  const { id, target, classes, loss, optimizer, learningRate } = state.setup;
  const parts = state.fit?.parts;
  const best = bestIteration(state);
  const fields = {
    Target: target,
    "Positive class": classes?.[1],
    Loss: nameOfLoss(loss),
    Optimizer: optimizer.name,
    "Base-learners": state.learners.length,
    "Learning rate": `${formatNumber(learningRate)}${state.setup.stepRule === "scaled" ? ", of scaled steps" : ""}`,
    Iterations: `${parts?.mstop ?? 0}${best === null ? "" : `; the validation risk is least at ${best}`}`,
    Offset: parts && describeStart(parts.offset?.toFixed(4) ?? "one for each row", parts.path),
  };
  return [`Component-wise boosting (Compboost) on ${visible(id)}`, ...fieldLines(fields)];
}

export function summarise(state: State, warnings: Warning[]): CompboostSummary {
  const { target, classes, loss, optimizer, learningRate } = state.setup;
  const selected = state.fit ? selectedLearners(state) : [];
  const counts = new Map<string, number>();
  for (const { name } of selected) counts.set(name, (counts.get(name) ?? 0) + 1);
  const selection = Array.from(counts, ([name, count]) => ({
    name,
    frequency: count / selected.length,
  })).sort((a, b) => b.frequency - a.frequency);
  const summary = {
    kind: "compboost" as const,
    target,
    positive: classes?.[1] ?? null,
    loss: nameOfLoss(loss),
    optimizer: optimizer.name,
    learningRate,
    iterations: selected.length,
    selection,
    warnings,
  };
  return printable(summary, () =>
    [...headline(state), "", sharesTable(selection), ...warningLines(warnings)].join("\n"),
  );
}
