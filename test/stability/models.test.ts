import {
  boostLinear,
  fdboost,
  gamboost,
  glmermboost,
  loadModel,
  mermboost,
  stabsel,
  subsample,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const { normal } = generator(1);
const [units, points] = [40, 6];
const names = times(8, (j) => `x${j}`);
const covariates = (rows) => Object.fromEntries(names.map((name) => [name, times(rows, normal)]));
const terms = (learner) => names.map((name) => `${learner}(${name})`).join(" + ");

const id = times(units * points, (row) => Math.floor(row / points));
const levels = times(units, normal);
const rows = covariates(units * points);
const y = id.map((unit, i) => 2 * rows.x1[i] - 2 * rows.x4[i] + levels[unit] + normal());
const clustered = { ...rows, y, cluster: id.map((unit) => `c${unit}`) };

const time = times(points, (k) => k);
const curves = covariates(units);
const growth = times(units, (i) => time.map((t) => t * curves.x1[i] - 3 * curves.x4[i] + normal()));
const overTime = { timeformula: "~ bols(time)", mstop: 200 };

describe.each([
  ["gamboost", units * points, () => gamboost(`y ~ ${terms("bbs")}`, clustered)],
  ["Compboost", units * points, () => boostLinear({ data: { ...rows, y }, target: "y" })],
  [
    "fdboost on a grid",
    units,
    () =>
      fdboost(
        `growth ~ ${terms("bols")}`,
        { ...curves, growth },
        { ...overTime, objects: { time } },
      ),
  ],
  [
    "fdboost in long form",
    units,
    () =>
      fdboost(
        `growth ~ ${terms("bols")}`,
        { ...curves, growth: growth.flat(), time: growth.flatMap(() => time), id },
        { ...overTime, id: "id" },
      ),
  ],
  ["mermboost", units, () => mermboost(`y ~ ${terms("bols")} + (1 | cluster)`, clustered)],
  ["glmermboost", units, () => glmermboost(`y ~ ${names.join(" + ")} + (1 | cluster)`, clustered)],
])("%s", (_, sampled, fitModel) => {
  const options = { q: 2, cutoff: 0.8, B: 5, seed: 1 };

  test("is halved by its own units, and its two effects are stable", async () => {
    const model = await fitModel();
    const folds = subsample(model, { B: 5, seed: 1 });
    expect(folds.weights.map(({ length }) => length)).toEqual(times(5, () => sampled));
    expect(folds.weights[0].filter(Boolean)).toHaveLength(sampled / 2);

    const result = await stabsel(model, { ...options, threads: 1 });
    expect(result.selected).toEqual([expect.stringContaining("x1"), expect.stringContaining("x4")]);
    expectClose(
      result.max.reduce((sum, share) => sum + share),
      2,
    );
    expect(result.warnings).toEqual([]);
    expect(await stabsel(model, { q: 2, cutoff: 0.8, folds, threads: 7 })).toEqual(result);
  });

  test("needs its rows after loading", async () => {
    const loaded = loadModel(JSON.stringify(await fitModel()));
    await expect(stabsel(loaded, options)).rejects.toMatchObject({ code: "NEEDS_DATA" });
  });
});
