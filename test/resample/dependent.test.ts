import fc from "fast-check";
import { bt, cv, glmboost, glmboostLSS, glmermboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { everyModel, tableFor } from "../support/every-model";
import { times } from "../support/random";
import { expectRefusal, sample, takeRows } from "../support/sample";

const where = (values, wanted) => [...values.keys()].filter((row) => values[row] === wanted);
const cases = fc
  .record({
    keys: fc.array(fc.nat(30), { minLength: 10, maxLength: 150, size: "max" }),
    B: fc.integer({ min: 2, max: 6 }),
    seed: fc.nat(),
  })
  .filter(({ keys, B }) => new Set(keys).size > B);
const holds = (check) => fc.assert(fc.property(cases, check), { seed: 1, numRuns: 40 });

test("each group is held out whole and once, in folds that differ by no more than a group", () =>
  holds(({ keys, B, seed }) => {
    const out = cv(keys.length, { groups: keys, B, seed }).weights.map((fold) => where(fold, 0));
    expect(out.flat().sort((a, b) => a - b)).toEqual([...keys.keys()]);
    const groups = out.flatMap((rows) => [...new Set(rows.map((row) => keys[row]))]);
    expect(groups).toHaveLength(new Set(keys).size);
    const sizes = out.map((rows) => rows.length);
    const largest = Math.max(...keys.map((key) => where(keys, key).length));
    expect(Math.min(...sizes)).toBeGreaterThan(0);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(largest);
  }));

test("a forward fold trains on all the past, and the next fold adds what it held out", () =>
  holds(({ keys, B }) => {
    const { weights, heldOut } = cv(keys.length, { time: keys, B });
    expect(weights).toHaveLength(B);
    weights.forEach((fold, k) => {
      const first = Math.min(...where(heldOut[k], 1).map((row) => keys[row]));
      expect([...fold]).toEqual(keys.map((key) => Number(key < first)));
      const next = weights[k + 1] ?? fold.map(() => 1);
      expect(fold.map((weight, row) => weight + heldOut[k][row])).toEqual(next);
    });
  }));

describe("forward folds in cvrisk", () => {
  const data = sample();
  const time = times(120, (row) => row);
  const folds = cv(120, { time, B: 3 });

  test("judge the next block alone", async () => {
    const options = { weights: "w", mstop: 15, center: false };
    const model = await glmboost("y ~ x + z", data, options);
    const { risk, type } = await model.cvrisk({ folds: cv(model, { time, B: 3 }) });
    expect(type).toBe("forward");
    for (const k of [0, 1, 2]) {
      const past = await glmboost("y ~ x + z", takeRows(data, time.slice(0, 30 * k + 30)), options);
      const next = takeRows(data, time.slice(30 * k + 30, 30 * k + 60));
      const total = (values) => values.reduce((sum, value, row) => sum + next.w[row] * value, 0);
      const squares = past.predict(next).map((f, row) => (f - next.y[row]) ** 2);
      expectClose(risk[k][15], total(squares) / total(squares.map(() => 1)));
    }
  });

  test.each([
    ["a distributional model", (table) => glmboostLSS("y ~ x", table, { mstop: 5 })],
    ["a mixed model", (table) => glmermboost("y ~ x + (1 | g)", table, { mstop: 5 })],
  ])("of %s do not see later responses", async (_, train) => {
    const changed = { ...data, y: data.y.map((y, row) => (row < 60 ? y : y + 1)) };
    const risks = async (table) => (await (await train(table)).cvrisk({ folds })).risk;
    const [before, after] = [await risks(data), await risks(changed)];
    expectClose(after[0], before[0]);
    expect(after[1]).not.toEqual(before[1]);
  });

  test("of bt's trees judge the next block alone", async () => {
    const options = { weights: "w", nIter: 4, shrinkage: 0.3, interactionDepth: 1, seed: 1 };
    const model = await bt("count ~ g + b", data, options);
    const judge = (given) => model.cvrisk({ folds: given, grid: [0, 4] });
    const past = await bt("count ~ g + b", takeRows(data, time.slice(0, 60)), options);
    const next = takeRows(data, time.slice(60, 90));
    const weight = next.w.reduce((sum, one) => sum + one);
    const expected = [0, 4].map((nIter) => (30 * past.deviance(next, { nIter })) / weight);
    expectClose((await judge(folds)).risk[1], expected);
    await expectRefusal(judge(cv(120, { seed: 1 })), "BAD_OPTION", /kfold/);
  });

  test("of curves judge as many as they hold out", async () => {
    const model = await everyModel.find(({ kind }) => kind === "fdboost").train(tableFor(), {}, 5);
    const forward = cv(model, { time: time.slice(0, 80), B: 3 });
    const next = await model.cvrisk({ folds: forward });
    const later = await model.cvrisk({ folds: forward.weights });
    expect(next.risk[0]).not.toEqual(later.risk[0]);
    expect(next.risk[2]).toEqual(later.risk[2]);
  });

  test("survive JSON, while a -0 in a user's own fold is held out like 0", async () => {
    const model = await glmboost("y ~ x + z", data, { mstop: 5 });
    const risk = async (given) => (await model.cvrisk({ folds: given })).risk;
    const text = JSON.stringify(folds, (_, part) => (ArrayBuffer.isView(part) ? [...part] : part));
    expect(await risk(JSON.parse(text))).toEqual(await risk(folds));
    const signed = folds.weights.map((fold) => fold.map((weight) => weight || -0));
    expect(await risk(signed)).toEqual(await risk(folds.weights));
    await expectRefusal(risk({ ...folds, heldOut: folds.weights }), "BAD_OPTION", /heldOut\[0\]/);
    await expectRefusal(risk({ ...folds, heldOut: [] }), "BAD_OPTION", /each of the 3 folds/);
  });
});

test("a column of `data`, or an array, loses the rows that the model dropped", async () => {
  const data = sample();
  data.x[1] = data.hour[1] = NaN;
  const model = await glmboost("y ~ x", data, { mstop: 1 });
  const kept = (values) => values.filter((_, row) => row !== 1);
  const groups = cv(119, { groups: kept(data.g), seed: 1 });
  expect(groups.weights).toHaveLength(4);
  expect(cv(model, { groups: "g", data, seed: 1 })).toEqual(groups);
  expect(cv(model, { groups: data.g, seed: 1 })).toEqual(groups);
  expect(cv(model, { time: "hour", data })).toEqual(cv(119, { time: kept(data.hour) }));
});

test.each([
  [{ groups: "g" }, /groups names the column "g".*data/],
  [{ data: { g: [1, 2, 3, 4] } }, /data applies only/],
  [{ groups: [1, 1, 2, 2], B: 3 }, /groups has 2 different values/],
  [{ groups: [1, 1, 2, 2], B: 1 }, /B must be at least 2/],
  [{ groups: [1, 1, 2, 2], type: "bootstrap" }, /type must be "kfold"/],
  [{ time: [1, 1, 2, 3], B: 3 }, /time has 3 different values/],
  [{ time: [1, 1, 2, 3], seed: 1 }, /time cannot be combined with seed/],
])("%o is refused", (options, message) =>
  expectRefusal(() => cv(4, options), "BAD_OPTION", message),
);
