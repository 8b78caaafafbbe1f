import {
  glmboost,
  glmnetLasso,
  larsLasso,
  larsStepwise,
  rethreshold,
  stabsel,
  subsample,
} from "statboost";
import { describe, expect, test } from "vitest";
import { times } from "../support/random";
import { codesOf, refusal, simulate } from "./data";

const data = simulate(1, { rows: 101, columns: 20 });
const settings = { q: 4, cutoff: 0.8, B: 10, seed: 1 };
const flags = (...positions) => times(20, (j) => positions.includes(j));

describe("on a matrix", () => {
  test.each([larsLasso, larsStepwise, glmnetLasso])(
    "subsamples on the shared design equal the fit function on their own rows (%#)",
    async (fitfun) => {
      const shared = await stabsel(data, { ...settings, fitfun });
      const wrapped = await stabsel(data, {
        ...settings,
        fitfun: (rows, options) => fitfun(rows, options),
      });
      expect(shared).toEqual(wrapped);
      expect(shared.selected).toEqual(["x0", "x1", "x2"]);
    },
  );

  test("one seed gives one result on any number of threads", async () => {
    const run = (threads) => stabsel(data, { ...settings, fitfun: "glmnetLasso", threads });
    const [one, ...others] = await Promise.all([1, 2, 7].map(run));
    for (const other of others) expect(other).toEqual(one);
    expect((await stabsel(data, { ...settings, fitfun: "glmnetLasso", seed: 2 })).max).not.toEqual(
      one.max,
    );
  });

  test("the data may change once the call has returned", async () => {
    const y = Float64Array.from(data.y);
    const pending = stabsel({ ...data, y }, settings);
    y.fill(0);
    expect(await pending).toEqual(await stabsel(data, settings));
  });

  test("each subsample is followed by its complement, within strata", async () => {
    const seen = [];
    const fitfun = ({ y }, { extra }) => {
      seen.push([...y]);
      return { selected: flags(extra) };
    };
    const y = times(101, (i) => i);
    const strata = y.map((i) => (i < 20 ? "few" : "many"));
    const result = await stabsel(
      { ...data, y },
      { ...settings, fitfun, argsFitfun: { extra: 7 }, strata },
    );
    expect(seen.map(({ length }) => length)).toEqual([
      ...times(10, () => 50),
      ...times(10, () => 51),
    ]);
    expect([...seen[3], ...seen[13]].sort((a, b) => a - b)).toEqual(y);
    expect(seen.map((rows) => rows.filter((i) => i < 20).length)).toEqual(times(20, () => 10));
    expect(result).toMatchObject({ stable: [7], phat: undefined, fits: 20 });
  });

  test("a user's result follows the keys it was given, where whole numbers come first", async () => {
    const x = { b: data.x.x0, 7: data.y.map((_, i) => "01"[i % 2]), 8: data.x.x1 };
    const fitfun = (rows) => ({ selected: Object.keys(rows.x).map((name) => name === "8") });
    const result = await stabsel({ x, y: data.y }, { ...settings, q: 1, fitfun });
    expect(result).toMatchObject({ names: ["70", "71", "8", "b"], selected: ["8"] });
  });

  test("fits that fail are left out and reported", async () => {
    const y = data.y.map((_, i) => Number(i < 2));
    const result = await stabsel(
      { ...data, y },
      { ...settings, fitfun: glmnetLasso, argsFitfun: { family: "binomial" } },
    );
    expect(result.failures[0].reason).toMatch(/constant/);
    expect(result.fits + result.failures.length).toBe(20);
    expect(codesOf(result)).toContain("FOLDS_FAILED");
    const fitfun = () => Promise.reject(new Error("no luck"));
    await expect(stabsel(data, { ...settings, fitfun })).rejects.toMatchObject(
      refusal("FOLDS_FAILED", /no luck/),
    );
  });

  test("selecting more than q, and folds that are no halves, void the bound", async () => {
    const folds = times(3, () => times(101, (i) => Number(i < 80)));
    const fitfun = () => ({ selected: flags(0, 1, 2) });
    const result = await stabsel(data, { q: 2, cutoff: 0.9, folds, fitfun });
    expect(codesOf(result)).toEqual(["NOT_HALVES", "MORE_THAN_Q"]);
    expect(result.B).toBe(3);
  });

  test("an empty result shows the closest candidates", async () => {
    const noise = simulate(2, { rows: 80, columns: 30, signals: 0 });
    const result = await stabsel(noise, { q: 2, cutoff: 0.95, seed: 1 });
    const best = result.names[result.max.indexOf(Math.max(...result.max))];
    expect(result.selected).toEqual([]);
    expect(String(result)).toMatch(
      new RegExp(`No candidate is stable[\\s\\S]*Closest[^]*?fits\\n  ${best} `),
    );
  });

  test("a frequency of 57 in 100 meets a cutoff of 1/2 + 7/100", async () => {
    let calls = 0;
    const fitfun = () => ({ selected: flags(calls++ < 57 ? 0 : 1) });
    expect((await stabsel(data, { q: 1, cutoff: 0.5 + 7 / 100, fitfun })).stable).toEqual([0]);
  });

  test("a new threshold equals a fresh run, after cloning too", async () => {
    const first = await stabsel(data, { ...settings, cutoff: undefined, PFER: 1e-3 });
    expect(codesOf(first)).toEqual(["PFER_MISSED"]);
    expect(rethreshold(structuredClone(first), { cutoff: 0.8 })).toEqual(
      await stabsel(data, settings),
    );
    expect(() => rethreshold(first, { cutoff: 0.8, PFER: 1 })).toThrow(/one of cutoff and PFER/);
    expect(() => rethreshold({}, { cutoff: 0.8 })).toThrow(/a result of stabsel/);
  });

  test.each(["larsLasso", () => ({ selected: flags(0) })])(
    "progress counts fits, and a signal stops them (%#)",
    async (fitfun) => {
      const reports = [];
      await stabsel(data, {
        ...settings,
        fitfun,
        onProgress: (progress) => reports.push(progress),
      });
      expect(reports.at(-1)).toMatchObject({ done: 20, total: 20 });
      const controller = new AbortController();
      const pending = stabsel(data, { ...settings, fitfun, signal: controller.signal });
      controller.abort(new Error("enough"));
      await expect(pending).rejects.toThrow("enough");
    },
  );

  test.each([
    [{ folds: [data.y.map(() => 2)], B: 1 }, /only 0 and 1/],
    [{ folds: subsample(101, { B: 3 }) }, /B is 10, but there are 3 folds/],
    [{ folds: subsample(101, { B: 10 }), strata: data.y }, /strata does not apply/],
    [{ fitfun: "lasso" }, /fitfun must be one of/],
    [{ argsFitfun: { family: "poisson" } }, /larsLasso has no option "family"/],
    [{ fitfun: () => ({ selected: [true] }) }, /for each of the 20 columns/],
    [{ fitfun: () => ({ selected: flags(), path: [[true]] }) }, /as path/],
  ])("bad options are refused (%#)", async (options, pattern) => {
    await expect(stabsel(data, { ...settings, ...options })).rejects.toMatchObject(
      refusal("BAD_OPTION", pattern),
    );
  });
});

