import { at, concatenate, positions, split } from "../../arrays";
import { ones } from "../../data/values";
import { call } from "../../native/addon";
import { type RunOptions, runJob } from "../../native/jobs";
import type { Feature } from "./features";
import { knotsOf, widthInPair } from "./terms";
import type { Trial } from "./trial";

export interface Pair {
  variables: number[];
  score: number;
}

/** The features with the strongest main effects; this many make 2016 pairs. */
const mostScreened = 64;
const mostColumnsOfPair = 200;

/** The negative gradient at the held-out predictions, and how fast each entry of it falls. */
function derivatives({ fit, f, state }: Trial): {
  gradient: Float64Array;
  curvature: Float64Array;
} {
  const { response, weights } = fit.training("Screening");
  const gradientAt = (point: Float64Array): Float64Array =>
    fit.parts.family.evaluate(response, point, weights, state).gradient;
  const gradient = gradientAt(f);
  if (fit.parts.family.name === "gaussian") return { gradient, curvature: ones(f.length) };
  const probe = 1e-3;
  const parts = split(f, weights.length).map((part, k) => {
    const moved = f.slice();
    moved.set(call("data.apply", { name: "+", left: part, right: [probe] }), k * part.length);
    const fall = call("data.apply", { name: "-", left: gradient, right: gradientAt(moved) });
    const left = fall.subarray(k * part.length, (k + 1) * part.length);
    return call("data.apply", { name: "/", left, right: [probe] });
  });
  return { gradient, curvature: concatenate(parts) };
}

/**
 * Scores pairs of features on what a model leaves unexplained, once under each of the `weightings`.
 * The best come first.
 */
export async function screenPairs(
  features: readonly Feature[],
  trial: Trial,
  weightings: readonly Float64Array[],
  options: RunOptions,
): Promise<Pair[][]> {
  const { fit, falls } = trial;
  const widths = features.map(widthInPair);
  const chosen = positions(features.length)
    .filter((position) => 2 * at(widths, position) <= mostColumnsOfPair)
    .sort((a, b) => at(falls, b + 1) - at(falls, a + 1))
    .slice(0, mostScreened)
    .sort((a, b) => a - b);
  const candidates = chosen
    .flatMap((_, second) => positions(second).map((first) => [first, second]))
    .filter(
      (pair) => pair.reduce((size, k) => size * at(widths, at(chosen, k)), 1) <= mostColumnsOfPair,
    );
  if (candidates.length === 0) return weightings.map(() => []);

  const { columns } = fit.training("Screening");
  const request = {
    columns,
    variables: chosen.map((column) => {
      const feature = at(features, column);
      return feature.axes
        ? { column, knots: knotsOf(feature, feature.axes.coarse) }
        : { column, levels: at(widths, column) };
    }),
    firsts: candidates.map((pair) => at(pair, 0)),
    seconds: candidates.map((pair) => at(pair, 1)),
    ...derivatives(trial),
  };
  const rankings: Pair[][] = [];
  for (const weights of weightings) {
    const scores = await runJob("autoboost.screen", { ...request, weights }, options);
    const pairs = candidates.map((pair, k) => ({
      variables: pair.map((member) => at(chosen, member)),
      score: at(scores, k),
    }));
    rankings.push(pairs.sort((a, b) => b.score - a.score));
  }
  return rankings;
}

/**
 * The sets of pairs worth trying, each with an entry for every ranking: the few that stand out from
 * chance, and then as many as are allowed, since many weak ones may add up.
 */
export function selections(rankings: readonly Pair[][], most: number): Pair[][][] {
  const many = rankings.map((ranked) => ranked.slice(0, most));
  const chance = 2 * Math.log(rankings[0]?.length ?? 1) + 6;
  const few = many.map((ranked) => ranked.filter(({ score }) => score > chance));
  const [clear, all] = [few.at(-1)?.length ?? 0, many.at(-1)?.length ?? 0];
  if (all === 0) return [];
  return clear > 0 && clear <= all / 2 ? [few, many] : [many];
}
