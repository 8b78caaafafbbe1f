import { cv, fdboost, gamboost, plotCoefficients, plotEffects } from "statboost";
import { expect, test } from "vitest";
import { dataOf } from "../../plot/support";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { codes, everyTerm, formula, lengthen, only, options, pick, simulate } from "./support";

const data = simulate();
const counts = times(24, (i) => [1, 0, 2, 1][i % 4]);
const inFold = counts.flatMap((count, curve) => times(count, () => curve));
const innerFolds = cv(24, { type: "kfold", B: 2, seed: 1 });
const quick = { bOuter: 4, bInner: 2, n1: 10, n2: 5, seed: 1 };

test("a refit is a model of its sample, stopped by cvrisk if the response is scalar", async () => {
  const terms = "y ~ bbs(z, knots = 3) + bsignal(X, s, knots = 3)";
  const settings = { mstop: 60, nu: 0.5 };
  const model = await fdboost(terms, data, settings);
  const refit = await fdboost(terms, pick(data, inFold), settings);
  const { mstop } = await refit.cvrisk({ folds: innerFolds });
  const result = await model.bootstrapCI({ folds: [counts], innerFolds, n1: 7 });
  expect(result.mstops).toEqual([mstop]);
  const [smooth, signal] = Object.values(result.intervals);
  const best = refit.at(mstop);
  expectClose(signal.refits[0], only(best.coef({ which: 1, n1: 7 })).values);
  expectClose(smooth.refits[0], only(best.predict(smooth.at, { which: 0 })));
  expectClose(result.offset.quantiles, [[refit.offset], [refit.offset]]);
});

test("every term has a band in the shape of its coefficients, also in long form", async () => {
  const terms = everyTerm.replace("bconcurrent(X, s", "bconcurrent(xt, t");
  const model = await fdboost(terms, lengthen(data), { ...options, id: "id", mstop: 10 });
  const { intervals, failures } = await model.bootstrapCI({ ...quick, bOuter: 2, bInner: 1 });
  expect(failures).toEqual([]);
  expect(intervals).toMatchObject(model.coef({ which: "", n1: 10, n2: 5 }));
  const shape = (values) => Array.from(values, (row) => row.length ?? Number.isFinite(row));
  for (const { values, quantiles, refits } of Object.values(intervals))
    for (const other of [...quantiles, ...refits]) expect(shape(other)).toEqual(shape(values));
});

test("a sample that lacks a category has no say in its band, and one that cannot be fitted is reported", async () => {
  const model = await fdboost("Y ~ 1 + brandomc(g, df = 1)", data, options);
  const without = data.g.map((level) => ({ a: 0, b: 2, c: 1 })[level]);
  const folds = [without, counts, counts.map(() => 0)];
  const result = await model.bootstrapCI({ folds, bInner: 2, which: 1, seed: 1 });
  const { refits, quantiles } = only(result.intervals);
  expect(refits[0].map((row) => row.every(Number.isNaN))).toEqual([true, false, false]);
  expect(quantiles.map(([first]) => first)).toEqual([refits[1][0], refits[1][0]]);
  expect(result.failures).toEqual([{ fold: 2, reason: "It has no curves." }]);
  expect(codes(result)).toContain("FOLDS_FAILED");
});

test("a seed gives one result on any threads, progress counts samples, and a signal stops it", async () => {
  const model = await fdboost(formula, data, options);
  const seen = [];
  const onProgress = ({ done, total }) => seen.push(`${done}/${total}`);
  const result = await model.bootstrapCI({ ...quick, threads: 1, onProgress });
  expect(await model.bootstrapCI({ ...quick, threads: 2 })).toEqual(result);
  expect(seen).toEqual(["1/4", "2/4", "3/4", "4/4"]);
  expect(String(result)).toContain("90% bootstrap bands, from 4 samples");
  const controller = new AbortController();
  const stopping = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(model.bootstrapCI({ ...quick, ...stopping })).rejects.toThrow(/abort/i);
});

test.each([
  [{ folds: [counts], bOuter: 2 }, /bOuter or folds/],
  [{ innerFolds, typeInner: "kfold" }, /do not apply to given innerFolds/],
  [{ innerFolds: [[1, 0]] }, /^innerFolds/],
  [{ innerFolds: [counts.map((count) => count / 2)] }, /^innerFolds.*whole/],
  [{ innerFolds, folds: [counts, counts.with(0, 2)] }, /one sum/],
  [{ typeInner: "kfold", bInner: 25 }, /bInner/],
  [{ levels: [] }, /levels/],
])("bootstrapCI refuses bad options, case %#", async (given, message) => {
  const model = await fdboost(formula, data, { ...options, mstop: 2 });
  await expect(model.bootstrapCI(given)).rejects.toThrow(message);
});

test("the plot draws the intercept's band with the offset, and a surface's limits in its colours", async () => {
  const model = await fdboost(formula, data, { ...options, offset: undefined });
  const bands = await model.bootstrapCI({ ...quick, levels: [0, 0.5, 1] });
  const [ribbon] = dataOf(plotCoefficients(model, { bands, which: "(Intercept)" }));
  const heights = (k) =>
    only(bands.intervals).refits.map((values, b) => values[k] + bands.offset.refits[b][k]);
  expectClose(
    ribbon.map(({ y, upper }) => [y, upper]),
    times(10, (k) => [Math.min(...heights(k)), Math.max(...heights(k))]),
  );
  const { concat } = plotEffects(model, { bands, which: "bbsc" });
  expect(concat.map(({ title }) => title.subtitle[0])).toEqual([
    "Estimate",
    "Lower limit",
    "Upper limit",
  ]);
  expect(new Set(concat.map(({ encoding }) => String(encoding.color.scale.domain))).size).toBe(1);

  const additive = await gamboost("y ~ z", { y: data.y, z: data.z }, { mstop: 2 });
  const foreign = await additive.confint({ B: 2, bMstop: 0 });
  await expectRefusal(() => plotEffects(model, { bands: foreign }), "BAD_OPTION", /bootstrapCI/);
});
