// One suite of checks that every kind of model must pass.
import fs from "node:fs";
import fc from "fast-check";
import { cv, loadModel } from "statboost";
import { beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/random";
import { asRows, codesOf, expectRefusal, takeRows } from "../support/sample";
import { kinds, tableOf } from "./kinds";

const [data, fresh] = [tableOf(240, 1), tableOf(400, 2)];
const rows = asRows(fresh);

/** Equal in shape and text, and in numbers up to rounding. */
function expectAlike(actual, expected, digits = 8) {
  const near = (_, value) => (typeof value === "number" ? expect.closeTo(value, digits) : value);
  expect(JSON.parse(JSON.stringify(actual))).toEqual(JSON.parse(JSON.stringify(expected), near));
}

const gain = (measure, { metrics, baseline }) =>
  (["concordance", "auc"].includes(measure) ? -1 : 1) * (baseline[measure] - metrics[measure]);

const explanationsOf = (result) => ("contributions" in result ? [result] : Object.values(result));

test("the suite covers every kind that has a saved fixture", async () => {
  const folder = new URL("../fixtures/models/", import.meta.url);
  const files = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".json"));
  const saved = files.map((name) => {
    const file = JSON.parse(fs.readFileSync(new URL(name, folder), "utf8"));
    return (file.model ?? file).kind;
  });
  const covered = new Set(kinds.map(({ name }) => name.split(",")[0]));
  expect(covered).toEqual(new Set(saved));
});

describe.each(kinds)("$name", ({ train, measure, steps, weights }) => {
  const taking = (count) => (steps ? { [steps]: count } : {});
  let model = null;
  beforeAll(async () => {
    model = await train(data, taking(30));
  });

  test("rows are predicted as plain JSON, alone as within the whole, in any order of columns", () => {
    const whole = model.predictRows(fresh);
    expect(whole).toHaveLength(rows.length);
    expect(JSON.parse(JSON.stringify(whole))).toStrictEqual(whole);
    const chosen = fc.array(fc.nat(rows.length - 1), { minLength: 1, maxLength: 20 });
    const holds = (positions) => {
      const some = Object.entries(takeRows(fresh, positions)).reverse();
      expectAlike(
        model.predictRows(Object.fromEntries(some)),
        positions.map((row) => whole[row]),
      );
      expectAlike(model.predictRows(rows[positions[0]]), [whole[positions[0]]]);
    };
    fc.assert(fc.property(chosen, holds), { seed: 1, numRuns: 5 });
  });

  test("saving and loading change nothing", () => {
    for (const withData of [false, true]) {
      const loaded = loadModel(JSON.stringify(model.serialize({ data: withData })));
      expect(loaded.predictRows(fresh)).toEqual(model.predictRows(fresh));
      expectAlike(loaded.evaluate(fresh), model.evaluate(fresh));
      expect(loaded.toJSON()).toEqual(model.toJSON());
    }
  });

  test("evaluate() takes whole weights as repeated rows, and names a missing target", async () => {
    const repeated = takeRows(
      fresh,
      fresh.w.flatMap((count, row) => times(count, () => row)),
    );
    const { rows: _, ...weighted } = model.evaluate(fresh, { weights: "w" });
    expect(model.evaluate(repeated)).not.toEqual(model.evaluate(fresh));
    expectAlike(model.evaluate(repeated).metrics, weighted.metrics);
    const { x, g, z, noise, id, signal, w } = fresh;
    await expectRefusal(
      () => model.evaluate({ x, g, z, noise, id, signal, w }),
      "BAD_DATA",
      /no column/,
    );
  });

  test("options that do not apply are refused", async () => {
    await expectRefusal(() => model.predictRows(rows[0], { type: "link" }), "BAD_OPTION", /type/);
    await expectRefusal(
      () => model.predictRows(rows[0], { offset: "w", RE: false }),
      "BAD_OPTION",
      /offset|RE/,
    );
  });

  test("contributions sum to the prediction", () => {
    for (const { offset, contributions, link } of explanationsOf(model.explain(rows[3]))) {
      const sum = contributions.reduce((total, part) => total + part.contribution, offset);
      expect(sum).toBeCloseTo(link, 8);
    }
  });

  test("it is cross-validated on folds of its own units, and has fitted values and residuals", async () => {
    const folds = cv(model, { type: "kfold", B: 3, seed: 1 });
    expect((await model.cvrisk({ folds })).risk).toHaveLength(3);
    expect(model.fitted()).toBeDefined();
    expect(model.residuals().length).toBeGreaterThanOrEqual(240);
  });

  test("dates are read from JSON's text", async () => {
    const dated = await train(data, taking(10), "when");
    const loaded = loadModel(JSON.stringify(dated.serialize({ data: true })));
    expect(loaded.predictRows(JSON.parse(JSON.stringify(rows)))).toEqual(dated.predictRows(rows));
  });

  if (weights) {
    test("whole weights equal repeated rows, in any order", async () => {
      const order = data.w.flatMap((count, row) => times(count, () => row)).reverse();
      const [weighted, repeated] = [
        await train(data, { ...taking(20), weights: data.w }),
        await train(takeRows(data, order), taking(20)),
      ];
      expectAlike(weighted.predictRows(fresh), repeated.predictRows(fresh), 5);
      expectAlike(weighted.evaluate(fresh).baseline, repeated.evaluate(fresh).baseline);
    });
  }

  if (!steps) return;

  test("at() equals a fresh fit", async () => {
    const [shorter, again] = [model.at(12), await train(data, taking(12))];
    expectAlike(shorter.predictRows(fresh), again.predictRows(fresh));
  });

  test('"auto" beats the constant on new rows, and keeps its held-out error', async () => {
    const tuned = await train(data, { ...taking("auto"), folds: 4 });
    const judged = tuned.evaluate(fresh);
    expect(gain(measure, judged)).toBeGreaterThan(0);
    expect(codesOf(tuned)).not.toContain("SEARCH_TOO_SHORT");
    const { heldOutError } = tuned;
    expect(heldOutError).toMatchObject({ measure, folds: 4 });
    expect(heldOutError.error / judged.metrics[measure]).toBeCloseTo(1, 0);
    expect(String(tuned)).toContain(String(Number(heldOutError.error.toPrecision(4))));
    expect(loadModel(JSON.stringify(tuned)).heldOutError).toEqual(heldOutError);
    expect(tuned.at(0).heldOutError).toBeUndefined();
  });
});
