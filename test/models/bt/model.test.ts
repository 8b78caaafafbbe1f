import { bt, devTweedie, factor } from "statboost";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { codesOf, formula, modest, portfolio, smallLeaves } from "./portfolio";

const data = portfolio(600);
const fitWith = (options = {}, rows = data, text = formula) =>
  bt(text, rows, { ...modest, ...options });

describe("moving along the trees", () => {
  test.each([{}, { bagFraction: 0.5, colsampleBytree: 2 }, { abt: true, shrinkage: 1 }])(
    "more() and at() give the bits of one straight fit with %j",
    async (options) => {
      const [short, long] = await Promise.all(
        [9, 20].map((nIter) => fitWith({ ...options, trainFraction: 0.8, nIter })),
      );
      const extended = await short.more(11);
      expect(short.nIter).toBe(9);
      expect(extended.serialize()).toEqual(long.serialize());
      expect(extended.fitted()).toEqual(long.predict());
      expect(long.at(9).serialize().boosted).toEqual(short.serialize().boosted);
    },
  );

  test("more() drops cross-validation, and needs the data", async () => {
    const extended = await (await fitWith({ cvFolds: 2 })).more(1);
    expect(extended.curves().cvError).toBeUndefined();
    expect(codesOf(extended)).toContain("CV_DROPPED");
    const light = await fitWith({ keepData: false });
    await expect(light.more(1)).rejects.toMatchObject({ code: "NEEDS_DATA" });
    expect(light.fitted()).toEqual(light.predict(data));
  });

  test("every method works without trees", async () => {
    const model = await fitWith({ nIter: 0, cvFolds: 2, trainFraction: 0.9, bagFraction: 0.5 });
    expectClose(model.predict(data.slice(0, 1), { type: "response" }), [model.init.fit]);
    expect([model.perf(), model.nSplits(), model.cvFitted().length]).toEqual([0, [], 540]);
    expect(String(model.summary())).toContain("0 of 4 covariates");
    expect((await model.more(2)).curves().oob.improvement).toHaveLength(2);
  });
});

describe("prediction", () => {
  test("single trees add up, and a count beyond the fit is lowered", async () => {
    const model = await fitWith();
    const row = data.slice(0, 1);
    const singles = model.predict(row, { nIter: times(8, (k) => 8 - k), singleIter: true });
    const total = singles.reduce((sum, [step]) => sum + 0.3 * step, Math.log(model.init.fit));
    const onWarning = vi.fn();
    expectClose(model.predict(row, { nIter: 99, onWarning }), [total]);
    expect(onWarning.mock.calls[0][0].code).toBe("ITERATION_LOWERED");
    expect(model.predict([])).toHaveLength(0);
  });

  test.each([false, true])("a new category, ordered: %s", async (ordered) => {
    const [y, labels] = [data.map((row) => row.freq), data.map((row) => row.region)];
    const region = factor(labels, { levels: ["east", "north", "south", "west"], ordered });
    const model = await bt("y ~ region", { y, region }, { nIter: 3 });
    const rows = { region: ["abroad", null] };
    expect(() => model.predict(rows)).toThrow(/"region" has "abroad" in row 0/);
    const [unseen, missing] = model.predict(rows, { unseenLevels: "zero" });
    expect(unseen).toBe(missing);
    expect([...model.predict(rows, { unseenLevels: "missing" })]).toEqual([Number.NaN, missing]);
  });

  test("a row that nothing places stops between equal children", async () => {
    const model = await bt(
      "y ~ x",
      { x: [1, 2, 3, 4], y: [1, 1, 5, 5] },
      { tweediePower: 2, nIter: 1 },
    );
    expectClose(model.predict([{ x: null }], { type: "response" }), [3]);
  });
});

