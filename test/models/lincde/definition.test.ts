import { lincdeBoost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { dot, rowsOf, simulate, sum } from "./support";

// The method written out plainly, row by row, to judge the engine by.

function solve(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[i] / pivot[i];
      for (const k of row.keys()) row[k] -= factor * pivot[k];
    }
  }
  return rows.map((row, i) => row.at(-1) / row[i]);
}

function tilted(z, carrier, beta) {
  const masses = z.map((row, b) => carrier[b] * Math.exp(dot(row, beta)));
  const total = sum(masses);
  return masses.map((mass) => mass / total);
}

const meanOf = (z, p) => z[0].map((_, k) => sum(z.map((row, b) => p[b] * row[k])));

function information(z, p, diagonal) {
  const mean = meanOf(z, p);
  const covariance = (k, l) =>
    sum(z.map((row, b) => p[b] * (row[k] - mean[k]) * (row[l] - mean[l])));
  return mean.map((_, k) => mean.map((_, l) => covariance(k, l) + (k === l ? diagonal[k] : 0)));
}

/** `shares` are the counts over their sum, and `ridges` the penalties for each row. */
function ridgeFit(z, shares, carrier, ridges, start = ridges.map(() => 0)) {
  let beta = start;
  for (let change = 1; change > 1e-11; ) {
    const p = tilted(z, carrier, beta);
    const score = meanOf(
      z,
      shares.map((share, b) => share - p[b]),
    ).map((value, k) => value - ridges[k] * beta[k]);
    const hessian = information(z, p, ridges);
    const step = solve(hessian, score);
    change = Math.sqrt(dot(step, score));
    beta = beta.map((value, k) => value + step[k] / (1 + 2 * change));
  }
  return beta;
}

/** The state after `count` trees. */
function stateAt(model, data, count) {
  const { cellProb, edges } = model.at(count).cellProb();
  const z = model.z;
  const bin = data.y.map((y) => edges.findIndex((edge) => y <= edge) - 1);
  const node = (rows) => ({
    shares: z.map((_, b) => rows.filter((i) => bin[i] === b).length / rows.length),
    carrier: z.map((_, b) => sum(rows.map((i) => cellProb[i][b])) / rows.length),
  });
  const residuals = cellProb.map((p, i) => meanOf(z, p).map((mean, k) => z[bin[i]][k] - mean));
  return { z, node, residuals };
}

function gainOf({ residuals }, metric, left, right) {
  const mean = (rows, k) => sum(rows.map((i) => residuals[i][k])) / rows.length;
  const delta = metric.map((_, k) => mean(left, k) - mean(right, k));
  const weight = (left.length * right.length) / (2 * (left.length + right.length));
  return weight * dot(delta, solve(metric, delta));
}

const parted = (rows, goesLeft) => [rows.filter(goesLeft), rows.filter((i) => !goesLeft(i))];

/** Each node's rows. */
function membersOf(model, tree, data, rows) {
  const members = [rows];
  for (const [k, { variable, cut, levels, left, right }] of tree.entries()) {
    if (left === undefined) continue;
    const x = data[model.variableNames()[variable]];
    const goesLeft = (i) => (levels ? levels.left.includes(x[i]) : x[i] <= cut);
    [members[left], members[right]] = parted(members[k], goesLeft);
  }
  return members;
}

const data = simulate(400);
const all = times(400, (i) => i);
const small = { splineDf: 5, df: 3, numberBin: 16, splitPoint: 9, alpha: 1, shrinkage: 0.5 };
const halves = times(3, (t) => all.filter((i) => (i + t) % 3 > 0));

test.each([
  ["the exact ridge", {}],
  ["penalty", { penalty: [0.1, 5, 1, 20, 0.5] }],
  ["terminalSize", { terminalSize: 90 }],
  ["subsamples", { subsamples: halves }],
  ["the Gaussian basis", { basis: "Gaussian", splineDf: undefined }],
])("every node and split follows the definition with %s", async (_, options) => {
  const { penalty, terminalSize = 20, subsamples } = options;
  const model = await lincdeBoost("y ~ a + b + c", data, {
    ...small,
    depth: 3,
    nTrees: 3,
    ...options,
  });
  const state = stateAt(model, data, 2);
  const { z } = state;
  const ridges = z[0].map((_, k) => model.ridgePerRow * (penalty?.[k] ?? 1));
  const tree = model.trees[2];
  expect(tree.length).toBeGreaterThan(3);
  for (const [k, rows] of membersOf(model, tree, data, subsamples?.[2] ?? all).entries()) {
    const { shares, carrier } = state.node(rows);
    const beta = ridgeFit(z, shares, carrier, ridges);
    expect(tree[k].size).toBe(rows.length);
    expect(rows.length).toBeGreaterThanOrEqual(terminalSize);
    expectClose(tree[k].beta, beta, 1e-7);
    if (tree[k].left === undefined) continue;
    const metric = information(z, tilted(z, carrier, beta), ridges);
    const gains = Object.entries(model.candidates).flatMap(([name, cuts]) =>
      Array.from(cuts, (cut) => parted(rows, (i) => data[name][i] <= cut))
        .filter((sides) => sides.every(({ length }) => length >= terminalSize))
        .map((sides) => gainOf(state, metric, ...sides)),
    );
    expectClose(tree[k].gain, Math.max(...gains), 1e-7);
  }
});

