import fc from "fast-check";
import {
  bbs,
  bmono,
  extract,
  factor,
  fdboost,
  gamboost,
  gamboostLSS,
  loadModel,
  mermboost,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const data = sample();
const grades = ["low", "mid", "high"];
const [low, high] = [Math.min(...data.x), Math.max(...data.x)];
const grid = times(60, (k) => low + ((high - low) * k) / 59.001);
const wavy = { ...data, y: data.x.map((x, row) => x / 3 + Math.sin(4 * x + data.o.codes[row])) };
const rises = (values) => Array.from(values.slice(1), (value, k) => value - values[k]);

function expectRising(values) {
  expect(Math.min(...rises(values))).toBeGreaterThan(-1e-8);
  expect(values.at(-1) - values[0]).toBeGreaterThan(0.01);
}

describe("a surface with an ordered factor", () => {
  test("finds an interaction", async () => {
    const y = data.x.map((x, row) => (x + 2) * [1, 3, 3.5][data.o.codes[row]]);
    const model = await gamboost("y ~ bmono(x, o, knots = 8, df = 9)", { ...data, y });
    expectClose(model.predict({ x: [1, 1, 1], o: grades }), [3, 9, 10.5], 0.02);
  });

  test.each([
    'bmono(x, o, constraint = list("increasing", "decreasing"), knots = 6, df = 9)',
    'bmono(o, x, constraint = list(x = "increasing", o = "decreasing"), knots = list(x = 6), df = 9)',
  ])("%s keeps both shapes against the data", async (term) => {
    const model = await gamboost(`y ~ ${term}`, wavy);
    const curves = grades.map((o) => model.predict(grid.map((x) => ({ x, o }))));
    for (const curve of curves) expectRising(curve);
    const steps = grid.flatMap((_, k) => rises(curves.map((curve) => curve[k])));
    expect(Math.max(...steps)).toBeLessThan(1e-8);
  });

  test("may have two of them", async () => {
    const y = times(120, (row) => data.o.codes[row] * data.grade.codes[row]);
    const model = await gamboost("y ~ bmono(o, grade, df = 6)", { ...data, y });
    expectClose(model.predict({ o: grades, grade: grades }), [0, 1, 4], 1e-3);
  });
});

describe("boundary constraints", () => {
  const coefficients = async (options, rows = data) => {
    const term = bmono("x", { knots: 10, df: 6, boundaryConstraints: true, ...options });
    return Object.values((await gamboost({ response: "y", terms: [term] }, rows)).coef())[0];
  };

  test("make each end flat for as long as is asked, however stiffly", async () => {
    const line = { x: data.x, y: data.x };
    for (const lambda of [1e10, 1e300]) {
      const steps = rises(await coefficients({ consArg: { n: [4, 2], lambda } }, line));
      expect(steps.map((step) => Number(step > 1e-5)).join("")).toBe("0000111111100");
    }
  });

  test("make them straight without a shape, and do nothing at lambda = 0", async () => {
    const bends = rises(rises(await coefficients({ constraint: "none", consArg: { n: 3 } }, wavy)));
    expect(bends.map((bend) => Number(Math.abs(bend) > 1e-3)).join("")).toBe("000111111000");
    expect(await coefficients({ consArg: { lambda: 0 } })).toEqual(
      await coefficients({ boundaryConstraints: false }),
    );
  });

  test("hold on in a model that is loaded and grown", async () => {
    const formula = "y ~ bmono(x, boundary.constraints = TRUE, cons.arg = list(n = 6)) %X% bols(b)";
    const saved = JSON.stringify(await gamboost(formula, data, { mstop: 5 }));
    const grown = await loadModel(saved, { data }).setMstop(20);
    expectClose(grown.fitted(), (await gamboost(formula, data, { mstop: 20 })).fitted(), 1e-12);
    const [first, second] = grown.predict(grid.map((x) => ({ x, b: "yes" })));
    expect(second).toBeCloseTo(first, 4);
  });
});

describe("the constraint of bbs", () => {
  const rising = 'bbs(x, knots = 6, df = 6, constraint = "increasing")';

  test("is that of bmono", async () => {
    const [one, other] = await Promise.all(
      [rising, "bmono(x, knots = 6, df = 6)"].map((term) => gamboost(`y ~ ${term}`, wavy)),
    );
    expect(one.fitted()).toEqual(other.fitted());
  });

  test.each([`${rising} %X% bbs(z, knots = 2)`, `bbs(z, knots = 2) %X% ${rising}`])(
    "holds throughout %s",
    async (term) => {
      const model = await gamboost(`y ~ ${term}`, wavy, { mstop: 20 });
      for (const z of [-1, 0, 1]) expectRising(model.predict(grid.map((x) => ({ x, z }))));
    },
  );

  test("holds on a grid, and for curves at every time", async () => {
    const t = times(6, (k) => k);
    const curves = wavy.y.map((y) => t.map((time) => y * (1 + time / 5)));
    const y = t.flatMap((time) => curves.map((curve) => curve[time]));
    const settings = { mstop: 20, objects: { x: data.x, t } };
    const onGrid = await gamboost(`y ~ ${rising} %O% bbs(t, knots = 1)`, { y }, settings);
    const options = { timeformula: "~ bbs(t, knots = 1)", mstop: 20 };
    const model = await fdboost(`Y ~ ${rising}`, { Y: curves, x: data.x, t }, options);
    const predicted = model.predict({ x: grid, t });
    for (const time of t) {
      expectRising(onGrid.predict({ x: grid, t: [time] }));
      expectRising(predicted.map((curve) => curve[time]));
    }
  });

  test("holds for each class's odds, a parameter of a law, and a mixed model", async () => {
    const cuts = wavy.y.map((y) => (y > 0.5 ? "a" : y > -0.5 ? "b" : "c"));
    const rows = { ...wavy, kind: factor(cuts, { levels: ["a", "b", "c"] }) };
    const classes = await gamboost(`kind ~ ${rising}`, rows, { family: "multinomial" });
    const { a, b, c } = classes.predict({ x: grid }, { type: "probabilities" });
    for (const shares of [a, b]) expectRising(shares.map((share, k) => share / c[k]));
    expectRising((await gamboostLSS(`y ~ ${rising}`, rows)).predict({ x: grid }).mu);
    const mixed = await mermboost(`y ~ ${rising} + (1 | g)`, rows, { mstop: 10 });
    expectRising(mixed.predict({ x: grid }, { RE: false }));
  });
});

test("deriv gives the slopes of the design one order below", () => {
  const settings = fc.record({
    degree: fc.integer({ min: 1, max: 5 }),
    order: fc.nat(4),
    form: fc.constantFrom({}, { cyclic: true }, { center: true }),
    x: fc.integer({ min: 0, max: 99 }).map((k) => (k + 0.5) / 100),
  });
  const holds = ({ degree, order, form, x }) => {
    const options = { ...form, degree, knots: [0.1, 0.3, 0.4, 0.8], boundaryKnots: [0, 1] };
    const design = (deriv, at) => extract(bbs("x", { ...options, deriv }), { x: [at] })[0];
    const below = order % degree;
    const [before, after] = [design(below, x - 1e-6), design(below, x + 1e-6)];
    const slopes = after.map((value, j) => (value - before[j]) / 2e-6);
    expectClose(design(below + 1, x), slopes, 1e-5);
  };
  fc.assert(fc.property(settings, holds), { seed: 1 });
  expect(() => extract("bbs(x, deriv = 4)", data)).toThrow(/at most the degree, 3/);
});

test("R's older names and settings fit as today's, with a warning", async () => {
  const plain = await gamboost("y ~ x + bmono(z)", data, { dfbase: 5 });
  const old = await gamboost("y ~ x + bmono(z, lambda2 = 1e15, niter = 20)", data, {
    dfbase: 5,
    baselearner: "bns",
  });
  expect(old.fitted()).toEqual(plain.fitted());
  expect(codesOf(old)).toEqual(["OLD_NAME", "EXACT_CONSTRAINTS"]);
});

test.each([
  ["bbs(x, deriv = 1)", "UNSUPPORTED", /cannot be fitted/],
  ["bbs(x, constraint = 'increasing', center = TRUE)", "BAD_OPTION", /centred or cyclic/],
  ["bbs(x, constraint = 'increasing', cyclic = TRUE)", "BAD_OPTION", /centred or cyclic/],
  ["bbs(x, constraint = 'increasing', by = g)", "BAD_DATA", /two categories/],
  ["bmono(x) %X% bols(z)", "UNSUPPORTED", /never negative/],
  ["bmono(x) %X% bbs(z, center = TRUE)", "UNSUPPORTED", /never negative/],
  ["bmono(x, g)", "BAD_DATA", /"g" must be numeric, or ordered/],
  ["bmono(x, o, knots = list(o = 2))", "BAD_OPTION", /no knots/],
  ["bmono(x, o, intercept = FALSE)", "BAD_OPTION", /a surface/],
  ["bmono(x, z, boundary.constraints = TRUE)", "BAD_OPTION", /one numeric variable/],
  ["bmono(x, cons.arg = list(n = 2))", "BAD_OPTION", /needs boundary.constraints/],
  [
    "bmono(x, boundary.constraints = TRUE, cons.arg = list(n = 24))",
    "BAD_OPTION",
    /at most its 23/,
  ],
])("%s is refused", (term, code, message) =>
  expectRefusal(gamboost(`y ~ ${term}`, data), code, message),
);
