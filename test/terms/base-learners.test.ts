import { bmrf, extract, gamboost, mboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { dot, invert, multiply, plainBoost, transpose } from "../support/plain-boosting";
import { generator, times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const data = sample();

/** tr(2S - S^2), from the definition. */
function degreesOfFreedom(term, rows, options) {
  const [design, penalty, lambda] = ["design", "penalty", "lambda"].map((what) =>
    extract(term, rows, what, options),
  );
  const gram = multiply(transpose(design), design);
  const shrinkage = multiply(
    invert(gram.map((row, i) => row.map((value, j) => value + lambda * penalty[i][j]))),
    gram,
  );
  return transpose(shrinkage).reduce(
    (sum, column, j) => sum + 2 * column[j] - dot(shrinkage[j], column),
    0,
  );
}

describe("degrees of freedom", () => {
  test.each([
    ["bbs(x, df = 6.5)", 6.5],
    ["bbs(x, by = g, knots = 4, df = 7)", 7],
    ["bols(x, g, df = 0.5)", 0.5],
    ["bbs(x, knots = 3, df = 3) %X% brandom(g, df = 3)", 9],
    ["bspatial(x, z, knots = 12, df = 9)", 9],
  ])("%s gets the lambda that gives them", (term, df) => {
    expect(degreesOfFreedom(term, data, {})).toBeCloseTo(df, 7);
  });

  test("as few as the unpenalised part leave that part alone, with a warning", async () => {
    const least = await gamboost("y ~ bbs(x, df = 2)", data);
    expect(codesOf(least)).toEqual(["DF_AT_MINIMUM"]);
    expectClose(least.fitted(), (await gamboost("y ~ bols(x)", data)).fitted(), 1e-9);
  });

  test("of df and lambda together one decides, as in R, and a warning says which", async () => {
    const model = await gamboost(
      "y ~ bbs(x, df = 3, lambda = 7) + bols(g, df = 2, lambda = 9)",
      data,
    );
    expect(Object.values(model.extract("lambda", { which: 0 }))).toEqual([7]);
    expect(Object.values(model.extract("df", { which: 1 }))).toEqual([2]);
    expect(codesOf(model)).toEqual(["OPTION_OVERRIDDEN", "OPTION_OVERRIDDEN"]);
  });
});

test("both ways of centring give one fit", async () => {
  const fits = await Promise.all(
    ["TRUE", '"spectralDecomp"'].map((center) =>
      gamboost(`y ~ bbs(x, center = ${center}, df = 2)`, data),
    ),
  );
  expectClose(fits[0].fitted(), fits[1].fitted(), 1e-9);
});

test("a cyclic spline meets itself, and refuses values outside its period", async () => {
  const model = await gamboost("y ~ bbs(hour, cyclic = TRUE, boundary.knots = c(0, 24))", data);
  const [start, end] = model.predict({ hour: [0, 24] });
  expect(start).toBeCloseTo(end, 12);
  await expectRefusal(() => model.predict([{ hour: 25 }]), "BAD_DATA", /"hour" is 25 .* period/);
});

describe("shape constraints hold on the summed effect, against the data", () => {
  const wavy = { ...data, y: data.x.map((x) => Math.sin(4 * x) + Math.cos(x) / 4) };
  const differences = (values) => values.slice(1).map((value, k) => value - values[k]);
  test.each([
    ["increasing", 1, 1],
    ["decreasing", 1, -1],
    ["convex", 2, 1],
    ["concave", 2, -1],
    ["positive", 0, 1],
    ["negative", 0, -1],
  ])("%s", async (constraint, order, sign) => {
    const model = await gamboost(`y ~ bmono(x, constraint = "${constraint}", df = 8)`, wavy);
    const [low, high] = [Math.min(...data.x), Math.max(...data.x)];
    let [values] = Object.values(
      model.predict({ x: times(400, (k) => low + ((high - low) * k) / 399) }, { which: 0 }),
    );
    expect(Math.max(...values.map(Math.abs))).toBeGreaterThan(0.01);
    for (let round = 0; round < order; round++) values = differences(values);
    expect(Math.min(...values.map((value) => sign * value))).toBeGreaterThan(-1e-10);
  });

  test("an ordered factor, with or without its intercept", async () => {
    const y = Array.from(data.o.codes, (code) => [0, 2, 1][code]);
    for (const intercept of ["TRUE", "FALSE"]) {
      const model = await gamboost(
        `y ~ bmono(o, df = 2, intercept = ${intercept})`,
        { ...data, y },
        { offset: 0 },
      );
      const [low, mid, high] = model.predict({ o: ["low", "mid", "high"] });
      expect(mid - low).toBeGreaterThan(1);
      expect(high).toBeCloseTo(mid, 10);
    }
  });

  test("with none, it is bbs", async () => {
    const free = await gamboost('y ~ bmono(x, constraint = "none", type = "iterative")', data);
    expect(free.fitted()).toEqual((await gamboost("y ~ bbs(x)", data)).fitted());
  });
});

describe("large structures are used, not expanded", () => {
  test("a random effect with 50,000 levels", async () => {
    const [rows, { normal }] = [150_000, generator(1)];
    const effects = times(50_000, normal);
    const id = {
      type: "factor",
      codes: Float64Array.from(times(rows, (row) => row % 50_000)),
      levels: times(50_000, String),
      ordered: false,
    };
    const y = times(rows, (row) => effects[row % 50_000]);
    const model = await gamboost(
      "y ~ brandom(id, lambda = 1)",
      { y, id },
      { mstop: 3, nu: 1, offset: 0 },
    );
    expectClose(
      model.predict({ id: ["7", "49999"] }),
      [effects[7], effects[49_999]].map((effect) => effect * (1 - 0.25 ** 3)),
    );
  });

  test("a grid of a million cells", async () => {
    const margin = times(1000, (k) => k / 999);
    const y = Float64Array.from(
      { length: 1e6 },
      (_, k) => margin[k % 1000] * margin[Math.floor(k / 1000)],
    );
    const model = await mboost(
      "y ~ bbs(s) %O% bbs(t)",
      { y },
      { objects: { s: margin, t: margin }, mstop: 2, nu: 1 },
    );
    expectClose(model.predict({ s: [0.5, 1], t: [0.2] }), [0.1, 0.2], 1e-6);
  });

  test("the sparse solver for a large graph fits as dense algebra does, empty regions included", async () => {
    const { normal } = generator(2);
    const bnd = Object.fromEntries(
      times(220, (k) => [
        `r${k}`,
        [k - 1, k + 1].filter((j) => j >= 0 && j < 220).map((j) => `r${j}`),
      ]),
    );
    const rows = times(300, (row) => ({
      region: `r${(row * 7) % 200}`,
      y: Math.sin(((row * 7) % 200) / 20) + normal() / 4,
    }));
    const term = bmrf("region", { bnd, df: 12 });
    const model = await gamboost({ response: "y", terms: [term] }, rows, { mstop: 5 });
    expect(degreesOfFreedom(term, rows, {})).toBeCloseTo(12, 7);
    expectClose(model.fitted(), plainBoost(model, (f, row) => rows[row].y - f).fitted, 1e-9);
    const [last, beyond] = model.predict({ region: ["r199", "r219"] });
    expect(beyond).toBeCloseTo(last, 9);
  });
});

test.each([
  ["bbs(x, df = 1)", "BAD_OPTION", /^bbs\(x, df = 1\): df = 1 is less than its 2 unpenalised/],
  ["bspatial(x, z, df = 3)", "BAD_OPTION", /4 unpenalised/],
  ["bols(x) %+% bbs(z, center = TRUE, df = 1)", "BAD_OPTION", /2 unpenalised/],
  ["bbs(x, knost = 3)", "BAD_OPTION", /Did you mean "knots"/],
  ["bbs(x, knots = c(1, 0))", "BAD_OPTION", /rise/],
  ["bbs(x, knots = 1e9)", "TOO_LARGE", /knots/],
  ["bbs(x, z, knots = 9000)", "TOO_LARGE", /columns/],
  ["bbs(x, z, knots = list(x = 2, y = 2))", "BAD_OPTION", /"y" is not one of its variables/],
  ["bbs(x, boundary.knots = c(0, 1))", "BAD_DATA", /outside boundary.knots/],
  ["bbs(x, cyclic = TRUE, center = TRUE)", "BAD_OPTION", /cannot be centred/],
  ['bols(g, intercept = FALSE, contrasts.arg = "contr.dummy")', "BAD_OPTION", /no intercept/],
  ["brandom(x)", "BAD_DATA", /factor\(\)/],
  ["bmono(g)", "BAD_DATA", /ordered/],
  ["bmono(x, by = g)", "BAD_DATA", /two categories/],
  ["bmono(x) %+% bols(g)", "UNSUPPORTED", /bmono/],
  ['bmrf(g, list(north = c("east"), east = c()))', "BAD_OPTION", /each other's neighbours/],
  ['bmrf(g, list(north = c("east"), east = c("north")))', "BAD_DATA", /"south" is not in bnd/],
  ["buser(cbind(x, z), list(c(1, 2), c(2, 1)))", "BAD_OPTION", /negative eigenvalue/],
  ["buser(cbind(x, z), df = 1)", "BAD_OPTION", /need a penalty/],
  ["btree(x, by = z)", "BAD_DATA", /0 or 1/],
  ["bols(x) %O% bbs(z)", "BAD_FORMULA", /both/],
  ["bbs(x) %O% bbs(z)", "BAD_DATA", /grid of 14400 rows/],
])("%s is refused", (term, code, message) =>
  expectRefusal(gamboost(`y ~ ${term}`, data), code, message),
);
