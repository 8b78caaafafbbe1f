import { at, concatenate, positions, split } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { combined, ones } from "../../data/values";
import { type RunOptions, runJob } from "../../native/jobs";
import type { Feature } from "./features";
import type { Residuals } from "./operations";
import { knotsOf, widthInPair } from "./terms";

/** Features that may interact. */
export interface Scored {
  members: Feature[];
  score: number;
}

/** What a model leaves unexplained on the rows that have weight. */
export type Unexplained = Pick<Residuals, "gradient" | "curvature" | "weights">;

/** The strongest features; this many make 2016 pairs. */
const mostInPairs = 64;
/** This many make 560 triples. */
const mostInTrees = 16;
const mostColumnsOfPair = 200;
const mostLevelsInTrees = 32;
/** The best of some hundred scores of screenTrees() is about this by chance. */
export const chanceOfCells = 3;

/** The negative gradient of a fit's family at `f`, and how fast each entry of it falls. */
export function derivatives(fit: Fit, f: Float64Array): Omit<Unexplained, "weights"> {
  const { response } = fit.training("Screening");
  const { family } = fit.parts;
  const weights = ones(at(response.columns, 0).length);
  const gradientAt = (point: Float64Array): Float64Array =>
    family.evaluate(response, point, weights, fit.state).gradient;
  const gradient = gradientAt(f);
  if (!["binomial", "multinomial", "poisson", "tweedie"].includes(family.name))
    return { gradient, curvature: ones(f.length) };
  const probe = 1e-3;
  const parts = split(f, weights.length).map((part, k) => {
    const moved = f.slice();
    moved.set(combined(part, "+", [probe]), k * part.length);
    const fall = combined(gradient, "-", gradientAt(moved));
    return combined(fall.subarray(k * part.length, (k + 1) * part.length), "/", [probe]);
  });
  return { gradient, curvature: concatenate(parts) };
}

type Knots = keyof NonNullable<Feature["axes"]>;

function binned(features: readonly Feature[], knots: Knots) {
  return features.map((feature, k): Residuals["variables"][number] =>
    feature.axes
      ? { column: k, knots: knotsOf(feature, feature.axes[knots]) }
      : { column: k, levels: widthInPair(feature) },
  );
}

/** The `most` features with the greatest falls in risk, in their given order. */
export function strongest(
  features: readonly Feature[],
  falls: ReadonlyMap<string, number>,
  most: number,
): Feature[] {
  const fallOf = ({ variable }: Feature): number => falls.get(variable.name) ?? 0;
  const chosen = new Set(features.toSorted((a, b) => fallOf(b) - fallOf(a)).slice(0, most));
  return features.filter((feature) => chosen.has(feature));
}

function pairsAmong(count: number): number[][] {
  return positions(count).flatMap((second) => positions(second).map((first) => [first, second]));
}

/** How much each feature would explain alone; by chance about standard normal. */
export async function screenSingles(
  features: readonly Feature[],
  knots: Knots,
  unexplained: Unexplained,
  options: RunOptions,
): Promise<Float64Array> {
  const request = {
    ...unexplained,
    columns: features.map(({ values }) => values),
    variables: binned(features, knots),
    sets: features.map((_, k) => [k]),
    most: 0,
  };
  return (await runJob("autoboost.cells", request, options)).scores;
}

/** Scores the `allowed` pairs of the strongest features. The best come first. */
export async function screenPairs(
  features: readonly Feature[],
  falls: ReadonlyMap<string, number>,
  allowed: (members: Feature[]) => boolean,
  unexplained: Unexplained,
  options: RunOptions,
): Promise<Scored[]> {
  const narrow = features.filter((feature) => 2 * widthInPair(feature) <= mostColumnsOfPair);
  const chosen = strongest(narrow, falls, mostInPairs);
  const membersOf = (pair: number[]): Feature[] => pair.map((k) => at(chosen, k));
  const pairs = pairsAmong(chosen.length).filter((pair) => {
    const members = membersOf(pair);
    const columns = members.reduce((size, feature) => size * widthInPair(feature), 1);
    return columns <= mostColumnsOfPair && allowed(members);
  });
  if (pairs.length === 0) return [];
  const request = {
    ...unexplained,
    columns: chosen.map(({ values }) => values),
    variables: binned(chosen, "coarse"),
    firsts: pairs.map((pair) => at(pair, 0)),
    seconds: pairs.map((pair) => at(pair, 1)),
  };
  const scores = await runJob("autoboost.screen", request, options);
  return pairs
    .map((pair, k) => ({ members: membersOf(pair), score: at(scores, k) }))
    .sort((a, b) => b.score - a.score);
}

/**
 * The sets of pairs worth trying, each with an entry for every ranking: the few that stand out from
 * chance and from the rest, and then more, since where some act many weak ones may add up.
 */
export function selections(rankings: readonly Scored[][], most: number): Scored[][][] {
  const many = rankings.map((ranked) => ranked.slice(0, most));
  const chance = 2 * Math.log(rankings[0]?.length ?? 1) + 6;
  const above = (share: number): Scored[][] =>
    many.map((ranked) =>
      ranked.filter(({ score }) => score > Math.max(chance, share * at(ranked, 0).score)),
    );
  const sizeOf = (sets: Scored[][]): number => sets.at(-1)?.length ?? 0;
  // A strong pair leaves uneven residuals, which lift the scores of its neighbours above chance.
  const [few, clear] = [above(0.1), above(0)];
  if (sizeOf(few) === 0) return [];
  const more = 2 * sizeOf(clear) > sizeOf(many) ? clear : many;
  return sizeOf(more) > sizeOf(few) ? [few, more] : [few];
}

/** Which sets of features may have trees, and how many of either size. */
interface TreeRules {
  allowed(members: Feature[]): boolean;
  most: Record<"pairs" | "triples", number>;
}

/** Picks the sets of two or three features whose cells hold most of what is left. */
export async function screenTrees(
  features: readonly Feature[],
  falls: ReadonlyMap<string, number>,
  { allowed, most }: TreeRules,
  unexplained: Unexplained,
  options: RunOptions,
): Promise<Scored[]> {
  const suited = features.filter(
    (feature) => !feature.direction && widthInPair(feature) <= mostLevelsInTrees,
  );
  const chosen = strongest(suited, falls, mostInTrees);
  const count = chosen.length;
  // Pairs are looked at in finer bins, which are the second half of the variables.
  const membersOf = (set: number[]): Feature[] => set.map((k) => at(chosen, k % count));
  const isAllowed = (set: number[]): boolean => allowed(membersOf(set));
  const request = {
    ...unexplained,
    columns: chosen.map(({ values }) => values),
    variables: [...binned(chosen, "coarse"), ...binned(chosen, "smooth")],
  };
  const pick = async (sets: number[][], wanted: number) => {
    if (sets.length === 0) return [];
    const cells = await runJob("autoboost.cells", { ...request, sets, most: wanted }, options);
    return Array.from(cells.picked, (k) => ({ set: at(sets, k), score: at(cells.scores, k) }));
  };
  const pairs = pairsAmong(count).map((pair) => pair.map((k) => k + count));
  const triples = positions(count).flatMap((third) =>
    pairsAmong(third).map((pair) => [...pair, third]),
  );
  const picked = [
    ...(await pick(pairs.filter(isAllowed), most.pairs)).filter(
      ({ score }) => score > chanceOfCells,
    ),
    ...(await pick(triples.filter(isAllowed), most.triples)),
  ];
  return picked.map(({ set, score }) => ({ members: membersOf(set), score }));
}
