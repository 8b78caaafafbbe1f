import { Compboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { simulate, standard, sum } from "../../support/compboost";

const data = simulate(150);
const model = await standard(data)
  .rmBaselearner("x_spline")
  .addComponents("x", { nKnots: 5, df: 5 })
  .addTensor("x", "z", { nKnots: 2, df: 3 })
  .addTensor("g", "z", { nKnots: 2, df1: 2, df2: 3 })
  .train(150);

test("a feature's partial effect leaves out the tensors it is in", () => {
  expect(model.getSelectedBaselearner()).toContain("x_z_tensor");
  const { values, effect, individual } = model.plotData.peUni("x", 12);
  const parts = model.predictIndividual(values.map((x) => ({ x, z: 0, g: "east" })));
  expect(Object.keys(individual).every((name) => /^x_(linear|x_)/.test(name))).toBe(true);
  expectClose(
    effect,
    values.map((_, k) => sum(Object.keys(individual).map((name) => parts[name][k]))),
  );
});

test("a mixed tensor's numeric axis comes first and runs fastest", () => {
  const { axes, effect } = model.plotData.tensor("g_z_tensor", 10);
  expect([axes[0].feature, axes[1].values]).toEqual(["z", ["east", "north", "west"]]);
  const rows = axes[1].values.flatMap((g) => axes[0].values.map((z) => ({ x: 0, z, g })));
  expectClose(effect, model.predictIndividual(rows).g_z_tensor);
});

test.each([true, false])("a row's contributions sum to its score, aggregated: %s", (aggregate) => {
  const { terms, score } = model.plotData.individualContribution(data[3], aggregate);
  expect(terms).toHaveLength(aggregate ? 5 : 6);
  expectClose(score, model.predict([data[3]])[0]);
});

test("explain() sums to the prediction", () => {
  const { offset, contributions, link } = model.explain(data[3]);
  expectClose(offset + sum(contributions.map(({ contribution }) => contribution)), link);
  expectClose(link, model.predict(data)[3]);
});

test("importance by base-learner is not cut at the number of features", () => {
  const importance = model.plotData.featureImportance(null, false);
  expect(importance).toHaveLength(new Set(model.getSelectedBaselearner()).size);
  expect(importance.length).toBeGreaterThan(3);
  expect(() => model.calculateFeatureImportance(9)).toThrow(/numFeats is 9/);
});

test("new rows: a needed column must be there, and a missing value gives NaN in its row alone", () => {
  expect(() => model.predict([{ x: 0.5, g: "east" }])).toThrow(/no column "z"/);
  const f = model.predict([{ ...data[0], x: null }, data[1]]);
  expectClose(f, [Number.NaN, model.predict()[1]]);
});

test("transformData gives the designs whose features are present, and warns of strangers", () => {
  const copy = model.clone();
  expect(Object.keys(copy.transformData({ z: [0.5], other: [1] }))).toEqual(["z_linear"]);
  expect([copy.warnings[0].code, model.warnings]).toEqual(["UNKNOWN_COLUMNS", []]);
});

test("it prints its settings and its selection", () => {
  expect(String(model)).toMatch(
    /Target: +y\n +Loss: +quadratic[\s\S]*Iterations: +150\n +Offset: +0\.\d{4}$/,
  );
  expect(String(model.summary())).toContain("x_z_tensor");
  expectClose(sum(model.summary().selection.map(({ frequency }) => frequency)), 1);
});

test("cvrisk() names the loss as the model does", async () => {
  const data = { x: [1, 2, 3, 4, 5, 6, 7, 8], y: [2, 1, 4, 3, 6, 5, 8, 9] };
  const model = new Compboost({ data, target: "y" }).addBaselearner("x", "linear", "polynomial");
  await model.train(5);
  const { loss } = await model.cvrisk({ folds: [[1, 1, 1, 0, 1, 0, 1, 1]] });
  expect([loss, model.summary().loss]).toEqual(["quadratic", "quadratic"]);
});
