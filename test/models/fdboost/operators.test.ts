import fs from "node:fs";
import fc from "fast-check";
import {
  anisotropicKronecker,
  bbs,
  bbsc,
  bhistx,
  bols,
  bolsc,
  constrainedTensor,
  fdboost,
  fdboostLSS,
  gamboost,
  loadModel,
  oneWayKronecker,
  oneWayTensor,
  plotEffects,
  tensor,
  toSvg,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { codes, flat, lengthen, only, options, simulate } from "./support";

const data = {
  ...simulate({ points: 8 }),
  h: times(24, (i) => (i % 5 < 2 ? "low" : "high")),
  v: times(24, (i) => Math.cos(i)),
};
const long = lengthen(data);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const fitTerm = (term, more = {}, curves = data) =>
  fdboost(`Y ~ ${term}`, curves, { ...options, ...more });
const effectOf = (model) => only(model.fitted({ which: 0 }));

const written = [
  "bbsc(z, knots = 2, df = 2) %A% bbs(t, knots = 2, df = 3)",
  "bolsc(g, df = 2) %A0% bbs(t, knots = 2, df = 3)",
  "bolsc(h, df = 1) %Xa0% bbsc(z, knots = 2, df = 2)",
  "bols(g, df = 2) %Xc% bols(v, df = 1)",
  "bhistx(X, s, t, knots = 1, df = 3, check.ident = TRUE) %X% bolsc(g, df = 2)",
  "bbsc(z, by = h, knots = 2, df = 2)",
  "bbs(t, by = v, knots = 4, df = 6)",
];

describe("every operator and way to name the time", () => {
  test.each(written)("%s is saved, resampled and drawn", async (term) => {
    const model = await fitTerm(term);
    const loaded = loadModel(JSON.stringify(model.serialize({ data: true })));
    expectClose(loaded.predict(data), model.fitted(), 1e-12);
    expect(loaded.coef({ n2: 4 })).toEqual(model.coef({ n2: 4 }));
    expect(loaded.extract("penalty")).toEqual(model.extract("penalty"));
    const folds = [times(24, (i) => Number(i % 7 > 0))];
    for (const method of ["cvrisk", "applyFolds"]) {
      const { risk, failures } = await model[method]({ folds, grid: [30] });
      expect(failures).toEqual([]);
      expect((await loaded[method]({ folds, grid: [30] })).risk).toEqual(risk);
    }
    expect(await toSvg(plotEffects(model, { npoints: 10 }))).toMatch(/^<svg/);
  });

  test("builders make the same model as a formula", async () => {
    const [time, smooth] = [bbs("t", { knots: 2, df: 3 }), bbsc("z", { knots: 2, df: 2 })];
    const terms = [
      anisotropicKronecker(smooth, time),
      oneWayKronecker(bolsc("g", { df: 2 }), time),
      oneWayTensor(bolsc("h", { df: 1 }), smooth),
      constrainedTensor(bols("g", { df: 2 }), bols("v", { df: 1 })),
      tensor(bhistx("X", "s", "t", { knots: 1, df: 3, checkIdent: true }), bolsc("g", { df: 2 })),
      bbsc("z", { by: "h", knots: 2, df: 2 }),
      bbs("t", { by: "v", knots: 4, df: 6 }),
    ];
    const built = await fdboost({ response: "Y", terms }, data, options);
    expect(built.serialize()).toEqual((await fitTerm(written.join(" + "))).serialize());
  });

  test("a stored file still predicts the same", async () => {
    const file = new URL("../../fixtures/models/fdboost-operators.json", import.meta.url);
    const model = loadModel(fs.readFileSync(file), { kind: "fdboost" });
    expectClose(
      model.predict(data)[1].slice(0, 3),
      [3.038667846699, 3.203613586829, 3.37450566743],
      1e-10,
    );
  });

  test.each([
    [/must both have df, or both lambda/, "bolsc(g) %A% bbs(t)"],
    [/%A% joins a term of the curves to one of time/, "bbs(z) %A% bbs(v)"],
    [/%A% must be the last operator/, "bbs(z) %A% bbs(t) %X% bols(g)"],
    [/Use %Xa0%/, "bols(g) %A0% bbs(z)"],
    [/one side of %A0% must be unpenalised/, "bolsc(g, df = 1) %A0% bbs(t)"],
    [/must be unconstrained/, "bolsc(g) %Xc% bols(h)"],
    [/must be unconstrained/, "bols(g) %Xc% bols(v, intercept = FALSE)"],
    [/with a shape cannot be a part of %A%/, "bmono(z) %A% bbs(t)"],
    [/with a shape cannot be a part of %Xc%/, "bmono(z) %Xc% bols(g)"],
    [/must be unconstrained/, "bols(poly(z, 2)) %Xc% bols(g)"],
    [/both the time and a covariate/, "brad(z, t)"],
    [/nothing is left of it/, "1 %Xc% bols(g)"],
    [/weights count curves/, "bolsc(t, weights = v)"],
  ])("refuses: %s", (message, term) => expect(fitTerm(term)).rejects.toThrow(message));

  test("other models refuse them by name", () =>
    expect(
      gamboost("y ~ bols(g) %Xc% bols(h)", { y: data.y, g: data.g, h: data.h }),
    ).rejects.toThrow(/%Xc% works only in fdboost/));
});

describe("%A%", () => {
  const [inZ, inT] = ["bbs(z, knots = 2", "bbs(t, knots = 3"];
  const term = `${inZ}, df = 3) %A% ${inT}, df = 4)`;

  test("weighs each penalty by the lambda of its margin alone", async () => {
    const lambdaOf = async (text, columns) =>
      only((await gamboost(`y ~ ${text}`, columns)).extract("lambda"));
    const ofZ = await lambdaOf(`${inZ}, df = 3)`, { y: data.y, z: data.z });
    const ofT = await lambdaOf(`${inT}, df = 4)`, { y: data.Y[0], t: data.t });
    const model = await fitTerm(term);
    const plainWith = (factor) =>
      fitTerm(`${inZ}, lambda = ${factor * ofZ}) %O% ${inT}, lambda = ${factor * ofT})`);
    expectClose(only(model.extract("penalty")), only((await plainWith(1)).extract("penalty")));
    expectClose(model.fitted(), (await plainWith(only(model.extract("lambda")))).fitted(), 1e-8);
  });

  test("a margin at its least df is a straight line", async () => {
    const model = await fitTerm(`${inZ}, df = 3) %A% ${inT}, df = 2)`);
    const line = (curve) => data.t.map((_, k) => curve[0] + ((curve[7] - curve[0]) * k) / 7);
    expectClose(model.fitted(), model.fitted().map(line), 1e-3);
    expect(model.risk()[30]).toBeLessThan(0.8 * model.risk()[0]);
  });

  test("warns of weights that have no margins, and refuses long form", async () => {
    const Y = data.Y.with(1, data.Y[1].with(2, null));
    expect(codes(await fitTerm(term, {}, { ...data, Y }))).toEqual(["MARGINS_UNWEIGHTED"]);
    const weights = times(24, (i) => 1 + (i % 3));
    expect(codes(await fitTerm(term, { weights, numInt: "Riemann" }))).toEqual([]);
    await expect(fitTerm(term, { id: "id" }, long)).rejects.toThrow(/needs curves on one grid/);
  });
});

test("%Xc% leaves no main effect, whatever the levels and the number's unit", async () => {
  const holds = async (levels, power, shift) => {
    const g = times(24, (i) => `g${((i * i) % 7) % levels}`);
    const v = data.v.map((value) => (value + shift) * 10 ** power);
    const model = await fitTerm(
      "bols(g) %Xc% bols(v) %A0% bbs(t, knots = 4, df = 7)",
      {},
      { ...data, g, v },
    );
    expect(only(model.coef({ raw: true }))).toHaveLength(8 * (new Set(g).size - 1));
    const effect = effectOf(model).map((curve) => curve[3]);
    expect(Math.max(...effect)).toBeGreaterThan(1e-3);
    for (const column of [data.v, ...[...new Set(g)].map((a) => g.map((b) => Number(a === b)))])
      expectClose(sum(effect.map((value, i) => value * column[i])), 0, 1e-8);
  };
  const [levels, power] = [fc.integer({ min: 2, max: 5 }), fc.integer({ min: -3, max: 6 })];
  await fc.assert(fc.asyncProperty(levels, power, fc.nat(100), holds), { seed: 1, numRuns: 15 });
});

describe("a term that names the time", () => {
  test.each(["bbs(t, by = v)", "bbs(z, t, knots = 2, df = 6)", "bols(g, z, t)"])(
    "%s is that of gamboost on the points",
    async (term) => {
      const at = (name) => long.id.map((curve) => data[name][curve]);
      const points = { Y: long.Y, t: long.t, v: at("v"), z: at("z"), g: at("g") };
      const plain = (await gamboost(`Y ~ ${term}`, points, { mstop: 30 })).fitted();
      expectClose(flat((await fitTerm(term)).fitted()), plain, 1e-8);
      expectClose((await fitTerm(term, { id: "id" }, long)).fitted(), plain, 1e-8);
    },
  );

  test.each(["bbsc(z, t, knots = 2, df = 6)", "bolsc(g, by = t)", "bbsc(t)"])(
    "%s sums to 0 over the points",
    async (term) => {
      const effect = flat(effectOf(await fitTerm(term)));
      expect(Math.max(...effect)).toBeGreaterThan(0.01);
      expectClose(sum(effect), 0);
    },
  );

  test("with bbsc as the timeformula, every curve's effect sums to 0", async () => {
    const model = await fitTerm("1 + bbsc(z, df = 2)", {
      timeformula: "~ bbsc(t, knots = 3)",
      offset: 0,
    });
    expect(Math.max(...flat(model.fitted()))).toBeGreaterThan(0.1);
    expectClose(
      model.fitted().map(sum),
      times(24, () => 0),
    );
  });
});

test.each([
  "bolsc(z, by = g, df = 2)",
  "bolsc(z, by = v, df = 1)",
  "bbsc(z, by = g, center = TRUE)",
])("%s has one constraint for the whole term", async (term) => {
  const effect = effectOf(await fitTerm(term, {}, { ...data, z: data.z.map((z) => z + 5) }));
  expect(Math.max(...flat(effect))).toBeGreaterThan(1e-3);
  expectClose(sum(effect.map((curve) => curve[2])), 0);
});

test("bolsc takes the contrasts of bols, and brandomc of a number is a line", async () => {
  const fitted = async (term) => (await fitTerm(term)).fitted();
  expectClose(
    await fitted('bolsc(g, contrasts.arg = "contr.dummy", df = 1)'),
    await fitted("brandomc(g, df = 1)"),
  );
  // Unpenalised, every coding spans the same effects.
  const scalar = async (term) => (await fdboost(`y ~ ${term}`, data)).fitted();
  expectClose(await scalar('bolsc(g, contrasts.arg = "contr.sum")'), await scalar("bolsc(g)"));
  expectClose(await scalar("bolsc(poly(z, 2))"), await scalar("bolsc(z, I(z^2))"));
  const line = await fitTerm("brandomc(v, df = 1)");
  expect(codes(line)).toEqual(["NUMBER_AS_LINE"]);
  expect(line.fitted()).toEqual(await fitted("bolsc(v, df = 1)"));
});

test("fdboostLSS weighs the margins of %A% for each parameter, and is saved", async () => {
  const formula = `Y ~ 1 + ${written[0]}`;
  const model = await fdboostLSS(formula, data, { timeformula: options.timeformula, mstop: 20 });
  expect(model.risk().at(-1)).toBeLessThan(model.risk()[0]);
  expect(loadModel(JSON.stringify(model)).predict(data)).toEqual(model.predict(data));
});
