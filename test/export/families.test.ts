import { factor, gamboost, glmboost } from "statboost";
import { expect, test } from "vitest";
import { times } from "../support/random";
import { expectAgreement } from "./engines";
import { newRows, trainingRows } from "./rows";

const data = trainingRows();
// The line in z carries the predictor through the whole range of each link.
const sweep = times(121, (k) => ({ ...data[0], z: Math.sinh((k - 60) / 10) }));
const rows = [...newRows(), ...sweep];
const terms = "bbs(x) + bols(z) + bols(g)";

test.each([
  ...["gaussian", "laplace", "huber", "quantReg", "expectReg"].map((family) => ["y", family]),
  ["z", { name: "gaussian", floor: 0 }],
  ...["poisson", "nBinomial", "tweedie"].map((family) => ["count", family]),
  ["amount", "gammaReg"],
  ["atLeastOne", "hurdle"],
  ["share", "rcg"],
  ...["weibull", "loglog", "lognormal", "coxPH"].map((family) => ["Surv(amount, event)", family]),
  ["two", "binomial"],
  ["yes", "binomial"],
  ["two", "adaExp"],
  ["two", "auc"],
  ["yes", "auc"],
  ...["cindex", "gehan"].map((family) => ["Surv(amount, event)", family]),
  ["cbind(count, atLeastOne)", { name: "binomial", type: "glm" }],
  ...["logit", "probit", "cloglog", "cauchit", "log"].map((link) => [
    "two",
    { name: "binomial", type: "glm", link },
  ]),
  ["three", "multinomial"],
  ["two", "multinomial"],
  ["ordered(two)", "propOdds"],
  ["ordered(three)", "propOdds"],
])("%s with the family %j", async (response, family) => {
  const model = await gamboost(`${response} ~ ${terms}`, data, { family, mstop: 60 });
  await expectAgreement(model, rows);
  for (const label of response.includes("three") ? model.levels : [])
    await expectAgreement(model, rows, { class: label });
});

test("either of two classes can be asked for, booleans too", async () => {
  const model = await glmboost("yes ~ x + z", data, { family: "binomial" });
  for (const wanted of [false, "true"]) await expectAgreement(model, rows, { class: wanted });
});

test("classes with scaled steps, an offset, and a term that varies over them", async () => {
  const settings = { family: "multinomial", stepRule: "scaled" } as const;
  const formula = "three ~ bbs(x, by = h) + bols(g) + offset(z)";
  await expectAgreement(await gamboost(formula, data, { ...settings }), rows, { class: "mid" });
});

test("classes that tie give the first", async () => {
  const tied = { x: times(9, (k) => k), y: factor(times(9, (k) => "cab"[k % 3])) };
  const model = await gamboost("y ~ bols(x)", tied, { family: "multinomial" });
  expect(model.at(0).predictRows({ x: 1 })[0].class).toBe("a");
  await expectAgreement(model.at(0), [{ x: 1 }]);
});
