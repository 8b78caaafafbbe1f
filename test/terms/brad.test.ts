import fs from "node:fs";
import fc from "fast-check";
import { brad, extract, gamboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { multiply, plainBoost, transpose } from "../support/plain-boosting";
import { times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const data = sample();
const matern = (smoothness, theta) => ({ Covariance: "Matern", smoothness, theta }) as const;
const distance = (a, b) => Math.hypot(...a.map((value, j) => value - b[j]));

// From R's besselK, at the distances 1e-6, 0.7 and 12.
test.each([
  [0.1, [0.938300710696226, 0.1256216177306, 5.53686651699404e-7]],
  [1, [0.999999999992784, 0.735198474719043, 2.74890895772063e-5]],
  [2.2, [0.999999999999792, 0.910302941303592, 0.000249732696660356]],
  [3.5, [0.9999999999999, 0.952880986601876, 0.00114159465524838]],
  [30, [0.999999999999991, 0.995785088412604, 0.29658761097079]],
])("one knot gives the Matern correlation of smoothness %d", (smoothness, expected) => {
  const term = brad("x", { knots: [[0]], args: matern(smoothness, 2) });
  expectClose(extract(term, { x: [2e-6, -1.4, 24] }).flat(), expected, 1e-12);
});

test("knots and theta are those of a plain search over all rows", () => {
  const clouds = fc.integer({ min: 1, max: 4 }).chain((size) => {
    const point = fc.array(fc.integer({ min: -40, max: 40 }), { minLength: size, maxLength: size });
    return fc.uniqueArray(point, { minLength: 20, maxLength: 70, size: "max", selector: String });
  });
  const holds = (points) => {
    const columns = transpose(points);
    const names = columns.map((_, j) => `v${j}`);
    const rows = Object.fromEntries(names.map((name, j) => [name, columns[j]]));
    const best = (score) => points.reduce((a, b) => (score(b) > score(a) + 1e-9 ? b : a));
    const mean = columns.map((values) => values.reduce((a, b) => a + b) / values.length);
    const fromMean = points.map((point) => distance(point, mean)).sort((a, b) => a - b);
    fc.pre(fromMean[1] - fromMean[0] > 1e-9);
    const knots = [best((point) => -distance(point, mean))];
    while (knots.length < 5)
      knots.push(best((point) => Math.min(...knots.map((knot) => distance(point, knot)))));
    const widest = Math.max(...points.flatMap((a) => points.map((b) => distance(a, b))));
    expectClose(
      extract(brad(names, { knots: 5, args: { theta: null } }), rows).flat(),
      extract(brad(names, { knots, args: { theta: widest / Math.log(1000) } }), rows).flat(),
      1e-10,
    );
  };
  fc.assert(fc.property(clouds, holds), { seed: 1, numRuns: 40 });
});

test("at its knots the columns' products are the correlations, even where two coincide", () => {
  const x = [0, 1, 1, 2.5];
  const design = extract(brad("x", { knots: x, args: { theta: 2 } }), { x });
  const correlations = x.flatMap((a) => x.map((b) => Math.exp(-Math.abs(a - b) / 2)));
  expectClose(multiply(design, transpose(design)).flat(), correlations, 1e-12);
});

// So smooth a basis has directions of almost no data, which the engine counts as dependent.
test.each([
  [1.5, 1e-9],
  [6, 1e-5],
])("close knots of smoothness %d fit as dense algebra does", async (smoothness, tolerance) => {
  const close = brad("x", { knots: 40, df: 7, args: matern(smoothness, 2) });
  const terms = [close, brad(["z", "x"], { knots: 9 })];
  const model = await gamboost({ response: "y", terms }, data, { mstop: 10, weights: "w" });
  expectClose(model.fitted(), plainBoost(model, (f, row) => data.y[row] - f).fitted, tolerance);
  expect(codesOf(model)).toEqual([]);
});

test("a common unit and origin do not matter; far away the effect is 0, and a gap stays one", async () => {
  const moved = (values) => values.map((value) => 1.7e12 + 1e9 * value);
  const formula = "y ~ brad(x, z, knots = 15)";
  const model = await gamboost(formula, data);
  const other = await gamboost(formula, { y: data.y, x: moved(data.x), z: moved(data.z) });
  expectClose(other.fitted(), model.fitted(), 1e-9);
  expect(Array.from(model.predict({ x: [1e300, null], z: [0, 0] }))).toEqual([model.offset, NaN]);
});

test.each([
  ["brad(x, I(100 * z), knots = 9)", "UNEQUAL_UNITS", "brad(scale(x), scale(100 * z), knots = 9)"],
  [
    "brad(I(100 * x), knots = 9, args = list(Covariance = 'Matern'))",
    "SHORT_RANGE",
    "brad(I(100 * x), knots = 9, args = list(Covariance = 'Matern', theta = NULL))",
  ],
])("%s warns", async (term, code, mended) => {
  expect(codesOf(await gamboost(`y ~ ${term}`, data))).toEqual([code]);
  expect(codesOf(await gamboost(`y ~ ${mended}`, data))).toEqual([]);
});

test("a saved file opens with its predictions, and an edited one is refused", async () => {
  const text = fs.readFileSync("test/fixtures/models/radial-and-ends.json", "utf8");
  expectClose(
    loadModel(text).predict({ x: [-1, 0.5], z: [0.3, 1] }),
    [-0.3379405467690784, 0.7829293867480851],
    1e-12,
  );
  const edits = [{ theta: 0 }, { smoothness: 1e9 }, { knots: [1, 2, 3] }, { knots: [1, 2] }];
  for (const edit of [...edits, { columns: [] }]) {
    const saved = JSON.parse(text, (_, value) =>
      value?.kind === "radial" ? { ...value, ...edit } : value,
    );
    await expectRefusal(() => loadModel(saved), "BAD_MODEL", /./);
  }
});

test.each([
  ["brad(w)", "BAD_OPTION", /knots = 100 must be fewer than its 3 distinct rows/],
  ["brad(w, knots = 3)", "BAD_OPTION", /3 distinct rows/],
  ["brad(x, knots = 1e6)", "TOO_LARGE", /knots/],
  ["brad(x, z, knots = c(0, 1))", "BAD_OPTION", /a row for each knot/],
  ["brad(x, g)", "BAD_DATA", /"g" is categorical/],
  ["brad(x, I(0 * z))", "BAD_DATA", /constant/],
  ["brad(I(1e200 * x))", "BAD_DATA", /rescale/],
  ["brad(x, by = g)", "BAD_DATA", /two categories/],
  ["brad(x, args = list(smoothness = 2))", "BAD_OPTION", /needs Covariance = "Matern"/],
  ["brad(x, args = list(theta = 0))", "BAD_OPTION", /theta/],
  ["bkernel(x, z, kernel = 'lin')", "BAD_FORMULA", /bols\(.*intercept = FALSE, df = 4\)/],
])("%s is refused", (term, code, message) =>
  expectRefusal(gamboost(`y ~ ${term}`, data), code, message),
);

test("rows on a circle, which are nearly all as far apart, still get their theta", () => {
  const angles = times(3000, (k) => (2 * Math.PI * k) / 3000);
  const rows = { a: angles.map(Math.sin), b: angles.map(Math.cos) };
  const design = extract(brad(["a", "b"], { knots: [[0, 1]], args: { theta: null } }), rows);
  expect(design[1500][0]).toBeCloseTo(0.001, 14);
});
