import { firstSmallest } from "../../arrays";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { splitCounts } from "./ensemble";
import type { State } from "./state";

/** The warnings that follow from the trees, and so are made afresh when those change. */
const pathCodes = ["RISK_STALLED", "SEARCH_TOO_SHORT"];

function warnOfPath({ boosted, cvError, settings }: State, warn: Warn): void {
  const splits = splitCounts(boosted);
  const growing = splits.findLastIndex((count) => count > 0) + 1;
  const { abt, interactionDepth, treeControl, bagFraction } = settings;
  // Under bagging, a few bare roots in a row are chance.
  if (splits.length - growing >= (bagFraction < 1 && growing > 0 ? 20 : 1)) {
    const remedies = [
      ...(treeControl.cp > 0 ? [`a cp below ${treeControl.cp}`] : []),
      ...(treeControl.minsplit > 2 ? ["a smaller minsplit and minbucket"] : []),
      ...(abt && interactionDepth !== null ? ["a bagFraction below 1", "abt: false"] : []),
    ];
    const which =
      growing === 0 ? "No tree has a split" : `No tree after the first ${growing} has a split`;
    warn(
      "RISK_STALLED",
      `${which}.${remedies.length > 0 ? ` Try ${remedies.join(", or ")}.` : ""}`,
    );
    return;
  }
  const judged = boosted.validationError ?? cvError;
  if (judged && judged.length > 1 && firstSmallest(judged) === judged.length - 1) {
    warn(
      "SEARCH_TOO_SHORT",
      `The held-out error is least at the last tree, ${judged.length}. Try more.`,
    );
  }
}

export function withoutPathWarnings(warnings: readonly Warning[]): Warning[] {
  return warnings.filter(({ code }) => !pathCodes.includes(code));
}

export function withPathWarnings(state: State): State {
  const warnings = withoutPathWarnings(state.warnings);
  warnOfPath(state, collectInto(warnings));
  return { ...state, warnings };
}
