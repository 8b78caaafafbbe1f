import { at } from "../../arrays";
import { combined, mapped } from "../../data/values";
import type { Family } from "../../families/family";
import { weightedQuantiles } from "../../metrics/curves";
import { mapInTurns, runSteps } from "../../native/steps";
import { formatNumber } from "../../text/format";
import type { Candidate } from "./candidate";
import type { Contest, Entry } from "./contest";
import { familyOf, withArguments } from "./family";
import type { Feature } from "./features";
import { earnsItsPlace } from "./judge";
import { screenSingles } from "./screen";
import type { Target } from "./target";
import { nameOfJoint, type Resolution } from "./terms";
import type { Patience } from "./trial";

/** Beyond so many features, each fold takes those that look best alone: one for every few rows. */
const mostMains = 300;
const leastMains = 50;
const rowsForMain = 5;
/** Nearly straight curves are tried with fewer rows for each feature, or a signal spent this soon. */
const rowsForCurves = 20;
const earlyStop = 120;
/** The least numbers in a joint term, and the iterations of a run that crawls. */
const leastInJoint = 3;
const longRun = 1000;
/** Among so many features and few rows, it may pay to leave most alone. */
const manyMains = 50;
/** A score of screenSingles() that chance does not give. */
const clearScore = 4;

/** The best entry of a step of the search, and why it is. */
export interface Decision {
  entry: Entry;
  reason: string;
}

export function compared({ judge }: Contest, { score }: Entry, other: Entry): string {
  return `${judge.measure} is ${formatNumber(score.error, 4)} against ${formatNumber(other.score.error, 4)}`;
}

export function leastRisk({ risk, mstop }: Entry): number {
  return at(risk, mstop);
}

/** By more than a trifle. A log-likelihood has no natural zero, so its fall may be the yardstick. */
function lowersRisk(entry: Entry, other: Entry): boolean {
  const least = leastRisk(other);
  return leastRisk(entry) < least - 0.002 * Math.min(Math.abs(least), at(other.risk, 0) - least);
}

export function patienceOfMains({ rows }: Contest): Patience {
  return { least: 100, most: rows.training.weights.length < 2000 ? 5000 : 2000 };
}

/** The best constant of each fold, on top of any offset. */
export function tryConstant(contest: Contest, family: Family): Promise<Entry> {
  const candidate: Candidate = { family, resolution: "smooth", mains: [], pairs: [], trees: [] };
  const candidates = contest.weightings.map(() => candidate);
  return contest.vary({ candidates }, () => ({}), { least: 1, most: 0 });
}

/** For each weighting, the features that get a term. */
export async function chooseMains(
  contest: Contest,
  constant: Entry,
  features: readonly Feature[],
): Promise<(readonly Feature[])[]> {
  const count = Math.max(leastMains, contest.rows.training.weights.length / rowsForMain);
  if (features.length <= Math.max(count, mostMains)) return contest.weightings.map(() => features);
  const chosen: Feature[][] = [];
  for (const k of contest.weightings.keys()) {
    const scores = await screenSingles(
      features,
      "coarse",
      contest.unexplained(constant, k, false),
      contest.run,
    );
    const order = [...features.keys()].sort((a, b) => at(scores, b) - at(scores, a));
    const best = new Set(order.slice(0, count));
    chosen.push(features.filter(({ wanted }, j) => wanted || best.has(j)));
  }
  return chosen;
}

/** A threshold that moved with the fit would make the risks of two iterations incomparable. */
function withThreshold({ judge, rows }: Contest, family: Family, { f }: Entry): Family {
  const sizes = mapped("abs", combined(at(rows.training.response.columns, 0), "-", f));
  const quantiles = weightedQuantiles(sizes, [0.5, 0.9, 1], judge.weights);
  // Twice the median size is Huber's 1.345 standard deviations of a normal law.
  const d = 2 * (quantiles.find((size) => size > 0) ?? 1);
  return withArguments(family, { d });
}

export async function chooseFamily(
  contest: Contest,
  constant: Entry,
  { families, reason }: Pick<Target, "families" | "reason">,
  terms: (weighting: number) => Partial<Candidate>,
): Promise<Decision> {
  const attempt = (family: Family): Promise<Entry> =>
    contest.vary(constant, (k) => ({ ...terms(k), family }), patienceOfMains(contest));
  const [usual, other] = [at(families, 0), families[1]];
  if (usual.name === "huber" && usual.description.d === undefined) {
    const pilot = await attempt(withThreshold(contest, usual, constant));
    return { entry: await attempt(withThreshold(contest, usual, pilot)), reason };
  }
  const first = await attempt(usual);
  if (!other) return { entry: first, reason };
  let second = await attempt(other);
  // A gamma law weighs every row's relative error alike; a lower power attends more to the large.
  if (other.name === "gammaReg" && second.score.error < 0.99 * first.score.error) {
    const third = await attempt(familyOf("tweedie", { power: 1.1 }));
    if (third.score.error < 0.99 * second.score.error) second = third;
  }
  if (earnsItsPlace(second.score, first.score))
    return {
      entry: second,
      reason: `${reason} Held-out ${compared(contest, second, first)} for ${usual.name}.`,
    };
  return {
    entry: first,
    reason: `${reason} ${at(second.candidates, 0).family.name} is not clearly better: its held-out ${compared(contest, second, first)}.`,
  };
}

