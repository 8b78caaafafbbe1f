import { cv, factor, glmboost, lincdeBoost } from "statboost";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { codes, dot, failure, rowsOf, simulate, sum } from "./support";

const data = simulate(400);
const fresh = simulate(300, 2);

test("results are the same bits on any number of threads", async () => {
  const large = simulate(9000);
  const run = async (threads) => {
    const options = { depth: 3, nTrees: 4, subsample: 0.95, seed: 3, threads };
    const forest = { centering: true, ntree: 34, nodesize: 1500 };
    const model = await lincdeBoost("y ~ .", large, { ...options, ...forest });
    const { risk } = await model.cvrisk({ folds: cv(model, { B: 2, seed: 1 }), threads });
    return JSON.stringify([model, risk]);
  };
  const [one, two, seven] = await Promise.all([1, 2, 7].map(run));
  expect(two === one && seven === one).toBe(true);
});

test("a seed fixes the subsamples", async () => {
  const fitWith = async (seed) =>
    (await lincdeBoost("y ~ .", data, { subsample: 0.5, nTrees: 3, seed })).trees;
  expect(await fitWith(1)).toEqual(await fitWith(1));
  expect(await fitWith(1)).not.toEqual(await fitWith(2));
  expect((await fitWith(1))[0][0].size).toBe(200);
});

test("a matrix is named X1, X2 and matched by position", async () => {
  const matrix = ({ a, b }) => a.map((value, i) => [value, b[i]]);
  const model = await lincdeBoost({ x: matrix(data), y: data.y }, { nTrees: 5 });
  const named = await lincdeBoost("y ~ a + b", data, { nTrees: 5 });
  expect(model.variableNames()).toEqual(["X1", "X2"]);
  expect(model.predict(matrix(fresh), { y: fresh.y })).toEqual(named.predict(fresh));
  expect(named.predict(matrix(fresh), { y: fresh.y })).toEqual(named.predict(fresh));
  expect(() => model.predict([[1, 2, 3]], { y: 0 })).toThrow(/3 columns/);
  expect(() => model.predict(matrix(fresh))).toThrow(/option y/);
});

test("without covariates, depth or a significant split the density is marginal", async () => {
  const marginal = await lincdeBoost({ y: data.y });
  const flat = await lincdeBoost("y ~ a", data, { depth: 0 });
  const noise = await lincdeBoost("y ~ c", data, { alpha: 1e-6 });
  for (const model of [flat, noise, await lincdeBoost("y ~ 1", data)]) {
    expect(model.marginalBeta).toEqual(marginal.marginalBeta);
    expect(model.predict(fresh)).toEqual(marginal.predict(null, { y: fresh.y }));
    expect(model.logLikelihoodHistory(fresh)).toHaveLength(0);
    expect(String(model)).toContain("marginal");
  }
  expect(codes(noise)).toEqual(["NO_SPLIT"]);
  expect(noise.summary().importance).toEqual([{ name: "c", relInf: 0 }]);
  expect(marginal.quantiles({}, 0.5)).toHaveLength(1);
  await expect(noise.cvrisk()).rejects.toMatchObject(failure("BAD_OPTION", /grid/));
});

test("a view of the first trees equals a shorter fit", async () => {
  const model = await lincdeBoost("y ~ .", data, { nTrees: 9, seed: 1 });
  for (const nTrees of [0, 4]) {
    const shorter = await lincdeBoost("y ~ .", data, { nTrees, seed: 1 });
    expect(model.at(nTrees).serialize()).toEqual(shorter.serialize());
  }
  expect(model.nTrees).toBe(9);
  expectClose(model.summary().logLikelihood, model.logLikelihood());
  expect(() => model.at(10)).toThrow(/at most 9/);
});

