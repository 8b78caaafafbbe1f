import * as sb from "statboost";
import { expect, test } from "vitest";
import { messy, models, rows } from "./gallery";
import { entriesOf } from "./support";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const sharesOf = (model) =>
  Object.fromEntries(model.importance().map(({ variable, share }) => [variable, share]));
const fallsOf = (model) =>
  Object.fromEntries(model.varimp().map(({ name, reduction }) => [name, reduction]));

test.each(Object.keys(models))("%s has shares that sum to 1, also when loaded", async (name) => {
  const model = await models[name]();
  const importance = model.importance();
  const shares = importance.map(({ share }) => share);
  expect(sum(shares)).toBeCloseTo(1, 12);
  expect(shares).toEqual(shares.toSorted((a, b) => b - a));
  expect(shares.at(-1)).toBeGreaterThan(0);
  expect(String(importance)).toMatch(/^ {2}variable +share\n/);
  expect(sb.loadModel(JSON.stringify(model)).importance()).toEqual(importance);
  const bars = entriesOf(sb.plotImportance(model, { byColumn: true, maxTerms: 1000 }));
  expect(bars.map(({ value }) => value)).toEqual(shares);
  if (["wide", "odd"].includes(name)) return;
  const columns = [...Object.keys({ ...rows[0], ...messy()[0] }), "light", "variety"];
  expect(columns).toEqual(expect.arrayContaining(importance.map(({ variable }) => variable)));
});

test("dummies and functions are summed by column, an interaction is split, and no intercept counts", async () => {
  const model = await sb.glmboost("y ~ region + dose + log(dose) + age:dose", rows, {
    mstop: 500,
    center: false,
  });
  const { "(Intercept)": _, ...falls } = fallsOf(model);
  const total = sum(Object.values(falls));
  const dummies = Object.keys(falls).filter((name) => name.startsWith("region"));
  const [pair] = Object.keys(falls).filter((name) => name.includes(":"));
  expect(sharesOf(model)).toEqual({
    region: expect.closeTo(sum(dummies.map((name) => falls[name])) / total, 12),
    dose: expect.closeTo((falls.dose + falls["log(dose)"] + falls[pair] / 2) / total, 12),
    age: expect.closeTo(falls[pair] / 2 / total, 12),
  });
});

test("the parameters of a distribution are summed", async () => {
  const model = await models.gamboostLSS();
  const entries = Object.values(model.varimp()).flat();
  const fall = (some) => sum(some.map(({ reduction }) => reduction));
  const own = entries.filter(({ name }) => name === "bbs(dose)");
  expect(sharesOf(model).dose).toBeCloseTo(fall(own) / fall(entries), 12);
});

test("trees are told by variable", async () => {
  const model = await models.blackboost();
  const falls = fallsOf(model);
  const risk = model.risk();
  expect(Object.keys(falls)).toEqual(["age", "dose", "region", "sex", "noise"]);
  expect(sum(Object.values(falls))).toBeCloseTo((risk[0] - risk.at(-1)) / rows.length, 9);
  expect(sum(model.varimp().map(({ selfreq }) => selfreq))).toBeCloseTo(1, 9);
  expect(sharesOf(model).age).toBeCloseTo(falls.age / sum(Object.values(falls)), 12);
  const pair = sharesOf(await sb.mboost("y ~ btree(age, noise) + bols(region)", rows));
  expect(pair.age).toBeGreaterThan(10 * (pair.noise ?? 0));
  const { mu } = (await models.blackboostLSS()).varimp();
  expect(mu.map(({ name }) => name)).toEqual(["age", "dose"]);
});

test("a model without steps has none", async () => {
  for (const name of ["glmboost", "blackboost", "compboost", "fdboost", "lincde", "glmboostLSS"])
    expect((await models[name]()).at(0).importance()).toEqual([]);
});
