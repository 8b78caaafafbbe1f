import { at, positions } from "../../arrays";
import { type RunOptions, runJob } from "../../native/jobs";
import type { Feature } from "./features";
import { knotsOf, widthInPair } from "./terms";
import type { Trial } from "./trial";
import { T } from "./tuning";

export interface Pair {
  variables: number[];
  score: number;
}

/** The features with the strongest main effects; this many make 2016 pairs. */
const mostScreened = 64;
const mostColumnsOfPair = 200;

/** Scores pairs of features on what the main effects leave unexplained, and keeps the best. */
export async function screenPairs(
  features: readonly Feature[],
  { fit, f, state, falls }: Trial,
  most: number,
  options: RunOptions,
): Promise<{ pairs: Pair[]; screened: number }> {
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
  if (candidates.length === 0) return { pairs: [], screened: 0 };

  const { columns, response, weights } = fit.training("Screening");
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
    gradient: fit.parts.family.evaluate(response, f, weights, state).gradient,
    weights,
  };
  const scores = await runJob("autoboost.screen", request, options);
  const pairs = candidates
    .map((pair, k) => ({
      variables: pair.map((member) => at(chosen, member)),
      score: at(scores, k),
    }))
    .filter(({ score }) => score > T.threshold)
    .sort((a, b) => b.score - a.score)
    .slice(0, most);
  return { pairs, screened: candidates.length };
}
