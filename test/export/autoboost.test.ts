import fs from "node:fs";
import { autoboost, exportModel, loadModel } from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../support/random";
import { expectAgreement, functionOf } from "./engines";
import { newRows, trainingRows } from "./rows";

const rules = [undefined, "error", "zero", "missing"];
const only = (rows, names) =>
  rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
const columns = ["x", "z", "n", "g", "h", "flag", "when"];

test.each(["y", "yes", "three"])("autoboost of %s, with gaps in training", async (target) => {
  const gappy = trainingRows(500).map((row, k) => ({
    ...row,
    x: k % 9 === 0 ? null : row.x,
    g: k % 11 === 0 ? null : row.g,
    when: k % 13 === 0 ? null : row.when,
  }));
  const model = await autoboost(only(gappy, [...columns, target]), target, { seed: 1 });
  for (const unseenLevels of rules) await expectAgreement(model, newRows(), { unseenLevels });

  // Only a column that had gaps may be left out of a row.
  const predict = functionOf(exportModel(model, { format: "js" }));
  const { x, z, ...others } = newRows()[0];
  expect(predict({ z, ...others })).toEqual(predict({ x: null, z, ...others }));
  expect(() => predict({ x, ...others })).toThrow('The row has no column "z"');
});

test("exposure, a monotone effect and a named pair", async () => {
  const data = only(trainingRows(500), [...columns, "years", "count"]);
  const options = { exposure: "years", monotone: { n: "increasing" }, pairs: [["x", "z"]] };
  const model = await autoboost(data, "count", { ...options, seed: 1 });
  expect((await expectAgreement(model, newRows())).blank).toBe(1);
});

test("rare labels that training pooled are told from unseen ones", async () => {
  const rare = ["once", "é", "😀 twice", "it's", "7"];
  const data = trainingRows().map((row, k) => ({ x: row.x, y: row.y, g: rare[k] ?? row.g }));
  const model = await autoboost(data, "y", { seed: 1 });
  const rows = [...rare, "a", null, "never", "😁 twice", "(other)"].map((g) => ({ x: 2, g }));
  for (const unseenLevels of rules) {
    const { refused } = await expectAgreement(model, rows, { unseenLevels });
    expect(refused).toBe(unseenLevels === "error" ? 3 : 0);
  }
});

test("holidays, and numbers that are codes", async () => {
  const { normal } = generator(3);
  const effects = times(40, normal);
  const data = times(2200, (k) => {
    const [day, zone] = [new Date(Date.UTC(2015, 0, 1 + k)), (k * 7) % 40];
    const holiday = ["12-25", "07-04", "01-01"].includes(day.toISOString().slice(5, 10));
    return { day, zone: 1000 + zone, y: 30 - 20 * Number(holiday) + effects[zone] + normal() / 4 };
  });
  const model = await autoboost(data, "y", { interactions: 0, seed: 1 });
  expect(model.baselearners).toContain("monthday(day)");
  const rows = [...data.slice(340, 440), { ...data[0], zone: 5 }, { ...data[0], zone: 1000.5 }];
  for (const unseenLevels of rules)
    await expectAgreement(model, rows, { unseenLevels, types: { day: "DATE" } });
});

test("a joint term of columns that move together", async () => {
  const { normal } = generator(5);
  const data = times(200, () => {
    const [level, a, b] = times(3, normal);
    const cell = (j) => level + 0.02 * (a * Math.sin(j) + b * Math.cos(2 * j));
    const cells = Object.fromEntries(times(12, (j) => [`x${j}`, cell(j)]));
    return { ...cells, y: a + b + 0.1 * normal() };
  });
  const model = await autoboost(data, "y", { interactions: 0, seed: 1 });
  expect(model.baselearners).toContain("(linear)");
  await expectAgreement(model, [...data, { ...data[0], x1: null, x2: 99 }]);
});

const fixture = (name) => JSON.parse(fs.readFileSync(`test/fixtures/${name}.json`, "utf8"));

test.each(["autoboost", "autoboost-trees"])("the saved %s", async (name) => {
  const { model, rows } = fixture(`models/${name}`);
  const { uniform, pick } = generator(4);
  const mixed = times(200, () =>
    Object.fromEntries(
      Object.keys(rows[0]).map((column) => {
        const cell = pick(rows)[column];
        return [column, typeof cell === "number" ? 1.5 * cell * uniform() : cell];
      }),
    ),
  );
  for (const unseenLevels of rules)
    await expectAgreement(loadModel(model), [...rows, ...mixed], { unseenLevels });
});

test.each(["gamboost", "glmboost", "mboost"])("the saved %s", async (name) => {
  const { rows } = fixture("mboost-predictions");
  expect((await expectAgreement(loadModel(fixture(`models/${name}`)), rows)).refused).toBe(0);
});
