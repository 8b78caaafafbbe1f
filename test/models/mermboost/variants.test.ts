import { loadModel, mermboost, readTable } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { expectRefusal } from "../../support/sample";

// The expected numbers are those of mermboost 0.1.1 on these data.
const table = await readTable("test/reference/cases/data/mer-sim.csv");
const data = { ...table, phase: Array.from(table.time, (time) => (time > 0 ? "late" : "early")) };

test("the inverse Gaussian family agrees with R", async () => {
  const model = await mermboost("yg ~ x + (1 | id)", data, {
    family: "inverse.gaussian",
    mstop: 4,
  });
  // The start is lme4's fit with tolPwrss = 1e-15. At its default, which mermboost keeps, the modes
  // are not converged and that risk is 145.696.
  const { standardDeviation, sigma } = model.varCorr({ iteration: 0 });
  expectClose(model.risk()[0], 145.666445, 1e-6);
  expectClose([...standardDeviation, sigma], [0.297081889, 0.58691694], 1e-5);
  expectClose(model.risk(), [145.696235, 141.871633, 138.933938, 136.879843, 135.333072], 1e-3);
  expect(loadModel(JSON.stringify(model)).predict(data)).toEqual(model.predict(data));
});

test("counts out of trials, as a weighted row for each outcome, agree with R's proportions", async () => {
  const rows = Array.from(table.yp, (count, row) => {
    const [shared, hits] = [{ x: table.x[row], id: table.id[row] }, Math.min(3, count)];
    return [
      { ...shared, y: 1, count: hits },
      { ...shared, y: 0, count: 3 - hits },
    ];
  }).flat();
  const options = { family: "binomial", weights: "count", mstop: 4 };
  const fitted = (await mermboost("y ~ x + (1 | id)", rows, options)).fitted();
  expectClose([fitted[0], fitted[2], fitted[4]], [0.455880857, 0.441857479, 0.457767912], 2e-4);
});

describe("a factor as a random slope", async () => {
  const model = await mermboost("ys ~ x + (phase | id)", data, { mstop: 4 });

  test("agrees with R", () => {
    expect(model.varCorr().names).toEqual(["(Intercept)", 'I(phase == "late")']);
    expectClose(model.risk(), [656.383635, 560.006711, 481.954931, 418.789827, 367.700555], 1e-3);
  });

  test("keeps every level without an intercept", async () => {
    const bare = await mermboost("ys ~ x + (0 + phase | id)", data, { mstop: 1 });
    expect(bare.varCorr().names).toEqual(['I(phase == "early")', 'I(phase == "late")']);
  });

  test("loses a level that only incomplete rows have", async () => {
    const phase = data.phase.map((level, row) => (row % 50 === 0 ? "before" : level));
    const ys = Array.from(data.ys, (value, row) => (row % 50 === 0 ? null : value));
    const fewer = await mermboost("ys ~ x + (phase | id)", { ...data, phase, ys }, { mstop: 1 });
    expect(fewer.varCorr().names).toEqual(model.varCorr().names);
  });

  test("is saved, and cross-validated afterwards", async () => {
    const loaded = loadModel(JSON.stringify(model), { data });
    expect(loaded.predict(data)).toEqual(model.predict());
    const options = { noOfFolds: 2, seed: 1 };
    expect((await loaded.cvrisk(options)).risk).toEqual((await model.cvrisk(options)).risk);
  });

  test("treats an unseen level as asked", async () => {
    const predict = (phase, unseenLevels) =>
      model.predict([{ x: 0, id: "c01", phase }], { unseenLevels });
    await expectRefusal(() => predict("later"), "BAD_DATA", /training saw only/);
    expect(predict("later", "zero")).toEqual(predict("early"));
    expect(predict("later", "missing")[0]).toBeNaN();
  });
});
