// The inverse links, with the bounds that native/loss keeps them within.
import { at, positions } from "../arrays";
import type { InverseLink } from "../contract/equation";
import {
  choose,
  clamp,
  compare,
  math,
  minus,
  type Node,
  over,
  plus,
  polynomial,
  sum,
  times,
} from "./nodes";

const largestLogit = 36;

const exp = (x: Node): Node => math("exp", x);
const negated = (x: Node): Node => times(x, -1);
/** 1 / (1 + e^x), which falls. */
const logistic = (x: Node): Node => over(1, plus(1, exp(x)));
const capped = (f: Node): Node => clamp(f, -largestLogit, largestLogit);
const probability = (p: Node): Node => clamp(p, Number.EPSILON, 1 - Number.EPSILON);

/**
 * Neither language has erfc. This is the trapezoid rule on its integral, with the term for the pole:
 * its error is about exp(-pi^2 / step^2) for x below pi / step. Near 0 that cancels, and the Taylor
 * series takes over.
 */
function erfc(x: Node): Node {
  const step = 0.5;
  const square = times(x, x);
  const terms = positions(14).map((k) =>
    over(Math.exp(-((k * step) ** 2)) / (k === 0 ? 2 : 1), plus(square, (k * step) ** 2)),
  );
  const rule = times(times(times((2 * step) / Math.PI, x), exp(negated(square))), sum(terms));
  const pole = over(2, minus(exp(times((2 * Math.PI) / step, x)), 1));
  const series = times(x, polynomial([1, -1 / 3, 1 / 10, -1 / 42], square));
  const nearZero = minus(1, times(2 / Math.sqrt(Math.PI), series));
  return choose(compare(x, "<", 0.02), nearZero, minus(rule, pole));
}

function normalDistribution(f: Node): Node {
  // Beyond 8.5 the probability is at its bound anyway.
  const tail = over(erfc(over(math("abs", clamp(f, -8.5, 8.5)), Math.SQRT2)), 2);
  return choose(compare(f, "<", 0), tail, minus(1, tail));
}

function softmax(predictors: readonly Node[]): Node[] {
  const odds = predictors.map((f) => exp(capped(f)));
  const total = sum([1, ...odds]);
  return [...odds, 1].map((own) => over(own, total));
}

/** Each class's difference of two logistic curves, factored so that nothing cancels. */
function orderedClasses(f: Node, thresholds: readonly number[]): Node[] {
  return positions(thresholds.length + 1).map((k) => {
    const [below, above] = [thresholds[k - 1], thresholds[k]];
    const gap = -Math.expm1((below ?? -Infinity) - (above ?? Infinity));
    const under = above === undefined ? 1 : logistic(minus(f, above));
    return times(times(gap, under), below === undefined ? 1 : logistic(minus(below, f)));
  });
}

function truncatedMean(mean: Node, dispersion: number): Node {
  const spread = Math.max(dispersion, 1e-8);
  return over(mean, minus(1, exp(times(math("log1p", times(mean, spread)), -1 / spread))));
}

/** The prediction, the probability of the second of two classes, or that of every class. */
export function responses(link: InverseLink, predictors: readonly Node[]): Node[] {
  const f = at(predictors, 0);
  switch (link.type) {
    case "identity":
      return [link.floor === undefined ? f : clamp(f, link.floor, Infinity)];
    case "exp":
      return [exp(f)];
    case "halfLogit":
      return [logistic(times(capped(f), -2))];
    case "logit":
      return [probability(logistic(negated(f)))];
    case "probit":
      return [probability(normalDistribution(f))];
    case "cloglog":
      return [probability(negated(math("expm1", negated(exp(f)))))];
    case "cauchit":
      return [probability(over(math("atan2", 1, negated(f)), Math.PI))];
    case "log":
      return [probability(exp(f))];
    case "softmax":
      return softmax(predictors);
    case "cumulativeLogit":
      return orderedClasses(f, link.thresholds);
    case "truncatedMean":
      return [truncatedMean(exp(f), link.dispersion)];
    case "logisticMixture":
      return [sum(link.nodes.map((r, k) => over(at(link.weights, k), plus(1, exp(minus(f, r))))))];
  }
}
