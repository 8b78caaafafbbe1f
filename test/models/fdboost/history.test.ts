import { fdboost, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { codes, flat, lengthen, only, options, simulate } from "./support";

const data = simulate({ points: 10 });
const fitTerm = (term, more = {}, curves = data) =>
  fdboost(`Y ~ ${term}`, curves, { ...options, ...more });
const found = (model) => only(model.extract("identifiability", { which: 0 }))[0];

describe("bhistx", () => {
  test("is bhist on the range of s and t together", async () => {
    const early = { ...data, s: data.s.map((s) => s - 0.5) };
    const shared = await fitTerm("bhistx(X, s, t, knots = 2)", {}, early);
    const given = await fitTerm(
      "bhist(X, s, t, knots = 2, boundary.knots = c(-0.4, 1))",
      {},
      early,
    );
    expectClose(shared.fitted(), given.fitted(), 1e-8);
    await expect(fitTerm("bhistx(X, s, t, knots = list(2, 3))")).rejects.toThrow(
      /share their knots/,
    );
    await expect(fitTerm("bhistx(x = X)")).rejects.toThrow(/There is no hmatrix/);
  });

  test("its surface by a number is that at 1, and integrates to the effect", async () => {
    const model = await fitTerm("bols(z, intercept = FALSE) %X% bhistx(X, s, t, knots = 2)");
    const { at, values } = only(model.coef({ n2: 10 }));
    expect(at.z).toEqual(times(10, () => 1));
    const integral = (x, k) =>
      x.reduce((total, value, j) => total + (value * values[j][k]) / 10, 0);
    expectClose(
      data.X.map((x, i) => data.z[i] * integral(x, 9)),
      only(model.fitted({ which: 0 })).map((curve) => curve[9]),
    );
  });
});

describe("limits written in the formula", () => {
  test("are those of the same function, and are saved with their numbers", async () => {
    const limits = (s, t) => s <= t && s > t - 0.35;
    const plain = await fitTerm("bhist(X, s, t, knots = 2, limits = limits)", {
      objects: { limits },
    });
    const model = await fitTerm(
      "bhist(X, s, t, knots = 2, limits = function(a, b) a <= b & a > b - lag)",
      { objects: { lag: 0.35 } },
    );
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.predict(data)).toEqual(plain.predict(data));
    expect(only(loaded.coef())).toEqual(only(plain.coef()));
  });

  test.each([
    [/must be true or false/, "function(s, t) s - t"],
    [/must have two arguments/, "function(s) s < 1"],
    [/lag is not in the option objects/, "function(s, t) s < t - lag"],
  ])("refuses: %s", (message, limits) =>
    expect(fitTerm(`bhist(X, s, t, limits = ${limits})`)).rejects.toThrow(message),
  );
});

describe("check.ident", () => {
  const { normal } = generator(2);
  const rough = times(24, () => times(10, normal));
  const scalar = (X, more = "") =>
    fdboost(`y ~ bsignal(X, s, knots = 2${more})`, { ...data, X }, { mstop: 20 });

  test("leaves curves of full rank alone, without a warning", async () => {
    const model = await scalar(rough, ", check.ident = TRUE");
    expect(codes(model)).toEqual([]);
    expect(found(model)).toMatchObject({ overlap: 0, penalty: "ps" });
    expect(model.risk()).toEqual((await scalar(rough, ", check.ident = FALSE")).risk());
  });

  test("shrinks a level that the curves cannot see, and is saved", async () => {
    const X = rough.map((x) => x.map((value) => value - x.reduce((a, b) => a + b) / 10));
    const model = await scalar(X, ", check.ident = TRUE");
    expect(codes(model)).toContain("PENALTY_CHANGED");
    expectClose(found(loadModel(JSON.stringify(model))).overlap, 1);
    expect(model.risk()).toEqual((await scalar(X, ', penalty = "pss"')).risk());
  });

  test("tells of curves that vary in few directions", async () => {
    const X = rough.map(([a, b]) => data.s.map((s) => a + b * s));
    const model = await scalar(X, ", df = 2, check.ident = TRUE");
    expect(codes(model)).toEqual(["LOW_RANK", "ILL_CONDITIONED"]);
    expect(found(model).rank).toBe(2);
  });

  test("a time without a past counts as 5, on a grid and in long form", async () => {
    const term = (more) => `bhist(X, s, t, knots = 2, limits = "s<t", ${more})`;
    const shrunk = await fitTerm(term('penalty = "pss"'));
    const points = await fitTerm(term("check.ident = TRUE"), { id: "id" }, lengthen(data));
    expect(found(points)).toMatchObject({ overlap: 5, penalty: "pss" });
    expectClose(points.fitted(), flat(shrunk.fitted()), 1e-7);
    expect((await fitTerm(term("check.ident = TRUE"))).fitted()).toEqual(shrunk.fitted());
  });
});

test("check0 names the effects that do not average to 0, and changes no number", async () => {
  const terms = "1 + bols(z, df = 2) + bolsc(g, df = 2)";
  const below = { ...data, Y: data.Y.map((curve) => curve.map((y) => -1e12 * y)) };
  const model = await fitTerm(terms, { check0: true, offset: 0, mstop: 100 }, below);
  expect(new Set(model.selected())).toContain(2);
  expect(model.warnings).toEqual([
    { code: "EFFECT_UNCENTRED", message: expect.stringContaining('in "bols(z, df = 2)". Use') },
  ]);
  expect(model.risk()).toEqual((await fitTerm(terms, { offset: 0, mstop: 100 }, below)).risk());
  expect(codes(await fitTerm("1 + bolsc(g, df = 2)", { check0: true }))).toEqual([]);
  expect(codes(await fdboost("y ~ z", data, { check0: true }))).toEqual(["OPTION_OVERRIDDEN"]);
});

test("options may be written as in R", async () => {
  const [term, long] = ["bolsc(g, df = 2)", lengthen(data)];
  const plain = await fitTerm(term, { id: "id", offset: undefined }, long);
  const pasted = await fitTerm(term, { id: "~ id", offset: null, weights: null }, long);
  expect(pasted.serialize()).toEqual(plain.serialize());
  const idle = await fitTerm(term, { offsetControl: { kMin: 5 } });
  expect(codes(idle)).toEqual(["OPTION_OVERRIDDEN"]);
});

test("new points that each have their covariates need no id", async () => {
  const model = await fitTerm("bolsc(g, df = 2)", { id: "id" }, lengthen(data));
  const expected = model.predict({ g: ["a", "c"], t: [0.2, 0.9, 0.5], id: [0, 0, 1] });
  expect(model.predict({ g: ["a", "a", "c"], t: [0.2, 0.9, 0.5] })).toEqual(expected);
  expect(() => model.predict({ g: ["a", "c"], t: [0.2, 0.9, 0.5] })).toThrow(/no column "id"/);
});
