import { bmrf, gamboost, glmboost, loadModel, mboost } from "statboost";
import { expect, test } from "vitest";
import { expectAgreement } from "./engines";
import { newRows, trainingRows } from "./rows";

const data = trainingRows();
const rows = newRows();

test.each([
  "bbs(x) + bbs(z, degree = 2) + bols(g) + bols(flag)",
  "bbs(x, degree = 1) + bbs(z, degree = 0, differences = 1) + bbs(n, degree = 5, knots = 3)",
  "bols(x, z) + bbs(x, center = TRUE, df = 1)",
  "bbs(z, by = h) + bbs(x, by = n) + bols(z, by = g)",
  "bspatial(x, z, knots = 4)",
  "bols(g) %X% bbs(x, knots = 4, df = 10)",
  "bbs(x, knots = 4, df = 10) %X% bols(h) %X% bols(z)",
  "bols(g) %+% bbs(x, df = 8)",
  "bmono(x) + bmono(z, constraint = 'convex')",
  "bmono(x, ordered(g), knots = 3, df = 6) + bmono(z, boundary.constraints = TRUE)",
  "brad(x, z, knots = 12) + brad(n, by = h, knots = 4, args = list(theta = 2))",
  "brad(x, z, knots = 3, df = 2, args = list(Covariance = 'Matern', smoothness = 2)) %X% bols(h)",
  "bbs(x, cyclic = TRUE, boundary.knots = c(0, 5))",
  "bols(ordered(g)) + bols(factor(n)) + bols(factor(flag))",
  "bols(factor(g, levels = c('d', 'c', 'b', 'a'))) + bols(factor(x > 2))",
  "bbs(when) + bols(weekday(when)) + bbs(hour(when)) + bbs(yearday(when))",
  "brandom(monthday(when))",
  "bbs(I(time(when) / 86400000))",
  "bols(lump(g, keep = c('a', 'b'))) + bbs(fill(x, low = 1, high = 4, gap = 0))",
  "btree(x) + btree(g) + btree(z, by = h)",
  "btree(x, z, g, ordered(n), tree_controls = list(maxdepth = 4))",
])("gamboost with %s", async (terms) => {
  await expectAgreement(await gamboost(`y ~ ${terms}`, data, { mstop: 40 }), rows);
});

test.each([
  "log(x)",
  "log2(x) + log10(x) + log1p(x) + log1p(x / 1e6)",
  "sqrt(x) + abs(z) + exp(z) + asinh(z)",
  "sin(pi * x) + cos(1 / x) + tan(z / 9)",
  "floor(x) + ceiling(z) + I(-x) + I(x - -2)",
  "I(x^2) + I(x^0.3) + I(z^3) + I(2^n) + I(x^-1)",
  "I(n / 2) + I(z / x) + I(n / (n + 3))",
  "pmin(x, 2) + pmax(log(x), -1) + I(x * log(x))",
  "I(x > 2) + I(n == 3) + I(n != 2) + I(z <= 0) + I(g == 'b') + I(h != 'u')",
  "x * z + g * h + flag + g:z + when * n",
  "ordered(g) + factor(n) - 1",
])("glmboost with %s", async (terms) => {
  await expectAgreement(await glmboost(`y ~ ${terms}`, data, { mstop: 2000, nu: 0.9 }), rows);
});

test.each([undefined, "error", "zero", "missing"])("unseenLevels: %s", async (unseenLevels) => {
  const fixed = await gamboost("y ~ bols(g) + bbs(x)", data);
  const unseen = rows.filter(({ g, h }) => ["e", "aa"].includes(g) || h === "w");
  expect(await expectAgreement(fixed, unseen, { unseenLevels })).toEqual({
    refused: [undefined, "error"].includes(unseenLevels) ? 2 : 0,
    blank: unseenLevels === "missing" ? 2 : 0,
  });
  for (const terms of ["brandom(g)", "btree(g, z) + btree(z, by = h)", "btree(ordered(g))"]) {
    const model = await gamboost(`y ~ ${terms}`, data, { mstop: 30 });
    await expectAgreement(model, rows, { unseenLevels });
  }
  await expectAgreement(await glmboost("y ~ g * h", data), rows, { unseenLevels });
});

test("a Markov random field", async () => {
  const bnd = { a: ["b"], b: ["a", "c"], c: ["b", "d"], d: ["c", "e"], e: ["d"] };
  const formula = { response: "y", terms: [bmrf("g", { bnd, df: 2 })] };
  await expectAgreement(await gamboost(formula, data), rows);
});

test("momentum, earlier iterations, none at all, and a loaded model", async () => {
  const formula = "y ~ bbs(x) + bols(z) + bols(g)";
  const model = await mboost(formula, data, { mstop: 30, optimizer: "agbm" });
  for (const own of [model, model.at(3), model.at(0), loadModel(JSON.stringify(model))])
    await expectAgreement(own, rows);
});

test("offsets come from their column, from another, or are one number", async () => {
  const settings = { family: "poisson" } as const;
  const model = await gamboost("count ~ bbs(x) + offset(log(years))", data, settings);
  for (const offset of [undefined, "z", 0]) await expectAgreement(model, rows, { offset });
  const scaled = { offset: "z", stepRule: "scaled" } as const;
  await expectAgreement(await glmboost("count ~ x", data, { ...scaled, ...settings }), rows);
});

test("a huge mean with a tiny spread, and a tiny unit", async () => {
  const moved = (row) => ({ ...row, x: row.x && 1e12 + row.x, z: row.z && row.z * 1e-12 });
  const model = await gamboost("y ~ bols(x) + bbs(x) + bbs(z)", data.map(moved));
  await expectAgreement(model, rows.map(moved));
});

test("thousands of trees or of levels stay within the databases' limits", async () => {
  const trees = await gamboost("y ~ btree(x, z)", data, { mstop: 1500, nu: 0.01 });
  await expectAgreement(trees, rows);
  const many = trainingRows(3000).map((row, k) => ({ ...row, g: `level ${k % 1500}` }));
  const model = await gamboost("y ~ brandom(g)", many, { mstop: 5 });
  await expectAgreement(model, [...many.filter((_, k) => k % 31 === 0), ...rows]);
});
