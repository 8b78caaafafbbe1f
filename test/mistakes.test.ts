import {
  bt,
  cv,
  gamboost,
  glmboost,
  glmermboost,
  plotEffects,
  readTable,
  report,
  stabsel,
} from "statboost";
import { expect, test } from "vitest";
import { expectRefusal, sample } from "./support/sample";

const data = { ...sample(), "Age (years)": sample().hour };

test.each([
  [{ control: { mstop: 5 } }, /directly, as in \{ mstop: 500/],
  [{ learningRate: 0.1 }, /Did you mean "nu"/],
  [{ nIter: 5 }, /Did you mean "mstop"/],
  [{ tau: 0.9 }, /belongs to the family/],
  [{ subset: [1] }, /Choose from .*"objects"/],
  [{ family: "Binomial()" }, /Did you mean "binomial"\?$/],
  [{ family: "QuantReg(tau = 0.9)" }, /Did you mean "quantReg"\? Arguments go beside/],
  [{ family: "gamma" }, /Did you mean "gammaReg"/],
  [{ family: "GaussianLSS" }, /use gamboostLSS/],
  [{ family: "logistic" }, /"binomial".*"multinomial"/],
])("the options %j lead to the fix", (options, message) =>
  expectRefusal(gamboost("y ~ x", data, options), "BAD_OPTION", message),
);

test.each([
  ["monthly spend ~ x", /backticks around a name with spaces/],
  ["y ~ Age (years)", /"Age \(years\)" needs backticks/],
  ["y ~ I(x > 0 && z > 0)", /Write &/],
])("the formula %s leads to the fix", (formula, message) =>
  expectRefusal(gamboost(formula, data), "BAD_FORMULA", message),
);

test("a short name is not taken for an unrelated one", async () => {
  await expectRefusal(gamboost("y ~ bbs(x, k = 5)", data), "BAD_OPTION", /Did you mean "knots"/);
  await expectRefusal(glmboost("y ~ ar(x, 3)", data), "BAD_FORMULA", /Choose from/);
  await expectRefusal(readTable("data.csv", { sep: "," }), "BAD_OPTION", /mean "delimiter"/);
});

test("a response of text is sent to a family for classes, or to be converted", async () => {
  await expectRefusal(gamboost("outcome ~ x", data), "BAD_RESPONSE", /such as "binomial"/);
  await expectRefusal(gamboost("g ~ x", data), "BAD_RESPONSE", /such as "multinomial"/);
  const text = { ...data, y: data.y.map(String) };
  await expectRefusal(gamboost("y ~ x", text), "BAD_RESPONSE", /convert it/);
});

test("cv() draws the folds that trees and clusters can take", async () => {
  const trees = await bt("count ~ x", data, { nIter: 2 });
  const mixed = await glmermboost("y ~ x + (1 | g)", data, { mstop: 2 });
  expect([cv(trees).type, cv(mixed).type]).toEqual(["kfold", "group"]);
  await expectRefusal(() => cv(mixed, { type: "bootstrap" }), "BAD_OPTION", /"kfold"/);
});

test("a forgotten await is named wherever the promise lands", async () => {
  const pending = gamboost("y ~ x", data);
  const model = await pending;
  for (const attempt of [
    () => cv(pending),
    () => report(pending),
    () => plotEffects(pending),
    () => stabsel(pending, { q: 1, PFER: 1 }),
    () => report(model, { risk: Promise.resolve({}) }),
    () => gamboost("y ~ x", Promise.resolve(data)),
    () => gamboost("y ~ x", data, Promise.resolve({ mstop: 5 })),
  ]) {
    await expect(Promise.resolve().then(attempt)).rejects.toThrow(/a promise; await it first/);
  }
});

test("arguments in the wrong place are sent to the right one", async () => {
  await expectRefusal(gamboost(data, "y ~ x"), "BAD_FORMULA", /formula comes first/);
  await expectRefusal(gamboost("y ~ x", "data.csv"), "BAD_DATA", /await readTable/);
  const model = await glmboost("y ~ x", data);
  await expectRefusal(() => model.cvrisk({ type: "kfold" }), "BAD_OPTION", /folds: cv\(model/);
  const bands = await model.confint({ B: 5, bMstop: 0, seed: 1 });
  await expectRefusal(() => plotEffects(model, { bands }), "BAD_OPTION", /plotCoefficients/);
});

test("a number of folds is not mistaken for one of bootstrap samples", () =>
  expectRefusal(() => cv(50, { nfolds: 5 }), "BAD_OPTION", /type: "kfold", B/));
