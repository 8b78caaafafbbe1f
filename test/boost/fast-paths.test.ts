import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { cv, gamboost, glmboost, mboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { multiply, plainBoost, plainLearners } from "../support/plain-boosting";
import { generator, times } from "../support/random";
import { sample } from "../support/sample";

const mixed =
  "bbs(x, knots = 5) + bbs(z, knots = 4, degree = 2) + bbs(hour, knots = 3, degree = 5) + bols(g) + bols(x, by = b) + " +
  "bbs(hour, knots = 4, cyclic = TRUE, df = 3) + bbs(z, knots = 3, center = TRUE, df = 2) %X% brandom(b, df = 1)";

function wide(rows, columns, seed = 1) {
  const { normal, uniform } = generator(seed);
  const x = Object.fromEntries(
    times(columns, (j) => [`x${j}`, Float64Array.from(times(rows, normal))]),
  );
  const signal = times(
    rows,
    (row) => Math.sin(x.x0[row]) + x.x1[row] / 2 - Math.abs(x.x2[row]) / 2,
  );
  const g = times(rows, (row) => `level ${row % 7}`);
  return {
    ...x,
    g,
    y: signal.map((f) => f + normal()),
    event: signal.map((f) => Number(uniform() < 1 / (1 + Math.exp(-f)))),
  };
}

/** Half the squared error's gradient twice over, which the engine can only fit from the rows. */
const streamed = { name: "expectReg", tau: 0.5 };

function expectSamePath(model, plain) {
  expect(model.selected()).toEqual(plain.selected);
  expectClose(model.fitted(), plain.fitted, 1e-9);
}

describe("squared error from cross-products", () => {
  test("selects as the plain loop does", () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 60, max: 150 }), async (seed, rows) => {
        const data = sample(rows, seed);
        const model = await gamboost(`y ~ ${mixed}`, data, { weights: "w", mstop: 30, nu: 0.3 });
        expectSamePath(
          model,
          plainBoost(model, (f, row) => data.y[row] - f),
        );
      }),
      { seed: 1, numRuns: 6 },
    ));

  test("equals streaming for many columns, in and out of bag", async () => {
    const data = wide(700, 90);
    const options = { mstop: 400, nu: 0.5, risk: "oobag", weights: times(700, (row) => row % 3) };
    const [fast, plain] = await Promise.all(
      ["gaussian", streamed].map((family) =>
        glmboost("y ~ . - event", data, { ...options, family }),
      ),
    );
    expectSamePath(fast, { selected: plain.selected(), fitted: plain.fitted() });
    expectClose(
      fast.risk(),
      plain.risk().map((risk) => 2 * risk),
    );
  });

  test("does not drift on a nearly perfect fit", async () => {
    const data = sample(200);
    const y = data.x.map((x, row) => 1e3 * x - 500 * data.z[row] + 1e-6 * data.y[row]);
    const model = await glmboost("y ~ x + z + hour", { ...data, y }, { mstop: 3000 });
    const squares = model.residuals().reduce((sum, value) => sum + value ** 2, 0);
    expect(squares).toBeLessThan(1e-9);
    expect(model.risk().at(-1) / squares).toBeCloseTo(1, 4);
  });

  test("goes on when the cache of products is full", async () => {
    const { normal } = generator(2);
    const factors = times(24, (j) => [
      `g${j}`,
      times(4000, (row) => `l${(row * (2 * j + 3) + Math.floor(row / (j + 17))) % 251}`),
    ]);
    const data = { ...Object.fromEntries(factors), y: times(4000, normal) };
    const many = Object.fromEntries(times(100, (j) => [`x${j}`, times(4000, normal)]));
    const formula = `y ~ ${factors.map(([name]) => `brandom(${name}, df = 200)`).join(" + ")} + ${times(100, (j) => `bbs(x${j}, knots = 2)`).join(" + ")}`;
    const [fast, plain] = await Promise.all(
      ["gaussian", streamed].map((family) =>
        gamboost(formula, { ...data, ...many }, { family, mstop: 40, nu: 1 }),
      ),
    );
    expect(new Set(fast.selected()).size).toBeGreaterThan(20);
    expectSamePath(fast, { selected: plain.selected(), fitted: plain.fitted() });
  });
});

