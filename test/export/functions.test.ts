import { exportModel, gamboost, glmboost } from "statboost";
import { expect, test } from "vitest";
import { expectAgreement, functionOf } from "./engines";
import { newRows, trainingRows } from "./rows";

const data = trainingRows();
const ties = [1, 1.5, 2.5, 3, 4].map((x) => ({ ...data[0], x, z: x - 2.25 }));
const rows = [...newRows().slice(20), ...ties];

test.each([
  "poly(x, 3) + poly(z, n, degree = 2) + scale(when)",
  "ns(x, df = 4):h + bs(z, df = 5) + bs(n, knots = c(3, 3), degree = 2) + bs(log(x), degree = 1, df = 2)",
  "FP(x, p = c(-1, 0.5)) + I(z - mean(z)) + log(n + 1, 3)",
  "cut(x, c(-Inf, 1, 3, Inf)) + cut(x, 0:5, right = FALSE, labels = FALSE)",
  "cut(x, c(0.5, 2.5, 4.5), include.lowest = TRUE) + cut(n, c(0, 3, 7), right = FALSE, include.lowest = TRUE)",
  "interaction(h, flag, n > 3) + interaction(n %% 2 / 2, relevel(g, 'c'))",
  "as.numeric(g) + factor(n %/% 3, labels = c('few', 'some', 'few')) + I(ordered(h) > 'u')",
  "ifelse(is.na(x), 0, x) + is.na(g) + ifelse(z > 0, g, 'none') + ifelse(flag, NA, n)",
  "I(g %in% c('a', 'b')) + I(n %in% c(1, 7, NA)) + I(x > 2 & !flag) + I(z > 0 | h == 'u')",
  "I((n - 4) %% 3) + I(n %% -2.5) + I(7 %/% (x - 7)) + round(x) + round(z, 1) + round(-9 * n, -1) + as.integer(z)",
  "0 + flag + x:I(z > 0)",
])("glmboost with %s", async (terms) => {
  await expectAgreement(await glmboost(`y ~ ${terms}`, data, { mstop: 1500, nu: 0.9 }), rows);
});

test.each(["zero", "missing"])("unseen labels inside a function are %s", async (unseenLevels) => {
  const model = await glmboost("y ~ interaction(g, h) + relevel(g, 'b')", data, { mstop: 200 });
  const { refused } = await expectAgreement(model, rows, { unseenLevels });
  expect(refused).toBe(0);
});

test("inside base-learners and trees", async () => {
  const additive =
    "y ~ poly(x, 3) + bbs(scale(z), by = ordered(h)) + bols(g, contrasts.arg = 'contr.helmert') + flag";
  await expectAgreement(await gamboost(additive, data), rows);
  await expectAgreement(
    await gamboost("y ~ btree(ns(x, 2), cut(z, 4))", data, { mstop: 20 }),
    rows,
  );
});

test("what was learnt is in the program, which needs only the columns of a row", async () => {
  const model = await glmboost("y ~ I(x - mean(z))", data);
  const predict = functionOf(exportModel(model, { format: "js" }));
  expect(predict({ x: 2 }).prediction).toBeCloseTo(model.predict([{ x: 2 }])[0], 10);
});
