import { tableFromArrays } from "apache-arrow";
import { factor, gamboost, glmboost } from "statboost";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../support/close";
import { times } from "../support/random";
import { asRows, codesOf, expectRefusal, sample, takeRows } from "../support/sample";

const data = sample();
const formula = "y ~ bbs(x) + bols(z) + bols(g)";
const model = await gamboost(formula, data, { mstop: 200 });
const withCell = (name, row, value) => ({ ...data, [name]: data[name].with(row, value) });

describe("shapes of data", () => {
  const view = new Float64Array(130).fill(99);
  view.set(data.x, 5);
  test.each([
    ["rows", asRows(data)],
    ["a view of a typed array", { ...data, x: view.subarray(5, 125) }],
    ["Arrow", tableFromArrays({ y: Float64Array.from(data.y), x: data.x, z: data.z, g: data.g })],
  ])("%s give the same fit as columns", async (_, given) => {
    expect((await gamboost(formula, given, { mstop: 200 })).fitted()).toEqual(model.fitted());
    expect(model.predict(given)).toEqual(model.fitted());
  });

  test("booleans, big integers and dates are numbers", async () => {
    const loose = {
      y: data.y,
      a: data.b.map((b) => b === "yes"),
      c: data.count.map(BigInt),
      d: data.time.map((t) => new Date(t)),
    };
    const strict = { y: data.y, a: loose.a.map(Number), c: data.count, d: data.time };
    expect((await glmboost("y ~ .", loose)).coef()).toEqual(
      (await glmboost("y ~ .", strict)).coef(),
    );
  });

  test("odd names are only names", async () => {
    const names = ["constructor", "__proto__", "two words", "a`b", "TRUE", "."];
    const columns = Object.fromEntries([
      ["y", data.y],
      ...names.map((name, k) => [name, data.x.map((x) => Math.sin(x * (k + 1)))]),
    ]);
    const rows = times(120, (row) =>
      Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[row]])),
    );
    const fitted = await glmboost("y ~ .", rows);
    expect(Object.keys(fitted.coef({ which: "" }))).toEqual(["(Intercept)", ...names]);
    expect(fitted.predict(columns)).toEqual(fitted.fitted());
    await expectRefusal(glmboost("y ~ toString", rows), "BAD_DATA", /no column "toString"/);
  });

  test.each([
    ["no rows", [], /no rows/],
    ["unequal lengths", { ...data, z: data.z.slice(1) }, /"z" has 119 values/],
    ["a missing column", { y: data.y, X: data.x }, /no column "x". Did you mean "X"/],
    ["an infinity", withCell("z", 7, Infinity), /"z" is infinite or undefined in row 7/],
    ["a stray word", withCell("x", 3, "n/a"), /"x" has "n\/a" in row 3/],
    ["a number among labels", withCell("g", 9, 4), /"g" has 4 in row 9/],
    ["an object", withCell("x", 2, {}), /row 2/],
    ["an inexact big integer", withCell("x", 2, 2n ** 60n), /too large/],
    ["numbers as text", { ...data, x: data.x.map(String) }, /"x" is categorical/],
    ["a promise", Promise.resolve(data), /await/],
    ["one row as an object", { y: 1, x: 2 }, /array of rows/],
    ["a row that is none", [{ y: 1 }, null], /Row 1/],
  ])("%s is refused", (_, given, message) =>
    expectRefusal(gamboost(formula, given), "BAD_DATA", message),
  );

  test("an undefined transformation is no missing value", () =>
    expectRefusal(glmboost("y ~ log(x)", data), "BAD_DATA", /"log\(x\)" is infinite or undefined/));

  test("changing or detaching the input during a fit has no effect", async () => {
    const columns = { ...data, x: Float64Array.from(data.x), y: [...data.y] };
    const pending = gamboost(formula, columns, { mstop: 200 });
    columns.y.fill(0);
    structuredClone(columns.x, { transfer: [columns.x.buffer] });
    expect((await pending).fitted()).toEqual(model.fitted());
  });
});

