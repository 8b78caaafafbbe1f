import { bt, plotPerformance } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { formula, portfolio } from "./portfolio";

test("a tariff is fitted with every kind of sampling, judged three ways and read without its rows", async () => {
  const data = portfolio(3000);
  const model = await bt(formula, data, {
    weights: "exposure",
    abt: false,
    nIter: 200,
    shrinkage: 0.01,
    interactionDepth: 3,
    trainFraction: 0.8,
    bagFraction: 0.5,
    colsampleBytree: 2,
    cvFolds: 3,
    keepData: false,
    nCores: 1,
    seed: 1,
  });
  for (const method of ["validation", "OOB", "cv"]) {
    expect(model.perf(method)).toBeGreaterThan(20);
    expect(String(model)).toContain(String(model.perf(method)));
    expect(plotPerformance(model, { method, oobagCurve: true })).toHaveProperty("$schema");
  }

  const best = model.perf("validation");
  const used = (nIter) =>
    model.summary({ nIter }).influence.filter(({ influence }) => influence > 0);
  expect(used(1).length).toBeLessThanOrEqual(2);
  expect(used(best)[0].name).toBe("age");

  const before = model.predict(data, { nIter: best - 1 });
  const lastTree = model.predict(data, { nIter: best, singleIter: true });
  expectClose(
    model.predict(data, { nIter: best, type: "response" }),
    before.map((score, row) => Math.exp(score + 0.01 * lastTree[row])),
  );
});
