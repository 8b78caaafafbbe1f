import fs from "node:fs";
import { fdboost, loadModel, plotCurves, report } from "statboost";
import { expect, test } from "vitest";
import { formula, options, pick, simulate } from "../models/fdboost/support";
import { expectClose } from "../support/close";
import { expectRefusal } from "../support/sample";
import { dataOf, linesOf, textOf } from "./support";

const complete = simulate();
const data = { ...complete, Y: complete.Y.with(2, complete.Y[2].with(3, null)) };
const model = await fdboost(formula, data, options);
const heights = (points) => points.map(({ y }) => y);
const titles = ({ concat }) => concat.map(({ title }) => title.text[0]);

test("a panel has a curve's observed values, without its gaps, and its prediction", () => {
  const bare = loadModel(JSON.stringify(model));
  for (const spec of [plotCurves(model, null, { curves: 2 }), plotCurves(bare, pick(data, [2]))]) {
    expectClose(heights(dataOf(spec)[0]), data.Y[2].toSpliced(3, 1));
    expectClose(heights(linesOf(spec)), model.fitted()[2]);
  }
  const residuals = linesOf(plotCurves(model, null, { curves: [2], residuals: true }));
  expectClose(heights(residuals), model.residuals()[2].filter(Number.isFinite));
});

test("the curves run from the best fitted to the worst", () => {
  const errors = [...model.funMSE({ overTime: false })];
  const ends = [Math.min(...errors), Math.max(...errors)].map((error) => errors.indexOf(error));
  const shown = titles(plotCurves(model));
  expect([shown.length, shown[0], shown[5]]).toEqual([6, ...ends.map((curve) => `Curve ${curve}`)]);
});

test("curves of a tidy table are named by their labels, and drawn in order of time", async () => {
  const { t, z, g } = complete;
  const rows = complete.Y.flatMap((curve, i) =>
    curve.map((Y, k) => ({ Y, t: t[k], z: z[i], g: g[i], plant: `<p${i}>` })),
  ).reverse();
  const long = await fdboost(formula, rows, { ...options, id: "plant" });
  const spec = plotCurves(long, rows.slice(0, 18));
  expect(titles(spec)).toEqual(["plant <p23>"]);
  expectClose(heights(dataOf(spec)[0]), complete.Y[23]);

  const gaps = rows.map((row) => (row.plant === "<p0>" ? { ...row, z: null } : row));
  const fewer = await fdboost(formula, gaps, { ...options, id: "plant" });
  const saved = fewer.serialize({ data: true });
  for (const own of [fewer, loadModel(saved), loadModel(fewer.toJSON(), { data: gaps })]) {
    const trained = plotCurves(own, null, { curves: 0 });
    expect(titles(trained)).toEqual(["plant <p10>"]);
    expectClose(heights(dataOf(trained)[0]), complete.Y[10]);
  }
  saved.training.labels.pop();
  expect(() => loadModel(saved)).toThrow(/a label for each curve/);
});

test("plotCurves refuses a scalar response, a curve that is not there, and a model without curves", async () => {
  const scalar = await fdboost("y ~ bbs(z)", complete, { mstop: 2 });
  await expectRefusal(() => plotCurves(scalar), "UNSUPPORTED", /response is a curve/);
  await expectRefusal(() => plotCurves(model, null, { curves: [24] }), "BAD_OPTION", /0 to 23/);
  await expectRefusal(() => plotCurves(loadModel(JSON.stringify(model))), "NEEDS_DATA", /data/);
});

test("the report draws curves of the test set or of training, unless examples are turned off", async () => {
  const page = async (shown, given) =>
    textOf(await report(shown, { risk: false, maxEffects: 0, ...given }));
  expect(await page(model)).toMatch(/was fitted to these curves.*The worst fitted/);
  expect(await page(model, { test: simulate({ seed: 2 }) })).toContain("from the test set");
  expect(await page(model, { examples: false })).not.toContain("A few curves");
  expect(await page(loadModel(JSON.stringify(model)))).not.toContain("A few curves");
});

test("a stored model of a tidy table keeps its labels and its predictions", () => {
  const stored = loadModel(fs.readFileSync("test/fixtures/models/fdboost-labels.json"));
  expect(titles(plotCurves(stored, null, { curves: [0, 3] }))).toEqual(["tree ash", "tree oak"]);
  expectClose(stored.predict([{ z: 2, t: 3 }]), [4.729623206977812]);
});
