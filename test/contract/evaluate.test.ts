import fs from "node:fs";
import {
  autoboost,
  blackboost,
  boostLinear,
  factor,
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  lincdeBoost,
  loadModel,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { asRows, codesOf, expectRefusal, sample } from "../support/sample";

const reference = JSON.parse(fs.readFileSync("test/metrics/reference.json", "utf8"));
const [data, fresh] = [sample(200), sample(300, 2)];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A model that takes no step predicts its offset, so any predictions can be put to evaluate(). */
async function scoresOf(response, columns, link, family) {
  const table = { ...columns, link, x: times(link.length, (row) => row) };
  const model = await glmboost(`${response} ~ x`, table, { family, offset: "link", mstop: 0 });
  return model.evaluate(table, { weights: "weights" }).metrics;
}

describe("the metrics are those of scikit-learn and R", () => {
  test.each([
    [0, "poisson", 1],
    [1, "gammaReg", 2],
  ])("numbers %d, %s", async (k, family, power) => {
    const { y, weights, prediction, expected } = reference.numbers[k];
    const metrics = await scoresOf("y", { y, weights }, prediction.map(Math.log), family);
    const all = { ...expected, deviance: expected.deviance[power] };
    expect(Object.keys(metrics).sort()).toEqual(Object.keys(all).sort());
    for (const name in all) expectClose(metrics[name], all[name], 1e-12);
  });

  test("two classes", async () => {
    const { y, weights, probabilities, expected } = reference.classes[0];
    const link = probabilities[1].map((p) => Math.log(p / (1 - p)));
    const metrics = await scoresOf("y", { y, weights }, link, { name: "binomial", type: "glm" });
    for (const name in expected)
      expectClose([metrics[name]].flat(2), [expected[name]].flat(2), 1e-12);
  });

  test.each([
    ["coxPH", 1],
    ["weibull", -1],
  ])("survival, %s", async (family, sign) => {
    const { time, status, weights, risk, expected } = reference.survival[0];
    const link = risk.map((value) => sign * value);
    expectClose(
      (await scoresOf("Surv(time, status)", { time, status, weights }, link, family)).concordance,
      expected.concordance,
      1e-12,
    );
  });

  test("a quantile", async () => {
    const { y, weights, quantiles, expected } = reference.quantiles[0];
    const metrics = await scoresOf("y", { y, weights }, quantiles[2], {
      name: "quantReg",
      tau: 0.9,
    });
    expectClose(metrics.pinball, expected.pinball[2], 1e-12);
  });

  test("a normal law has the CRPS of its formula, and covers its level", async () => {
    const { normal } = generator(3);
    const table = { y: times(5000, normal), x: times(5000, normal) };
    const { metrics } = (await glmboostLSS("y ~ x", table, { mstop: 0 })).evaluate(table, {
      level: 0.8,
    });
    expect(metrics.crps).toBeCloseTo(1 / Math.sqrt(Math.PI), 1);
    expect(metrics.coverage).toBeCloseTo(0.8, 1);
  });
});

describe("the baseline is the best constant of the training rows, in a loaded model too", () => {
  const baselineOf = async (training) =>
    loadModel(JSON.stringify(await training)).evaluate(fresh).baseline;

  test("the mean, though the fit starts elsewhere", async () => {
    const { rmse } = await baselineOf(gamboost("y ~ x", data, { offset: 100 }));
    expectClose(rmse, Math.sqrt(mean(fresh.y.map((y) => (y - mean(data.y)) ** 2))), 1e-12);
  });

  test.each([
    ["outcome", "binomial"],
    ["outcome", { name: "binomial", type: "glm" }],
    ["g", "multinomial"],
    ["b", "multinomial"],
  ])("the shares of the classes: %s, %j", async (name, family) => {
    const { logLoss, auc } = await baselineOf(gamboost(`${name} ~ x`, data, { family }));
    const share = (label) => mean(data[name].map((own) => Number(own === label)));
    expectClose(
      [logLoss, auc],
      [mean(fresh[name].map((label) => -Math.log(share(label)))), 0.5],
      1e-12,
    );
  });

  test("one rate, where rows have exposures", async () => {
    const { rmse } = await baselineOf(
      gamboost("count ~ x + offset(log(w))", data, { family: "poisson" }),
    );
    const rate = mean(data.count) / mean(data.w);
    expectClose(
      rmse,
      Math.sqrt(mean(fresh.count.map((y, row) => (y - rate * fresh.w[row]) ** 2))),
      1e-12,
    );
  });

  test("a file that cannot tell it says so", async () => {
    const { baseline: _, ...older } = (
      await gamboost("g ~ x", data, { family: "multinomial" })
    ).toJSON();
    expect(codesOf(loadModel(older).evaluate(data))).toEqual(["BASELINE_UNKNOWN"]);
    expect(codesOf(loadModel(older, { data }).evaluate(data))).toEqual([]);
  });

  test("a model that starts from it saves nothing more than before", async () => {
    expect(await gamboost("y ~ x", data).then((model) => model.toJSON())).not.toHaveProperty(
      "baseline",
    );
  });
});

describe("rows that cannot be judged", () => {
  test("are left out and counted", async () => {
    const model = await gamboost("y ~ x", data);
    const result = model.evaluate({ y: fresh.y.with(0, null), x: fresh.x.with(1, null) });
    expect(result.rows).toBe(298);
    expect(String(result)).toMatch(/Left out 2 of 300/);
  });

  test("are refused by name", async () => {
    const model = await gamboost("outcome ~ x", data, { family: "binomial" });
    await expectRefusal(
      () => model.evaluate([{ x: 1, outcome: "positive" }]),
      "BAD_RESPONSE",
      /"outcome" has "positive" in row 0/,
    );
    await expectRefusal(() => model.evaluate([{ x: 1, outcome: null }]), "BAD_DATA", /No row/);
    await expectRefusal(() => model.evaluate(fresh, { level: 0.5 }), "BAD_OPTION", /level/);
    expect(codesOf(model.evaluate([{ x: 1, outcome: "pos" }]))).toEqual(["METRIC_UNDEFINED"]);
  });

  test("are weighted as in training, or told that they are not", async () => {
    const model = await glmboost("y ~ x", data, { weights: "w" });
    expect(model.evaluate(fresh)).toEqual(model.evaluate(fresh, { weights: fresh.w }));
    expect(codesOf(model.evaluate({ y: fresh.y, x: fresh.x }))).toEqual(["WEIGHTS_ABSENT"]);
  });
});

describe("predictRows()", () => {
  const [row] = asRows(fresh);
  const sold = data.outcome.map((label) => label === "pos");

  test.each([
    ["gamboost", () => gamboost("sold ~ x", { ...data, sold }, { family: "binomial" })],
    ["autoboost", () => autoboost({ x: data.x, sold }, "sold")],
    ["Compboost", () => boostLinear({ data: { x: data.x, sold: factor(sold) }, target: "sold" })],
  ])("gives a boolean target's classes as booleans: %s", async (_, train) => {
    const model = loadModel(JSON.stringify((await train()).at(5)));
    const [low, high] = model.predictRows({ x: [-1.5, 1.5] });
    expect([low.class, high.class]).toEqual([false, true]);
    expect(high.probabilities.true + high.probabilities.false).toBeCloseTo(1, 12);
    expect(high.probabilities.true).toBeGreaterThan(0.5);
    expect(model.evaluate({ x: data.x, sold }).metrics.auc).toBeGreaterThan(0.6);
  });

  test("leaves text as text, and gives null for what is missing", async () => {
    const model = await gamboost(
      "sold ~ x",
      { ...data, sold: sold.map(String) },
      { family: "binomial" },
    );
    expect(model.predictRows([{ x: 1.5 }, { x: null }])).toMatchObject([
      { class: "true" },
      { class: null, probabilities: { true: null, false: null } },
    ]);
  });

  test("gives a distribution's mean beside its parameters or quantiles", async () => {
    const law = await gamboostLSS("count ~ x", data, { family: "ZIPoLSS" });
    const [{ prediction, parameters }] = law.predictRows(row);
    expectClose(prediction, parameters.mu * (1 - parameters.sigma), 1e-12);
    const density = await lincdeBoost("y ~ x", data);
    const [low, middle, high] = density.quantiles([row], [0.05, 0.5, 0.95])[0];
    expect(density.predictRows(row)).toEqual([
      {
        prediction: density.predict([row], { type: "mean" })[0],
        quantiles: { 0.05: low, 0.5: middle, 0.95: high },
      },
    ]);
    await expectRefusal(
      async () => (await glmboost("y ~ x", data)).predictRows(row, { quantiles: 0.5 }),
      "BAD_OPTION",
      /quantiles/,
    );
  });

  test.each([
    ["visits", "hurdle"],
    ["share", "rcg"],
  ])("is on the scale of %s for the family %s", async (name, family) => {
    const model = await gamboost(`${name} ~ x + z`, data, { family, stepRule: "scaled" });
    const predictions = model.predictRows(data).map(({ prediction }) => prediction);
    expect(mean(predictions) / mean(data[name])).toBeCloseTo(1, 1);
    expect(model.evaluate(data).metrics.r2).toBeGreaterThan(0.1);
  });
});

test("a tree model's explanation gives each variable its Shapley value", async () => {
  const cube = times(80, (row) => ({ a: row % 2, b: (row >> 1) % 2, c: (row >> 2) % 2 }));
  const table = cube.map((row) => ({ ...row, y: 3 * row.a + 2 * row.a * row.b }));
  const model = await blackboost("y ~ a + b + c", table, { nu: 1, mstop: 5 });
  const { offset, contributions } = model.explain({ a: 1, b: 1, c: 0 });
  const shares = Object.fromEntries(
    contributions.map(({ term, contribution }) => [term, contribution]),
  );
  expectClose([offset, shares.a, shares.b, shares.c], [2, 2.25, 0.75, 0], 1e-10);
});

test("a model of { x, y } is judged on that form", async () => {
  const matrices = { x: data.x.map((x, row) => [x, data.z[row]]), y: data.y };
  for (const train of [glmboost, lincdeBoost]) {
    const { metrics } = (await train(matrices)).evaluate(matrices);
    const named = await train("y ~ x + z - 1", data);
    expectClose(metrics.rmse, named.evaluate(data).metrics.rmse, 1e-10);
  }
});
