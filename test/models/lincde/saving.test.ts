import fs from "node:fs";
import fc from "fast-check";
import { lincdeBoost, loadModel, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { rowsOf, simulate } from "./support";

const data = simulate(200);
const few = simulate(4, 2);
const small = { nTrees: 3, depth: 2, alpha: 1, numberBin: 8, splitPoint: 6, seed: 1 };
const variants = {
  splines: { splineDf: 5, prior: "LindseyMarginal", penalty: [1, 2, 3, 4, 5], subsample: 0.8 },
  linear: { basis: "Gaussian", centering: true, centeringMethod: "linearRegression" },
  forest: { prior: "uniform", centering: true, ntree: 30, nodesize: 120 },
  marginal: { depth: 0 },
};
const fitWith = (options) => lincdeBoost("y ~ a + b + g", data, { ...small, ...options });

function answers(model) {
  const { trees, z, importanceScore } = model;
  const curves = model.densityCurves(few, { nGrid: 5 });
  return [
    model.predict(few),
    model.quantiles(few, 0.3),
    curves,
    trees,
    z,
    importanceScore,
    `${model}`,
  ];
}

test.each(Object.entries(variants))("a %s model loads as it was", async (_, options) => {
  const model = await fitWith(options);
  const json = JSON.stringify(model);
  expect(answers(loadModel(json, { kind: "lincde" }))).toEqual(answers(model));
  expect(answers(loadModel(structuredClone(model)))).toEqual(answers(model));
  expect(JSON.parse(json)).not.toHaveProperty("training");
  expect(() => loadModel(json).predict()).toThrow(expect.objectContaining({ code: "NEEDS_DATA" }));

  const resampled = { seed: 1, grid: [0, 2] };
  const { mean } = await model.cvrisk(resampled);
  for (const whole of [loadModel(json, { data }), loadModel(model.serialize({ data: true }))]) {
    expect(whole.predict()).toEqual(model.predict());
    expect((await whole.cvrisk(resampled)).mean).toEqual(mean);
  }
  const reversed = rowsOf(data, [...data.y.keys()].reverse());
  expect(() => loadModel(json, { data: reversed })).toThrow(/not the rows/);
});

test("a model fitted on matrices takes them back", async () => {
  const matrices = { x: data.a.map((a) => [a]), y: data.y };
  const model = await lincdeBoost(matrices, small);
  expect(loadModel(JSON.stringify(model), { data: matrices }).predict()).toEqual(model.predict());
});

test("a user's functions are named on saving and demanded on loading", async () => {
  const basis = (y) => Array.from(y, (v) => [v, v * v, Math.sin(v)]);
  const prior = ({ b }, y) => y.map((v, i) => Math.exp(-Math.abs(v) / (1 + b[i])));
  const centeringModel = { predict: ({ a }) => a };
  const model = await fitWith({
    basis,
    prior,
    centering: true,
    centeringMethod: () => centeringModel,
  });
  const saved = model.serialize();
  expect(saved.needs).toEqual(["basis", "prior", "centeringModel"]);
  expect(() => loadModel(saved, { basis })).toThrow(/"prior", "centeringModel"/);
  const functions = { basis, prior, centeringModel };
  expect(answers(loadModel(saved, functions))).toEqual(answers(model));
  const other = (y) => Array.from(y, (v) => [v, v * v, v]);
  expect(() => loadModel(saved, { ...functions, basis: other })).toThrow(/not the function/);
  const plain = JSON.stringify(await fitWith({}));
  expect(() => loadModel(plain, { prior })).toThrow(/no use for prior/);
});

function places(value, path = []) {
  if (typeof value !== "object" || value === null) return [path];
  const parts = Object.entries(value).slice(0, Array.isArray(value) ? 25 : undefined);
  return [path, ...parts.flatMap(([key, part]) => places(part, [...path, key]))];
}

test.each(Object.entries(variants))(
  "an edited %s model works or is refused",
  async (_, options) => {
    const text = JSON.stringify((await fitWith(options)).serialize({ data: true }));
    const place = fc.constantFrom(...places(JSON.parse(text)).slice(1));
    const value = fc.constantFrom(
      -1,
      0,
      1,
      2.5,
      7,
      1e9,
      1e308,
      -1e308,
      "NaN",
      "x",
      null,
      [],
      undefined,
    );
    const property = fc.asyncProperty(place, value, async (path, replacement) => {
      const saved = JSON.parse(text);
      path.slice(0, -1).reduce((part, key) => part[key], saved)[path.at(-1)] = replacement;
      try {
        const model = loadModel(saved);
        answers(model);
        model.logLikelihoodHistory();
        await model.cvrisk({ folds: [data.y.map((_, i) => +(i > 20))], grid: [1] });
      } catch (error) {
        expect(error).toBeInstanceOf(StatboostError);
        expect(error.code).not.toBe("INTERNAL");
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 120 });
  },
);

test("a file from the first release still predicts the same", () => {
  const file = new URL("../../fixtures/models/lincde.json", import.meta.url);
  const model = loadModel(fs.readFileSync(file, "utf8"), { kind: "lincde" });
  expectClose(
    model.predict(few),
    [0.6102728274158143, 0.6102728274158143, 0.07205055479656844, 0.39847237261369156],
  );
});