/** For each feature, how clearly the held-out residuals have detail that its curve has missed. */
async function detailOf(contest: Contest, entry: Entry, features: readonly Feature[]) {
  if (features.length === 0) return new Float64Array();
  const unexplained = contest.unexplained(entry, contest.weightings.length - 1, true);
  return screenSingles(features, "fine", unexplained, contest.run);
}

function mainsOf({ candidates }: Entry): readonly Feature[] {
  return at(candidates, candidates.length - 1).mains;
}

export async function chooseResolution(contest: Contest, smooth: Entry): Promise<Decision> {
  const mains = mainsOf(smooth);
  const curves = mains.filter(({ axes }) => axes);
  const finer = curves.filter(
    ({ axes, direction }) =>
      !direction && axes && axes.fine.knots.length > axes.smooth.knots.length,
  );
  const scarce = contest.rows.training.weights.length < rowsForCurves * mains.length;
  const rivals: Resolution[] = [];
  if ((scarce || smooth.mstop < earlyStop) && curves.length > 0) rivals.push("stiff");
  const scores = await detailOf(contest, smooth, finer);
  const detailed = finer.filter((_, k) => at(scores, k) > clearScore / 2);
  if (scores.some((score) => score > clearScore)) rivals.push("fine");
  let best = { entry: smooth, reason: "The held-out residuals show no finer detail." };
  for (const resolution of rivals) {
    const { least, most } = patienceOfMains(contest);
    // Given long enough, stiff curves only become smooth ones.
    const enough = resolution === "stiff" ? 5 * (smooth.mstop + mains.length) : most;
    const patience = { least: Math.max(least, 2 * mains.length), most: Math.min(most, enough) };
    let entry = await contest.vary(smooth, () => ({ resolution, detailed }), patience);
    if (entry.stillFalling && enough < most && lowersRisk(entry, best.entry))
      entry = await contest.vary(entry, () => ({}), { ...patience, most });
    if (lowersRisk(entry, best.entry))
      best = { entry, reason: `Held-out ${compared(contest, entry, smooth)} for smooth ones.` };
    else if (best.entry === smooth)
      best.reason = `The held-out risk of ${resolution} ones is no lower.`;
  }
  if (!scarce || mains.length < manyMains) return best;
  const sparse = await contest.vary(best.entry, () => ({ sparse: true }), patienceOfMains(contest));
  if (!lowersRisk(sparse, best.entry)) return best;
  return {
    entry: sparse,
    reason: `${best.reason} Few columns matter, so only the best takes each step.`,
  };
}

/** Steps of one column at a time crawl where columns move together, so a ridge of all is tried. */
export async function chooseJoint(
  contest: Contest,
  { entry, reason }: Decision,
): Promise<Decision> {
  const suited = (k: number): Feature[] =>
    at(entry.candidates, k).mains.filter(
      ({ axes, missing, direction, part }) => axes && !missing && !direction && !part,
    );
  const sizes = contest.weightings.map((_, k) => suited(k).length);
  const fitting = sizes.every((size) => size >= leastInJoint && size <= mostMains);
  if (!fitting) return { entry, reason };
  const withJoint = (k: number) => ({ joint: suited(k) });
  if (entry.mstop < longRun) {
    // They may also stall at once, which the ridge alone shows at little cost.
    const only = (k: number) => ({ ...withJoint(k), mains: [], pairs: [] });
    const alone = await contest.vary(entry, only, { least: 20, most: 200 });
    if (alone.score.error > entry.score.error) return { entry, reason };
  }
  const joint = await contest.vary(entry, withJoint, patienceOfMains(contest));
  // It is harder to read than a curve, so a small gain does not pay for it.
  const pays = joint.score.error < 0.98 * entry.score.error;
  if (!pays || !earnsItsPlace(joint.score, entry.score)) return { entry, reason };
  const gain = `With the term ${nameOfJoint}, held-out ${compared(contest, joint, entry)}.`;
  return { entry: joint, reason: `${reason} ${gain}` };
}

/** Tries as categories, beside their curves, the numbers whose single values have effects. */
export async function chooseCodes(contest: Contest, entry: Entry): Promise<Entry> {
  const making = mapInTurns(mainsOf(entry), ({ codes, direction }) =>
    direction ? [] : (codes?.() ?? []),
  );
  const possible = (await runSteps(making, contest.run)).flat();
  const scores = await detailOf(contest, entry, possible);
  const codes = possible.filter((_, k) => at(scores, k) > clearScore);
  if (codes.length === 0) return entry;
  const withCodes = (k: number) => ({ mains: [...at(entry.candidates, k).mains, ...codes] });
  const coded = await contest.vary(entry, withCodes, patienceOfMains(contest));
  return earnsItsPlace(coded.score, entry.score) ? coded : entry;
}
