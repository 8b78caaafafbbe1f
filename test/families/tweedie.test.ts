import fc from "fast-check";
import { gamboost, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const { normal, uniform, poisson } = generator(1);
const rows = times(400, () => {
  const x = normal();
  const count = poisson(Math.exp(0.5 * x));
  return { x, count, cost: -1000 * count * Math.log(uniform()), size: Math.exp(x + normal()) };
});
const converged = { stepRule: "scaled", nu: 1, mstop: 300 } as const;

test("the powers 1 and 2 give the Poisson and the gamma fit", async () => {
  for (const [formula, family, power] of [
    ["count ~ x", "poisson", 1],
    ["size ~ x", "gammaReg", 2],
  ] as const) {
    const own = await glmboost(formula, rows, { ...converged, family: { name: "tweedie", power } });
    expectClose(own.fitted(), (await glmboost(formula, rows, { ...converged, family })).fitted());
  }
});

test("any power solves its score equations, and its risk is half the deviance", async () => {
  const property = fc.asyncProperty(fc.double({ min: 1.05, max: 1.95, noNaN: true }), async (p) => {
    const family = { name: "tweedie", power: p } as const;
    const model = await glmboost("cost ~ x", rows, { ...converged, family });
    const means = model.fitted({ type: "response" });
    const sum = (term) => rows.reduce((all, row, k) => all + term(row, means[k]), 0);
    const score = sum(({ x, cost }, mu) => x * (cost - mu) * mu ** (1 - p));
    expect(Math.abs(score)).toBeLessThan(1e-8 * sum((_, mu) => mu ** (2 - p)));
    const halfDeviance = ({ cost: y }, mu) =>
      y ** (2 - p) / (1 - p) / (2 - p) - (y * mu ** (1 - p)) / (1 - p) + mu ** (2 - p) / (2 - p);
    expectClose(model.risk().at(-1), sum(halfDeviance));
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

test("gamboost fits costs with it, and the model is saved", async () => {
  const model = await gamboost("cost ~ x", rows, { family: "tweedie", stepRule: "scaled" });
  const [price] = loadModel(JSON.stringify(model)).predict([{ x: 0 }], { type: "response" });
  expect(Math.abs(price / 1000 - 1)).toBeLessThan(0.2);
});

test.each([
  ["x ~ count", { name: "tweedie" }, /must be at least 0/],
  ["cost ~ x", { name: "tweedie", power: 2 }, /must be positive/],
  ["cost ~ x", { name: "tweedie", power: 3 }, /power must be/],
])("it refuses %s with %j", async (formula, family, message) => {
  await expect(glmboost(formula, rows, { family })).rejects.toThrow(message);
});

test("a floor holds up the response, and leaves the fit as it is", async () => {
  const plain = await glmboost("cost ~ x", rows);
  const floored = await glmboost("cost ~ x", rows, { family: { name: "gaussian", floor: 0 } });
  expect(floored.fitted()).toEqual(plain.fitted());
  expect(Math.min(...plain.fitted())).toBeLessThan(0);
  expect(floored.fitted({ type: "response" })).toEqual(plain.fitted().map((f) => Math.max(0, f)));
});
