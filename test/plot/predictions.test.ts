import * as sb from "statboost";
import { describe, expect, test } from "vitest";
import { models, rows } from "./gallery";
import { dataOf, entriesOf, linesOf, near } from "./support";

const column = (points, field) => points.map((point) => point[field]);
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const unsupported = expect.objectContaining({ code: "UNSUPPORTED" });

test("the area under the drawn ROC curve is evaluate()'s", async () => {
  const model = await models.glmboost();
  const spec = sb.plotRoc(model, rows);
  const points = linesOf(spec);
  const area = points
    .slice(1)
    .reduce((sum, { x, y }, k) => sum + ((x - points[k].x) * (y + points[k].y)) / 2, 0);
  const { auc } = model.evaluate(rows).metrics;
  expect(area).toBeCloseTo(auc, 3);
  expect(spec.title.subtitle).toEqual([`AUC ${Number(auc.toPrecision(3))}`]);
  const each = linesOf(sb.plotRoc(await models.multinomial(), rows));
  expect(new Set(column(each, "series")).size).toBe(3);
});

test("calibration is of groups of equal weight", async () => {
  const model = await models.glmboost();
  const sorted = model
    .predictRows(rows)
    .map(({ probabilities }, k) => ({ x: probabilities.yes, y: Number(rows[k].ill === "yes") }))
    .sort((a, b) => a.x - b.x);
  const points = linesOf(sb.plotCalibration(model, rows, { bins: 2 }));
  for (const field of ["x", "y"]) {
    const halves = [sorted.slice(0, 120), sorted.slice(120)].map((half) =>
      mean(column(half, field)),
    );
    expect(near(column(points, field), halves)).toBe(true);
  }
});

test("the confusion matrix is evaluate()'s, with its weights", async () => {
  const model = await models.multinomial();
  const options = { weights: "visits" };
  const { metrics, classes } = model.evaluate(rows, options);
  const tiles = entriesOf(sb.plotConfusion(model, rows, options));
  expect(column(tiles, "value")).toEqual(metrics.confusion.flat());
  expect([tiles[1].y.slice(7), tiles[1].x.slice(7)]).toEqual(classes.slice(0, 2));
});

test("predictions and residuals are on the response's scale", async () => {
  const model = await models.plainBt();
  const predicted = column(model.predictRows(rows), "prediction");
  const [dots] = dataOf(sb.plotPredicted(model, rows));
  expect(near(column(dots, "x"), predicted)).toBe(true);
  expect(column(dots, "y")).toEqual(column(rows, "visits"));
  const [residuals] = dataOf(sb.plotResiduals(model, rows));
  expect(
    near(
      column(residuals, "y"),
      rows.map(({ visits }, k) => visits - predicted[k]),
    ),
  ).toBe(true);
  const many = sb.plotPredicted(model, [...rows, ...rows, ...rows]);
  expect(dataOf(many)[0]).toHaveLength(500);
  expect(many.title.subtitle[0]).toBe("Grey: 500 of 720 values");
});

test("each takes only the targets that it suits", async () => {
  const [numbers, classes, times] = await Promise.all([
    models.gamboost(),
    models.glmboost(),
    models.cox(),
  ]);
  for (const plot of [sb.plotRoc, sb.plotConfusion])
    expect(() => plot(numbers, rows)).toThrow(unsupported);
  for (const plot of [sb.plotPredicted, sb.plotResiduals])
    expect(() => plot(classes, rows)).toThrow(unsupported);
  for (const plot of [sb.plotCalibration, sb.plotPredicted])
    expect(() => plot(times, rows)).toThrow(unsupported);
  expect(() => sb.plotRoc(classes, rows, { bins: 3 })).toThrow(/bins/);
  expect(() =>
    sb.plotRoc(
      classes,
      rows.map(({ ill, ...row }) => row),
    ),
  ).toThrow(/"ill"/);
  const alike = sb.plotRoc(
    classes,
    rows.filter(({ ill }) => ill === "yes"),
  );
  expect(await sb.toSvg(alike)).toContain("Only one class occurs");
});

describe("bands from folds", () => {
  test("are about two standard errors of least squares each way", async () => {
    const model = await sb.glmboost("y ~ dose", rows, { mstop: 500 });
    const bands = await sb.foldBands(model, { folds: 60 });
    const [band] = dataOf(sb.plotEffects(model, { bands, center: true }));
    const centre = mean(column(rows, "dose"));
    const residuals = model.residuals();
    const robust =
      Math.sqrt(
        mean(rows.map(({ dose }, k) => ((dose - centre) * residuals[k]) ** 2)) / rows.length,
      ) / mean(rows.map(({ dose }) => (dose - centre) ** 2));
    const { x, y, upper } = band.at(-1);
    const ratio = (upper - y) / 4 / (x - centre) / robust;
    expect(ratio).toBeGreaterThan(0.75);
    expect(ratio).toBeLessThan(1.25);
  });

  test.each(["blackboost", "compboost", "plainBt", "mermboost", "gamboostLSS"])(
    "are drawn for %s",
    async (name) => {
      const model = await models[name]();
      const bands = await sb.foldBands(model, { folds: 3 });
      const entries = dataOf(
        sb.plotEffects(model, { which: "region", aggregate: true, maxTerms: 1, bands }),
      )[0];
      for (const { lower, value, upper } of entries)
        expect(lower < value && value < upper).toBe(true);
    },
  );

  test("belong to their model", async () => {
    const [model, other] = await Promise.all([models.gamboost(), models.glmboost()]);
    const bands = await sb.foldBands(other, { folds: 2 });
    expect(() => sb.plotEffects(model, { bands })).toThrow(/of this model/);
    await expect(sb.foldBands(sb.loadModel(JSON.stringify(model)))).rejects.toThrow(
      /training rows/,
    );
  });
});
