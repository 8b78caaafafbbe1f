import fc from "fast-check";
import {
  blackboost,
  boostLinear,
  cv,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  glmermboost,
  loadModel,
  stabsel,
} from "statboost";
import { describe, expect, test } from "vitest";
import { simulate } from "../models/fdboost/support";
import { expectClose } from "../support/close";
import { everyModel, predictionOf, tableFor } from "../support/every-model";
import { generator, times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const scaled = { stepRule: "scaled" };
const logistic = { name: "binomial", type: "glm" };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const rowsOf = (count, make) => {
  const draws = generator(3);
  return times(count, (row) => make(draws, row));
};

/** The default must give this warning, whose advice must give a fit without any. */
async function followAdvice(train, code) {
  const [usual, fixed] = [
    await train({}),
    await train({ stepRule: "fixed" }).catch(() => undefined),
  ];
  expect(codesOf(usual)).toEqual([code]);
  if (code !== "STEP_SHORTENED") expect(usual.predict()).toEqual(fixed.predict());
  const [, stepRule] = /stepRule: "(\w+)"/.exec(usual.warnings[0].message);
  const advised = await train({ stepRule });
  expect(codesOf(advised)).toEqual([]);
  return [usual, advised];
}

const prices = rowsOf(500, ({ uniform, normal }) => {
  const area = 50 + 150 * uniform();
  return { area, price: 2000 * area + 30000 * normal() };
});
const claims = rowsOf(5000, ({ uniform, poisson }) => {
  const [age, years] = [18 + 60 * uniform(), 0.05 + 0.95 * uniform()];
  return { age, years, claims: poisson(0.06 * years * Math.exp(-0.02 * (age - 45))) };
});

describe("a step that would overshoot is shortened", () => {
  test("for counts near 25", async () => {
    const data = rowsOf(300, ({ uniform, poisson }) => {
      const x = uniform() - 0.5;
      return { x, visits: poisson(25 * Math.exp(x)) };
    });
    const train = (options) => glmboost("visits ~ x", data, { family: "poisson", ...options });
    for (const model of await followAdvice(train, "STEP_SHORTENED"))
      expectClose(model.coef().x, 1, 0.1);
  });

  test("for costs with little noise, which would swing", async () => {
    const data = rowsOf(500, ({ uniform, normal }) => {
      const x = uniform();
      return { x, cost: 3000 * Math.exp(x + 0.2 * normal()) };
    });
    const train = (options) => glmboost("cost ~ x", data, { family: "gammaReg", ...options });
    const [usual, advised] = await followAdvice(train, "STEP_SHORTENED");
    expectClose([usual.coef().x, advised.coef().x], [1, 1], 0.05);
    expectClose(usual.risk().at(-1), Math.min(...usual.risk()), 1e-9);
  });

  test("in a mixed model of costs", async () => {
    const data = rowsOf(320, ({ uniform, normal }, row) => {
      const x = normal();
      const mean = Math.exp(0.3 * Math.sin(row >> 3) + 0.3 * x);
      const cost = -750 * mean * Math.log(uniform() * uniform() * uniform() * uniform());
      return { id: `s${row >> 3}`, x, cost };
    });
    const train = (options) =>
      glmermboost("cost ~ x + (1 | id)", data, { family: "gamma", ...options });
    for (const model of await followAdvice(train, "STEP_SHORTENED"))
      expectClose(model.coef().x, 0.3, 0.08);
  });

  test("in a fold alone, and cvrisk tells", async () => {
    const data = { x: [0, 1, 0, 1, 0, 1, 0, 1], y: [2, 3, 1, 2, 20, 30, 25, 28] };
    const model = await glmboost("y ~ x", data, { family: "poisson" });
    expect(codesOf(model)).toEqual([]);
    const folds = [
      [0, 0, 0, 0, 1, 1, 1, 1],
      [1, 1, 1, 1, 0, 0, 0, 0],
    ];
    const { warnings } = await model.cvrisk({ folds });
    expect(warnings.map(({ message }) => message).join()).toMatch(/overshot in 1 of 2 folds/);
  });

  test("with the same steps whether or not the terms are screened", async () => {
    const { uniform, poisson } = generator(5);
    const x = times(8, () => times(6000, uniform));
    const y = x[0].map((value, row) => poisson(18 * Math.exp(Math.sin(6 * value) / 2 + x[1][row])));
    const data = { ...Object.fromEntries(x.map((values, j) => [`x${j}`, values])), y };
    const plain = {
      ngradient: (counts, f) => counts.map((count, row) => count - Math.exp(f[row])),
      loss: (counts, f) => counts.map((count, row) => Math.exp(f[row]) - count * f[row]),
      offset: (counts) => Math.log(sum(counts) / counts.length),
    };
    const train = (family) => gamboost("y ~ .", data, { family, mstop: 6 });
    expectClose((await train("poisson")).predict(), (await train(plain)).predict(), 1e-7);
  });
});

describe("a fit that is far from its data keeps R's numbers, and says so", () => {
  test("a quantile of prices", async () => {
    const family = { name: "quantReg", tau: 0.9 };
    const train = (options) => gamboost("price ~ area", prices, { family, ...options });
    const [, advised] = await followAdvice(train, "OFFSET_DOUBTFUL");
    const fitted = advised.predict();
    expectClose(prices.filter(({ price }, row) => price <= fitted[row]).length / 500, 0.9, 0.02);
  });

  test("claims with an exposure, in years or days", async () => {
    const train = (options, unit = 1) =>
      glmboost(`claims ~ age + offset(log(${unit} * years))`, claims, {
        family: "poisson",
        ...options,
      });
    const [, advised] = await followAdvice(train, "OFFSET_DOUBTFUL");
    const expected = advised.predict(claims, { type: "response" });
    expectClose(sum(expected), sum(claims.map((row) => row.claims)), 1e-3);
    expectClose((await train(scaled, 365)).predict(claims, { type: "response" }), expected);
  });

  test("rare events", async () => {
    const data = rowsOf(10000, ({ uniform, normal }) => {
      const x = normal();
      return { x, y: Number(uniform() < 1 / (1 + Math.exp(5.8 - x))) };
    });
    const train = (options) => glmboost("y ~ x", data, { family: logistic, ...options });
    const [, advised] = await followAdvice(train, "OFFSET_DOUBTFUL");
    expectClose(sum(advised.fitted({ type: "response" })), sum(data.map(({ y }) => y)), 0.1);
  });

  test.each(["none", "L2"])("the mean of prices, stabilised by %s", async (stabilization) => {
    const train = (options) => gamboostLSS("price ~ area", prices, { stabilization, ...options });
    const [, advised] = await followAdvice(train, "RISK_STALLED");
    const { mu, sigma } = advised.predict([{ area: 190 }], { type: "response" });
    expectClose([mu[0], sigma[0]], [380000, 30000], 0.03);
  });

  test("until more steps have brought it there", async () => {
    const model = await glmboost("I(price / 5000) ~ area", prices, { family: "laplace" });
    expect(codesOf(model)).toEqual(["RISK_STALLED"]);
    expect(codesOf(loadModel(JSON.stringify(model)))).toEqual(["RISK_STALLED"]);
    expect(codesOf(await model.setMstop(2000))).toEqual([]);
  });

  test.each([
    ["y", "gaussian"],
    ["y", "laplace"],
    ["outcome", "binomial"],
    ["outcome", logistic],
    ["count", "poisson"],
    ["size", "gammaReg"],
    ["grade", "multinomial"],
    ["Surv(time, status)", "coxPH"],
    ["Surv(time, status)", "weibull"],
  ])("but an early stop of %s, %j is ordinary", async (response, family) => {
    for (const options of [{ mstop: 1 }, { mstop: 10 }, {}, { nu: 0.001 }]) {
      const train = (stepRule) =>
        gamboost(`${response} ~ x + z + g`, sample(400), { family, stepRule, ...options });
      const model = await train();
      expect(codesOf(model)).toEqual([]);
      expect(model.predict()).toEqual((await train("fixed")).predict());
    }
  });
});

test("an offset of log-odds under the half-scale binomial is told of, and both remedies work", async () => {
  const data = rowsOf(2000, ({ uniform, normal }) => {
    const base = normal() - 1;
    return { base, x: normal(), died: Number(uniform() < 1 / (1 + Math.exp(-base))) };
  });
  const { warnings } = await glmboost("died ~ x + offset(base)", data, { family: "binomial" });
  expect(warnings[0].code).toBe("OFFSET_DOUBLED");
  const family = JSON.parse(/\{.*\}/.exec(warnings[0].message)[0]);
  for (const model of [
    await glmboost("died ~ x + offset(base)", data, { family }),
    await glmboost("died ~ x + offset(base / 2)", data, { family: "binomial" }),
  ]) {
    expect(codesOf(model)).toEqual([]);
    expectClose(model.predict([{ x: 0, base: -2 }], { type: "response" })[0], 0.119, 0.02);
  }
});

describe("scaled steps", () => {
  const data = sample();

  test("are the share nu of Newton's", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 1e6 }),
        fc.double({ min: 0.01, max: 0.9, noNaN: true }),
        async (factor, nu) => {
          const options = { family: "poisson", nu, mstop: 1, ...scaled };
          const model = await glmboost(`I(${factor} * count) ~ x`, data, options);
          const [mean, centre] = [sum(data.count) / 120, sum(data.x) / 120];
          const slope = sum(data.x.map((x, row) => (x - centre) * (data.count[row] - mean)));
          const curvature = mean * sum(data.x.map((x) => (x - centre) ** 2));
          expectClose(model.coef().x, (nu * slope) / curvature);
        },
      ),
      { seed: 1, numRuns: 10 },
    ));

  test("of a spline on squared error are those of the line search", async () => {
    const train = (options) => gamboost("y ~ x + z", data, { mstop: 20, ...options });
    const searched = await train({ optimizer: "coordinateDescentLineSearch" });
    expectClose((await train(scaled)).predict(), searched.predict());
  });

  test("start each class at its share", async () => {
    const model = await gamboost("grade ~ x", data, { family: "multinomial", mstop: 0, ...scaled });
    const { probabilities, classes } = model.explain({ x: 0 });
    const shares = times(3, (k) => data.grade.codes.filter((code) => code === k).length / 120);
    expectClose(Object.values(probabilities), shares);
    expectClose(classes.low.offset, Math.log(shares[0] / shares[2]));
  });

  test("get past ties, and past levels of one row", async () => {
    const ratings = rowsOf(600, ({ uniform, normal }, row) => {
      const x = uniform();
      const g = row < 30 ? `own${row}` : "ab"[row % 2];
      return { x, g, y: Math.round(2 + 3 * x + (g === "a") + normal() / 2) };
    });
    const options = { family: { name: "quantReg", tau: 0.8 }, mstop: 300, ...scaled };
    const model = await gamboost("y ~ bols(x) + bols(g)", ratings, options);
    expectClose(model.coef()["bols(x)"][1], 3, 0.1);
  });

  test("keep their start on top of an offset in every result", async () => {
    const formula = "claims ~ age + offset(log(years))";
    const model = await glmboost(formula, claims, { family: "poisson", ...scaled });
    const total = (name) => sum(claims.map((row) => row[name]));
    expectClose(model.offset, Math.log(total("claims") / total("years")));
    const row = { age: 30, years: 0.5 };
    const [link] = model.predict([row]);
    const { "(Intercept)": intercept, age } = model.coef({ off2int: true });
    expectClose(intercept + 30 * age + Math.log(0.5), link);
    const { offset, contributions } = model.explain(row);
    expectClose(offset + sum(contributions.map(({ contribution }) => contribution)), link);
    expectClose(model.extract("offset")[0], model.offset + Math.log(claims[0].years));
    expectClose(model.predict([row], { aggregate: "cumsum" }).at(-1)[0], link);
    expectClose(model.AIC().df.at(-1), 1.5, 0.4);
    expect(String(model)).toMatch(/scaled step length 0.1\n.*one for each row, plus -2\./);
  });

  test("and on top of Compboost's offset, and of a curve", async () => {
    const table = { y: data.y, x: data.x, base: data.z.map((z) => z - 50) };
    const loss = { name: "quadratic", offset: "base" };
    const stopArgs = { oobOffset: "train" };
    const model = await boostLinear({
      data: table,
      target: "y",
      loss,
      idxOob: [0, 1],
      stopArgs,
      ...scaled,
    });
    expectClose(model.predict()[0], model.predict({ x: [data.x[2]] })[0] + table.base[2]);
    expect(Math.max(...model.getLoggerData().oob_risk.slice(1))).toBeLessThan(10);

    const curves = simulate();
    const options = { timeformula: "~ bbs(t)", offset: curves.t, mstop: 0, ...scaled };
    const functional = await fdboost("Y ~ 1", curves, options);
    expectClose(functional.offset, functional.predict()[0]);
    expectClose(sum([...functional.offset]) * 24, sum(curves.Y.flat()));
  });

  const table = tableFor();
  const componentwise = everyModel.filter(({ kind }) => !/^(bt|lincde|autoboost)$/.test(kind));
  test.each(componentwise)("of $kind save, resume and cross-validate", async ({ train }) => {
    const straight = await train(table, scaled, 12);
    const saved = JSON.stringify((await train(table, scaled, 5)).serialize({ data: true }));
    const resumed = await loadModel(
      saved,
      straight.kind === "fdboost" ? { objects: { grid: times(10, (k) => k / 9) } } : {},
    ).setMstop(12);
    expect(predictionOf(resumed, table)).toEqual(predictionOf(straight, table));
    expect((await resumed.cvrisk({ seed: 1 })).mean).toEqual(
      (await straight.cvrisk({ seed: 1 })).mean,
    );
  });

  test.each([
    [
      "a quantile",
      (options) => gamboost("y ~ x + z", data, { family: "laplace", ...scaled, ...options }),
    ],
    [
      "a quantile with momentum",
      (options) =>
        glmboost("y ~ x + z", data, {
          family: "laplace",
          optimizer: "agbm",
          ...scaled,
          ...options,
        }),
    ],
    [
      "shortened trees",
      (options) => blackboost("I(99 * count) ~ x + z", data, { family: "poisson", ...options }),
    ],
    [
      "shortened parameters",
      (options) => glmboostLSS("I(y / 99) ~ x + z", data, { method: "noncyclic", ...options }),
    ],
  ])("resume to the bit: %s", async (_, train) => {
    const resumed = await (await train({ mstop: 7 })).setMstop(20);
    expect(resumed.toJSON()).toEqual((await train({ mstop: 20 })).toJSON());
  });

  test("cross-validate and select alike in any unit", async () => {
    const results = [];
    for (const unit of [1, 1e6]) {
      const options = { family: "laplace", ...scaled };
      const model = await glmboost(`I(${unit} * y) ~ x + z + hour + g + b`, data, options);
      const { mstop, mean } = await model.cvrisk({
        folds: cv(model, { type: "kfold", B: 5, seed: 1 }),
      });
      const { selected } = await stabsel(model, { q: 3, cutoff: 0.8, seed: 1 });
      results.push({ mstop, risk: mean.map((risk) => risk / unit), selected });
    }
    expectClose(results[1], results[0], 1e-8);
    expect(results[0].selected).toContain("x");
  });

  test("are the only further rule", () =>
    expectRefusal(
      glmboost("y ~ x", data, { stepRule: "newton" }),
      "BAD_OPTION",
      /stepRule.*scaled/,
    ));
});
