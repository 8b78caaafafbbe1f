import {
  bbs,
  bbsc,
  bconcurrent,
  bfpc,
  bhist,
  bolsc,
  brandomc,
  bsignal,
  constantInTime,
  fdboost,
  kronecker,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { everyTerm, flat, lengthen, only, options, simulate } from "./support";

const data = simulate();
const long = lengthen(data);
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe("terms", () => {
  test("every one predicts its training curves, and its parts add up", async () => {
    const model = await fdboost(everyTerm, data, { ...options, mstop: 80, offset: undefined });
    expectClose(model.predict(data), model.fitted(), 1e-12);
    const parts = Object.values(model.predict(data, { which: "" })).map(flat);
    const total = flat(data.Y).map(
      (_, k) => model.offset[k % 18] + sum(parts.map((part) => part[k])),
    );
    expectClose(total, flat(model.fitted()), 1e-12);
    expectClose(model.predict(data, { aggregate: "cumsum" })[9], model.at(10).fitted(), 1e-12);
  });

  test("builders make the same model as a formula", async () => {
    const terms = [
      "1",
      bolsc("g", { df: 2 }),
      bbsc("z", { knots: 4, df: 2 }),
      bsignal("X", "s", { knots: 3, df: 2 }),
      bfpc("X", "s", { df: 2 }),
      bhist("X", "s", "t", { knots: 3, df: 6 }),
      bconcurrent("X", "s", "t", { df: 6 }),
      constantInTime(brandomc("g", { df: 1 })),
    ];
    const timeformula = bbs("t", { knots: 4, df: 3 });
    const built = await fdboost({ response: "Y", terms }, data, { ...options, timeformula });
    expect(built.serialize()).toEqual((await fdboost(everyTerm, data, options)).serialize());
  });

  test("a term written with %O% stands as written", async () => {
    const terms = [kronecker(bbsc("z", { df: 2 }), bbs("t", { knots: 4, df: 3 }))];
    const written = await fdboost({ response: "Y", terms }, data, {
      ...options,
      timeformula: "~ bbs(t)",
    });
    expectClose(written.fitted(), (await fdboost("Y ~ bbsc(z, df = 2)", data, options)).fitted());
  });

  test.each([
    "bolsc(g, df = 2)",
    "bolsc(z, df = 1)",
    "brandomc(g, df = 2)",
    "bbsc(z)",
    "bbsc(z, center = TRUE)",
    "bbsc(z, cyclic = TRUE)",
  ])("%s sums to 0 at every time", async (term) => {
    const effect = only((await fdboost(`Y ~ ${term}`, data, options)).fitted({ which: 0 }));
    expect(Math.max(...flat(effect))).toBeGreaterThan(0.01);
    expectClose(
      data.t.map((_, k) => sum(effect.map((curve) => curve[k]))),
      data.t.map(() => 0),
    );
  });

  test("an effect for each of many curves sums to 0, on a grid and in long form alike", async () => {
    const many = { ...simulate({ curves: 90, points: 6 }), g: times(90, (i) => `c${i % 70}`) };
    const model = await fdboost("Y ~ brandomc(g)", many, { ...options, mstop: 5 });
    const effect = only(model.fitted({ which: 0 }));
    expectClose(sum(effect.map((curve) => curve[2])), 0);
    const points = await fdboost("Y ~ brandomc(g)", lengthen(many), {
      ...options,
      mstop: 5,
      id: "id",
    });
    expectClose(points.fitted(), flat(model.fitted()), 1e-8);
  });

  test("the weights of bolsc count curves in its constraint", async () => {
    const w = times(24, (i) => i % 4);
    const model = await fdboost("y ~ bolsc(g, weights = w)", { ...data, w });
    expectClose(sum(only(model.fitted({ which: 0 })).map((f, i) => f * w[i])), 0);
  });

  test("a date in milliseconds is as accurate as any number", async () => {
    const fitWith = (z) => fdboost("y ~ 1 + bolsc(z)", { ...data, z });
    const whole = data.z.map((z) => Math.round(1000 * z));
    expectClose(
      (await fitWith(whole.map((z) => 1.7e12 + z))).fitted(),
      (await fitWith(whole)).fitted(),
      1e-6,
    );
  });

  test("limits may be a function, and the surface is 0 outside them", async () => {
    const fitWith = (limits) =>
      fdboost(
        { response: "Y", terms: [bhist("X", "s", "t", { limits, knots: { s: 2, time: 3 } })] },
        data,
        options,
      );
    expect((await fitWith((s, t) => s < t)).fitted()).toEqual((await fitWith("s<t")).fitted());
    const window = (s, t) => s <= t && s >= t - 0.3;
    const model = await fitWith(window);
    const { at, time, values } = only(model.coef({ n2: 9 }));
    expect(values.map((row) => [...row].map((value) => value !== 0))).toEqual(
      at.s.map((s) => time.values.map((t) => window(s, t))),
    );
    expect(only(model.coef({ raw: true }))).toHaveLength(6 * 7);
    const listed = await fdboost("Y ~ bhist(X, s, t, limits = window, knots = list(2, 3))", data, {
      ...options,
      objects: { window },
    });
    expect(listed.fitted()).toEqual(model.fitted());
  });

  test.each(["bsignal(X, s)", "bsignal(X, s, center = TRUE)", 'bsignal(X, s, inS = "constant")'])(
    "the coefficient curve of %s integrates to its effect",
    async (term) => {
      const model = await fdboost(`y ~ ${term}`, data);
      const { values } = only(model.coef({ n1: 18 }));
      expectClose(
        data.X.map((x) => sum(x.map((value, k) => (value * values[k]) / 18))),
        only(model.fitted({ which: 0 })),
      );
    },
  );

  test("a historical surface integrates to its effect when s and t span different ranges", async () => {
    const s = data.t.map((t) => 2 * t - 1);
    const model = await fdboost("Y ~ bhist(X, s, t, knots = 3)", { ...data, s }, options);
    const { values } = only(model.coef({ n2: 18 }));
    const effect = only(model.fitted({ which: 0 }))[0];
    for (const k of [1, 9, 17]) {
      const admitted = s.filter((point) => point <= data.t[k] + 1e-9).length;
      if (Math.abs(s[admitted - 1] - data.t[k]) < 1e-9 && k < 17) continue;
      expectClose(sum(data.X[0].map((x, j) => (x * values[j][k]) / 9)), effect[k]);
    }
  });

  test("a cyclic concurrent effect has a circulant penalty", async () => {
    const model = await fdboost(
      "Y ~ bconcurrent(X, s, t, knots = 3, cyclic = TRUE)",
      data,
      options,
    );
    expect(only(model.extract("penalty"))[0]).toEqual([2, -1, 0, -1]);
  });

  test("c(), curve weights and bare variables work in long form", async () => {
    const more = { ...options, weights: times(24, (i) => 1 + (i % 2)) };
    const text = "Y ~ 1 + z + c(bbsc(z, df = 2))";
    expectClose(
      (await fdboost(text, long, { ...more, id: "id" })).fitted(),
      flat((await fdboost(text, data, more)).fitted()),
      1e-8,
    );
  });

  test("with no iterations every method keeps its shape", async () => {
    const model = await fdboost(everyTerm, data, { ...options, mstop: 0 });
    expect(model.predict(data)).toEqual(data.Y.map(() => new Float64Array(18).fill(model.offset)));
    expect(model.coef()).toEqual({});
    expect(only(model.coef({ which: "bhist", n2: 3 })).values).toEqual(
      times(3, () => new Float64Array(3)),
    );
    expect(String(model)).toContain("24 curves on a grid of 18 points");
  });
});
