import fc from "fast-check";
import { fdboost, integrationWeights } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { codes, everyTerm, flat, formula, lengthen, options, pick, simulate } from "./support";

const data = simulate();
const long = lengthen(data);
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe("data", () => {
  test("the order of a grid's points does not matter", async () => {
    const settings = { ...options, offset: undefined, numInt: "Riemann" };
    const expected = (await fdboost(everyTerm, data, settings)).fitted();
    const orders = fc.shuffledSubarray(
      times(18, (k) => k),
      { minLength: 18 },
    );
    const property = fc.asyncProperty(orders, async (order) => {
      const move = (values) => order.map((k) => values[k]);
      const moved = {
        ...data,
        Y: data.Y.map(move),
        X: data.X.map(move),
        t: move(data.t),
        s: move(data.s),
      };
      expectClose((await fdboost(everyTerm, moved, settings)).fitted(), expected.map(move), 1e-5);
    });
    await fc.assert(property, { seed: 1, numRuns: 3 });
  });

  test("integration weights scale with the unit of the grid", () => {
    const grids = fc.uniqueArray(fc.integer({ min: 0, max: 30 }), { minLength: 2, maxLength: 8 });
    const property = fc.property(grids, fc.constantFrom(1e-9, 1e6), (s, unit) => {
      const [scaled] = integrationWeights(
        [s],
        s.map((point) => point * unit),
      );
      expectClose(
        scaled.map((weight) => weight / unit),
        integrationWeights([s], s)[0],
      );
    });
    fc.assert(property, { seed: 1 });
  });

  test("rows that hold curves, and a tidy table with labelled ids, are the same data", async () => {
    const expected = await fdboost(formula, data, options);
    const rows = data.Y.map((Y, i) => ({ Y, z: data.z[i], g: data.g[i] }));
    const model = await fdboost(formula, rows, { ...options, objects: { t: data.t } });
    expect(model.predict(rows.slice(3, 5))).toEqual(expected.fitted().slice(3, 5));
    const tidy = rows.flatMap((row, i) =>
      data.t.map((t, k) => ({ ...row, Y: row.Y[k], t, who: `p${i}` })),
    );
    expectClose(
      (await fdboost(formula, tidy, { ...options, id: "who" })).predict(tidy),
      flat(expected.fitted()),
      1e-8,
    );
  });

  test("a missing response has a fitted value and no residual", async () => {
    const Y = data.Y.with(2, data.Y[2].with(5, null));
    const model = await fdboost(formula, { ...data, Y }, options);
    expect(model.extract("weights")[2][5]).toBe(0);
    expect(model.fitted()[2][5]).not.toBeNaN();
    expect(flat(model.residuals()).flatMap((value, k) => (Number.isNaN(value) ? [k] : []))).toEqual(
      [41],
    );
  });

  test("a curve that misses a covariate is dropped, with its weight and folds", async () => {
    const weights = times(24, (i) => 1 + (i % 3));
    const folds = [times(24, (i) => (i % 4 === 1 ? 0 : 1))];
    const model = await fdboost(
      formula,
      { ...data, z: data.z.with(0, null) },
      { ...options, weights },
    );
    const rest = await fdboost(
      formula,
      pick(
        data,
        times(23, (i) => i + 1),
      ),
      { ...options, weights: weights.slice(1) },
    );
    expect(codes(model)).toEqual(["ROWS_DROPPED"]);
    expect(model.fitted()).toEqual(rest.fitted());
    for (const method of ["cvrisk", "applyFolds"])
      expect((await model[method]({ folds })).risk).toEqual(
        (await rest[method]({ folds: [folds[0].slice(1)] })).risk,
      );
    expect(model.predict({ z: [null, 0.5], g: ["a", "a"] }).map(([f]) => Number.isNaN(f))).toEqual([
      true,
      false,
    ]);
  });

  test("quantile regression takes integration weights", async () => {
    const more = { family: { name: "quantReg", tau: 0.8 }, numInt: "Riemann", mstop: 300, nu: 0.3 };
    const model = await fdboost(
      formula,
      { ...data, t: data.t.map((t) => t * t) },
      { ...options, ...more },
    );
    const fitted = flat(model.fitted());
    expectClose(flat(data.Y).filter((y, k) => y < fitted[k]).length / fitted.length, 0.8, 0.06);
  });

  test("changing the data during a fit has no effect", async () => {
    const own = { ...simulate(), t: Float64Array.from(data.t), z: Float64Array.from(data.z) };
    const fitting = fdboost(formula, own, { ...options, offset: undefined });
    for (const values of [own.t, own.z, ...own.Y]) values.fill(0);
    expect((await fitting).fitted()).toEqual(
      (await fdboost(formula, data, { ...options, offset: undefined })).fitted(),
    );
  });

  test("doubtful models earn warnings", async () => {
    const warned = async (text, X = data.X) => codes(await fdboost(text, { ...data, X }, options));
    expect(await warned("Y ~ bbsc(z) + bsignal(X, s)")).toEqual([]);
    expect(await warned("Y ~ bbsc(z) + bhist(X, s, t)")).toEqual(["UNEQUAL_DF"]);
    expect(
      await warned(
        "Y ~ bsignal(X, s)",
        data.X.map((x) => x.map((value) => value + 1)),
      ),
    ).toEqual(["UNCENTRED"]);
    expect(
      await warned(
        "Y ~ bsignal(X, s)",
        data.X.map((x) => x.map((value) => value - sum(x) / 18)),
      ),
    ).toEqual(["LEVEL_UNIDENTIFIED"]);
  });

  test.each([
    [/Curve 1 of "Y" must be an array of 18/, formula, { Y: data.Y.with(1, [1]) }, {}],
    [/grid "t" has 1 twice/, formula, { t: data.t.with(0, 1) }, {}],
    [/"t" is missing at position 2/, formula, { t: data.t.with(2, null) }, {}],
    [/"z" has 23 entries/, formula, { z: data.z.slice(1) }, {}],
    [
      /infinite in curve 1, at point 2/,
      formula,
      { Y: data.Y.with(1, data.Y[1].with(2, Infinity)) },
      {},
    ],
    [
      /"X" has a missing value/,
      "Y ~ bsignal(X, s)",
      { X: data.X.with(0, data.X[0].with(0, null)) },
      {},
    ],
    [/give a timeformula/, formula, {}, { timeformula: null }],
    [/both have df, or both lambda/, "Y ~ bolsc(z)", {}, {}],
    [/must be the same as "t"/, "Y ~ bconcurrent(X, s, t)", { s: data.s.map((s) => s + 1) }, {}],
    [/has no history/, "Y ~ bhist(X, s, t)", { s: data.s.map((s) => s + 1) }, {}],
    [/plain names for x, s/, "Y ~ bsignal(X)", {}, {}],
    [/Did you mean "knots"/, "Y ~ bsignal(X, s, knts = 3)", {}, {}],
    [/mixes the time with a covariate/, "Y ~ bbs(I(z * t))", {}, {}],
    [/offset has 2 values/, formula, {}, { offset: [1, 2] }],
    [/numInt has 2 values/, formula, {}, { numInt: [1, 2] }],
    [/must be a count/, formula, {}, { family: "poisson" }],
    [/position from 0 to 23/, formula, { ...long, id: long.id.map((id) => id + 1) }, { id: "id" }],
    [/"xt" changes within a curve/, "Y ~ bbsc(xt)", long, { id: "id" }],
  ])("refuses: %s", async (message, text, changed, more) => {
    await expect(fdboost(text, { ...data, ...changed }, { ...options, ...more })).rejects.toThrow(
      message,
    );
  });

  test("new data may have unseen levels and times past the range", async () => {
    const model = await fdboost(formula, data, options);
    const newdata = { z: [0.5], g: ["new"], t: [1.1, 1.2, 1.3] };
    expect(() => model.predict(newdata)).toThrow(/"g" has "new"/);
    const seen = [];
    const [[a, b, c]] = model.predict(newdata, {
      unseenLevels: "zero",
      onWarning: ({ code }) => seen.push(code),
    });
    expectClose(b - a, c - b);
    expect(seen).toContain("EXTRAPOLATION");
  });
});
