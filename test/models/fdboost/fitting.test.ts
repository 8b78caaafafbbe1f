import { fdboost, gamboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { flat, formula, lengthen, only, options, simulate } from "./support";

const data = simulate();
const long = lengthen(data);

describe("array arithmetic equals the plain computation", () => {
  const wide = { timeformula: "~ bbs(t, knots = 16)", mstop: 40, offset: "scalar" };
  const big = simulate({ curves: 30, points: 24 });
  const gaps = big.Y.map((curve, i) => curve.map((y, k) => ((i + 3 * k) % 17 === 0 ? null : y)));

  test.each([
    ["equal weights", {}, big],
    ["weights that are a product", { weights: times(30, (i) => i % 3) }, big],
    ["gaps", {}, { ...big, Y: gaps }],
    ["another loss", { family: "laplace" }, big],
  ])("a grid and its long form agree with %s", async (_, extra, curves) => {
    const terms = "Y ~ 1 + bbsc(z) + bsignal(X, s) + bhist(X, s, t, knots = 3, df = 16)";
    for (const text of [terms, "Y ~ 1 + bbsc(z) + bsignal(X, s)"]) {
      const grid = await fdboost(text, curves, { ...wide, ...extra });
      const points = await fdboost(text, lengthen(curves), { ...wide, ...extra, id: "id" });
      expect(grid.selected()).toEqual(points.selected());
      expectClose(flat(grid.fitted()), points.fitted(), 1e-8);
    }
  });

  test("a banded system gives the fit of a dense one", async () => {
    // With the time's splines running fastest, the same equations have no narrow band.
    const rows = lengthen(big);
    const signal = rows.id.map((curve) => big.X[curve].slice(0, 12));
    const columns = times(12, (k) => `x${k}`);
    const wideRows = Object.fromEntries(columns.map((name, k) => [name, signal.map((x) => x[k])]));
    const linear = `bols(${columns.join(", ")}, intercept = FALSE, df = 3)`;
    const table = { ...wideRows, Y: rows.Y, t: rows.t };
    const dense = await gamboost(`Y ~ ${linear} %X% bbs(t, knots = 16)`, table, { mstop: 40 });
    const banded = await fdboost(`Y ~ ${linear}`, { ...table, id: rows.id }, { ...wide, id: "id" });
    expectClose(only(banded.extract("lambda")), only(dense.extract("lambda")), 1e-8);
    expectClose(banded.fitted(), dense.fitted(), 1e-8);
  });

  test("threads, and cutting back and extending, change no bit", async () => {
    const run = (more) =>
      fdboost("Y ~ 1 + bbsc(z) + bsignal(X, s)", big, { ...wide, offset: undefined, ...more });
    const one = await run({ threads: 1 });
    for (const threads of [2, 7]) expect((await run({ threads })).fitted()).toEqual(one.fitted());
    const short = await run({ mstop: 15 });
    expect(one.at(15).fitted()).toEqual(short.fitted());
    expect((await short.setMstop(40)).fitted()).toEqual(one.fitted());
  });
});

describe("offsets", () => {
  const smooth = { ...options, offset: undefined };

  test("curves below zero get the same smooth offset as any others", async () => {
    const lowered = { ...data, Y: data.Y.map((curve) => curve.map((y) => y - 50)) };
    const { offset } = await fdboost(formula, data, smooth);
    expectClose(
      (await fdboost(formula, lowered, smooth)).offset.map((value) => value + 50),
      offset,
      1e-5,
    );
  });

  test("in long form it is on the scale of the link", async () => {
    const { poisson } = generator(2);
    const rows = lengthen(simulate({ curves: 60 }));
    const Y = rows.t.map((t) => poisson(Math.exp(1 + 2 * t)));
    const model = await fdboost(
      formula,
      { ...rows, Y },
      { ...smooth, id: "id", family: "poisson", nu: 0.01 },
    );
    expectClose(model.offsetAt([0.2, 0.5, 0.9]), [1.4, 2, 2.8], 0.05);
  });

  test("in long form it may be given for each time or each point", async () => {
    const fitWith = (offset, more) =>
      fdboost(formula, more ? long : data, { ...options, offset, ...more });
    const expected = flat((await fitWith(data.t)).fitted());
    for (const offset of [data.t, long.t])
      expectClose((await fitWith(offset, { id: "id" })).predict(long), expected, 1e-8);
  });

  test.each([2, 5, 18])("a constant response on %i points is its own offset", async (points) => {
    const small = simulate({ points });
    const Y = small.Y.map((curve) => curve.map(() => 3));
    const model = await fdboost("Y ~ 1", { ...small, Y }, { timeformula: "~ bols(t)" });
    expectClose(model.offsetAt([0.5, 0.77]), [3, 3]);
  });

  test("a cyclic one repeats", async () => {
    const model = await fdboost(formula, data, {
      ...smooth,
      offsetControl: { cyclic: true, knots: [0, 1] },
    });
    expectClose(model.offsetAt([1.3, -0.7, 1]), model.offsetAt([0.3, 0.3, 0]));
  });
});
