import fc from "fast-check";
import {
  autoboost,
  blackboost,
  boostLinear,
  bt,
  fdboost,
  gamboost,
  glmboost,
  glmboostLSS,
  glmermboost,
  lincdeBoost,
  loadModel,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectAgreement } from "../export/engines";
import { generator } from "../support/random";

const { normal, pick } = generator(3);
const plans = { basic: 2, "gold plus": 9, Ärzte: 5 };
const rows = Array.from({ length: 120 }, () => {
  const [plan, x] = [pick(Object.keys(plans)), normal()];
  return { plan, x, y: plans[plan] + Math.abs(x + normal()) };
});
const respelled = [
  ["BASIC", "basic"],
  [" basic\u00a0", "basic"],
  ["ｂａｓｉｃ\t", "basic"],
  ["Gold\u00a0Plus", "gold plus"],
  ["Ｇold\u3000plus", "gold plus"],
  ["äRZTE", "Ärzte"],
];
const newRows = (k) => respelled.map((pair) => ({ plan: pair[k], x: 0.5 }));

describe.each([
  ["glmboost", (data) => glmboost("y ~ plan + x", data)],
  ["gamboost", (data) => gamboost("y ~ bols(factor(plan)) + bbs(x)", data)],
  ["blackboost", (data) => blackboost("y ~ plan + x", data, { mstop: 10 })],
  ["bt", (data) => bt("y ~ plan + x", data, { nIter: 10 })],
  ["lincde", (data) => lincdeBoost("y ~ plan + x", data, { nTrees: 3 })],
  ["LSS", (data) => glmboostLSS("y ~ plan + x", data)],
  ["a random effect", (data) => glmermboost("y ~ x + (1 | plan)", data, { mstop: 5 })],
  ["fdboost", (data) => fdboost("y ~ 1 + bolsc(plan, df = 2)", data)],
  ["compboost", (data) => boostLinear({ data, target: "y" })],
  ["autoboost", (data) => autoboost(data, "y", { interactions: 0, folds: 2 })],
])("%s", (_, train) => {
  const similar = (model) => model.warnings.filter(({ code }) => code === "SIMILAR_LABELS");

  test("finds the level of a label that is spelled another way", async () => {
    const model = await train(rows);
    expect(similar(model)).toEqual([]);
    const expected = model.predictRows(newRows(1));
    expect(expected[0]).not.toEqual(expected[3]);
    const onWarning = (warning) => expect.fail(warning.message);
    expect(loadModel(JSON.stringify(model)).predictRows(newRows(0), { onWarning })).toEqual(
      expected,
    );
  });

  test("warns in training, even of one row", async () => {
    const warnings = similar(await train(rows.with(7, { ...rows[7], plan: "Basic " })));
    expect(warnings).toHaveLength(1);
    expect(warnings[0].message).toMatch(/plan.*"Basic ", "basic"/);
  });
});

test("a label that two levels are spelled like is unseen, and each keeps its own", async () => {
  const data = rows.map((row) => ({ ...row, plan: row.plan.replace("Ärzte", "Basic") }));
  for (const model of [await glmboost("y ~ plan", data), await autoboost(data, "y")]) {
    expect(model.predict(data)).toEqual(model.fitted());
    expect(() => model.predict([{ plan: "BASIC", x: 0 }], { unseenLevels: "error" })).toThrow(
      /"BASIC"/,
    );
  }
});

test("a rare spelling has in new data the effect that it had in training", async () => {
  const data = rows.with(7, { ...rows[7], plan: "Basic" });
  const model = await autoboost(data, "y", { interactions: 0 });
  expect(model.predict(data)).toEqual(model.fitted());
});

test("an exported model finds the same levels", async () => {
  const strange = ["basics", "gold  plus", "Ａ", " ", null].map((plan) => ({ plan, x: 0 }));
  for (const model of [await glmboost("y ~ plan", rows), await autoboost(rows, "y")]) {
    for (const unseenLevels of [undefined, "error", "zero"]) {
      const { refused } = await expectAgreement(model, [...newRows(0), ...strange], {
        unseenLevels,
      });
      if (unseenLevels === "error") expect(refused).toBe(4);
    }
  }
});

test.each([
  'relevel(plan, "basic")',
  "interaction(plan, x > 0)",
  "as.numeric(plan)",
  'factor(plan, levels = c("gold plus", "basic", "Ärzte"))',
  'ifelse(x > -1, plan, "basic")',
])("%s finds it too, also when exported", async (term) => {
  const model = await glmboost(`y ~ ${term}`, rows);
  const [given, meant] = [newRows(0), newRows(1)].map((all) =>
    all.filter((_, k) => k !== 1 && k !== 2),
  );
  expect(model.predict(given)).toEqual(model.predict(meant));
  await expectAgreement(model, given);
});

test("evaluate() finds a class that is spelled another way", async () => {
  const data = rows.map(({ x, y }) => ({ x, high: y > 6 ? "yes" : "no" }));
  const model = await glmboost("high ~ x", data, { family: "binomial" });
  const shouted = data.map(({ x, high }) => ({ x, high: high.toUpperCase() }));
  expect(model.evaluate(shouted)).toEqual(model.evaluate(data));
});

test("any mixture of these differences finds the level, and another letter does not", async () => {
  const model = await glmboost("y ~ plan", rows);
  const wide = (letter) => String.fromCharCode(letter.charCodeAt(0) + 0xfee0);
  const letters = [..."basic"].map((letter) =>
    fc.constantFrom(letter, letter.toUpperCase(), wide(letter), wide(letter.toUpperCase())),
  );
  const padding = fc.string({ unit: fc.constantFrom(" ", "\u00a0", "\r"), maxLength: 2 });
  const property = fc.property(fc.tuple(padding, ...letters, padding), (parts) => {
    const plan = parts.join("");
    expect(model.predict([{ plan }])).toEqual(model.predict([{ plan: "basic" }]));
    expect(() => model.predict([{ plan: `${plan}s` }])).toThrow(/training saw only/);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
