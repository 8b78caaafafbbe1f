import fc from "fast-check";
import { stabselParameters } from "statboost";
import { expect, test } from "vitest";
import { codesOf } from "./data";

const settings = fc.record({
  p: fc.integer({ min: 50, max: 3000 }),
  B: fc.integer({ min: 10, max: 40 }),
  assumption: fc.constantFrom("none", "unimodal", "r-concave"),
});
const targets = fc.double({ min: 0.2, max: 3, noNaN: true });

test("the solved q is the largest that keeps the bound", () => {
  const property = fc.property(settings, targets, (design, PFER) => {
    const solved = stabselParameters({ ...design, cutoff: 0.8, PFER });
    expect(solved.PFER).toBeLessThanOrEqual(PFER * (1 + 1e-9));
    expect(stabselParameters({ ...design, cutoff: 0.8, q: solved.q + 1 }).PFER).toBeGreaterThan(
      PFER,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("the solved cutoff is the least on its grid that keeps the bound", () => {
  const property = fc.property(settings, targets, (design, PFER) => {
    const q = Math.floor(Math.sqrt(0.7 * PFER * design.p));
    const solved = stabselParameters({ ...design, q, PFER });
    expect(solved.PFER).toBeLessThanOrEqual(PFER * (1 + 1e-9));
    const lower = stabselParameters({ ...design, q, cutoff: solved.cutoff - 0.5 / design.B });
    expect(lower.PFER).toBeGreaterThan(PFER);
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

test("a bound equal to its target meets it", () => {
  expect(stabselParameters({ p: 10, q: 3, PFER: 1 }).cutoff).toBe(0.73);
});

test.each([
  [{ p: 100, q: 1, cutoff: 0.502 }, /a cutoff above 0.505\./],
  [{ p: 100, q: 40, cutoff: 0.55 }, /a cutoff above 0.63, or a q from 1 to 23\./],
  [{ p: 100, PFER: 1, cutoff: 0.5, assumption: "none" }, /a cutoff above 0.5\./],
  [{ p: 10, q: 5, PFER: 1, assumption: "r-concave" }, /Use a q from 1 to 4\./],
  [{ p: 10, q: 1, cutoff: 0.9, B: 1, assumption: "r-concave" }, /a larger B/],
  [{ p: 10, q: 11, cutoff: 0.9 }, /q must be .* at most 10/],
  [{ p: 10, q: 2 }, /exactly two/],
  [{ p: 10, q: 2, cutoff: 0.9, PFER: 1 }, /exactly two/],
  [{ p: 10, q: 2, cutoff: 0.9, B: 5000, assumption: "r-concave" }, /the limit is 1000/],
])("%j is refused with the range that works", (options, pattern) => {
  expect(() => stabselParameters(options)).toThrow(pattern);
});

test.each([
  [{ p: 57, q: 10, PFER: 1, assumption: "none" }, { cutoff: 1 }, ["PFER_MISSED"]],
  [{ p: 10, cutoff: 0.6, PFER: 0.01 }, { q: 1, specifiedPFER: 0.01 }, ["PFER_MISSED"]],
  [{ p: 4, cutoff: 1, PFER: 100, assumption: "none" }, { q: 4 }, ["PFER_VACUOUS"]],
  [{ p: 10, q: 6, cutoff: 0.9 }, {}, ["BOUND_UNPROVEN"]],
  [
    { p: 50, q: 3, cutoff: 0.9, samplingType: "MB", assumption: "unimodal" },
    { assumption: "none", B: 100 },
    ["ASSUMPTION_DROPPED"],
  ],
  [{ p: 50, q: 3, cutoff: 0.9 }, { assumption: "unimodal", B: 50 }, []],
])("%j says what is doubtful", (options, expected, codes) => {
  const result = stabselParameters(options);
  expect(result).toMatchObject(expected);
  expect(codesOf(result)).toEqual(codes);
});