describe("missing values", () => {
  test("drop their rows, with weights, offsets and folds", async () => {
    const rows = asRows(data);
    [rows[0].x, rows[1].y, rows[2].g, rows[3].z, rows[4].w, rows[5].hour] = [
      null,
      Number.NaN,
      "",
      undefined,
      null,
      null,
    ];
    const options = { weights: "w", offset: "share" };
    const gappy = await gamboost(formula, rows, options);
    const complete = await gamboost(formula, rows.slice(5), options);
    expect(gappy.warnings).toEqual([
      { code: "ROWS_DROPPED", message: expect.stringContaining("5 of 120") },
    ]);
    expect(gappy.fitted()).toEqual(complete.fitted());
    const folds = times(3, (k) => times(120, (row) => Number(row % 3 !== k)));
    expect((await gappy.cvrisk({ folds })).risk).toEqual(
      (await complete.cvrisk({ folds: folds.map((fold) => fold.slice(5)) })).risk,
    );
  });

  test("give a missing prediction in their own row alone", () => {
    const predicted = model.predict([
      { x: 0, z: 0, g: "east" },
      { z: 0, g: "east" },
      { x: 0, z: null, g: "east" },
      { x: 0, z: 0, g: null },
    ]);
    expect([...predicted].map(Number.isNaN)).toEqual([false, true, true, true]);
  });

  test("in every row are refused", () =>
    expectRefusal(
      gamboost(formula, { ...data, z: data.z.map(() => null) }),
      "BAD_DATA",
      /Every row .* "z"/,
    ));
});

describe("categories", () => {
  test("are matched by label, in any order", () => {
    const reordered = {
      ...data,
      g: factor(data.g, { levels: ["west", "unused", "south", "north", "east"] }),
    };
    expect(model.predict(reordered)).toEqual(model.fitted());
    expect(model.predict(takeRows(data, [3]))[0]).toBe(model.fitted()[3]);
  });

  test("are sorted by code point, and numbers by value", () => {
    expect(factor(["b", "\u{1F600}", "B", "\uFFFD", "a"]).levels).toEqual([
      "B",
      "a",
      "b",
      "\uFFFD",
      "\u{1F600}",
    ]);
    expect(factor([10, 9, null, -1]).levels).toEqual(["-1", "9", "10"]);
    expect(() => factor(["a", "b"], { levels: ["a"] })).toThrow(/"b" in row 1/);
  });

  test("never seen are an error, unless the user says otherwise", async () => {
    const rows = [
      { x: 0, z: 0, g: "east" },
      { x: 0, z: 0, g: "up" },
    ];
    await expectRefusal(
      () => model.predict(rows),
      "BAD_DATA",
      /"g" has "up" in row 1.*unseenLevels/,
    );
    expect(model.predict(rows, { unseenLevels: "missing" })[1]).toBeNaN();
    const [reference, unseen] = model.predict(rows, { unseenLevels: "zero" });
    expect(unseen).toBe(reference);
  });

  test("never seen contribute 0 to a random effect", async () => {
    const random = await gamboost("y ~ brandom(g, df = 2)", data);
    expect(random.predict([{ g: "up" }])[0]).toBe(random.offset);
  });

  test("that are absent or weightless are told of", async () => {
    const g = factor(data.g, { levels: ["void", "east", "north", "south", "west"] });
    const fitted = await gamboost(
      "y ~ bols(g)",
      { ...data, g },
      { weights: data.g.map((level) => Number(level !== "west")) },
    );
    expect(fitted.warnings.map(({ message }) => message).join()).toMatch(/"void".*"west"/);
    expect(fitted.fitted().every(Number.isFinite)).toBe(true);
  });
});

