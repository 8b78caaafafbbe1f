import fc from "fast-check";
import { cv, gamboost, glmboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const data = sample();
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe("cv", () => {
  const sizes = fc.record({
    rows: fc.integer({ min: 10, max: 200 }),
    B: fc.integer({ min: 2, max: 10 }),
    seed: fc.nat(),
  });

  test("k-fold holds each row out once, and the remainder in the last fold", () =>
    fc.assert(
      fc.property(sizes, ({ rows, B, seed }) => {
        const { weights } = cv(rows, { type: "kfold", B, seed });
        expect(times(rows, (row) => sum(weights.map((fold) => fold[row])))).toEqual(
          times(rows, () => B - 1),
        );
        expect(weights.slice(0, -1).map((fold) => rows - sum(fold))).toEqual(
          times(B - 1, () => Math.floor(rows / B)),
        );
      }),
      { seed: 1, numRuns: 30 },
    ));

  test("samples keep the size of each stratum", () =>
    fc.assert(
      fc.property(sizes, ({ rows, B, seed }) => {
        const strata = times(rows, (row) => (row < 7 ? "few" : "many"));
        const counts = (options) =>
          cv(rows, { B, seed, strata, ...options }).weights.map((fold) => [
            sum(fold.slice(0, 7)),
            sum(fold),
          ]);
        expect(counts({})).toEqual(times(B, () => [7, rows]));
        expect(counts({ type: "subsampling", prob: 0.75 })).toEqual(
          times(B, () => [5, 5 + Math.floor(0.75 * (rows - 7))]),
        );
      }),
      { seed: 1, numRuns: 30 },
    ));

  test("the bootstrap draws in proportion to the weights", () => {
    const { weights } = cv([0, 1, 3, 0], { B: 4000, seed: 1 });
    expectClose(
      times(4, (row) => sum(weights.map((fold) => fold[row])) / 16_000),
      [0, 0.25, 0.75, 0],
      0.015,
    );
  });

  test("a seed fixes the folds, and none varies them", () => {
    expect(cv(50, { seed: 3 })).toEqual(cv(50, { seed: 3 }));
    expect(cv(50)).not.toEqual(cv(50));
  });

  test.each([
    [{ type: "kfold", B: 51 }, /from 2 to the 50 rows/],
    [{ prob: 0.3 }, /subsampling/],
    [{ strata: [1, 2] }, /strata has 2 values/],
    [{ type: "loo" }, /one of/],
  ])("%j is refused", (options, message) =>
    expectRefusal(() => cv(50, options), "BAD_OPTION", message),
  );
});

describe("cvrisk", () => {
  test("equals a fit with the fold as its weights, and may look past mstop", async () => {
    const model = await gamboost("count ~ x + bols(g)", data, { family: "nBinomial", mstop: 5 });
    const folds = cv(model, { B: 2, seed: 1 });
    const { risk } = await model.cvrisk({ folds, grid: [20, 0, 7] });
    const weights = folds.weights[1];
    const direct = (
      await gamboost("count ~ x + bols(g)", data, {
        family: "nBinomial",
        mstop: 20,
        weights,
        risk: "oobag",
      })
    ).risk();
    const heldOut = weights.filter((weight) => weight === 0).length;
    expectClose(
      risk[1],
      [20, 0, 7].map((m) => direct[m] / heldOut),
    );
  });

  test("says when the search was too short", async () => {
    const result = await (await gamboost("y ~ x + z", data, { mstop: 3 })).cvrisk({ seed: 1 });
    expect(codesOf(result)).toEqual(["SEARCH_TOO_SHORT"]);
    expect(String(result)).toMatch(/25 bootstrap folds\nBest iteration: 3 of 3/);
  });

  test("a fold that loses a level still fits, and one that loses a class is reported", async () => {
    const model = await gamboost("outcome ~ bols(g) + brandom(g) + x", data, {
      family: "binomial",
    });
    const folds = [
      data.g.map((level) => Number(level !== "east")),
      data.outcome.map((label) => Number(label === "pos")),
      times(120, () => 1),
    ];
    const result = await model.cvrisk({ folds });
    expect(result.risk).toHaveLength(1);
    expect(result.failures).toEqual([
      { fold: 1, reason: expect.stringContaining("Only one class") },
      { fold: 2, reason: expect.stringContaining("holds out no row") },
    ]);
    expect(codesOf(result)).toContain("FOLDS_FAILED");
    await expectRefusal(
      model.cvrisk({ folds: folds.slice(1) }),
      "FOLDS_FAILED",
      /Every fold failed/,
    );
  });

  test("hands each refit to a user's function", async () => {
    const model = await glmboost("y ~ x + z", data);
    const folds = cv(model, { type: "kfold", B: 3, seed: 1 });
    const { values } = await model.cvrisk({
      folds,
      fun: async (refit) => ({ coef: refit.coef(), risk: refit.risk().at(-1) / 40 }),
    });
    expectClose(
      values[2].coef,
      (await glmboost("y ~ x + z", data, { weights: folds.weights[2] })).coef(),
    );
    expectClose(
      values.map(({ risk }) => risk),
      (await model.cvrisk({ folds })).risk.map((fold) => fold.at(-1)),
    );
  });

  test("folds of the wrong shape are refused", async () => {
    const model = await glmboost("y ~ x", data);
    await expectRefusal(
      model.cvrisk({ folds: times(120, () => [1, 0]) }),
      "BAD_OPTION",
      /folds\[0\] has 2 values, but there are 120 rows/,
    );
    await expectRefusal(model.cvrisk({ folds: [data.x] }), "BAD_DATA", /negative/);
  });
});

describe("confint", () => {
  test("stops each refit by resampling of its own, and repeats under a seed", async () => {
    const model = await glmboost("y ~ x + hour", data, { mstop: 60 });
    const options = { B: 40, bMstop: 4, seed: 1, level: 0.9 };
    const { intervals } = await model.confint(options);
    expect(intervals.x.lower).toBeGreaterThan(0);
    expect(intervals.hour.lower).toBeLessThanOrEqual(0);
    expect(intervals.hour.upper).toBeGreaterThanOrEqual(0);
    expect((await model.confint({ ...options, threads: 1 })).intervals).toEqual(intervals);
    expect((await model.confint({ ...options, bMstop: 0 })).intervals).not.toEqual(intervals);
  });

  test("gives bands on a grid of each base-learner's own", async () => {
    const model = await gamboost("y ~ bbs(x) + bols(g) + bbs(hour, by = z)", data);
    const { intervals } = await model.confint({ B: 30, bMstop: 0, seed: 1 });
    const [smooth, levels, varying] = Object.values(intervals);
    const [effect] = Object.values(model.predict(smooth.at, { which: 0 }));
    expect(effect).toHaveLength(100);
    expect(effect.every((value, k) => smooth.lower[k] < value && value < smooth.upper[k])).toBe(
      true,
    );
    expect(levels.at).toEqual({ g: ["east", "north", "south", "west"] });
    expect(new Set(varying.at.z)).toEqual(new Set([1]));
  });
});
