import fc from "fast-check";
import { gamboost } from "statboost";
import { test } from "vitest";
import { expectAgreement } from "./engines";
import { trainingRows } from "./rows";

const data = trainingRows(150);
const between = (low, high) =>
  fc.integer({ min: 1000 * low, max: 1000 * high }).map((whole) => whole / 1000);
const orGap = (cell) => fc.option(cell, { freq: 12 });
const seenIn = (name) => fc.constantFrom(...data.map((row) => row[name]));

// Training values are among them, since the cuts of trees and the outer knots lie on those.
const row = fc.record({
  x: orGap(fc.oneof(between(-2, 8), seenIn("x"))),
  z: orGap(fc.oneof(between(-5, 5), seenIn("z"))),
  n: orGap(fc.integer({ min: -1, max: 9 })),
  g: orGap(fc.constantFrom("a", "b", "c", "d", "a", "b", "e")),
  h: orGap(fc.constantFrom("u", "v", "u", "v", "w")),
  flag: orGap(fc.boolean()),
});

const number = fc.constantFrom("x", "z", "log(x)", "sqrt(n)", "I(z / x)", "pmax(z, 0)");
const category = fc.constantFrom("g", "ordered(g)", "factor(n)", "factor(flag)");
const by = fc.constantFrom("", ", by = h", ", by = flag");
const term = fc.oneof(
  fc
    .tuple(number, fc.integer({ min: 1, max: 4 }), fc.integer({ min: 2, max: 30 }), by)
    .map(([x, degree, knots, by]) => `bbs(${x}, degree = ${degree}, knots = ${knots}${by})`),
  fc.tuple(fc.oneof(number, category), by).map(([x, by]) => `bols(${x}${by})`),
  fc
    .tuple(number, category)
    .map(([x, g]) => `btree(${x}, ${g}, tree_controls = list(maxdepth = 3))`),
  fc
    .tuple(number, category)
    .map(([x, g]) => `brandom(${g}, df = 1.5) %X% bbs(${x}, knots = 3, center = TRUE, df = 2)`),
);
const response = fc.constantFrom(
  ["y", "gaussian"],
  ["count", "poisson"],
  ["yes", "binomial"],
  ["two", { name: "binomial", link: "probit" }],
  ["ordered(three)", "propOdds"],
);
const unseenLevels = fc.constantFrom(undefined, "zero", "missing");

test("any model agrees on any rows", async () => {
  const terms = fc.uniqueArray(term, { minLength: 1, maxLength: 4 });
  const rows = fc.array(row, { minLength: 30, maxLength: 30 });
  await fc.assert(
    fc.asyncProperty(response, terms, rows, unseenLevels, async ([y, family], own, fresh, rule) => {
      const model = await gamboost(`${y} ~ ${own.join(" + ")}`, data, { family, mstop: 25 });
      await expectAgreement(model, fresh, { unseenLevels: rule });
    }),
    { seed: 1, numRuns: 40, endOnFailure: true },
  );
});