test("cvrisk finds where more trees begin to harm", async () => {
  const options = { depth: 4, df: 8, shrinkage: 0.5, alpha: 1, nTrees: 30 };
  const model = await lincdeBoost("y ~ .", data, options);
  const risk = await model.cvrisk({ seed: 1 });
  expect(risk).toMatchObject({ type: "kfold", warnings: [] });
  expect(model.at(risk.mstop).logLikelihood(fresh)).toBeGreaterThan(model.logLikelihood(fresh));
  const broken = await model.cvrisk({ folds: [data.y.map(() => 1), data.y.map((_, i) => i % 2)] });
  expect(broken.failures).toEqual([{ fold: 0, reason: "It holds out no row." }]);
});

describe("awkward data", () => {
  test.each(["nsTransform", "Gaussian"])(
    "the units do not matter to the basis %s",
    async (basis) => {
      const fitWith = (table) => lincdeBoost("y ~ a + b", table, { basis, nTrees: 10, depth: 2 });
      const expected = (await fitWith(data)).predict(null, { type: "cdf" });
      for (const move of [(v) => v * 1e-9, (v) => 1.7e12 + v * 1e5]) {
        const moved = await fitWith({ ...data, a: data.a.map(move), y: data.y.map(move) });
        expectClose(moved.predict(null, { type: "cdf" }), expected, 1e-6);
      }
    },
  );

  test("constant and repeated columns are never split, and whole numbers go left at a cut", async () => {
    const steps = data.a.map((a) => Math.floor(a * 30));
    const table = { y: data.y, steps, same: steps, flat: steps.map(() => 1) };
    const model = await lincdeBoost("y ~ steps + same + flat", table, { nTrees: 5 });
    expect(model.importanceScore).toMatchObject({ same: 0, flat: 0 });
    expect(codes(model)).toEqual(["NO_CANDIDATES"]);
    const [[root, left]] = model.trees;
    expect(Number.isInteger(root.cut)).toBe(true);
    expect(left.size).toBe(steps.filter((v) => v <= root.cut).length);
    const mean = (v) => model.at(1).predict([{ steps: v, same: 0, flat: 1 }], { type: "mean" });
    expect(mean(root.cut)).toEqual(mean(root.cut - 0.5));
  });

  test.each([
    ["a far outlier", { y: simulate(3000).y.with(0, 1e6), a: simulate(3000).a }, {}],
    ["a two-valued response", { ...data, y: data.y.map((y) => +(y > 0.5)) }, {}],
    ["no ridge in small leaves", data, { df: null, terminalSize: 3, depth: 8, alpha: 1 }],
    ["more splines than bins", data, { numberBin: 3, df: null }],
    ["one spline", data, { splineDf: 1 }],
    ["df 0", data, { df: 0 }],
    ["two rows", rowsOf(data, [0, 1]), {}],
    ["a basis with dependent columns", data, { basis: (y) => Array.from(y, (v) => [1, v, 2 * v]) }],
  ])("%s gives proper densities", async (_, table, options) => {
    const model = await lincdeBoost("y ~ .", table, { nTrees: 15, seed: 1, ...options });
    expectClose(model.cellProb().cellProb.map(sum), Array(model.rows).fill(1));
    expect(Number.isFinite(model.logLikelihood())).toBe(true);
    expectClose(model.summary().logLikelihood, model.logLikelihood(), 1e-6);
  });

  test("a fit that runs away says so", async () => {
    const options = {
      df: null,
      shrinkage: 1,
      depth: 4,
      subsample: 0.5,
      alpha: 1,
      nTrees: 5,
      seed: 1,
    };
    expect(codes(await lincdeBoost("y ~ .", data, options))).toEqual(["NO_RIDGE", "RISK_ROSE"]);
  });

  test("rows with missing values are dropped, and leave their subsamples", async () => {
    const subsamples = times(2, () => times(300, (i) => i));
    const gaps = { ...data, a: data.a.with(0, null), y: data.y.with(1, undefined) };
    const model = await lincdeBoost("y ~ a", gaps, { nTrees: 2, subsamples });
    const rest = await lincdeBoost(
      "y ~ a",
      rowsOf(
        data,
        times(398, (i) => i + 2),
      ),
      { nTrees: 2, subsamples: times(2, () => times(298, (i) => i)) },
    );
    expect(codes(model)).toEqual(["ROWS_DROPPED"]);
    expect(model.trees).toEqual(rest.trees);
  });

  test("ordered categories are cut in their order", async () => {
    const g = factor(data.g, { ordered: true });
    const model = await lincdeBoost("y ~ g", { ...data, g }, { nTrees: 6 });
    expect(model.nTrees).toBe(6);
    for (const [{ levels }] of model.trees)
      expect([...levels.left, ...levels.right].join("")).toBe("pqrs");
  });
});