describe("other losses", () => {
  test("stream the compact designs as the plain loop would", async () => {
    const data = sample(131);
    const model = await gamboost(`count ~ ${mixed}`, data, {
      family: "poisson",
      weights: "w",
      mstop: 40,
    });
    expectSamePath(
      model,
      plainBoost(model, (f, row) => data.count[row] - Math.exp(f)),
    );
  });

  // A constrained term's gain has no bound, so with one in the formula nothing is ever skipped.
  // This one is all zeros, and cannot win.
  test.each([
    ["binomial", "event"],
    ["laplace", "y"],
    ["huber", "y"],
    ["coxPH", "Surv(exp(y), event)"],
  ])("skipping terms that cannot win changes no bit under %s", async (family, response) => {
    const data = { ...wide(9000, 8), zero: new Float64Array(9000) };
    const formula = `${response} ~ ${times(8, (j) => `bbs(x${j}, knots = 6)`).join(" + ")} + brandom(g, df = 3)`;
    const options = { family, mstop: 250, weights: times(9000, (row) => row % 3) };
    const screened = await gamboost(formula, data, options);
    const plain = await gamboost(`${formula} + bmono(x0, by = zero, knots = 1)`, data, options);
    expect(screened.selected()).toEqual(plain.selected());
    expect(screened.risk()).toEqual(plain.risk());
  });

  test("skipping columns that cannot win selects as the plain loop does", async () => {
    const data = wide(1600, 130);
    const model = await glmboost("event ~ . - y", data, {
      family: { name: "binomial", type: "glm" },
      mstop: 120,
      nu: 1,
    });
    expectSamePath(
      model,
      plainBoost(model, (f, row) => data.event[row] - 1 / (1 + Math.exp(-f))),
    );
  });

  test("a screened fit that is extended has the bits of a straight one", async () => {
    const data = wide(1600, 130);
    const options = { family: "binomial", mstop: 90, weights: times(1600, (row) => row % 3) };
    const straight = await glmboost("event ~ . - y", data, options);
    const extended = await glmboost("event ~ . - y", data, { ...options, mstop: 35 });
    await extended.setMstop(90);
    expect(extended.risk()).toEqual(straight.risk());
    expect(extended.coef()).toEqual(straight.coef());
  });

  test("exp and log are right to rounding over their whole range", async () => {
    const offset = times(2001, (k) => (k - 1000) * 0.7);
    const rows = { x: offset, y: offset.map((_, k) => k % 2) };
    const boost = (family) => glmboost("y ~ x", rows, { family, mstop: 0, offset });
    const means = (await boost("poisson")).fitted({ type: "response" });
    expectClose(
      means.map((mean, k) => mean / Math.exp(offset[k])),
      offset.map(() => 1),
      1e-15,
    );
    const logistic = await boost({ name: "binomial", type: "glm" });
    const losses = offset.map(
      (f, k) => Math.max(f, 0) + Math.log1p(Math.exp(-Math.abs(f))) - rows.y[k] * f,
    );
    expectClose(
      logistic.risk()[0],
      losses.reduce((sum, loss) => sum + loss),
      1e-14,
    );
  });
});

test("a grid's array arithmetic equals the row tensor on the expanded rows", async () => {
  const { normal, pick } = generator(3);
  const [s, t] = [times(13, normal), times(9, normal)];
  const cells = {
    y: times(117, (k) => s[k % 13] * t[Math.floor(k / 13)] + normal()),
    w: times(117, () => pick([0, 1, 2])),
  };
  const formula = (operator) =>
    `y ~ bbs(s, knots = 3, df = 3) ${operator} bbs(t, knots = 2, df = 3) + bols(s, df = 2) ${operator} bols(t, df = 1)`;
  const grid = await mboost(formula("%O%"), { ...cells, s, t }, { weights: "w" });
  const expanded = {
    ...cells,
    s: times(117, (k) => s[k % 13]),
    t: times(117, (k) => t[Math.floor(k / 13)]),
  };
  const tensor = await mboost(formula("%X%"), expanded, { weights: "w" });
  expectSamePath(grid, { selected: tensor.selected(), fitted: tensor.fitted() });
  expectClose(
    grid.predict({ s: [0.1, 0.2], t: [0.3] }),
    tensor.predict({ s: [0.1, 0.2], t: [0.3, 0.3] }),
    1e-9,
  );
});

