import fc from "fast-check";
import { lincdeBoost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { rowsOf, simulate, sum } from "./support";

const data = simulate(600);
const fresh = simulate(1500, 2);
const few = rowsOf(fresh, [0, 1, 2]);
const model = await lincdeBoost("y ~ a + b + g", data, { depth: 2, df: 7 });
const centred = await lincdeBoost("y ~ a + b + g", data, { centering: true, ntree: 40, seed: 1 });
const linear = await lincdeBoost("y ~ a + b + g", data, {
  centering: true,
  centeringMethod: "linearRegression",
});

test("the cdf inverts the quantiles, on any bins", () => {
  const edges = fc.uniqueArray(fc.integer({ min: -20, max: 25 }), { minLength: 2 });
  const probability = fc.double({ min: 0, max: 1, noNaN: true });
  const property = fc.property(edges, probability, fc.boolean(), (tenths, p, centering) => {
    const fitted = centering ? centred : model;
    const splitPointYTest = tenths.sort((a, b) => a - b).map((tenth) => tenth / 10);
    const y = fitted.quantiles(few, p, { splitPointYTest }).map(([quantile]) => quantile);
    expectClose(fitted.predict(few, { type: "cdf", y, splitPointYTest }), [p, p, p], 1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  ["plain", model],
  ["centred", centred],
])("moments and draws are those of the %s quantile function", (_, fitted) => {
  const [quantiles] = fitted.quantiles(
    few,
    times(20000, (k) => (k + 0.5) / 20000),
  );
  const mean = sum(quantiles) / 20000;
  expectClose(fitted.predict(few, { type: "mean" })[0], mean, 1e-4);
  const variance = sum(quantiles.map((q) => (q - mean) ** 2)) / 20000;
  expectClose(fitted.predict(few, { type: "variance" })[0], variance, 1e-3);
  const [draws] = fitted.sample(few, { count: 20000, seed: 5 });
  for (const k of [2000, 10000, 17000])
    expectClose(draws.filter((draw) => draw <= quantiles[k]).length / 20000, k / 20000, 0.012);
  expect(fitted.sample(few, { count: 20000, seed: 5 })[0]).toEqual(draws);
  expect(fitted.sample(few, { seed: 6 })[0][0]).not.toBe(draws[0]);
});

test("intervals cover new responses about as often as they say", async () => {
  const model = await lincdeBoost("y ~ .", simulate(3000), { depth: 3, df: 8, shrinkage: 0.3 });
  const { lower, upper } = model.intervals(fresh, { level: 0.8 });
  const covered = fresh.y.filter((y, i) => y >= lower[i] && y <= upper[i]).length / 1500;
  expectClose(covered, 0.8, 0.04);
  expectClose([lower[0], upper[0]], model.quantiles(few, [0.1, 0.9])[0]);
});

test("unequal bins weigh by their widths", () => {
  const even = times(81, (k) => -3 + k / 10);
  const uneven = [...even.slice(0, 35), ...times(231, (k) => 0.5 + k / 50)];
  const [coarse, fine] = [even, uneven].map((splitPointYTest) =>
    model.predict(few, { type: "cdf", y: 0.5, splitPointYTest }),
  );
  expectClose(fine, coarse, 0.005);
});

test("beyond the range the cdf is 0 or 1, and a density is flagged", () => {
  const y = [-50, 0, 50];
  const [below, , above] = model.predict(few, { type: "cdf", y });
  expect([below, above]).toEqual([0, 1]);
  const warnings = [];
  const [density] = model.predict(few, { y, onWarning: (warning) => warnings.push(warning) });
  expect(density).toBe(model.predict(few, { y: model.splitMidPointY[0] })[0]);
  expect(warnings).toEqual([{ code: "EXTRAPOLATION", message: expect.stringMatching(/^2 of 3/) }]);
});

test.each([
  ["plain", model],
  ["forest", centred],
  ["linear", linear],
])("missing values and unseen categories keep their rows (%s)", (_, fitted) => {
  const gaps = { ...few, g: few.g.with(1, null), y: few.y.with(2, null) };
  expect([...fitted.predict(gaps)]).toEqual([fitted.predict(few)[0], Number.NaN, Number.NaN]);
  const onWarning = ({ code }) => heard.push(code);
  const heard = [];
  const first = fitted.predict(few, { type: "logDensity" })[0];
  expectClose(fitted.logLikelihood(gaps, { onWarning }), first);
  expectClose(fitted.logLikelihoodHistory(gaps).at(-1), first);
  expect(heard).toEqual(["ROWS_DROPPED"]);

  const novel = [{ a: 0.5, b: 0.5, g: "z" }];
  expect(() => fitted.quantiles(novel, 0.5)).toThrow(/"g" has "z"/);
  expect(fitted.quantiles(novel, 0.5, { unseenLevels: "missing" })[0][0]).toBeNaN();
  expectClose(fitted.quantiles(novel, 0.5, { unseenLevels: "zero" })[0][0], 0.5, 0.3);
  expect(fitted.predict([], { type: "mean" })).toHaveLength(0);
  expect(fitted.quantiles([], 0.5)).toEqual([]);
});

test("the training rows predict as they do when given again", () => {
  expect(model.predict()).toEqual(model.predict(data));
  expect(linear.predict()).toEqual(linear.predict(data));
});

test("a transformed response and covariates are computed from new data", async () => {
  const fitted = await lincdeBoost("exp(y) ~ log(a)", data, { nTrees: 3 });
  expect(fitted.predict(few)).toEqual(fitted.predict({ a: few.a }, { y: few.y.map(Math.exp) }));
  expect(() => fitted.predict([[1]], { y: 1 })).toThrow(/matrix/);
});

test("bad questions are refused", () => {
  expect(() => model.predict(few, { y: [1] })).toThrow(/1 values, but there are 3/);
  expect(() => model.predict(few, { y: 1, type: "mean" })).toThrow(/does not apply/);
  expect(() => model.predict(few, { splitPointYTest: [1, 0] })).toThrow(/splitPointYTest\[1\]/);
  expect(() => model.quantiles(few, [1.5])).toThrow(/probs\[0\]/);
  expect(() => model.logLikelihood([])).toThrow(/no row/);
  expect(() => model.sample(fresh, { count: 2e9 })).toThrow(
    expect.objectContaining({ code: "TOO_LARGE" }),
  );
});