describe("cross-validation", () => {
  test("each fold is a whole fit on the others", async () => {
    const rows = data.map((row, k) => ({ ...row, fold: k < 450 ? "b" : "a" }));
    const model = await fitWith({ foldsId: "fold", cvFolds: 5 }, rows);
    const [first, second] = await Promise.all([
      fitWith({ trainFraction: 0.75 }),
      fitWith({ trainFraction: 0.25 }, [...data.slice(450), ...data.slice(0, 450)]),
    ]);
    const other = second.curves().validationError;
    const pooled = first.curves().validationError.map((error, k) => (error + 3 * other[k]) / 4);
    expectClose(model.curves().cvError, pooled);
    expectClose(
      model.cvFitted().slice(450),
      first.predict(data.slice(450), { nIter: model.perf() }),
    );
    expect([model.folds()[0], model.folds()[599]]).toEqual([1, 0]);
    expect(codesOf(model)).toContain("OPTION_OVERRIDDEN");
  });

  test("random folds are equal, and one tree is enough", async () => {
    const model = await fitWith({ cvFolds: 3, nIter: 1 });
    expect(times(3, (k) => model.folds().filter((fold) => fold === k).length)).toEqual([
      200, 200, 200,
    ]);
    expect(model.perf("cv")).toBe(1);
  });

  test("dropped rows take their labels along, and a fold without claims is reported", async () => {
    const table = { x: [null, 1, 2, 3, 4, 5, 6], y: [9, 1, 2, 0, 0, 0, 0] };
    const model = await bt("y ~ x", table, { nIter: 2, foldsId: [7, 1, 1, 2, 2, 3, 3] });
    expect([...model.folds()]).toEqual([0, 0, 1, 1, 2, 2]);
    expect(codesOf(model)).toEqual(expect.arrayContaining(["ROWS_DROPPED", "FOLDS_FAILED"]));
    expect(model.cvFitted()[0]).toBeNaN();
  });
});

describe("where R is at fault", () => {
  test("the summary keeps each name with its value", async () => {
    const rows = data.map((row) => ({ z: row.age, a: 1, y: row.freq }));
    const { influence } = (await bt("y ~ z + a", rows, { nIter: 2 })).summary();
    expectClose(influence, [
      { name: "z", influence: 100 },
      { name: "a", influence: 0 },
    ]);
  });

  test("whole weights, a covariate named w and computed terms all work", async () => {
    const weights = Int32Array.from(data, (_, k) => 1 + (k % 3));
    const renamed = data.map((row) => ({ ...row, w: row.age }));
    const model = await fitWith({ weights }, renamed, "freq ~ w + log(power)");
    expectClose(
      model.predict(renamed),
      (await fitWith({ weights }, data, "freq ~ age + power")).fitted(),
    );
    expect(() => model.deviance(renamed)).toThrow(/give those of the new rows/);
    expectClose(model.deviance(renamed, { weights }), model.curves().trainingError[7]);
  });

  test("a stall is reported, and its shortcut changes nothing", async () => {
    const options = { abt: true, shrinkage: 1, nIter: 40 };
    const stalled = await fitWith(options);
    expect(stalled.nSplits().at(-1)).toBe(0);
    expect(codesOf(stalled)).toEqual(["RISK_STALLED"]);
    let stepwise = await fitWith({ ...options, nIter: 0 });
    for (let k = 0; k < 40; k++) stepwise = await stepwise.more(1);
    expectClose(stepwise.fitted(), stalled.fitted(), 1e-12);
    expect(codesOf(await fitWith({ ...options, bagFraction: 0.5 }))).toEqual([]);
  });

  test("a constant response is never split", async () => {
    const model = await fitWith(
      {},
      data.map((row) => ({ ...row, freq: 0.1 })),
    );
    expect(new Set(model.nSplits())).toEqual(new Set([0]));
    expect(model.relativeInfluence({ rescale: true })[0].influence).toBe(0);
  });

  test("a leaf of zeros is not made where no prior lifts it", async () => {
    const model = await fitWith({ tweediePower: 1.5, interactionDepth: null, nIter: 3 });
    const values = times(3, (k) => model.tree(k).map(({ value }) => value)).flat();
    expect(values.length).toBeGreaterThan(100);
    expect(Math.min(...values)).toBeGreaterThan(1e-4);
  });

  test("the deviance is that of each row alone, and smooth in the power", () => {
    expectClose(devTweedie([2, 50], [2, 50], { tweediePower: 1.3 }), [0, 0]);
    expectClose(devTweedie([3], [2], { tweediePower: 1 + 1e-12 }), devTweedie([3], [2]), 1e-10);
    expect(() => devTweedie([0], [1], { tweediePower: 2 })).toThrow(/must be positive/);
    expect(() => devTweedie([1], [0])).toThrow(/mu must be positive/);
  });
});

