import * as sb from "statboost";
import { expect, test } from "vitest";
import { models, oddNames, rows } from "./gallery";
import { textOf } from "./support";

const read = async (model, options = {}) =>
  textOf(await sb.report(model, { maxEffects: 0, ...options }));
const folds = (model) => sb.cv(model, { type: "kfold", B: 10, seed: 1 });
const three = (value: number) => String(Number(value.toPrecision(3)));

test.each(Object.keys(models))("%s has a whole report, with its rows and without", async (name) => {
  const model = await models[name]();
  const own = await sb.report(model, { maxEffects: 2 });
  const loaded = await sb.report(sb.loadModel(JSON.stringify(model)), { maxEffects: 2 });
  for (const page of [own, loaded]) {
    for (const heading of [
      "How well it predicts",
      "What matters",
      "How each one acts",
      "What was fitted",
    ])
      expect(page).toContain(`<h2>${heading}</h2>`);
    expect(page).not.toMatch(/NaN|undefined|Infinity|\[object|<script|<link|<img|href=/);
  }
  expect(own).toContain("This was measured by");
  const stores = ["autoboost", "odd", "bt"].includes(name);
  expect(loaded).toContain(stores ? "This was measured by" : "are not at hand");
});

test("the error is that of cvrisk(), for Compboost's halved loss too", async () => {
  for (const [name, factor] of [
    ["gamboost", 1],
    ["compboost", 2],
  ]) {
    const model = await models[name]();
    const { mean } = await model.cvrisk({ folds: folds(model) });
    const [error, baseline] = [mean.at(-1), mean[0]].map((risk) => three(Math.sqrt(factor * risk)));
    expect(await read(model)).toContain(`off by ${error}, against ${baseline} for`);
    expect(Number(baseline)).toBeCloseTo(1, 1);
  }
});

test("a loaded model states the same error from a result of cvrisk()", async () => {
  // With one row to a fold, it does not matter how the folds are drawn.
  const data = rows.slice(0, 40);
  for (const [model, factor] of [
    [await sb.gamboost("y ~ age + dose", data), 1],
    [await new sb.Compboost({ data, target: "y" }).addComponents("dose").train(), 2],
  ]) {
    const risk = await model.cvrisk({ folds: sb.cv(model, { type: "kfold", B: 40, seed: 1 }) });
    const [error, baseline] = [-1, 0].map((step) => three(Math.sqrt(factor * risk.mean.at(step))));
    const expected = `off by ${error}, against ${baseline} for`;
    expect(await read(model, { folds: 40 })).toContain(expected);
    expect(await read(sb.loadModel(JSON.stringify(model)), { risk })).toContain(expected);
  }
});

test("a guess between two even classes is told as 50%, whatever the loss's convention", async () => {
  const even = rows.map((row, k) => ({
    ...row,
    ill: k % 2 ? "yes" : "no",
    sign: (k % 2) + row.noise,
  }));
  const fitted = await Promise.all([
    sb.glmboost("ill ~ sign", even, { family: "binomial" }),
    sb.glmboost("ill ~ sign", even, { family: { name: "binomial", type: "glm" } }),
    sb.glmermboost("ill ~ sign + (1 | region)", even, { family: "binomial", mstop: 10 }),
    new sb.Compboost({ data: even, target: "ill" })
      .addBaselearner("sign", "line", "polynomial")
      .train(),
    sb.autoboost(
      even.map(({ ill, sign }) => ({ ill, sign })),
      "ill",
    ),
  ]);
  for (const model of fitted)
    expect(await read(model)).toMatch(/probability of \d+%, against (49|50)% for/);
});

test("a given result is used, also for a model without rows", async () => {
  const model = await models.gamboost();
  const risk = await model.cvrisk({ grid: [0, 20, 40], seed: 1 });
  const text = await read(sb.loadModel(JSON.stringify(model.at(22))), { risk });
  expect(text).toContain(`off by ${three(Math.sqrt(risk.mean[1]))},`);
  expect(text).toMatch(/25 bootstrap samples.*for 20 steps, the nearest to the model's 22/);
  const cyclic = await models.gamboostLSS();
  const judged = await cyclic.cvrisk({
    folds: folds(cyclic),
    grid: [
      { mu: 60, sigma: 60 },
      { mu: 110, sigma: 10 },
      { mu: 0, sigma: 0 },
    ],
  });
  const bare = await read(sb.loadModel(JSON.stringify(cyclic)), { risk: judged });
  expect(bare).toContain(`its loss is ${Number(judged.mean[0].toPrecision(4))}.`);
  expect(await read(cyclic, { risk: judged })).toContain("CRPS on new rows");
});

test("it warns of too few steps, too many, and a model of noise", async () => {
  expect(await read((await models.gamboost()).at(10))).toContain("would gain from more steps");
  const text = await read(
    await sb.gamboost("noise ~ age + dose", rows.slice(0, 60), { mstop: 500 }),
  );
  expect(text).toMatch(/does no better than a guess.*has begun to fit noise/);
  expect(text).not.toContain("of the variation");
});

test("it shows the model's warnings and autoboost's choices", async () => {
  const text = await read(await models.autoboost());
  expect(text).toMatch(/Warnings "id" is left out.*What autoboost chose.*id Left out/);
});

test("names stay text", async () => {
  const page = await sb.report(await models.odd());
  expect(page).not.toMatch(/<script|<b>/);
  for (const name of [...oddNames, "A model of </title><b>y"]) expect(textOf(page)).toContain(name);
});

test("unusual models have a report", async () => {
  const curves = rows
    .slice(0, 40)
    .map((row) => ({ ...row, x: [row.age, row.dose, row.noise, 1, row.time, 0] }));
  const lincde = { nTrees: 5, centering: true, centeringMethod: "linearRegression" };
  for (const [model, expected] of [
    [(await models.gamboost()).at(0), "No column has entered"],
    [await models.multinomial(), "35% for a guess that ignores all columns"],
    [await models.fdboost(), "is due to light ("],
    [
      await sb.glmboost("visits ~ age + offset(dose)", rows, { family: "poisson" }),
      "ignores all columns but the offset",
    ],
    [await sb.glmboost("y ~ dose", rows.slice(0, 3)), "with 3 folds"],
    [
      await sb.lincdeBoost("y ~ log(age) + sex", rows, lincde),
      "The model of the mean was not fitted anew",
    ],
    [await sb.lincdeBoost("y ~ 1", rows, { depth: 0 }), "What its predictions look like"],
    [
      await sb.fdboost("y ~ bsignal(x, s, knots = 2, df = 2)", curves, {
        objects: { s: [1, 2, 3, 4, 5, 6] },
      }),
      "Coefficient",
    ],
    [
      await sb.gamboost(
        "cbind(visits, event) ~ age",
        rows.filter((row) => row.event),
        { family: { name: "binomial", type: "glm" } },
      ),
      "Typical error (RMSE)",
    ],
  ])
    expect(await read(model, { maxEffects: 1 })).toContain(expected);
});

test("the page is the same on any number of threads, and unmoved by later training", async () => {
  const model = await sb.gamboost("y ~ bspatial(age, dose, knots = 3)", rows, { mstop: 20 });
  const pages = [1, 2, 7].map((threads) => sb.report(model, { threads }));
  await model.setMstop(5);
  expect(new Set(await Promise.all(pages)).size).toBe(1);
  expect(textOf(await pages[0])).toContain("Steps 20, each");
});

test("it takes the options of anything that fits", async () => {
  const model = await models.gamboost();
  const seen = [];
  await read(model, { folds: 3, onProgress: (progress) => seen.push(progress) });
  expect(seen.at(-1)).toMatchObject({ done: 3, total: 3 });
  expect(await read(model, { risk: false, title: "Mine" })).toMatch(/Mine.*turned off/);
  const controller = new AbortController();
  const stopped = sb.report(model, { risk: false, signal: controller.signal });
  controller.abort(new Error("enough"));
  await expect(stopped).rejects.toThrow("enough");
  await expect(sb.report(model, { risk: {} })).rejects.toThrow(/risk must be a result of cvrisk/);
  await expect(sb.report(model, { risk: false, folds: 3 })).rejects.toThrow(/leave out risk/);
  await expect(sb.report(new sb.Compboost({ data: rows, target: "y" }))).rejects.toThrow(
    /train\(\)/,
  );
});