describe("on a boosted model", () => {
  const table = { ...data.x, y: data.y, w: times(101, (i) => 1 + (i % 3)) };

  test("a subsample is a fit with the model's weights on its rows", async () => {
    const model = await glmboost("y ~ .", table, { weights: "w" });
    const folds = subsample(model, { B: 2, seed: 3 }).weights;
    const complements = folds.map((fold) => table.w.map((weight, i) => weight - fold[i]));
    const counts = times(21, () => 0);
    for (const weights of [...folds, ...complements]) {
      const refit = await glmboost("y ~ . - w", table, { weights });
      for (const learner of [...new Set(refit.selected())].slice(0, 5)) counts[learner]++;
    }
    const result = await stabsel(model, {
      q: 5,
      cutoff: 0.9,
      folds: folds.map((fold) => fold.map(Boolean)),
    });
    expect([...result.max]).toEqual(counts.map((count) => count / 4));
    expect(result.phat.map((path) => path[99])).toEqual([...result.max]);
  });

  test("too few iterations to reach q are reported", async () => {
    const result = await stabsel(await glmboost("y ~ . - w", table, { mstop: 3 }), settings);
    expect(result.warnings).toEqual([refusal("FEWER_THAN_Q", /20 of 20 fits .* 3 steps/)]);
  });

  test("what cannot be refitted is refused", async () => {
    const model = await glmboost("y ~ . - w", table, { mstop: 5 });
    await expect(stabsel(model.at(0), settings)).rejects.toThrow(/no iterations/);
    await expect(stabsel(model, { ...settings, fitfun: larsLasso })).rejects.toThrow(/only to/);
    await expect(stabsel(table, settings)).rejects.toThrow(/component-wise model/);
  });
});

describe("the mean number of false selections stays below the promised PFER", () => {
  const onMatrix = (rows) => rows;
  test.each([
    ["the lasso, unimodal", onMatrix, { fitfun: "glmnetLasso" }],
    ["the lasso, r-concave", onMatrix, { assumption: "r-concave" }],
    ["the lasso, without complements", onMatrix, { samplingType: "MB", B: 40 }],
    ["glmboost", (rows) => glmboost(rows, { mstop: 300 }), {}],
  ])("%s", async (_, prepare, options) => {
    const runs = 30;
    let [wrong, right, promised] = [0, 0, 0];
    for (let seed = 0; seed < runs; seed++) {
      const rows = simulate(seed, { rows: 100, columns: 80, shared: 0 });
      const result = await stabsel(await prepare(rows), { q: 7, PFER: 1, B: 20, seed, ...options });
      wrong += result.stable.filter((column) => column >= 3).length;
      right += result.stable.filter((column) => column < 3).length;
      promised = result.PFER;
    }
    expect(promised).toBeLessThanOrEqual(1 + 1e-9);
    expect(wrong / runs).toBeLessThan(promised);
    expect(right / runs).toBeGreaterThan(2.8);
  });
});

test("a response of several columns reaches a user's function as rows, and one column the lasso", async () => {
  const { x, y } = simulate(1, { rows: 30, columns: 5 });
  const pairs = y.map((value, row) => [value, x.x0[row]]);
  const fitfun = (half) => ({
    selected: Object.values(half.x).map((own) =>
      own.every((value, row) => value === half.y[row][1]),
    ),
  });
  const options = { q: 1, cutoff: 0.9, B: 3 };
  expect((await stabsel({ x, y: pairs }, { ...options, fitfun })).max).toEqual(
    Float64Array.of(1, 0, 0, 0, 0),
  );
  await expect(stabsel({ x, y: pairs }, options)).rejects.toMatchObject(
    refusal("BAD_RESPONSE", /2 columns/),
  );
  expect(await larsLasso({ x, y: y.map((value) => [value]) }, { q: 2 })).toEqual(
    await larsLasso({ x, y }, { q: 2 }),
  );
});
