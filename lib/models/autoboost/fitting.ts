import { at, concatenate } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { runSteps } from "../../native/steps";
import type { Folds } from "../../resample/folds";
import { plural } from "../../text/format";
import type { Warn } from "../../warnings";
import { effectErrors } from "./bands";
import type { Rows } from "./candidate";
import type { Choices } from "./choices";
import { Contest, type Entry } from "./contest";
import { warnOfDependence, warnOfLeak, warnOfNoSignal } from "./doubts";
import { familyOfConstant, isFamily } from "./family";
import type { Feature } from "./features";
import { type FoldRequest, foldsToKeep, splitRows } from "./folds";
import { chooseInteractions, type Interactions, namedPairs } from "./interactions";
import type { AutoboostOrigin } from "./model";
import type { Settings } from "./options";
import {
  chooseCodes,
  chooseFamily,
  chooseJoint,
  chooseMains,
  chooseResolution,
  tryConstant,
} from "./search";
import { fitSpread } from "./spread";
import type { Target } from "./target";
import { nameOfTerm, nameOfTrees } from "./terms";

/** What the search has to work with. */
export interface Problem {
  rows: Rows;
  target: Target;
  features: readonly Feature[];
  folds: FoldRequest;
}

interface Found extends Pick<AutoboostOrigin, "effectErrors" | "spread"> {
  fit: Fit;
  /** The features that have a term of their own. */
  mains: readonly Feature[];
  folds?: Folds;
  choices: Omit<Choices, "columns">;
}

function describeInteractions(
  { pairs, trees, reason }: Interactions,
  named: Feature[][],
): Choices["interactions"] {
  const namesOf = (members: Feature[]): string[] => members.map(({ variable }) => variable.name);
  const scored = [...named.map((members) => ({ members, score: undefined })), ...pairs];
  return {
    pairs: scored.map(({ members, score }) => ({
      term: nameOfTerm(members),
      variables: namesOf(members),
      ...(score !== undefined && { score }),
    })),
    trees: trees.map(({ members }) => ({
      term: nameOfTrees(members),
      variables: namesOf(members),
    })),
    reason,
  };
}

/** The held-out risk along the whole path: that of the linear terms, and then of any trees. */
function riskOf({ base, risk }: Entry): Float64Array {
  return base ? concatenate([base.risk.subarray(0, base.mstop), risk]) : risk;
}

/** Chooses among the families, the terms and the iterations, and fits the choice to all rows. */
export async function findModel(problem: Problem, settings: Settings, warn: Warn): Promise<Found> {
  const { rows, target, features } = problem;
  const named = namedPairs(features, settings.pairs);
  const splitting = await runSteps(splitRows(rows, features, problem.folds), settings);
  const usual = at(target.families, 0);
  const contest = new Contest(rows, usual, splitting, settings);
  const constant = await tryConstant(contest, familyOfConstant(usual));
  const mains = await chooseMains(contest, constant, features);
  const termsOf = (k: number) => ({ mains: at(mains, k), pairs: named });
  const family = await chooseFamily(contest, constant, target, termsOf);
  const resolution = await chooseJoint(contest, await chooseResolution(contest, family.entry));
  const main = await chooseCodes(contest, resolution.entry);
  const interactions = await chooseInteractions(contest, main, constant, settings);
  const { entry } = interactions;
  const chosen = at(entry.candidates, splitting.folds.length);

  const fit = await contest.fitAll(entry);
  const numeric = !rows.levels && !isFamily("ofSurvival", usual);
  const floor = target.nonNegative ? 0 : undefined;
  const spread = numeric ? await fitSpread(contest, entry, floor) : undefined;
  const errors = await runSteps(effectErrors(contest, entry, fit), settings);

  for (const { code, message } of entry.warnings) warn(code, message);
  warnOfNoSignal(contest, entry, constant, warn);
  await warnOfLeak(contest, main, constant, warn);
  if (splitting.choice.type === "random")
    await warnOfDependence(contest, { entry, constant }, features, warn);
  const risk = riskOf(entry);
  const { mstop } = fit.parts;
  if (entry.stillFalling)
    warn(
      "SEARCH_TOO_SHORT",
      `The held-out risk was still falling at the limit of ${risk.length - 1} iterations. cvrisk() and setMstop() can go further.`,
    );
  contest.finish();
  const folds = splitting.folds.length;
  return {
    fit,
    mains: chosen.mains,
    folds: foldsToKeep(splitting),
    effectErrors: errors,
    spread,
    choices: {
      family: { name: chosen.family.name, reason: family.reason },
      resolution: { name: chosen.resolution, reason: resolution.reason },
      interactions: describeInteractions(interactions, named),
      folds: splitting.choice,
      stopping: {
        mstop,
        folds,
        reason: `The held-out risk of ${plural(folds, "fold")} is least there, of ${risk.length - 1} tried.`,
      },
      validation: {
        measure: contest.judge.measure,
        error: entry.score.error,
        baseline: constant.score.error,
      },
      risk,
    },
  };
}
