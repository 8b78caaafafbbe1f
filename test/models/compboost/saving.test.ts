import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Compboost, loadModel, StatboostError } from "statboost";
import { afterAll, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { poissonLoss, simulate, sinCosLearner, standard } from "../../support/compboost";
import { generator } from "../../support/random";

const data = simulate(60);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-v1.2-"));
const file = path.join(folder, "my.model.json");
afterAll(() => fs.rmSync(folder, { recursive: true }));

const everything = (options = {}) =>
  standard(data, { loss: { name: "huber", delta: 0.5 }, oobFraction: 0.2, seed: 1, ...options })
    .addBaselearner("g", "level", "categoricalBinary")
    .addComponents("x", { nKnots: 2, binRoot: 2 })
    .addBaselearner("z", "cubic", "polynomial", { degree: 3 })
    .addTensor("g", "z", { nKnots: 1, df1: 2, df2: 3 })
    .addLogger("inbagRisk", false, "mae", { loss: "absolute" });

test.each(["coordinateDescent", "coordinateDescentLineSearch", "cosineAnnealing", "agbm", "hcwb"])(
  "a model loaded with its rows goes on like the original: %s",
  async (optimizer) => {
    const model = await everything({ optimizer })
      .addLogger("oobRisk", false, "other", { data: simulate(9, 2) })
      .train(20);
    (await model.train(12)).saveToJson(file);
    const loaded = new Compboost({ file });
    expect([loaded.model, loaded.loss, loaded.idxOob, loaded.dataOob]).toEqual([
      model.model,
      model.loss,
      model.idxOob,
      model.dataOob,
    ]);
    for (const each of [model, loaded]) await each.train(45);
    expect([loaded.logs, loaded.predict(), loaded.getCoef()]).toEqual([
      model.logs,
      model.predict(),
      model.getCoef(),
    ]);
  },
);

test("without its rows it scores at any stored iteration, and the live model keeps them", async () => {
  const model = await everything().train(30);
  model.saveToJson(file, true);
  const loaded = loadModel(fs.readFileSync(file, "utf8"));
  expect([loaded.kind, loaded.data, loaded.response]).toEqual(["compboost", null, null]);
  expect((await loaded.train(10)).predict(data)).toEqual(model.at(10).predict(data));
  expect(loaded.blFactoryList.x_spline.getPenalty()).toEqual(
    model.blFactoryList.x_spline.getPenalty(),
  );
  const needsData = expect.objectContaining({ code: "NEEDS_DATA" });
  expect(() => loaded.predict()).toThrow(needsData);
  await expect(loaded.train(31)).rejects.toThrow(needsData);
  expect((await model.train(31)).predict()).toHaveLength(48);
});

test("given its data again it resumes, and other data are refused", async () => {
  const weights = data.map(({ x }) => 1 + x);
  const model = await everything({ weights }).train(15);
  const resumed = await loadModel(structuredClone(model), { data, weights }).train(30);
  const json = JSON.stringify(model);
  expect(resumed.logs).toEqual((await model.train(30)).logs);
  for (const other of [{ data }, { data: data.slice(1) }, { data: simulate(60, 2), weights }])
    expect(() => loadModel(json, other)).toThrow(/not the rows/);
});

test("an untrained model is saved too", async () => {
  everything().saveToJson(file);
  expect((await new Compboost({ file }).train(9)).logs).toEqual((await everything().train(9)).logs);
});

test("saving replaces the file in one move, and a refusal leaves it alone", async () => {
  fs.writeFileSync(file, "old");
  const custom = [
    standard(data, { target: "count", loss: { name: "custom", ...poissonLoss } }),
    standard(data).addBaselearner("x", "wave", "custom", sinCosLearner),
  ];
  for (const model of custom) expect(() => model.saveToJson(file)).toThrow(/cannot be saved/);
  const reader = fs.openSync(file, "r");
  standard(data).saveToJson(file);
  expect(fs.readFileSync(reader, "utf8")).toBe("old");
  fs.closeSync(reader);
  expect(fs.readdirSync(folder)).toEqual(["my.model.json"]);
  const badFile = expect.objectContaining({ code: "BAD_FILE" });
  expect(() => standard(data).saveToJson(path.join(folder, "no", "such.json"))).toThrow(badFile);
  expect(() => new Compboost({ file: path.join(folder, "none.json") })).toThrow(badFile);
});

test("a file of the first release still predicts the same", () => {
  const model = new Compboost({
    file: path.join(import.meta.dirname, "../../fixtures/models/compboost.json"),
  });
  const rows = [
    { x: 0.2, z: 0.5, g: "east" },
    { x: 0.9, z: -2, g: "west" },
  ];
  expectClose(model.predict(rows), [0.9971526508968146, -0.7627640552747802]);
});

test("a damaged file only ever gives a StatboostError", async () => {
  const json = JSON.stringify(
    (await everything({ optimizer: "agbm" }).train(6)).serialize({ data: true }),
  );
  const places = (value) =>
    typeof value === "object" && value !== null
      ? Object.keys(value)
          .slice(0, typeof value[0] === "number" ? 2 : 99)
          .flatMap((key) => [[value, key], ...places(value[key])])
      : [];
  const { pick } = generator(1);
  let refused = 0;
  for (let round = 0; round < 250; round++) {
    const saved = JSON.parse(json);
    const [holder, key] = pick(places(saved));
    holder[key] = pick([undefined, null, -1, 0, 1, 2.5, 7, 4000, "x", "tensor", [], [0], {}, true]);
    try {
      const model = loadModel(JSON.stringify(saved));
      const read = [
        model.predict(data),
        model.getCoef(),
        model.logs,
        String(model.summary()),
        model.data,
      ];
      read.push(
        model.transformData(data),
        model.explain(data[0]),
        model.responseOob?.getPrediction(),
      );
      for (const factory of Object.values(model.blFactoryList))
        read.push(factory.getMeta(), factory.getPenalty());
      read.push(model.plotData.baselearner("g_ridge"), model.plotData.tensor("g_z_tensor", 10));
      await model.train(8);
    } catch (error) {
      expect(error, `${key} = ${holder[key]}: ${error.stack}`).toBeInstanceOf(StatboostError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(125);
});
