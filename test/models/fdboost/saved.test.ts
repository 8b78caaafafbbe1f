import fs from "node:fs";
import fc from "fast-check";
import { bhist, fdboost, loadModel, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { everyTerm, formula, lengthen, options, pick, simulate } from "./support";

const data = simulate();
const folds = [times(24, (i) => (i % 4 === 0 ? 0 : 1))];
const smooth = { ...options, offset: undefined };
const classes = data.y.map((y) => (y > 2 ? "high" : "low"));

test.each([
  ["a grid", everyTerm, data, { ...smooth, numInt: "Riemann" }],
  [
    "a grid with gaps and weights",
    formula,
    { ...data, Y: data.Y.with(1, data.Y[1].with(2, null)), w: times(24, (i) => 1 + (i % 2)) },
    { ...options, weights: "w", offset: data.t },
  ],
  [
    "long form",
    `${formula} + bconcurrent(xt, t, t) + bhist(X, s, t, knots = 3)`,
    lengthen(data),
    { ...smooth, id: "id" },
  ],
  [
    "a scalar response",
    "classes ~ 1 + bsignal(X, s) + z + bolsc(g)",
    { ...data, classes },
    { family: "binomial", mstop: 30 },
  ],
])("a model of %s is saved and loaded", async (_, text, curves, settings) => {
  const model = await fdboost(text, curves, settings);
  const bare = loadModel(JSON.stringify(model));
  expect(bare.predict(curves)).toEqual(model.predict(curves));
  expect(bare.coef({ n1: 5, n2: 5 })).toEqual(model.coef({ n1: 5, n2: 5 }));
  expect(String(loadModel(structuredClone(model)))).toBe(String(model));
  expect(() => bare.fitted()).toThrow(/needs the training rows/);
  const whole = JSON.stringify(model.serialize({ data: true }));
  const attached = [loadModel(whole), loadModel(JSON.stringify(model), { data: curves })];
  const { risk } = await model.applyFolds({ folds, grid: [10] });
  await model.setMstop(40);
  for (const loaded of attached) {
    expect((await loaded.applyFolds({ folds, grid: [10] })).risk).toEqual(risk);
    expect((await loaded.setMstop(40)).residuals()).toEqual(model.residuals());
  }
});

test("other data are refused, and a function must be given again", async () => {
  const limits = (s, t) => s <= t - 0.1;
  const model = await fdboost(
    { response: "Y", terms: [bhist("X", "s", "t", { limits, knots: 2 })] },
    data,
    options,
  );
  const json = JSON.stringify(model);
  expect(() => loadModel(json).predict(data)).toThrow(/objects: \{ limits \}/);
  expect(loadModel(json, { objects: { limits } }).predict(data)).toEqual(model.predict(data));
  expect(() => loadModel(json, { data: simulate({ seed: 2 }), objects: { limits } })).toThrow(
    /not the rows/,
  );
});

test("a stored file still predicts the same", () => {
  const file = new URL("../../fixtures/models/fdboost.json", import.meta.url);
  const model = loadModel(fs.readFileSync(file), { kind: "fdboost" });
  expectClose(
    model.predict({ ...pick(data, [0, 1]), t: [0.25, 0.8] }),
    [
      [3.457269918844, 1.481056401056],
      [2.977422483682, 0.489031148449],
    ],
    1e-10,
  );
});

test("a damaged file only ever gives one of our errors", async () => {
  const small = simulate({ curves: 9, points: 8 });
  const model = await fdboost(everyTerm, small, { ...smooth, mstop: 12, nu: 1 });
  const text = JSON.stringify(model.serialize({ data: true }));
  const places = [];
  const visit = (value, path) => {
    if (path.length > 0) places.push(path);
    if (typeof value !== "object" || value === null) return;
    const keys = Object.keys(value);
    for (const key of typeof value[0] === "number" ? keys.slice(0, 1) : keys)
      visit(value[key], [...path, key]);
  };
  visit(JSON.parse(text), []);
  const values = fc.constantFrom(undefined, null, -1, 0, 3, 1e9, 0.5, "x", [], [1], true);
  const property = fc.property(
    fc.constantFrom(...places),
    values,
    fc.boolean(),
    (path, value, withData) => {
      const saved = JSON.parse(text);
      path.slice(0, -1).reduce((part, key) => part[key], saved)[path.at(-1)] = value;
      if (!withData) saved.training = undefined;
      try {
        const loaded = loadModel(JSON.stringify(saved));
        loaded.predict(small);
        loaded.coef({ which: "", n1: 3, n2: 3 });
        String(loaded);
      } catch (error) {
        if (!(error instanceof StatboostError)) throw error;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});