test("the ridge gives the marginal fit df degrees of freedom, whatever the penalty", async () => {
  const options = { ...small, prior: "LindseyMarginal", nTrees: 0 };
  const model = await lincdeBoost("y ~ a", data, options);
  const [p] = model.cellProb().cellProb;
  const covariance = information(model.z, p, [0, 0, 0, 0, 0]);
  const ridged = information(model.z, p, Array(5).fill(model.ridgePerRow));
  expectClose(sum(covariance.map((column, k) => solve(ridged, column)[k])), 3, 0.001 / 3);
  const weighted = await lincdeBoost("y ~ a", data, { ...options, penalty: [9, 9, 9, 1, 1] });
  expect(weighted.ridgePerRow).toBe(model.ridgePerRow);
  expect((await lincdeBoost("y ~ a", data, { ...options, df: null })).ridgePerRow).toBe(0);
});

test.each([
  ["splines", 1, small],
  ["the Gaussian basis", 1, { ...small, splineDf: undefined, basis: "Gaussian" }],
  ["a path that ends early", 300, { ...small, splineDf: undefined, basis: "Gaussian" }],
  ...[0.01, 5, 15, 50, 100].map(
    (units) =>
      [`y times ${units}`, units, { ...small, splineDf: undefined, basis: "Gaussian" }] as const,
  ),
])("the ridge path equals a walk along every point, for %s", async (_, units, options) => {
  const scaled = { ...data, y: data.y.map((y) => units * y) };
  const model = await lincdeBoost("y ~ a + b", scaled, { ...options, nTrees: 2, ridge: "path" });
  const { z, node } = stateAt(model, scaled, 1);
  const tree = model.trees[1];
  const ends = membersOf(model, tree, scaled, all).map((rows, k) => {
    const { shares, carrier } = node(rows);
    const deviance = (beta) =>
      sum(tilted(z, carrier, beta).map((p, b) => shares[b] && shares[b] * Math.log(shares[b] / p)));
    const score = meanOf(
      z,
      shares.map((share, b) => share - carrier[b]),
    );
    const ridges = times(100, (j) => 1000 * Math.max(...score.map(Math.abs)) * 1e-4 ** (j / 99));
    const betas = [score.map(() => 0)];
    const explained = [0];
    for (let j = 1; j < 100; j++) {
      betas[j] = ridgeFit(z, shares, carrier, Array(score.length).fill(ridges[j]), betas[j - 1]);
      explained[j] = 1 - deviance(betas[j]) / deviance(betas[0]);
      if (j >= 4 && (1 - explained[j - 4] / explained[j] < 1e-4 || explained[j] > 0.999)) break;
    }
    const distances = betas.map((_, j) => Math.abs(ridges[j] - model.ridgePerRow));
    const inUnits = (beta) => z.map((row) => dot(row, beta));
    const nearest = betas[distances.indexOf(Math.min(...distances))];
    expectClose(inUnits(tree[k].beta), inUnits(nearest), 1e-7);
    return betas.length;
  });
  if (units === 300) expect(Math.min(...ends)).toBeLessThan(100);
});

test("the path of the Gaussian basis ends where R's does, before its linear term enters", async () => {
  let state = 7;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  times(5, uniform);
  const draws = times(400, () => times(3, uniform));
  const x = draws.map(([a]) => [a]);
  const y = draws.map(([a, b, c]) => 30 + 200 * a * a + (60 + 150 * a) * b * c);
  const model = await lincdeBoost(
    { x, y },
    { basis: "Gaussian", nTrees: 1, shrinkage: 1, terminalSize: 11, ridge: "path" },
  );
  // R's prediction sends the row that lies on the cut to the right, though its fit sent it left.
  const asInR = x.map(([a]) => [a === model.trees[0][0].cut ? a + 1e-12 : a]);
  expect(model.logLikelihood(asInR, { y })).toBeCloseTo(-5.058943, 4);
});

test("a split on categories is the best of all partitions when they form two groups", async () => {
  const model = await lincdeBoost("y ~ g", data, { ...small, nTrees: 1 });
  const [[root]] = model.trees;
  expect([root.levels.left, root.levels.right].map(String).sort()).toEqual(["p,r", "q,s"]);
  const state = stateAt(model, data, 0);
  const p = tilted(state.z, state.node(all).carrier, root.beta);
  const metric = information(state.z, p, Array(5).fill(model.ridgePerRow));
  const gains = ["p", "q", "r", "s", "pq", "pr", "ps"].map((left) =>
    gainOf(state, metric, ...parted(all, (i) => left.includes(data.g[i]))),
  );
  expectClose(root.gain, Math.max(...gains), 1e-8);
});

test("cvrisk equals refitting by hand on the same bins and cuts", async () => {
  const splitPoint = times(2, () => [0, 0.2, 0.4, 0.6, 0.8, 1]);
  const options = { ...small, splitPoint, minY: -4, maxY: 5, depth: 2, nTrees: 6 };
  const model = await lincdeBoost("y ~ a + b", data, options);
  const folds = [all.map((i) => +(i % 2 === 0)), all.map((i) => i % 3)];
  const { risk } = await model.cvrisk({ folds });
  for (const [k, weights] of folds.entries()) {
    const repeated = all.flatMap((i) => Array(weights[i]).fill(i));
    const refit = await lincdeBoost("y ~ a + b", rowsOf(data, repeated), options);
    const heldOut = rowsOf(
      data,
      all.filter((i) => weights[i] === 0),
    );
    const expected = [refit.at(0).logLikelihood(heldOut), ...refit.logLikelihoodHistory(heldOut)];
    expectClose(
      risk[k],
      expected.map((value) => -value),
      1e-8,
    );
  }
});
