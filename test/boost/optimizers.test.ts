import { cv, gamboost, glmboost, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const { uniform, normal, pick, poisson } = generator(5);
const data = times(240, () => {
  const [x, z, g] = [uniform(), uniform(), pick(["a", "b", "c"])];
  const mean = Math.sin(5 * x) + z + (g === "a" ? 0.5 : 0);
  return { x, z, g, y: mean + normal() / 2, n: poisson(Math.exp(mean)), k: +(mean + normal() > 1) };
});
const terms = "bbs(x, knots = 6) + bols(z) + bols(g)";
const idxOob = times(60, (k) => 4 * k);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const addUp = (arrays) => arrays[0].map((_, j) => sum(arrays.map((values) => values[j])));

const optimizers = [
  { name: "coordinateDescentLineSearch" },
  { name: "cosineAnnealing", annealIterMax: 30, nuMax: 1 },
  { name: "agbm" },
  { name: "agbm", accIters: 12, momentum: 0.3 },
  { name: "agbm", momentum: 0 },
  { name: "hcwb", patience: 2, epsForBreak: 0.05 },
];

describe.each(optimizers)("the optimizer %o", (optimizer) => {
  const fitted = (mstop) => gamboost(`y ~ ${terms}`, data, { optimizer, idxOob, mstop });

  test("predicts what it fitted, at every iteration", async () => {
    const model = await fitted(40);
    const path = model.predict(data, { aggregate: "cumsum" });
    const coefficients = model.coef({ aggregate: "cumsum" });
    for (const m of [1, 2, 3, 12, 13, 40]) {
      const view = model.at(m);
      const f = view.predict(data);
      expectClose(sum(idxOob.map((row) => (data[row].y - f[row]) ** 2)), model.risk()[m]);
      expectClose(path[m - 1], f);
      for (const [name, values] of Object.entries(view.coef()))
        expectClose(coefficients[name][m - 1], values);
    }
    const changes = addUp(model.predict(data, { aggregate: "none" }));
    expectClose(
      changes.map((change) => change + model.offset),
      model.fitted(),
    );
    for (const [name, steps] of Object.entries(model.coef({ aggregate: "none" })))
      expectClose(addUp(steps), model.coef()[name]);
    const parts = addUp(Object.values(model.predict(data, { which: [0, 1, 2] })));
    expectClose(parts, changes);
  });

  test.each([
    ["y", "gaussian"],
    ["n", "nBinomial"],
    ["k", "binomial"],
  ])("is extended, saved and resumed bit for bit: %s, %s", async (response, family) => {
    const options = { optimizer, idxOob, family, nu: 0.05 };
    const straight = await gamboost(`${response} ~ ${terms}`, data, { ...options, mstop: 40 });
    const short = await gamboost(`${response} ~ ${terms}`, data, { ...options, mstop: 2 });
    const loaded = loadModel(JSON.stringify(straight.at(9)), { data });
    for (const model of [short, loaded]) {
      await model.setMstop(20);
      await model.setMstop(40);
      expect(model.fitted()).toEqual(straight.fitted());
      expect(model.risk()).toEqual(straight.risk());
    }
  });

  test("is resampled with the same optimizer, on any number of threads", async () => {
    const model = await fitted(25);
    const folds = cv(model, { type: "kfold", B: 3, seed: 1 });
    const [one, ...others] = await Promise.all(
      [1, 2, 7].map((threads) => model.cvrisk({ folds, threads })),
    );
    for (const other of others) expect(other.risk).toEqual(one.risk);
    const { optimizer: used } = model.serialize().fit;
    const same =
      optimizer.name === "hcwb" ? { name: "agbm", accIters: used.iterations } : optimizer;
    const weights = folds.weights[0];
    const alone = await gamboost(`y ~ ${terms}`, data, { optimizer: same, weights, mstop: 25 });
    const held = times(data.length, (row) => row).filter((row) => !weights[row] && row % 4 !== 0);
    const f = alone.fitted();
    expectClose(one.risk[0][25], sum(held.map((row) => (data[row].y - f[row]) ** 2)) / held.length);
  });

  test("gives glmboost coefficients that reproduce its predictions", async () => {
    const model = await glmboost("y ~ x + z", data, { optimizer, idxOob, mstop: 30 });
    const { x = 0, z = 0, "(Intercept)": constant } = model.coef({ off2int: true });
    expectClose(
      data.map((row) => constant + x * row.x + z * row.z),
      model.fitted(),
    );
  });
});

test("a line search finds the least risk along the step", async () => {
  const options = { family: "poisson", optimizer: "coordinateDescentLineSearch", mstop: 1, nu: 1 };
  const model = await gamboost(`n ~ ${terms}`, data, options);
  const [step] = model.predict(null, { aggregate: "none" });
  expectClose(sum(model.residuals().map((gradient, row) => gradient * step[row])), 0, 1e-8);
});

test("the hat matrix follows annealing, and is refused where the fit is not that recursion", async () => {
  const constant = { name: "cosineAnnealing", nuMin: 0.5, nuMax: 0.5 };
  const annealed = await gamboost(`y ~ ${terms}`, data, { optimizer: constant, nu: 0.2 });
  expectClose(annealed.AIC().df, (await gamboost(`y ~ ${terms}`, data)).AIC().df);
  for (const optimizer of ["agbm", "coordinateDescentLineSearch"]) {
    const model = await gamboost(`y ~ ${terms}`, data, { optimizer, mstop: 5 });
    expect(() => model.hatvalues()).toThrow(/hat matrix is not defined/);
    expect(() => model.AIC()).toThrow(expect.objectContaining({ code: "UNSUPPORTED" }));
  }
});

describe("validation rows", () => {
  test("are rows of weight 0 with an out-of-bag risk", async () => {
    const weights = times(data.length, (row) => +(row % 4 !== 0));
    const byWeight = await gamboost(`y ~ ${terms}`, data, { weights, risk: "oobag" });
    expect((await gamboost(`y ~ ${terms}`, data, { idxOob })).risk()).toEqual(byWeight.risk());
  });

  test("are drawn by the seed", async () => {
    const drawn = async (seed) =>
      (await glmboost("y ~ x", data, { oobFraction: 0.25, seed })).extract("weights");
    expect(sum(await drawn(1))).toBe(180);
    expect(await drawn(1)).toEqual(await drawn(1));
    expect(await drawn(1)).not.toEqual(await drawn(2));
  });

  test("stop the fit at the first run of idle iterations", async () => {
    const stopArgs = { epsForBreak: 0.002, patience: 3 };
    const model = await gamboost(`y ~ ${terms}`, data, {
      idxOob,
      earlyStop: true,
      stopArgs,
      mstop: 900,
    });
    const risk = model.risk();
    const idle = (m) => m >= 2 && (risk[m - 1] - risk[m]) / risk[m - 1] <= 0.002;
    expect(risk.findIndex((_, m) => idle(m) && idle(m - 1) && idle(m - 2))).toBe(model.mstop);
  });
});

describe("binning", () => {
  const many = times(1000, () => ({ x: uniform(), z: uniform() })).map((row) => ({
    ...row,
    y: Math.sin(5 * row.x) + row.z + normal(),
  }));
  const rounded = (name) => {
    const values = many.map((row) => row[name]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return values.map((x) => low + (Math.round(((x - low) / (high - low)) * 9) * (high - low)) / 9);
  };

  test.each(["gaussian", "expectReg"])("trains on the rounded columns: %s", async (family) => {
    const formula = "y ~ bbs(x, knots = 5) + bols(z)";
    const binned = await gamboost(formula, many, { family, binRoot: 3 });
    const byHand = { x: rounded("x"), z: rounded("z"), y: many.map(({ y }) => y) };
    const plain = await gamboost(formula, byHand, { family });
    expectClose(binned.fitted(), plain.fitted());
    expectClose(binned.predict(many), plain.predict(many));
    const loaded = await loadModel(JSON.stringify(binned), { data: many }).setMstop(120);
    expect(loaded.fitted()).toEqual((await binned.setMstop(120)).fitted());
  });
});

test.each([
  [{ optimizer: "agmb" }, /Did you mean "agbm"/],
  [{ optimizer: { name: "agbm", momentom: 1 } }, /Did you mean "momentum"/],
  [{ optimizer: { name: "cosineAnnealing", nuMin: 0.5 } }, /at most nuMax/],
  [{ optimizer: "hcwb" }, /needs validation rows/],
  [{ earlyStop: true }, /needs validation rows/],
  [{ idxOob, stopArgs: { patience: 2 } }, /needs earlyStop/],
  [{ idxOob: [1, 1] }, /twice/],
  [{ idxOob: [240] }, /from 0 to 239/],
  [{ oobFraction: 0.001 }, /no row/],
  [{ binRoot: 9 }, /fewer than 2 bins/],
])("refuses %o", async (options, message) => {
  await expect(gamboost(`y ~ ${terms}`, data, options)).rejects.toThrow(message);
});

test.each([
  ["g ~ bbs(y, knots = 4) + bols(z)", "multinomial"],
  ['y ~ bmono(x, knots = 4, constraint = "decreasing") + bbs(z, by = k, knots = 4)', "gaussian"],
])("momentum, validation rows and binning join %s", async (formula, family) => {
  const options = { family, optimizer: "agbm", idxOob, binRoot: 2.5, mstop: 20 };
  const model = await gamboost(formula, data, options);
  const loaded = await loadModel(JSON.stringify(model.at(7)), { data }).setMstop(20);
  expect([loaded.fitted(), loaded.idxOob]).toEqual([model.fitted(), idxOob]);
  expect(model.risk()[model.bestIteration]).toBe(Math.min(...model.risk()));
  expect(model.bestIteration).toBeGreaterThan(0);
});