describe("degenerate and extreme columns", () => {
  test("a constant gets no linear effect, and no spline", async () => {
    const flat = { ...data, flat: times(120, () => 0.1) };
    const linear = await glmboost("y ~ flat + x", flat);
    expect(codesOf(linear)).toEqual(["CONSTANT_COLUMN"]);
    expect(linear.coef({ which: "flat" })).toEqual({ flat: 0 });
    await expectRefusal(gamboost("y ~ flat", flat), "BAD_DATA", /^flat: |"flat" is constant/);
  });

  test("of two equal columns the first wins, and together they still fit", async () => {
    const twins = { ...data, twin: data.x, mirror: data.x.map((x) => 3 - x) };
    expect(new Set((await glmboost("y ~ x + twin + mirror", twins)).selected())).toEqual(
      new Set([1]),
    );
    const joint = await gamboost("y ~ bols(x, twin)", twins);
    expect(codesOf(joint)).toEqual(["RANK_DEFICIENT"]);
    expectClose(joint.fitted(), (await gamboost("y ~ bols(x)", twins)).fitted());
  });

  test("fewer distinct values than df fit their means", async () => {
    const coarse = { ...data, x: data.x.map((_, row) => row % 3) };
    const smooth = await gamboost("y ~ bbs(x)", coarse);
    expect(codesOf(smooth)).toEqual(["DF_REDUCED"]);
    expectClose(smooth.fitted(), (await gamboost("y ~ bols(factor(x))", coarse)).fitted());
  });

  test.each([
    ["epoch milliseconds", 1.7e12, 1024],
    ["tiny units", 0, 2 ** -40],
    ["huge units", 0, 2 ** 100],
  ])("%s fit as standard units do", async (_, shift, unit) => {
    const x = data.x.map((value) => Math.round(1000 * value));
    for (const boost of [
      (rows) => glmboost("y ~ x + z", rows),
      (rows) => gamboost("y ~ bols(x) + bols(x, z) + bbs(x)", rows),
    ]) {
      const [plain, extreme] = [
        await boost({ ...data, x }),
        await boost({ ...data, x: x.map((value) => shift + unit * value) }),
      ];
      expectClose(extreme.fitted(), plain.fitted(), 1e-9);
    }
  });

  test("beyond its range a spline goes on straight, and says so when asked", () => {
    const onWarning = vi.fn();
    const [part] = Object.values(
      model.predict({ x: [3, 4, 5, -3, -4, -5] }, { which: "bbs", onWarning }),
    );
    expectClose([part[0] + part[2], part[3] + part[5]], [2 * part[1], 2 * part[4]]);
    expect(onWarning.mock.calls).toEqual([
      [{ code: "EXTRAPOLATION", message: expect.stringContaining('"x" is 3') }],
    ]);
  });
});

describe("weights and offsets", () => {
  test("fractional weights are rescaled, so their unit does not matter", async () => {
    const fits = await Promise.all(
      [1e-12, 1, 1e6 / 3].map((unit) =>
        gamboost(formula, data, { weights: data.size.map((size) => unit * size) }),
      ),
    );
    for (const fit of fits)
      expectClose([fit.fitted(), fit.risk()], [fits[1].fitted(), fits[1].risk()], 1e-9);
  });

  test.each([
    [data.w.with(4, -1), /weights .* row 4/],
    [data.w.map(() => 0), /All weights are 0/],
    [data.w.slice(1), /"weights" has 119 values/],
    ["g", /weights must be numbers/],
  ])("unusable weights are refused (%#)", (weights, message) =>
    expectRefusal(gamboost(formula, data, { weights }), "BAD_DATA", message),
  );

  test("an offset is needed again for new rows", async () => {
    const logs = data.size.map(Math.log);
    const written = await glmboost("count ~ x + offset(log(size))", data, { family: "poisson" });
    const given = await glmboost("count ~ x", data, { family: "poisson", offset: logs });
    expectClose(written.predict(data), given.fitted());
    expect(given.predict(data, { offset: logs })).toEqual(given.fitted());
    expectClose(
      given.predict(data, { offset: 0 }),
      given.fitted().map((f, row) => f - logs[row]),
    );
    await expectRefusal(() => given.predict(data), "BAD_OPTION", /offset for each row/);
    await expectRefusal(() => written.predict({ x: [1] }), "BAD_DATA", /no column "size"/);
    await expectRefusal(() => model.predict(data, { offset: 1 }), "BAD_OPTION", /applies only/);
  });

  test("the columns of weights and offset are no part of the dot", async () => {
    const { y, x, w, share } = data;
    expect(
      (await glmboost("y ~ .", { y, x, w, share }, { weights: "w", offset: "share" })).baselearners,
    ).toEqual(["(Intercept)", "x"]);
  });
});
