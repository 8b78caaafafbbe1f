import { tableFromArrays } from "apache-arrow";
import fc from "fast-check";
import { factor, readTable, splitData } from "statboost";
import { expect, test } from "vitest";
import { times } from "../support/random";
import { expectRefusal } from "../support/sample";

const row = fc.record({ label: fc.integer({ min: 0, max: 3 }), key: fc.nat(12) });
const cases = fc.record({
  rows: fc
    .array(row, { minLength: 5, maxLength: 120, size: "max" })
    .filter((rows) => rows.some(({ key }) => key !== rows[0].key))
    .map((rows) => rows.map((one, id) => ({ ...one, id }))),
  share: fc.constantFrom(0.01, 0.2, 0.5, 0.99),
  seed: fc.nat(),
});
const holds = (check) => fc.assert(fc.property(cases, check), { seed: 1, numRuns: 50 });
const values = (rows, name) => rows.map((one) => one[name]);
const having = (rows, label) => rows.filter((one) => one.label === label).length;

test("each row goes to one part, in order, and each stratum gives its share", () =>
  holds(({ rows, share, seed }) => {
    const count = Math.max(1, Math.floor(share * rows.length));
    const { train, test } = splitData(rows, { test: count, strata: "label", seed });
    expect(test).toHaveLength(count);
    expect(test).toEqual(rows.filter((one) => test.includes(one)));
    expect(train).toEqual(rows.filter((one) => !test.includes(one)));
    for (const label of [0, 1, 2, 3]) {
      const due = (having(rows, label) * count) / rows.length;
      expect(Math.abs(having(test, label) - due)).toBeLessThan(1);
    }
  }));

test("groups stay whole, and no part is empty", () =>
  holds(({ rows, share, seed }) => {
    const strata = seed % 2 ? "label" : undefined;
    const { train, test } = splitData(rows, { test: share, groups: "key", strata, seed });
    expect(Math.min(train.length, test.length)).toBeGreaterThan(0);
    expect(train.length + test.length).toBe(rows.length);
    expect(values(test, "key").filter((key) => values(train, "key").includes(key))).toEqual([]);
  }));

test("the latest rows test, from the cut between times that is nearest to the size", () =>
  holds(({ rows, share }) => {
    const count = Math.max(1, Math.floor(share * rows.length));
    const keys = values(rows, "key");
    const { train, test } = splitData(rows, { test: count, time: keys });
    expect(Math.max(...values(train, "key"))).toBeLessThan(Math.min(...values(test, "key")));
    const sizes = keys.map((cut) => keys.filter((key) => key > cut).length).filter(Boolean);
    const miss = (size) => Math.abs(size - count);
    expect(miss(test.length)).toBe(Math.min(...sizes.map(miss)));
  }));

test("groups are balanced by rows and strata, and the seed chooses among them", () => {
  const rows = times(60, (key) =>
    times(1 + (key % 20), () => ({ key, label: Number(key % 6 === 0) })),
  ).flat();
  const drawn = times(20, (seed) => splitData(rows, { groups: "key", strata: "label", seed }).test);
  for (const test of drawn) {
    expect(Math.abs(test.length - rows.length / 5)).toBeLessThanOrEqual(2);
    expect(Math.abs(having(test, 1) - having(rows, 1) / 5)).toBeLessThanOrEqual(2);
  }
  expect(new Set(values(drawn.flat(), "key")).size).toBeGreaterThan(50);
  expect(splitData(rows, { groups: "key", strata: "label", seed: 3 }).test).toEqual(drawn[3]);
});

test("columns keep their types", async () => {
  const from = (rows) => ({
    day: rows.map((k) => new Date(Date.UTC(2024, 0, 9 - k))),
    text: rows.map((k) => (k === 1 ? null : `2024-01-0${9 - k}`)),
    small: Int16Array.from(rows),
    large: BigInt64Array.from(rows, BigInt),
    real: Float64Array.from(rows),
    curve: rows.map((k) => [k, k]),
    grade: factor(rows, { levels: [4, 3, 2, 1, 0], ordered: true }),
  });
  for (const time of ["day", "grade", times(5, (k) => `2024-01-0${9 - k}`)]) {
    const parts = splitData(from([0, 1, 2, 3, 4]), { time, test: 2 });
    expect(parts).toStrictEqual({ train: from([2, 3, 4]), test: from([0, 1]) });
  }
  const read = splitData(await readTable("examples/mtcars.csv"), { seed: 1 });
  expect([read.train.mpg.length, read.test.mpg.length]).toEqual([26, 6]);
  const arrow = tableFromArrays({ t: Float64Array.of(3, 1, 2), g: ["c", "a", "b"] });
  expect(splitData(arrow, { time: "t" }).test).toEqual({ t: Float64Array.of(3), g: ["c"] });
});

test.each([
  [{ test: 0 }, "BAD_OPTION", /test must be a share/],
  [{ test: 1.5 }, "BAD_OPTION", /test must be a share/],
  [{ test: 4 }, "BAD_OPTION", /fewer than the 4 rows/],
  [{ time: "x", groups: "g" }, "BAD_OPTION", /time cannot be combined with groups/],
  [{ time: "x", strata: "g" }, "BAD_OPTION", /time cannot be combined with strata/],
  [{ time: "x", seed: 1 }, "BAD_OPTION", /time cannot be combined with seed/],
  [{ time: "g" }, "BAD_DATA", /"time" must be dates/],
  [{ time: [1, 1, 1, 1] }, "BAD_OPTION", /time has 1 different value/],
  [{ groups: [1, 1, 1, 1] }, "BAD_OPTION", /groups has 1 different value/],
  [{ groups: [1, 2, null, 1] }, "BAD_OPTION", /groups must not have missing.*row 2/],
  [{ groups: [1, 2] }, "BAD_OPTION", /groups has 2 values/],
  [{ strata: "h" }, "BAD_DATA", /no column "h"/],
  [{ group: "g" }, "BAD_OPTION", /Did you mean "groups"/],
])("%o is refused", (options, code, message) =>
  expectRefusal(
    () => splitData({ x: [1, 2, 3, 4], g: ["a", "a", "b", "b"] }, options),
    code,
    message,
  ),
);
