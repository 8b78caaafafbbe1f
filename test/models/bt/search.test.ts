import fc from "fast-check";
import { bt } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { covariates, formula, modest, portfolio, smallLeaves } from "./portfolio";

const numeric = ["age", "power", "weight"];
const sum = (rows, term) => rows.reduce((total, row) => total + term(row), 0);

/** Every cut between distinct values, with the sums of `terms` below it. */
function* cuts(rows, variable, terms) {
  const sorted = rows.toSorted((a, b) => a[variable] - b[variable]);
  let sums = terms.map(() => 0);
  for (const [k, row] of sorted.slice(0, -1).entries()) {
    sums = sums.map((total, j) => total + terms[j](row));
    const [low, high] = [row[variable], sorted[k + 1][variable]];
    if (low < high)
      yield { cut: (low + high) / 2, fewer: Math.min(k + 1, rows.length - k - 1), sums };
  }
}

function plainBestCut(rows, variable, response, p) {
  const G = (W, S) => {
    if (p === 1) return S > 0 ? S * Math.log(S / W) : 0;
    return p === 2 ? -W * Math.log(S / W) : (W * (S / W) ** (2 - p)) / ((1 - p) * (2 - p));
  };
  const terms = [(row) => row.exposure, (row) => row.exposure * row[response]];
  const [W, S] = terms.map((term) => sum(rows, term));
  let best = { variable, gain: 0 };
  for (const { cut, fewer, sums } of cuts(rows, variable, terms)) {
    const [w, s] = sums;
    if (fewer < smallLeaves.minbucket || (p !== 1 && Math.min(s, S - s) <= 1e-9)) continue;
    const gain = 2 * (G(w, s) + G(W - w, S - s) - G(W, S));
    if (gain > best.gain) best = { variable, cut, gain };
  }
  return best;
}

const goesLeft = ({ variable, cut, below }, row) => row[variable] < cut === (below === "left");

function* splitsWithRows(nodes, rows, number = 1) {
  const node = nodes.find((candidate) => candidate.node === number);
  if (!node.variable) return;
  yield [node, rows];
  yield* splitsWithRows(
    nodes,
    rows.filter((row) => goesLeft(node, row)),
    2 * number,
  );
  yield* splitsWithRows(
    nodes,
    rows.filter((row) => !goesLeft(node, row)),
    2 * number + 1,
  );
}

describe("the bounded search finds what trying every cut finds", () => {
  const laws = [
    [0, "level"],
    [1, "freq"],
    [1.5, "freq"],
    [2, "size"],
    [3, "size"],
  ];

  test.each(laws)("splits and competitors at power %s", (tweediePower, response) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 100, max: 2500 }), async (seed, size) => {
        const data = portfolio(size, seed);
        const treeControl = { ...smallLeaves, maxcompete: 1 };
        const options = { ...modest, nIter: 1, interactionDepth: 6, tweediePower, treeControl };
        const model = await bt({ response, terms: numeric }, data, options);
        const influence = Object.fromEntries(numeric.map((name) => [name, 0]));
        for (const [node, rows] of splitsWithRows(model.tree(0), data)) {
          const [best, second] = numeric
            .map((variable) => plainBestCut(rows, variable, response, tweediePower))
            .sort((a, b) => b.gain - a.gain);
          expectClose({ variable: node.variable, cut: node.cut, gain: node.gain }, best, 1e-9);
          for (const { variable, gain } of [best, second]) influence[variable] += gain;
        }
        const got = model.relativeInfluence({ considerCompeting: true });
        expectClose(
          got.map((entry) => entry.influence),
          Object.values(influence),
          1e-9,
        );
      }),
      { seed: 1, numRuns: 4 },
    ),
  );

  test("surrogates", async () => {
    const data = portfolio(3000);
    const model = await bt("size ~ power + weight", data, { ...modest, nIter: 1 });
    const splits = [...splitsWithRows(model.tree(0), data)];
    expect(splits.filter(([node]) => node.surrogates.length > 0).length).toBeGreaterThan(1);
    for (const [node, rows] of splits) {
      const variable = node.variable === "power" ? "weight" : "power";
      const signed = (row) => (goesLeft(node, row) ? row.exposure : -row.exposure);
      const half = sum(rows, signed) / 2;
      let [most, expected] = [Math.abs(half) + 1e-9, []];
      for (const { cut, fewer, sums } of cuts(rows, variable, [signed])) {
        if (fewer < 2 || Math.abs(sums[0] - half) <= most) continue;
        most = Math.abs(sums[0] - half);
        expected = [{ variable, cut, below: sums[0] > half ? "left" : "right" }];
      }
      expectClose(node.surrogates, expected);
    }
  });
});

test.each([undefined, 64])("threads change no bit with maxBins %s", async (maxBins) => {
  const data = portfolio(36_000);
  const options = { ...modest, abt: true, nIter: 2, bagFraction: 0.95, cvFolds: 2, maxBins };
  const fits = [];
  for (const threads of [1, 2, 7]) {
    const model = await bt(formula, data, { ...options, threads });
    fits.push(
      JSON.stringify([model, model.cvFitted().slice(0, 500), model.fitted().slice(0, 500)]),
    );
  }
  expect(new Set(fits).size).toBe(1);
});

test("maxBins is exact where every value has a bin, and close elsewhere", async () => {
  const data = portfolio(4000);
  const options = { ...modest, treeControl: smallLeaves };
  const both = (text, maxBins) =>
    Promise.all([undefined, maxBins].map((bins) => bt(text, data, { ...options, maxBins: bins })));
  const [exact, binned] = await both("freq ~ age + region", 60);
  expect(binned.tree(7)).toEqual(exact.tree(7));

  const [fine, coarse] = await both(formula, 16);
  expect(coarse.deviance(data) / fine.deviance(data)).toBeCloseTo(1, 1);
  const [, halves] = await both("size ~ power", 2);
  const median = data
    .map((row) => row.power)
    .sort((a, b) => a - b)
    .slice(1999, 2001);
  expectClose(halves.tree(0)[0].cut, (median[0] + median[1]) / 2);
  expect(Math.max(...halves.nSplits())).toBe(1);
});

test("best-first growth is growing in full and cutting back", async () => {
  const data = portfolio(2000);
  const [lazy, whole] = await Promise.all(
    [-Infinity, -1e6].map((cp) =>
      bt(formula, data, { ...modest, treeControl: { ...smallLeaves, cp } }),
    ),
  );
  expectClose(lazy.fitted(), whole.fitted(), 1e-12);
});

test("the scale of a covariate changes nothing, nor beyond counts that of response or weights", async () => {
  const data = portfolio(1500);
  const options = { ...modest, tweediePower: 3, treeControl: smallLeaves };
  const scaled = data.map((row) => ({
    ...row,
    age: 1.7e12 + row.age,
    power: row.power * 1e-200,
    weight: row.weight * 1e300,
    size: row.size * 1e9,
    exposure: row.exposure * 1e-12,
  }));
  const [plain, other] = await Promise.all(
    [data, scaled].map((rows) => bt(`size ~ ${covariates}`, rows, options)),
  );
  expectClose(
    other.fitted().map((f) => f - Math.log(1e9)),
    plain.fitted(),
    1e-9,
  );
});

test("neighbouring doubles are parted", async () => {
  const x = [1, 1, 1 + 2 ** -52, 1 + 2 ** -52];
  const model = await bt("y ~ x", { x, y: [1, 1, 5, 5] }, { tweediePower: 2, nIter: 1 });
  expectClose(model.predict({ x }, { type: "response" }), [1, 1, 5, 5]);
});
