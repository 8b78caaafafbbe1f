import { fdboost, gamboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { simulate } from "./support";

const curves = simulate({ curves: 60 });
const { y, z, g } = curves;
const table = {
  y,
  z,
  g,
  grade: {
    type: "factor",
    levels: ["low", "mid", "high"],
    ordered: true,
    codes: y.map((value) => Number(value > 1) + Number(value > 2.5)),
  },
  days: y.map((value) => Math.exp(value / 2)),
  died: y.map((_, i) => Number(i % 4 > 0)),
};
const data = { ...curves, ...table };

test.each([
  ["y ~ btree(z, g) + bols(z)", "gaussian"],
  ["grade ~ bbs(z) + bols(g)", "propOdds"],
  ["Surv(days, died) ~ bbs(z) + bols(g)", "coxPH"],
  ["Surv(days, died) ~ bbs(z) + bols(g)", "weibull"],
])("a scalar response, %s under %s, is fitted as gamboost fits it", async (formula, family) => {
  const model = await fdboost(formula, data, { family, mstop: 25 });
  const plain = await gamboost(formula, table, { family, mstop: 25 });
  expect(model.selected()).toEqual(plain.selected());
  expectClose(model.risk(), plain.risk());
  expectClose(model.nuisance(), plain.nuisance());
  expectClose(model.predict(data), plain.predict(table));
  const row = { z: z[0], g: g[0] };
  const [own, expected] = [model.explain(row), plain.explain(row)];
  expectClose([own.link, own.response], [expected.link, expected.response]);
  expect(own.class).toBe(expected.class);
});

test.each([
  ["grade", "propOdds"],
  ["Surv(days, died)", "coxPH"],
])("%s under %s learns from a curve", async (response, family) => {
  const model = await fdboost(`${response} ~ bsignal(X, s, knots = 4)`, data, {
    family,
    mstop: 25,
  });
  const risk = model.risk();
  expect(risk[25]).toBeLessThan(0.98 * risk[0]);
  expectClose(model.predict(data), model.fitted());
});

test("a tree gives NaN for an unseen level if asked, and routes a missing value", async () => {
  const options = { unseenLevels: "missing" };
  const rows = ["new", null, "a"].map((level) => ({ z: 0.5, g: level }));
  for (const train of [fdboost, gamboost]) {
    const model = await train("y ~ btree(z, g)", table, { mstop: 10 });
    const gaps = (values) => Array.from(values, Number.isNaN);
    expect(gaps(model.predict(rows, options))).toEqual([true, false, false]);
    expect(gaps(model.predict(rows, { ...options, aggregate: "cumsum" })[9])).toEqual([
      true,
      false,
      false,
    ]);
    expect(gaps(model.predict(rows, { unseenLevels: "zero" }))).toEqual([false, false, false]);
  }
});

test("a response that names no column is refused", async () => {
  for (const options of [{}, { timeformula: "~ bbs(t)" }]) {
    await expect(fdboost("1 ~ 1 + bsignal(X, s)", data, options)).rejects.toMatchObject({
      code: "BAD_FORMULA",
    });
  }
});