describe("centering", () => {
  const shifted = (table) => ({ ...table, y: table.y.map((y, i) => y + 20 * table.c[i]) });
  const [train, unseen] = [shifted(data), shifted(fresh)];

  test("least squares leaves residuals orthogonal to numbers and levels", async () => {
    const table = { ...train, twice: train.c.map((c) => 2 * c), flat: train.c.map(() => 0.1) };
    const model = await lincdeBoost("y ~ .", table, {
      centering: true,
      centeringMethod: "linearRegression",
    });
    const residuals = model.centeringModel.predict(table).map((mean, i) => train.y[i] - mean);
    const levels = [..."pqrs"].map((level) => train.g.map((g) => +(g === level)));
    expectClose(
      [train.a, train.c, ...levels].map((x) => dot(x, residuals)),
      Array(6).fill(0),
      1e-9,
    );
    expectClose(sum(model.summary().importance.map(({ relInf }) => relInf)), 100);
  });

  test("a forest's residuals are out of bag, and it helps where the support moves", async () => {
    const model = await lincdeBoost("y ~ .", train, {
      centering: true,
      ntree: 60,
      mtry: 3,
      seed: 1,
    });
    const error = (means, { y }) => sum(y.map((value, i) => (value - means[i]) ** 2)) / y.length;
    const held = error(model.centeringModel.predict(unseen), unseen);
    expect(Math.abs(error(model.cellProb().centres, train) / held - 1)).toBeLessThan(0.25);
    expect(error(model.centeringModel.predict(train), train)).toBeLessThan(held / 2);
    expect(model.centeringMethod).toBe("randomForest");
    expect(model.summary().importance[0].name).toBe("c");
    const plain = await lincdeBoost("y ~ .", train);
    expect(model.logLikelihood(unseen)).toBeGreaterThan(plain.logLikelihood(unseen));
  });

  test("a forest splits no node of nodesize rows", async () => {
    const model = await lincdeBoost("y ~ c", train, {
      centering: true,
      ntree: 40,
      nodesize: 400,
      seed: 1,
    });
    expect(new Set(model.centeringModel.predict(unseen)).size).toBe(1);
  });

  test("a user's mean shifts the density of its residuals", async () => {
    const centeringMethod = (y, x) => glmboost("y ~ .", { ...x, y });
    const model = await lincdeBoost("y ~ .", train, { centering: true, centeringMethod });
    const means = model.centeringModel.predict(unseen);
    const alone = await lincdeBoost(
      "y ~ .",
      { ...train, y: model.centeringModel.predict(train).map((mean, i) => train.y[i] - mean) },
      { minY: model.cellProb().edges[0], maxY: model.cellProb().edges[40] },
    );
    expectClose(
      model.predict(unseen, { type: "mean" }),
      alone.predict(unseen, { type: "mean" }).map((mean, i) => mean + means[i]),
    );
    expect(model.centeringMethod).toBe(centeringMethod);
    expect(model.summary().importance[0].location).toBeUndefined();
  });
});