test("treeControl fills in as rpart does", async () => {
  const controlOf = async (options) =>
    (await fitWith({ nIter: 0, ...options })).settings.treeControl;
  expect(await controlOf({})).toMatchObject({
    minsplit: 2,
    minbucket: 1,
    cp: -Infinity,
    maxdepth: 4,
  });
  expect(await controlOf({ treeControl: { minbucket: 5 } })).toMatchObject({
    minsplit: 15,
    cp: 0.01,
    maxdepth: 4,
  });
  expect(await controlOf({ interactionDepth: null, treeControl: {} })).toMatchObject({
    minbucket: 7,
    maxdepth: 30,
  });
  const bare = await fitWith({ treeControl: { ...smallLeaves, maxsurrogate: 0 } });
  expect(bare.tree(0).flatMap(({ surrogates = [] }) => surrogates)).toEqual([]);
});

test.each([
  [{ tweediePower: 0.5 }, /tweediePower must be 0 or at least 1/],
  [{ tweediePower: 2 }, /"freq" must be positive, but row \d+ has 0/],
  [{ colsampleBytree: 5 }, /from 1 to 4/],
  [{ treeControl: { maxdepth: 3 } }, /maxdepth is 3, but interactionDepth is 4/],
  [{ weights: times(600, (k) => k) }, /weights must be positive and finite, but row 0/],
  [{ trainFraction: 1e-4 }, /trainFraction/],
  [{ bagFraction: 1e-4 }, /leaves none of 600 rows/],
  [{ foldsId: [1, 2] }, /foldsId has 2 values/],
  [{ nIter: 1, bags: [[0, 0]], bagFraction: 0.004 }, /bags\[0\] must have 2 distinct positions/],
  [{ nCores: 1, threads: 2 }, /nCores/],
  [{ shrinkge: 0.1 }, /Did you mean "shrinkage"/],
])("refuses options, case %#", (options, message) =>
  expect(fitWith(options)).rejects.toThrow(message),
);

test.each([
  ["freq ~ age + offset(exposure)", /no offset/],
  ["freq ~ age * power", /leave out age:power/],
  ["freq ~ 1", /no covariates/],
  ["region ~ age", /needs numbers/],
  ["I(0 * freq) ~ age", /weighted mean of the response on the training rows is 0/],
])("refuses %s", (text, message) => expect(fitWith({}, data, text)).rejects.toThrow(message));

test("a method without its curve says what it needs", async () => {
  const model = await fitWith();
  expect(() => model.perf("OOB")).toThrow(/bagFraction below 1/);
  expect(() => model.summary({ nIter: 9 })).toThrow(/at most the model's 8 trees/);
});

test("isVerbose thins its lines, and a fit can be cancelled", async () => {
  const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
  await fitWith({ nIter: 25, isVerbose: true }).finally(() => {
    const iterations = write.mock.calls.map(([line]) => Number(/\d+/.exec(line)));
    write.mockRestore();
    expect(iterations).toEqual([...times(10, (k) => k + 1), 20]);
  });
  const controller = new AbortController();
  const options = { nIter: 1e6, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(fitWith(options)).rejects.toMatchObject({ name: "AbortError" });
});
