import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { blackboostLSS, gamboostLSS, glmboostLSS, loadModel, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { logisticLaw } from "../../support/laws";
import { simulate, smooth } from "./data";

const data = simulate(1, 60);

test.each([
  [glmboostLSS, "GammaLSS ~ x1 * x2 + g", "cyclic"],
  [gamboostLSS, smooth("GammaLSS"), "noncyclic"],
  [blackboostLSS, "GammaLSS ~ x1 + x2 + g", "noncyclic"],
])(
  "a loaded model predicts, and with its data goes on, like the original (%#)",
  async (fitter, formula, method) => {
    const options = {
      family: "GammaLSS",
      method,
      mstop: 12,
      weights: "w",
      offsets: { sigma: 3 },
    };
    const model = await fitter(formula, data, options);
    const bare = loadModel(JSON.stringify(model));
    expect(bare.quantiles(data, [0.1, 0.9])).toEqual(model.quantiles(data, [0.1, 0.9]));
    expect(bare.predint({ which: "x1" })).toEqual(model.predint({ which: "x1" }));
    expect(String(loadModel(structuredClone(model)))).toBe(String(model));
    expect(() => bare.fitted()).toThrow(/needs the training rows/);
    expect(() => loadModel(model, { data: simulate(2, 60) })).toThrow(/not the rows/);

    const resumed = [loadModel(model, { data }), loadModel(model.serialize({ data: true }))];
    const risk = await model.cvrisk({ seed: 1, grid: [5] });
    await model.setMstop(20);
    for (const copy of resumed) {
      expect(await copy.cvrisk({ seed: 1, grid: [5] })).toEqual(risk);
      expect((await copy.setMstop(20)).serialize()).toEqual(model.serialize());
    }
  },
);

test.each([
  ["glmboostLSS", [0.5629000504134329, 0.6935724024481208]],
  ["gamboostLSS", [1.1004863036728443, 0.4678720590695452]],
  ["blackboostLSS", [0.5614091235940486, 0.30752917282120773]],
])("a stored %s model still predicts the same", (kind, expected) => {
  const file = path.join(import.meta.dirname, "../../fixtures/models", `${kind}.json`);
  const model = loadModel(fs.readFileSync(file, "utf8"), { kind });
  const { mu, sigma } = model.predict([{ x1: 0.3, x2: -0.5, g: "a" }], { type: "response" });
  expectClose([...mu, ...sigma], expected);
});

test("a stored model of a custom family predicts without its functions, and is judged with them", () => {
  const place = path.join(import.meta.dirname, "../../fixtures/models/lss-custom.json");
  const { model, rows, predictions, baseline } = JSON.parse(fs.readFileSync(place, "utf8"));
  const values = (all) => all.flatMap(({ parameters }) => Object.values(parameters));
  expectClose(values(loadModel(model).predictRows(rows)), values(predictions));
  const judged = loadModel(model, { family: logisticLaw }).evaluate(rows);
  expectClose(Object.values(judged.baseline), Object.values(baseline));
});

test.each([
  ["GaussianLSS", {}],
  ["cbind(GammaLSS, BetaLSS)", { family: "DirichletLSS", weights: "w", risk: "oobag" }],
  ["GaussianLSS", { family: logisticLaw, offsets: { scale: "GammaLSS" } }],
])("an edited file gives a model or one of our errors (%#)", async (response, options) => {
  const model = await gamboostLSS(`${response} ~ bbs(x1, knots = 3) + bols(g)`, simulate(1, 12), {
    ...options,
    mstop: 3,
  });
  const functions = model.family === "custom" ? { family: logisticLaw } : {};
  const saved = model.serialize({ data: true });
  const placesIn = (value, place) =>
    typeof value === "object" && value !== null
      ? Object.keys(value)
          .slice(0, Array.isArray(value) ? 3 : undefined)
          .flatMap((key) => [[...place, key], ...placesIn(value[key], [...place, key])])
      : [];
  const values = fc.constantFrom(undefined, null, -1, 0, 0.5, 7, 1e9, "NaN", "x", [], [1], {});
  const property = fc.asyncProperty(
    fc.constantFrom(...placesIn(saved, [])),
    values,
    async (place, value) => {
      const edited = structuredClone(saved);
      place.slice(0, -1).reduce((parent, key) => parent[key], edited)[place.at(-1)] = value;
      try {
        const loaded = loadModel(JSON.stringify(edited), functions);
        const results = [
          String(loaded),
          loaded.coef(),
          loaded.evaluate(data),
          loaded.residuals(),
          ...(model.family === "DirichletLSS"
            ? []
            : [loaded.intervals(data), loaded.predint({ which: "x1" })]),
        ];
        expect([...results, await loaded.setMstop(5)]).not.toContain(undefined);
      } catch (error) {
        expect(error).toBeInstanceOf(StatboostError);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: options.family ? 150 : 400 });
});
