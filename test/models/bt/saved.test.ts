import fs from "node:fs";
import fc from "fast-check";
import { bt, loadModel, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { formula, modest, portfolio } from "./portfolio";

const data = portfolio(300);
const holes = data.slice(0, 30).map((row, k) => ({ ...row, [k % 2 ? "power" : "region"]: null }));
const model = await bt(formula, data, {
  ...modest,
  cvFolds: 2,
  trainFraction: 0.8,
  bagFraction: 0.7,
});

test("a loaded model says and predicts the same, and holds no rows unless asked", () => {
  for (const saved of [JSON.stringify(model), structuredClone(model)]) {
    const loaded = loadModel(saved);
    expect(loaded.predict(holes)).toEqual(model.predict(holes));
    expect(loaded.curves()).toEqual(model.curves());
    expect(String(loaded.summary())).toBe(String(model.summary()));
    expect(() => loaded.fitted()).toThrow(/needs the training rows/);
  }
  const whole = loadModel(JSON.stringify(model.serialize({ data: true })));
  expect([whole.cvFitted(), whole.weights()]).toEqual([model.cvFitted(), model.weights()]);
});

test("given its data again it goes on as the original would, and refuses other data", async () => {
  const json = JSON.stringify(model);
  const [resumed, straight] = await Promise.all(
    [loadModel(json, { data }), model].map((from) => from.more(3)),
  );
  expect(resumed.serialize()).toEqual(straight.serialize());
  expect(() => loadModel(json, { data: portfolio(300, 2) })).toThrow(/not the rows/);
});

test("a file of format version 1 still loads", () => {
  const file = new URL("../../fixtures/models/bt.json", import.meta.url);
  expectClose(
    loadModel(fs.readFileSync(file)).predict(holes.slice(0, 3)),
    [-0.5726116100959954, 0.15854763048670079, -0.3855057118881001],
  );
});

function* places(value) {
  if (typeof value !== "object" || value === null) return;
  for (const key of Object.keys(value)) {
    yield [value, key];
    yield* places(value[key]);
  }
}

test("a changed file either works or gives one of our errors", () => {
  const small = bt(formula, data.slice(0, 30), { ...modest, nIter: 2, bagFraction: 0.9 });
  const changes = fc.constantFrom(-1, 0, 1, 2, 3, 0.5, 1e9, 1e308, "NaN", "(", null, [], {});
  return fc.assert(
    fc.asyncProperty(fc.nat(), changes, async (position, change) => {
      const saved = (await small).serialize({ data: true });
      const all = [...places(saved)];
      const [holder, key] = all[position % all.length];
      holder[key] = change;
      try {
        const loaded = loadModel(saved);
        expect(loaded.predict(holes)).toHaveLength(holes.length);
        expect(loaded.tree(1).length + String(loaded.summary()).length).toBeGreaterThan(0);
        await loaded.more(1);
      } catch (error) {
        expect(error).toBeInstanceOf(StatboostError);
        expect(error.code).not.toBe("INTERNAL");
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
