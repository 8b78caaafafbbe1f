import { glmboost, glmermboost, loadModel, mermboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { layered, sum } from "./clustered";

const rows = layered();
const family = "binomial";
const counts = "cbind(hits, misses)";
const apart = (data) =>
  data.flatMap((row) =>
    times(row.hits + row.misses, (k) => ({ ...row, hit: Number(k < row.hits) })),
  );

describe.each(["(1 | id)", "(1 | site) + (1 | rater)"])("with %s", (random) => {
  test.each(["guarded", "scaled"] as const)(
    "%s steps are those on a row for each of equal trials",
    async (stepRule) => {
      const data = rows.map((row) => ({ ...row, misses: 8 - row.hits }));
      const options = { family, stepRule, mstop: 5, baselearner: "bols" } as const;
      const whole = await mermboost(`${counts} ~ x + k + ${random}`, data, options);
      const single = await mermboost(`hit ~ x + k + ${random}`, apart(data), options);
      expectClose(whole.predict(data), single.predict(data), 1e-6);
    },
  );

  test("unequal trials, none among them, end where a row for each does", async () => {
    const options = { family, stepRule: "scaled", mstop: 60, nu: 0.7 } as const;
    const whole = await glmermboost(`${counts} ~ x + ${random}`, rows, options);
    const single = await glmermboost(`hit ~ x + ${random}`, apart(rows), options);
    expectClose(whole.predict(rows), single.predict(rows), 1e-6);
  });
});

describe("a model of trials", async () => {
  const model = await glmermboost(`${counts} ~ x + (1 | id)`, rows, { family, mstop: 5 });
  const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);
  const loss = ({ hits, misses }, p) =>
    -Math.log(
      (factorial(hits + misses) / factorial(hits) / factorial(misses)) *
        p ** hits *
        (1 - p) ** misses,
    );

  test("has the binomial likelihood as its risk, and residuals of the share", () => {
    const fitted = model.fitted();
    expectClose(model.risk()[5], sum(rows.map((row, k) => loss(row, fitted[k]))));
    expect([...model.residuals()]).toEqual(
      rows.map(({ hits, misses }, k) => hits / (hits + misses) - fitted[k]),
    );
    expect(() => model.predict(rows, { type: "class" })).toThrow(/no classes/);
  });

  test("scores a fold by that likelihood, also when loaded", async () => {
    const inside = ({ id }) => id < "c014";
    const [training, held] = [rows.filter(inside), rows.filter((row) => !inside(row))];
    const own = await glmermboost(model.formula, training, { family, mstop: 5 });
    const chances = own.predict(held, { type: "response" });
    const expected = sum(held.map((row, k) => loss(row, chances[k]))) / held.length;
    const folds = [rows.map((row) => Number(inside(row)))];
    for (const again of [
      model,
      loadModel(JSON.stringify(model), { data: rows }),
      loadModel(model.serialize({ data: true })),
    ])
      expectClose((await again.cvrisk({ folds })).risk[0][4], expected, 1e-7);
  });

  test("is judged against the same constant as a model without clusters", async () => {
    const plain = await glmboost(`${counts} ~ x`, rows, {
      family: { name: family, type: "glm" },
      mstop: 1,
    });
    expect(model.evaluate(rows).baseline).toEqual(plain.evaluate(rows).baseline);
  });
});

test.each([
  ["cbind(hits, x)", /"x" must be a count/],
  ["cbind(0 * hits, misses)", /one class/],
  ["cbind(hits, misses, w)", /two columns/],
])("%s is refused", async (response, message) => {
  const attempt = () => glmermboost(`${response} ~ x + (1 | id)`, rows, { family });
  await expectRefusal(attempt, "BAD_RESPONSE", message);
});
