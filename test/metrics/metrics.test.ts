import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { internal } from "../support/internal";
import { generator, times } from "../support/random";
import reference from "./reference.json";

const { numericErrors, meanDeviance, normalisedGini } = internal("metrics/numbers.ts");
const { classMetrics } = internal("metrics/classes.ts");
const { concordance } = internal("metrics/survival.ts");
const { pinballLoss, crps, coverage } = internal("metrics/distributions.ts");
const { rocCurve, calibrationBins, weightedQuantiles } = internal("metrics/curves.ts");

const typed = (values) => Float64Array.from(values);
const columns = (table) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, typed(values)]));
const twoClasses = (codes, second, weights?) => ({
  codes: typed(codes),
  probabilities: [typed(second).map((share) => 1 - share), typed(second)],
  weights,
});

describe("the values of scikit-learn and R, with weights and ties", () => {
  test.each(reference.numbers)("$name", ({ y, prediction, weights, expected }) => {
    const rows = columns({ y, prediction, weights });
    const deviance = Object.fromEntries(
      Object.keys(expected.deviance).map((power) => [power, meanDeviance(rows, Number(power))]),
    );
    expectClose({ ...numericErrors(rows), gini: normalisedGini(rows), deviance }, expected, 1e-13);
  });

  test.each(reference.classes)("$name", ({ y, probabilities, weights, expected, roc }) => {
    const rows = { ...columns({ codes: y, weights }), probabilities: probabilities.map(typed) };
    expectClose(classMetrics(rows), expected, 1e-13);
    const { threshold, ...rates } = rocCurve(rows);
    expectClose(rates, roc, 1e-13);
  });

  test.each(reference.survival)("concordance, $name", ({ name, source, expected, ...rows }) => {
    expectClose(concordance(columns(rows)), expected.concordance, 1e-13);
  });

  test.each(reference.quantiles)("$name", ({ y, probabilities, quantiles, weights, expected }) => {
    const rows = columns({ y, weights, lower: quantiles[0], upper: quantiles[2] });
    const pinball = pinballLoss({ ...rows, probabilities, quantiles: quantiles.map(typed) });
    expectClose({ pinball, coverage: coverage(rows) }, expected, 1e-13);
  });
});

test("whole weights equal repeated rows, in any order", () => {
  const small = fc.integer({ min: 0, max: 4 });
  const row = fc.record({ y: small, score: small, weight: small });
  const all = (list, weights?) => {
    const y = typed(list.map((one) => one.y));
    const prediction = typed(list.map(({ score }) => (score + 1) / 6));
    const status = y.map((value) => value % 2);
    const rows = { y, prediction, weights };
    const { rows: _, ...bins } = calibrationBins(rows, 3);
    return [
      numericErrors(rows),
      meanDeviance(rows, 1.3),
      normalisedGini(rows),
      classMetrics(twoClasses(status, prediction, weights)),
      rocCurve(twoClasses(status, prediction, weights)),
      concordance({ time: y, status, risk: prediction, weights }),
      weightedQuantiles(y, [0, 0.3, 0.5, 1], weights),
      bins,
    ];
  };
  fc.assert(
    fc.property(fc.array(row, { maxLength: 25 }), (list) => {
      const repeated = list.flatMap((one) => times(one.weight, () => one)).reverse();
      expectClose(all(list, typed(list.map(({ weight }) => weight))), all(repeated), 1e-12);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("what is undefined is NaN, and a constant ranks nothing", () => {
  const [same, rising] = [typed([0.1, 0.1, 0.1]), typed([0, 1, 2])];
  expect(numericErrors({ y: same, prediction: rising }).r2).toBeNaN();
  expect(normalisedGini({ y: same, prediction: rising })).toBeNaN();
  expect(normalisedGini({ y: rising, prediction: same })).toBe(0);
  expect(meanDeviance({ y: rising, prediction: same }, 2)).toBeNaN();
  expect(meanDeviance({ y: same, prediction: rising }, 1)).toBeNaN();
  expect(concordance({ time: rising, status: typed([0, 0, 1]), risk: rising })).toBeNaN();
  expect(classMetrics(twoClasses([1, 1, 1], same))).toMatchObject({ auc: NaN, accuracy: 0 });
  expect(classMetrics(twoClasses([1, 0, 1], same)).auc).toBe(0.5);
});

test("an incomplete row is refused unless its weight is 0", () => {
  const rows = columns({ y: [1, 2, 3], prediction: [1, NaN, 3] });
  expect(() => numericErrors(rows)).toThrow(/Row 1/);
  expect(numericErrors({ ...rows, weights: typed([1, 0, 1]) }).rmse).toBe(0);
});

test("the CRPS of a uniform law is that of its formula", () => {
  const quantiles = (probabilities) => probabilities.map((probability) => typed([probability]));
  for (const y of [0, 0.3, 0.5]) {
    expectClose(crps({ y: typed([y]) }, quantiles), y * y - y + 1 / 3, 1e-4);
  }
});

test("a long ROC curve is thinned and keeps its area; calibration bins have equal weight", () => {
  const { uniform } = generator(1);
  const prediction = typed(times(20_000, uniform));
  const y = prediction.map((share) => Number(uniform() < share));
  const rows = twoClasses(
    y,
    prediction.map((share) => Math.max(share, 0.4)),
  );
  const { falsePositiveRate: x, truePositiveRate: height } = rocCurve(rows);
  expect(x.length).toBeLessThanOrEqual(200);
  expect([x[0], height[0], x.at(-1), height.at(-1)]).toEqual([0, 0, 1, 1]);
  const area = x.reduce(
    (sum, _, k) => (k ? sum + ((x[k] - x[k - 1]) * (height[k] + height[k - 1])) / 2 : 0),
    0,
  );
  expectClose(area, classMetrics(rows).auc, 1e-3);

  const bins = calibrationBins({ y, prediction });
  expect([...bins.rows]).toEqual(times(10, () => 2000));
  expectClose(bins.observed, bins.predicted, 0.04);
});