describe("running", () => {
  test("inputs are copied before the call returns", async () => {
    const table = { a: Float64Array.from(data.a), y: Float64Array.from(data.y) };
    const options = { centering: true, centeringMethod: "linearRegression", nTrees: 3 };
    const pending = lincdeBoost("y ~ a", table, options);
    table.a.fill(0);
    table.y.fill(0);
    expect((await pending).trees).toEqual((await lincdeBoost("y ~ a", data, options)).trees);
  });

  test("a fit reports progress and can be cancelled", async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort("enough") };
    await expect(lincdeBoost("y ~ .", data, { ...options, nTrees: 1e5, alpha: 1 })).rejects.toBe(
      "enough",
    );
  });

  test("only verbose prints, every 10 trees", async () => {
    const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    await lincdeBoost("y ~ .", data, { nTrees: 25 });
    await lincdeBoost("y ~ .", data, { nTrees: 25, verbose: true });
    const lines = write.mock.calls.map(([line]) => line.slice(0, 10));
    write.mockRestore();
    expect(lines).toEqual(["[10 trees]", "[20 trees]"]);
  });
});

describe("bad input", () => {
  const centred = (centeringMethod) => ({ centering: true, centeringMethod });

  test.each([
    [{ ntrees: 5 }, /Did you mean "nTrees"/],
    [{ splitPoint: 2 }, /splitPoint/],
    [{ splitPoint: [5] }, /each of the 2 covariates/],
    [{ splitPoint: [5, [0, 1, 1]] }, /splitPoint\[1\]\[2\]/],
    [{ penalty: [1, 2] }, /each of the 10/],
    [{ penalty: [1, 2], basis: "Gaussian" }, /needs a ridge/],
    [{ subsample: 0.25 }, /over 100/],
    [{ subsamples: [[0, 1]] }, /nTrees is 100/],
    [{ subsamples: [[0, 400]], nTrees: 1 }, /below 400/],
    [{ minY: 1, maxY: 0 }, /maxY/],
    [{ nodesize: 3 }, /nodesize applies/],
    [{ centering: true, mtry: 3 }, /mtry/],
    [{ centering: true, ntree: 1 }, /Raise ntree/],
    [centred(() => 1), /predict method/],
    [centred(() => ({ predict: ({ a }) => a.map(() => Number.NaN) })), /NaN for row 0/],
    [{ basis: (y) => y }, /basis must return/],
    [{ basis: (y) => Array.from(y, (v) => [Math.log(v)]) }, /finite/],
    [{ prior: () => [1] }, /each of the 400 rows/],
    [{ prior: (_, y) => y }, /prior returned -/],
    [{ prior: (_, y) => y.fill(0) }, /row 0 is 0/],
  ])("%o is refused", async (options, message) => {
    await expect(lincdeBoost("y ~ a + b", data, options)).rejects.toMatchObject(
      failure("BAD_OPTION", message),
    );
  });

  test.each([
    ["g ~ a", data, {}, "BAD_RESPONSE", /text/],
    ["y ~ a", { ...data, y: data.y.map(() => 2) }, {}, "BAD_RESPONSE", /always 2/],
    ["y ~ a", { ...data, y: data.y.map((y) => y * 1e300) }, {}, "BAD_RESPONSE", /Rescale/],
    ["y ~ a", { ...data, y: data.a }, centred("linearRegression"), "BAD_RESPONSE", /exactly/],
    ["y ~ a", { ...data, a: data.a.with(3, Infinity) }, {}, "BAD_DATA", /row 3/],
    ["y ~ a + offset(b)", data, {}, "BAD_FORMULA", /offset/],
    ["y ~ 1", data, { centering: true }, "BAD_OPTION", /covariates/],
  ])("%s is refused for its data (%#)", async (formula, table, options, code, message) => {
    await expect(lincdeBoost(formula, table, options)).rejects.toMatchObject(
      failure(code, message),
    );
  });

  test("an unused option and a prior that rules out rows earn warnings", async () => {
    const { uniform } = generator(1);
    const positive = (_, y) => y.map((v) => +(v > 0));
    const fitWith = (options) => lincdeBoost({ y: times(50, () => uniform() - 0.2) }, options);
    expect(codes(await fitWith({ basis: "Gaussian", splineDf: 4 }))).toEqual(["OPTION_UNUSED"]);
    expect(codes(await fitWith({ centeringMethod: "randomForest" }))).toEqual(["OPTION_UNUSED"]);
    expect(codes(await fitWith({ prior: positive }))).toEqual(["PRIOR_EXCLUDES_ROWS"]);
  });
});
