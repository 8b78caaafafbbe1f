import fc from "fast-check";
import {
  factor,
  glmnet,
  glmnetLasso,
  glmnetLassoMaxCoef,
  lars,
  larsLasso,
  stabsel,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { chosen, codesOf, refusal, simulate } from "./data";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const inverseLinks = {
  gaussian: (f) => f,
  binomial: (f) => 1 / (1 + Math.exp(-f)),
  poisson: Math.exp,
};

/** How far a solution is from the lasso's optimality conditions, checked on every column. */
function violation({ x, y }, { beta, intercept, lambda, family = "gaussian", standardize = true }) {
  const columns = Object.values(x);
  const residuals = y.map(
    (value, i) =>
      value - inverseLinks[family](columns.reduce((f, own, j) => f + beta[j] * own[i], intercept)),
  );
  const each = columns.map((own, j) => {
    const centre = mean(own);
    const scale = standardize ? Math.sqrt(mean(own.map((value) => (value - centre) ** 2))) : 1;
    const pull = mean(own.map((value, i) => (value - centre) * residuals[i])) / scale;
    return beta[j] === 0 ? Math.abs(pull) - lambda : Math.abs(pull - Math.sign(beta[j]) * lambda);
  });
  return Math.max(Math.abs(mean(residuals)), ...each);
}

const shapes = fc.record({
  seed: fc.nat(),
  rows: fc.integer({ min: 20, max: 50 }),
  columns: fc.integer({ min: 3, max: 150 }),
  shared: fc.constantFrom(0, 0.5, 3),
});

describe("paths", () => {
  test("screening misses no column: every point of the grid is optimal", async () => {
    const families = fc.constantFrom("gaussian", "binomial", "poisson");
    const property = fc.asyncProperty(
      shapes,
      families,
      fc.boolean(),
      async (shape, family, standardize) => {
        const data = simulate(shape.seed, { ...shape, family });
        const path = await glmnet(data, { family, standardize, nlambda: 25 });
        path.lambda.forEach((lambda, k) => {
          const point = {
            beta: path.beta[k],
            intercept: path.intercept[k],
            lambda,
            family,
            standardize,
          };
          expect(violation(data, point)).toBeLessThan(1e-8);
        });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("the two solvers agree at the knots", async () => {
    const property = fc.asyncProperty(shapes, async (shape) => {
      const data = simulate(shape.seed, shape);
      const knots = await lars(data, { maxSteps: 25 });
      const grid = await glmnet(data, {
        lambda: knots.lambda.map((value) => value / Math.sqrt(shape.rows)),
      });
      expectClose(grid.beta, knots.beta.slice(0, -1), 1e-7);
    });
    await fc.assert(property, { seed: 2, numRuns: 20 });
  });

  test("with more columns than rows, least angles end in a perfect fit", async () => {
    const { rss, beta } = await lars(simulate(3, { rows: 20, columns: 60 }));
    expect(rss.at(-1) / rss[0]).toBeLessThan(1e-18);
    expect(beta.at(-1).filter(Boolean)).toHaveLength(19);
  });

  test.each([lars, glmnet])("units and huge means do not matter (%#)", async (solver) => {
    const { x, y } = simulate(4, { rows: 40, columns: 6 });
    const moved = {
      ...x,
      x0: x.x0.map((value) => 1.7e12 + 1e6 * value),
      x1: x.x1.map((value) => value * 1e-9),
    };
    const plain = await solver({ x, y });
    const scaled = await solver({ x: moved, y: y.map((value) => value * 1e-12) });
    const units = [1e18, 1e3, 1e12, 1e12, 1e12, 1e12];
    expectClose(
      scaled.beta.map((row) => row.map((value, j) => value * units[j])),
      plain.beta,
      1e-7,
    );
  });

  test.each([lars, glmnet])(
    "constant, repeated and mirrored columns get 0 (%#)",
    async (solver) => {
      const { x, y } = simulate(5, { rows: 40, columns: 5 });
      const extra = { flat: y.map(() => 0.3), copy: x.x0, mirror: x.x1.map((value) => 1 - value) };
      const [plain, padded] = [await solver({ x, y }), await solver({ x: { ...x, ...extra }, y })];
      expectClose(padded.beta.at(-1), [...plain.beta.at(-1), 0, 0, 0], 1e-8);
    },
  );

  test.each(["gaussian", "binomial"])(
    "copies in single precision do not stall a %s path",
    async (family) => {
      const { x, y } = simulate(9, { rows: 60, columns: 5, family });
      const rounded = Object.entries(x).map(([name, values]) => [
        `${name}f`,
        values.map(Math.fround),
      ]);
      const data = { x: { ...x, ...Object.fromEntries(rounded) }, y };
      const { beta, intercept, lambda } = await glmnet(data, { family });
      const last = {
        beta: beta.at(-1),
        intercept: intercept.at(-1),
        lambda: lambda.at(-1),
        family,
      };
      expect(violation(data, last)).toBeLessThan(1e-7);
    },
  );

  test("separated classes end the path instead of diverging", async () => {
    const { x } = simulate(6, { rows: 40, columns: 4 });
    const y = x.x0.map((value) => (value > 0 ? "yes" : "no"));
    const path = await glmnet({ x, y }, { family: "binomial" });
    expect(path.levels).toEqual(["no", "yes"]);
    expect(path.devRatio.at(-1)).toBeGreaterThan(0.99);
    expect(path.beta.at(-1)[0]).toBeGreaterThan(10);
  });

  test("the number of threads changes no bit", async () => {
    const data = simulate(7, { rows: 200, columns: 1500 });
    const run = (threads) =>
      Promise.all([glmnet(data, { dfmax: 20, threads }), lars(data, { maxSteps: 10, threads })]);
    const [one, ...others] = await Promise.all([1, 2, 7].map(run));
    for (const other of others) expect(other).toEqual(one);
  });
});

describe("fit functions", () => {
  const data = simulate(8, { rows: 60, columns: 8 });

  test("the first factor keeps all its levels, and later ones lose their first", async () => {
    const g = factor(
      data.y.map((_, i) => "ba"[i % 2]),
      { levels: ["b", "a"] },
    );
    const h = data.y.map((_, i) => "uvw"[i % 3]);
    const { names } = await larsLasso({ x: { g, x0: data.x.x0, h }, y: data.y }, { q: 2 });
    expect(names).toEqual(["gb", "ga", "x0", "hv", "hw"]);
  });

  test("zero coefficients never fill up q", async () => {
    const result = await glmnetLassoMaxCoef(data, { q: 6, lambda: 0.4 });
    const [beta] = (await glmnet(data, { lambda: 0.4 })).beta;
    expect(result.selected).toEqual(Array.from(beta, Boolean));
    expect(codesOf(result)).toEqual(["FEWER_THAN_Q"]);
  });

  test("a selection prints its columns", async () => {
    const result = await glmnetLasso(data, { q: 3 });
    expect(chosen(result)).toEqual(["x0", "x1", "x2"]);
    expect(String(result)).toMatch(/selected 3 of 8 columns[\s\S]*x2/);
  });

  test.each([
    [() => larsLasso(data, { q: 0 }), "BAD_OPTION", /q must be/],
    [
      () => larsLasso({ ...data, y: data.y.with(4, null) }, { q: 1 }),
      "BAD_DATA",
      /"y" is missing in row 4/,
    ],
    [
      () => lars({ ...data, x: { a: data.x.x0.with(7, Number.NaN) } }),
      "BAD_DATA",
      /"a" is missing in row 7/,
    ],
    [() => lars({ ...data, y: data.y.slice(1) }), "BAD_DATA", /60 values, but there are 59 rows/],
    [() => lars({ x: { a: [1] }, y: [2] }), "BAD_DATA", /at least 2 rows/],
    [() => lars({ x: {}, y: [1, 2] }), "BAD_DATA", /no columns/],
    [() => glmnet({ ...data, y: data.y.map(() => 2) }), "BAD_RESPONSE", /constant/],
    [() => glmnet(data, { family: "poisson" }), "BAD_RESPONSE", /at least 0, but row/],
    [() => glmnet(data, { family: "binomial" }), "BAD_RESPONSE", /0 or 1/],
    [() => glmnet(data, { lambda: 1, pmax: 2 }), "BAD_OPTION", /pmax does not apply/],
    [() => glmnetLasso(data, { q: 2, lambda: 1 }), "BAD_OPTION", /no option "lambda"/],
    [() => glmnetLassoMaxCoef(data, { q: 2 }), "BAD_OPTION", /lambda must be/],
  ])("bad input is refused by name (%#)", async (run, code, pattern) => {
    await expect(run()).rejects.toMatchObject(refusal(code, pattern));
  });
});

describe("columns that 16 bits describe badly", () => {
  /** Most of each column is far smaller than its range, or the same in nearly all rows. */
  function awkward(seed, rows) {
    const { x, y } = simulate(seed, { rows, columns: 60, signals: 8 });
    const spoil = [
      (value, i) => (i === 0 ? 1e7 : value),
      (value) => value * 1e-3 + 1e3,
      (value) => Number(value > 2),
      (_, i) => Number(i === 1),
      (value) => Math.exp(3 * value),
    ];
    const columns = Object.entries(x).map(([name, values], j) => [name, values.map(spoil[j % 5])]);
    return { x: Object.fromEntries(columns), y };
  }

  test.each([70, 4500])("are never missed among %i rows", async (rows) => {
    const data = awkward(5, rows);
    const path = await glmnet(data, { nlambda: 12, lambdaMinRatio: 0.02 });
    const violations = path.lambda.map((lambda, k) =>
      violation(data, { beta: path.beta[k], intercept: path.intercept[k], lambda }),
    );
    expect(Math.max(...violations)).toBeLessThan(1e-7);
  });

  test.each([true, false])(
    "are selected in a subsample as in a table of its rows (standardize: %s)",
    async (standardize) => {
      const { x, y } = awkward(6, 120);
      // The outlier and the lone 1 are left out, so some columns shrink and others are constant.
      const odd = (_, i) => i >= 2 && i % 2 === 1;
      const half = {
        x: Object.fromEntries(Object.entries(x).map(([name, own]) => [name, own.filter(odd)])),
        y: y.filter(odd),
      };
      const alone = await glmnetLasso(half, { q: 10, standardize });
      const { max } = await stabsel(
        { x, y },
        {
          fitfun: glmnetLasso,
          argsFitfun: { standardize },
          folds: [y.map((value, i) => Number(odd(value, i)))],
          samplingType: "MB",
          q: 10,
          cutoff: 0.9,
        },
      );
      expect(chosen(alone).length).toBeGreaterThan(4);
      expect(Array.from(max, Boolean)).toEqual(alone.selected);
    },
  );
});
