import { at } from "../../arrays";
import { InputError, quote } from "../../errors";
import { plural } from "../../text/format";
import type { Contest, Entry } from "./contest";
import type { Feature } from "./features";
import { clearlyBelow, earnsItsPlace } from "./judge";
import type { ColumnPair, PairRules, Settings } from "./options";
import { chanceOfCells, type Scored, screenPairs, screenTrees, selections } from "./screen";
import { compared, type Decision, leastRisk } from "./search";
import { fallsOf } from "./trial";

/** Fewer rows cannot fill the cells of three variables. */
const leastRowsOfTrees = 1000;

export interface Interactions extends Decision {
  /** Those that were found, for all rows. */
  pairs: Scored[];
  trees: Scored[];
}

type Rules = Pick<Settings, "interactions" | "triples" | "pairs">;

function holds(members: readonly Feature[], pair: ColumnPair): boolean {
  return pair.every((column) => members.some(({ origin }) => origin === column));
}

/** The pairs that the user asked for. A date takes part with each of its aspects. */
export function namedPairs(features: readonly Feature[], { include }: PairRules): Feature[][] {
  const partsOf = (column: string): Feature[] => {
    const parts = features.filter(({ origin }) => origin === column);
    if (parts.length > 0) return parts;
    throw new InputError("BAD_OPTION", `pairs has ${quote(column)}, which is left out.`);
  };
  const distinct = include.filter(
    (pair, k) => include.findIndex((other) => pair.every((name) => other.includes(name))) === k,
  );
  return distinct.flatMap(([first, second]) =>
    partsOf(first).flatMap((one) => partsOf(second).map((other) => [one, other])),
  );
}

function ownFeatures({ candidates }: Entry, weighting: number): Feature[] {
  return at(candidates, weighting).mains.filter(({ isCodes }) => !isCodes);
}

async function tryPairs(contest: Contest, main: Entry, { interactions, pairs }: Rules) {
  const settled = [...pairs.include, ...pairs.exclude];
  const allowed = (members: Feature[]): boolean => !settled.some((pair) => holds(members, pair));
  const most = pairs.only ? 0 : interactions - pairs.include.length;
  const falls = fallsOf(main.folds);
  const rankings: Scored[][] = [];
  for (const k of most > 0 ? contest.weightings.keys() : []) {
    const unexplained = contest.unexplained(main, k, true);
    rankings.push(
      await screenPairs(ownFeatures(main, k), falls, allowed, unexplained, contest.run),
    );
  }
  const rows = contest.rows.training.weights.length;
  const withTrees = rows >= leastRowsOfTrees && !at(main.candidates, 0).family.predictorPerClass;
  // Trees finish what a long run of pairs would, and sooner.
  const patience = { least: 100, most: withTrees ? 1000 : 3000 };
  let [entry, found] = [main, [] as Scored[]];
  for (const selection of selections(rankings, most)) {
    const added = (k: number) => ({
      pairs: [...at(main.candidates, k).pairs, ...at(selection, k).map(({ members }) => members)],
    });
    const joint = await contest.vary(main, added, patience);
    // Many weak pairs must earn their place beside the few clear ones.
    if (
      entry === main
        ? joint.score.error < main.score.error
        : clearlyBelow(joint.score, entry.score, 1)
    )
      [entry, found] = [joint, selection.at(-1) ?? []];
  }
  return { entry, pairs: found, screened: rankings.at(-1)?.length ?? 0, withTrees };
}

async function tryTrees(contest: Contest, base: Entry, { interactions, triples, pairs }: Rules) {
  const falls = fallsOf(base.folds);
  const pick = (k: number, heldOut: boolean): Promise<Scored[]> => {
    const chosen = at(base.candidates, k).pairs;
    const allowed = (members: Feature[]): boolean => {
      if (pairs.exclude.some((pair) => holds(members, pair))) return false;
      if (members.length > 2) return triples > 0 && !pairs.only;
      const spare = !pairs.only && chosen.length === 0 && interactions > 1;
      return spare || chosen.some((pair) => pair.every((feature) => members.includes(feature)));
    };
    const most = {
      triples: pairs.only ? 0 : triples,
      pairs: Math.min(interactions, triples > 0 ? 2 : 8),
    };
    const unexplained = contest.unexplained(base, k, heldOut);
    return screenTrees(ownFeatures(base, k), falls, { allowed, most }, unexplained, contest.run);
  };
  const trees = await pick(contest.weightings.length - 1, true);
  if (!trees.some(({ score }) => score > chanceOfCells)) return undefined;
  const picks: Scored[][] = [];
  for (const k of contest.splitting.folds.keys()) picks.push(await pick(k, false));
  const sets = [...picks, trees].map((own) =>
    (own.length > 0 ? own : trees).map(({ members }) => members),
  );
  return { entry: await contest.addTrees(base, sets, { least: 30, most: 400 }), trees };
}

/** Trees do better where the pairs have not yet spent the residuals on their last small gains. */
function leavingRoom(contest: Contest, paired: Entry, main: Entry): Promise<Entry> {
  const least = leastRisk(paired);
  const enough = least + Math.min(Math.max(0, leastRisk(main) - least) / 3, Math.abs(least) / 10);
  return contest.cutBack(
    paired,
    paired.risk.findIndex((risk) => risk <= enough),
  );
}

/** Adds pairs, and then trees on two or three features. Either stays only if it is clearly better. */
export async function chooseInteractions(
  contest: Contest,
  main: Entry,
  constant: Entry,
  rules: Rules,
): Promise<Interactions> {
  const none = (reason: string): Interactions => ({ entry: main, pairs: [], trees: [], reason });
  if (rules.interactions === 0) return none("None were asked for.");
  const { screened, withTrees, ...paired } = await tryPairs(contest, main, rules);
  let best = { ...paired, trees: [] as Scored[] };
  const grown = withTrees
    ? await tryTrees(contest, await leavingRoom(contest, paired.entry, main), rules)
    : undefined;
  if (grown && earnsItsPlace(grown.entry.score, paired.entry.score)) best = { ...paired, ...grown };
  const { score } = best.entry;
  const all = plural(screened, "pair");
  if (earnsItsPlace(score, main.score) && clearlyBelow(score, constant.score)) {
    const reason = `Screened from ${all}; held-out ${compared(contest, best.entry, main)} without them.`;
    return { ...best, reason };
  }
  if (screened > 0)
    return none(`None of ${all} screened clearly lowered the held-out ${contest.judge.measure}.`);
  return none(
    rules.pairs.include.length > 0 ? "They were asked for." : "There were no pairs to screen.",
  );
}
