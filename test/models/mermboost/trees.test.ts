import { loadModel, mermboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { clustered } from "./clustered";

const data = clustered();

test.each([
  ["y ~ btree(x, z) + (1 | id)", {}],
  ["y ~ x + z + (1 | id)", { baselearner: "btree" }],
])("%s boosts trees beside the random effects", async (formula, options) => {
  const model = await mermboost(formula, data, { ...options, mstop: 40 });
  expect(model.risk()[40]).toBeLessThan(0.6 * model.risk()[0]);
  // The clusters were drawn with a standard deviation of 0.8.
  expect(Math.abs(model.varCorr().standardDeviation[0] - 0.8)).toBeLessThan(0.3);
  expectClose(model.predict(data), model.fitted());
  expect(loadModel(JSON.stringify(model)).predict(data)).toEqual(model.predict(data));
  const { mean } = await model.cvrisk({ noOfFolds: 3, seed: 1 });
  expect(mean.at(-1)).toBeLessThan(mean[0]);
});