test.each([
  ["gaussian", "y", () => 1],
  ["poisson", "count", Math.exp],
])("the hat matrix of %s equals the n by n recursion", async (family, response, factorAt) => {
  const model = await gamboost(`${response} ~ ${mixed}`, sample(60), {
    family,
    weights: "w",
    mstop: 15,
    nu: 0.2,
  });
  const smoothers = plainLearners(model).map(({ design, solver }) => multiply(design, solver));
  let hat = times(60, () => times(60, () => 0));
  const trace = model.selected().map((learner, m) => {
    const f = model.at(m + 1).fitted();
    const step = multiply(
      smoothers[learner],
      hat.map((row, i) => row.map((value, j) => Number(i === j) - value)),
    );
    hat = hat.map((row, i) => row.map((value, j) => value + 0.2 * factorAt(f[i]) * step[i][j]));
    return hat.reduce((sum, row, i) => sum + row[i], 0);
  });
  expectClose(model.hatvalues().trace, trace, 1e-9);
  expectClose(
    model.hatvalues().diagonal,
    hat.map((row, i) => row[i]),
    1e-9,
  );
});

test("a few row objects are predicted as a table is", async () => {
  const data = sample();
  const model = await gamboost("y ~ x + z + bols(g) + bols(x, by = b)", data, { mstop: 300 });
  const whole = model.predict(data);
  for (const row of [0, 1, 119]) {
    expect(
      model.predict([{ x: data.x[row], z: data.z[row], g: data.g[row], b: data.b[row] }])[0],
    ).toBe(whole[row]);
  }
});

describe("one seed gives one result", () => {
  const data = wide(20_000, 12);
  test.each([
    ["splines, squared error", (options) => gamboost("y ~ . - event", data, options)],
    [
      "splines, logistic",
      (options) => gamboost("event ~ . - y", data, { ...options, family: "binomial" }),
    ],
    ["columns, squared error", (options) => glmboost("y ~ .^2 - event", data, options)],
    [
      "columns, with a nuisance parameter",
      (options) => glmboost("exp(y) ~ .", data, { ...options, family: "gammaReg" }),
    ],
  ])("on 1, 2 and 7 threads: %s", async (_, boost) => {
    const results: unknown[] = [];
    for (const threads of [1, 2, 7]) {
      const model = await boost({ threads, mstop: 25 });
      results.push([
        model.toJSON(),
        await model.cvrisk({ threads, folds: cv(model, { B: 3, seed: 4 }) }),
      ]);
    }
    expect(results[1]).toEqual(results[0]);
    expect(results[2]).toEqual(results[0]);
  });
});

test("every SIMD level gives the same fit to rounding", () => {
  const script = `
    const { gamboost, glmboost } = require("statboost");
    const data = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
    const fits = [gamboost, glmboost].flatMap((boost) => ["gaussian", "binomial"].map((family) => boost("event ~ . - y", data, { family })));
    Promise.all(fits).then((models) => console.log(JSON.stringify(models.map((model) => [model.selected(), [...model.AIC().path]]))));`;
  const input = JSON.stringify(wide(503, 9), (_, value) =>
    value instanceof Float64Array ? [...value] : value,
  );
  const [baseline, ...others] = ["baseline", "avx2", "avx512"].map((level) =>
    JSON.parse(
      execFileSync(process.execPath, ["-e", script], {
        input,
        encoding: "utf8",
        env: { ...process.env, STATBOOST_SIMD: level },
      }),
    ),
  );
  for (const other of others) expectClose(other, baseline, 1e-12);
});
