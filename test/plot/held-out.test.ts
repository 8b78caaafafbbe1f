// The one held-out figure of a report, and the pictures that go with it.
import * as sb from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../support/random";
import { models, rows } from "./gallery";
import { textOf } from "./support";

const read = async (model, options = {}) =>
  textOf(await sb.report(model, { maxEffects: 0, ...options }));
const four = (value: number) =>
  Number(value.toPrecision(4)).toLocaleString("en-US", { maximumFractionDigits: 9 });
const alarm = /does (no better than|not clearly beat) a guess/;

test("it states the figure that the model prints, with its rows and without", async () => {
  const tuned = await sb.gamboost("y ~ age + dose", rows, { mstop: "auto" });
  for (const model of [tuned, await models.autoboost()]) {
    const { error, baseline } = model.heldOutError;
    const tile = `${four(error)} RMSE on new rows, against ${four(baseline)} for the best constant`;
    const text = await read(model, { seed: 2 });
    expect(text).toContain(tile);
    expect(text).toContain(`(RMSE) ${four(error)} ${four(baseline)} `);
    expect(text).not.toMatch(alarm);
    expect(await read(sb.loadModel(JSON.stringify(model)))).toContain(tile);
  }
  expect(await read(tuned)).not.toContain("refits made for this page");
});

test("of two columns that share one term, neither matters most", async () => {
  const model = await sb.gamboost("y ~ brad(age, dose, knots = 8)", rows, { mstop: 30 });
  const text = await read(model);
  expect(text).not.toMatch(alarm);
  expect(text).not.toContain("matters most");
});

test("of a rare class that is noise, it says first that there is nothing to find", async () => {
  const { uniform } = generator(7);
  const data = times(600, () => ({
    amount: uniform(),
    age: uniform(),
    fraud: uniform() < 0.04 ? "yes" : "no",
  }));
  const family = { name: "binomial", type: "glm" };
  for (const model of [
    await sb.autoboost(data, "fraud"),
    await sb.glmboost("fraud ~ .", data, { family }),
  ]) {
    const text = await read(model, { maxEffects: 2 });
    expect(text).toMatch(/^ A model of fraud A model of fraud On new rows the model does no/);
    expect(text).not.toMatch(/matters most|less log loss|Intercept|rows, explained/);
  }
});

test("a model of counts has its errors in the target's unit", async () => {
  const prices = rows.map((row) => ({ ...row, price: Math.round(1e8 * Math.exp(row.y / 2)) }));
  const model = await sb.gamboost("price ~ age + dose", prices, {
    family: "poisson",
    stepRule: "scaled",
  });
  const text = await read(model, { maxEffects: 2 });
  expect(text).toMatch(/\(RMSE\) [\d,]{10} .*\(MAE\) [\d,]{10} .*R² 0\.\d+ /);
  expect(text).not.toMatch(/Infinity|\de\+\d/);
});

test.each([
  ["glmboost", ["ROC curve", "Calibration", "Confusion matrix", "A low prediction", "shaded band"]],
  ["multinomial", ["ROC curve", "Confusion matrix", "Example 2", "against the average class"]],
  ["gamboost", ["Predicted against observed", "Residuals", "A high one", "shaded band"]],
  ["gamboostLSS", ["Within its 90% interval", "A high one: sigma"]],
  ["cox", ["Concordance", "an earlier event", "Relative hazard: "]],
  ["mermboost", ["of whole groups", "The loss that it minimises"]],
  ["fdboost", ["on new curves", "due to the average curve"]],
])("%s has what suits it", async (name, expected) => {
  const text = await read(await models[name](), { maxEffects: 1, folds: 4 });
  for (const words of expected) expect(text).toContain(words);
});

test("examples: false leaves the rows out", async () => {
  const model = await models.gamboost();
  expect(await read(model, { risk: false })).toContain("A few rows, explained");
  expect(await read(model, { risk: false, examples: false })).not.toContain(
    "A few rows, explained",
  );
});

test("test rows are judged as by evaluate(), and nothing is refitted", async () => {
  const [train, held] = [rows.slice(0, 160), rows.slice(160)];
  const model = sb.loadModel(JSON.stringify(await sb.gamboost("y ~ age + dose", train)));
  const { metrics, baseline } = model.evaluate(held);
  const text = await read(model, { test: [...held, { ...held[0], y: null }] });
  expect(text).toContain(`(RMSE) ${four(metrics.rmse)} ${four(baseline.rmse)} `);
  expect(text).toMatch(/Test data: Left out 1 of 81.*80 values of a test set.*Residuals/);
  expect(text).not.toMatch(alarm);
  expect(await read(model, { test: held.map((row) => ({ ...row, y: 1 + row.noise })) })).toMatch(
    alarm,
  );
  await expect(sb.report(model, { test: held, folds: 3 })).rejects.toThrow(/leave out test/);
  await expect(sb.report(model, { test: [{ age: 30, dose: 0.5 }] })).rejects.toThrow(/"y"/);
});

test.each([
  [{ groups: "clinic" }, "of whole groups", true],
  [{ time: "age" }, "forward in time", false],
])("folds by %j are not replaced by random ones", async (how, source, banded) => {
  const model = await sb.glmboost("y ~ dose + region", rows, { mstop: "auto", ...how });
  const own = await read(model, { maxEffects: 1 });
  expect(own).toMatch(new RegExp(`${source}.*Residuals`));
  expect(own.includes("shaded band")).toBe(banded);
  const loaded = sb.loadModel(JSON.stringify(model), { data: rows });
  const text = await read(loaded, { maxEffects: 1 });
  expect(text).toContain(`${four(model.heldOutError.error)} RMSE`);
  expect(text).toMatch(/folds that judged the model are not at hand/);
  expect(text).not.toMatch(/Residuals|shaded band/);
  expect(await read(loaded, { folds: 3 })).toContain("may flatter it");
});
