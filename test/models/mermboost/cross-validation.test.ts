import { glmermboost, mermboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { clustered, codes, sum } from "./clustered";

const rows = clustered();
const fold = rows.map(({ id }) => Number(id >= "c007"));
const [held, kept] = [0, 1].map((side) => rows.filter((_, row) => fold[row] === side));

const gaussian = (means) => {
  const squares = sum(held.map(({ y }, row) => (y - means[row]) ** 2));
  return (Math.log((2 * Math.PI * squares) / held.length) + 1) / 2 + 1 / held.length;
};
const binomial = (means) =>
  -sum(held.map(({ yb }, row) => Math.log(yb ? means[row] : 1 - means[row]))) / held.length;

test.each([
  [
    mermboost,
    "y ~ x + bbs(z, knots = 5) + k + arm + (time | id)",
    { weights: "w", offset: "off" },
    gaussian,
  ],
  [mermboost, "y ~ x + bbs(k, center = TRUE) + (1 | id)", { baselearner: "bols" }, gaussian],
  [glmermboost, "y ~ x * k + w + arm + (1 | id)", { weights: "w" }, gaussian],
  [
    glmermboost,
    "y ~ factor(w) + arm + x + (1 | id)",
    { center: false, contrasts: { arm: "contr.sum" } },
    gaussian,
  ],
  [glmermboost, "yb ~ x + k + (1 | id)", { family: "binomial", nu: 0.5 }, binomial],
])(
  "a fold is a fit from scratch with the model's options: %#",
  async (boost, formula, given, score) => {
    const options = { ...given, mstop: 30 };
    const { risk } = await (await boost(formula, rows, options)).cvrisk({ folds: [fold] });
    const alone = await boost(formula, kept, options);
    const path = alone.predict(held, { RE: false, aggregate: "cumsum", type: "response" });
    expectClose(risk, [path.map(score)], 1e-7);
  },
);

test("the negative binomial is scored by its own likelihood, with the model's theta", async () => {
  const model = await mermboost("yp ~ bols(x) + (1 | id)", rows, { family: "nBinomial", mstop: 4 });
  const alone = await mermboost(model.formula, kept, { family: model.family, mstop: 4 });
  const { theta } = model.family;
  const losses = [...alone.predict(held, { RE: false, type: "response" })].map((mean, row) => {
    let loss = theta * Math.log1p(mean / theta);
    for (let k = 0; k < held[row].yp; k++)
      loss -= Math.log(((theta + k) * mean) / ((k + 1) * (theta + mean)));
    return loss;
  });
  expectClose(
    (await model.cvrisk({ folds: [fold], grid: [4] })).mean,
    [sum(losses) / held.length],
    1e-7,
  );
});

const model = await glmermboost("y ~ x + k + (1 | id)", rows, { mstop: 10 });

test("clusters are dealt whole and evenly, the same on any threads", async () => {
  const [result, ...others] = await Promise.all(
    [1, 2, 7].map((threads) => model.cvrisk({ noOfFolds: 6, seed: 3, threads })),
  );
  const out = result.folds.weights.map((weights) => [
    ...new Set(rows.filter((_, row) => weights[row] === 0).map(({ id }) => id)),
  ]);
  expect(out.flat().sort()).toEqual(model.clusters);
  expect(out.map(({ length }) => length)).toEqual([4, 4, 3, 3, 3, 3]);
  expect([result.grid[0], codes(result)]).toEqual([1, ["SEARCH_TOO_SHORT"]]);
  for (const other of [...others, await model.cvrisk({ folds: result.folds })])
    expect(other.risk).toEqual(result.risk);
});

test("folds that cannot be used are refused, or reported", async () => {
  await expect(model.cvrisk({ noOfFolds: 21 })).rejects.toThrow(/at most the 20 clusters/);
  await expect(model.cvrisk({ noOfFolds: 2, folds: [fold] })).rejects.toThrow(/not both/);
  await expect(model.cvrisk({ folds: [fold.map((weight) => 2 * weight)] })).rejects.toThrow(
    /1 to train/,
  );
  const folds = [
    rows.map(() => 0),
    rows.map((_, row) => row % 2),
    rows.map(() => 1),
    rows.map(({ id }) => Number(id === "c001")),
  ];
  const result = await model.cvrisk({ folds });
  expect(result.failures.map((failure) => failure.fold)).toEqual([0, 2, 3]);
  expect(codes(result)).toContain("CLUSTERS_SPLIT");
});

test("a fold that loses a level still fits", async () => {
  const data = rows.map((row) => ({ ...row, arm: row.id === "c000" ? "rare" : row.arm }));
  for (const boost of [mermboost, glmermboost]) {
    const { failures, mean } = await (await boost("y ~ x + arm + (1 | id)", data)).cvrisk({
      folds: [fold],
    });
    expect([failures, mean.every(Number.isFinite)]).toEqual([[], true]);
  }
});
