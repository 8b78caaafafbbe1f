import { cv, cvLong, cvMa, fdboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { everyTerm, flat, formula, lengthen, options, pick, simulate } from "./support";

const data = simulate();
const counts = times(24, (i) => [1, 0, 2, 1][i % 4]);
const inFold = counts.flatMap((count, curve) => times(count, () => curve));
const heldOut = counts.flatMap((count, curve) => (count === 0 ? [curve] : []));
const sum = (values) => values.reduce((total, value) => total + value, 0);

test("applyFolds is a fit from scratch, judged on the curves held out", async () => {
  const Y = data.Y.with(1, data.Y[1].with(4, null));
  const curves = { ...data, Y };
  const weights = times(24, (i) => 1 + (i % 3));
  const numInt = times(18, (k) => 1 + k / 10);
  const settings = { ...options, offset: undefined, numInt };
  const model = await fdboost(everyTerm, curves, { ...settings, weights });
  const refit = await fdboost(everyTerm, pick(curves, inFold), {
    ...settings,
    weights: inFold.map((i) => weights[i]),
  });
  const predicted = refit.predict(pick(curves, heldOut));
  const risks = heldOut.map((i, row) => {
    const seen = numInt.map((weight, k) => (Y[i][k] === null ? 0 : weight));
    return (
      (weights[i] * sum(seen.map((weight, k) => weight * (Y[i][k] - predicted[row][k]) ** 2))) /
      sum(seen)
    );
  });
  const expected = sum(risks) / sum(heldOut.map((i) => weights[i]));
  const request = { folds: [counts], grid: [0, 30] };
  const { risk } = await model.applyFolds(request);
  expectClose(risk[0][1], expected);
  const riskFun = (y, f, v) => sum(y.map((value, k) => v[k] * (value - f[k]) ** 2));
  expectClose((await model.applyFolds({ ...request, riskFun })).risk, risk);
  const { values } = await model.applyFolds({ ...request, fun: (each) => each.fitted() });
  expect(values).toEqual([refit.fitted()]);
});

test("held-out responses reach nothing in a refit", async () => {
  const Y = data.Y.map((curve, i) => curve.map((y) => (counts[i] === 0 ? y + 100 : y)));
  const refit = async (curves) => {
    const model = await fdboost(formula, curves, { ...options, offset: undefined });
    return (await model.applyFolds({ folds: [counts], fun: (each) => [each.offset, each.risk()] }))
      .values;
  };
  expect(await refit({ ...data, Y })).toEqual(await refit(data));
});

test("a historical effect is extrapolated to held-out times past the refit's range", async () => {
  const long = lengthen(data);
  long.t[2 * 18 - 1] = 1.05;
  const model = await fdboost("Y ~ 1 + bhist(X, s, t, knots = 3)", long, { ...options, id: "id" });
  const { failures, mean } = await model.applyFolds({ folds: [counts] });
  expect(failures).toEqual([]);
  expect(mean.at(-1)).toBeLessThan(mean[0]);
});

test("a fold that loses a level, or holds out nothing, is reported", async () => {
  const model = await fdboost(formula, data, options);
  const folds = [data.g.map((g) => Number(g !== "c")), counts, times(24, () => 1)];
  const progress = [];
  const result = await model.applyFolds({ folds, onProgress: (step) => progress.push(step) });
  expect(result.failures.map(({ fold }) => fold)).toEqual([0, 2]);
  expect(result.failures[0].reason).toMatch(/"g" has "c"/);
  expect(result.risk).toHaveLength(1);
  expect(progress.at(-1)).toEqual({ done: 3, total: 3 });
});

test.each(["applyFolds", "cvrisk"])(
  "%s repeats on any number of threads, and can be stopped",
  async (method) => {
    const model = await fdboost(formula, data, { ...options, offset: undefined });
    const folds = cv(model, { B: 4, strata: data.g, seed: 3 });
    const one = await model[method]({ folds, threads: 1 });
    expect(one.grid).toEqual(times(30, (k) => k + 1));
    for (const threads of [2, 7])
      expect((await model[method]({ folds, threads })).risk).toEqual(one.risk);
    const controller = new AbortController();
    const running = model[method]({ folds, signal: controller.signal });
    controller.abort(new Error("enough"));
    await expect(running).rejects.toThrow("enough");
  },
);

test("cvrisk takes folds of curves or of points, and never fits a gap", async () => {
  const Y = data.Y.with(0, data.Y[0].with(3, null));
  const model = await fdboost(formula, { ...data, Y }, options);
  const ofCurves = await model.cvrisk({ folds: cv(model, { B: 3, seed: 1 }) });
  expect((await model.cvrisk({ folds: cvMa([24, 18], { B: 3, seed: 1 }) })).risk).toEqual(
    ofCurves.risk,
  );
  const { values } = await model.cvrisk({
    folds: [counts],
    fun: (refit) => flat(refit.extract("weights")),
  });
  expect(values[0].filter((weight) => weight > 0)).toHaveLength(18 * 18 - 1);
});

test("strata may label the points, if each curve has one label", () => {
  const draw = (strata) => cvMa([24, 2], { strata, B: 3, seed: 1 });
  expect(draw([...data.g, ...data.g])).toEqual(draw(data.g));
  expect(() => draw([...data.g, ...data.g.toReversed()])).toThrow(/within a curve/);
});

test("cvLong takes labels, and cvMa heeds prob and strata", () => {
  expect(cvLong(["b", "a", "b"], { type: "curves" }).weights.map((fold) => [...fold])).toEqual([
    [1, 0, 1],
    [0, 1, 0],
  ]);
  const [fold] = cvMa([24, 2], { type: "subsampling", prob: 0.25, strata: data.g, B: 1 }).weights;
  expect(
    data.g
      .filter((_, curve) => fold[curve] === 1)
      .sort()
      .join(""),
  ).toBe("aabbcc");
});

test("bad folds and conflicting options are refused", async () => {
  const model = await fdboost(formula, data, options);
  await expect(model.applyFolds({ folds: [counts.with(0, 0.5)] })).rejects.toThrow(/whole number/);
  await expect(model.applyFolds({ folds: [[1, 0]] })).rejects.toThrow(/folds\[0\] has 2 values/);
  await expect(model.applyFolds({ fun: () => 1, riskFun: () => 1 })).rejects.toThrow(
    /leave out riskFun/,
  );
  await expect(model.applyFolds({ folds: [counts], riskFun: () => "1" })).rejects.toThrow(
    /finite number/,
  );
  expect(() => cvMa([3, 2], { type: "curves", B: 2 })).toThrow(/do not apply/);
  expect(() => cvLong([0, 1], { weights: [1] })).toThrow(/weights has 1 values/);
});
