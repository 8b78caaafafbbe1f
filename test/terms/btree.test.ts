import fc from "fast-check";
import { blackboost, cv, loadModel, mboost, SavedModelError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

function sample(rows, seed = 1, levels = 5) {
  const { uniform, normal } = generator(seed);
  return times(rows, (row) => {
    const [x, z, level] = [uniform(), uniform(), Math.floor(levels * uniform() ** 2)];
    const y = (x > 0.6 ? 1 : 0) + z * (level % 2) + normal();
    return { x, z, g: `g${level}`, y, count: row % 4, flag: row % 2 };
  });
}

const oneStump = { mstop: 1, nu: 1, treeControls: { maxdepth: 1 } };
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function squaredError(rows) {
  const mean = total(rows.map(({ y }) => y)) / rows.length;
  return total(rows.map(({ y }) => (y - mean) ** 2));
}

/** The least squared error over the ways to part the rows that leave `least` on each side. */
function leastError(rows, rules, least) {
  const parts = rules.map((rule) => [rows.filter(rule), rows.filter((row) => !rule(row))]);
  const allowed = parts.filter((sides) => sides.every((side) => side.length >= least));
  return Math.min(squaredError(rows), ...allowed.map((sides) => total(sides.map(squaredError))));
}

test("a stump is the best of all cuts, and of all partitions that minbucket allows", () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 4, max: 70 }), async (seed, minbucket) => {
      const rows = sample(150, seed, 6);
      const rules = {
        z: rows.map(
          ({ z }) =>
            (row) =>
              row.z <= z,
        ),
        g: times(32, (set) => (row) => (set >> Number(row.g[1])) & 1),
      };
      for (const name of ["z", "g"]) {
        const options = { ...oneStump, treeControls: { maxdepth: 1, minbucket } };
        const model = await blackboost(`y ~ ${name}`, rows, options);
        expectClose(model.risk()[1], leastError(rows, rules[name], minbucket));
      }
    }),
    { seed: 1, numRuns: 25 },
  ));

test("a row that a split cannot place goes to the heavier child, the left on a tie", async () => {
  const data = {
    g: times(12, (k) => (k < 6 ? "a" : "b")),
    x: times(12, (k) => k),
    y: times(12, (k) => (k < 6 ? 0 : 1)),
  };
  const weights = data.y.map((y) => 1 + y);
  const tied = await blackboost("y ~ x", data, oneStump);
  expectClose(tied.predict([{ x: null }]), [0]);
  const model = await blackboost("y ~ g", data, { ...oneStump, weights });
  expectClose(model.predict({ g: [null, "new", "a"] }, { unseenLevels: "zero" }), [1, 1, 0]);
  const held = { g: [...data.g, "c"], y: [...data.y, -9] };
  expectClose(
    (await blackboost("y ~ g", held, { ...oneStump, weights: [...weights, 0] })).fitted()[12],
    1,
  );
});

test("units change nothing, and a constant response is not split", async () => {
  const rows = sample(300);
  const scaled = rows.map((row) => ({
    ...row,
    y: row.y * 1e-12,
    z: row.z * 1e-200,
    count: 1.7e12 + row.count,
  }));
  const fitted = async (data) =>
    (await blackboost("y ~ x + z + g + count", data, { mstop: 20 })).fitted();
  expectClose(
    (await fitted(scaled)).map((f) => f * 1e12),
    await fitted(rows),
  );
  expect(new Set(await fitted(rows.map((row) => ({ ...row, y: 0.1 })))).size).toBe(1);
});

test.each(["Teststatistic", "Univariate", "Bonferroni"])(
  "weights are case counts under %s",
  async (testtype) => {
    const rows = sample(200);
    const options = { mstop: 15, treeControls: { testtype, mincriterion: 0.5, maxdepth: 3 } };
    const weighted = await blackboost("y ~ x + z + g", rows, { ...options, weights: "count" });
    const repeated = rows.flatMap((row) => times(row.count, () => row));
    expectClose(
      weighted.predict(rows),
      (await blackboost("y ~ x + z + g", repeated, options)).predict(rows),
    );
  },
);

test("a factor of many levels is split without trying every partition", async () => {
  const model = await blackboost("y ~ g", sample(3000, 1, 400), {
    mstop: 5,
    treeControls: { minbucket: 1450 },
  });
  expect(model.risk()[5]).toBeLessThan(0.95 * model.risk()[0]);
});

test("by confines a tree to its rows", async () => {
  const rows = sample(200);
  const model = await mboost("y ~ btree(x, by = flag)", rows, { mstop: 5, offset: 0 });
  const own = await mboost(
    "y ~ btree(x)",
    rows.filter(({ flag }) => flag),
    { mstop: 5, offset: 0 },
  );
  expectClose(
    model.fitted(),
    own.predict(rows).map((f, k) => f * rows[k].flag),
  );
});

test("threads change no bit, in the fit or its folds", async () => {
  const rows = sample(30_000);
  const results = [];
  for (const threads of [1, 2, 7]) {
    const model = await blackboost("y ~ x + z + g", rows, { mstop: 2, threads });
    const { mean } = await model.cvrisk({ folds: cv(model, { B: 2, seed: 1 }), threads });
    results.push(JSON.stringify([model, mean]));
  }
  expect(new Set(results).size).toBe(1);
});

test("saved trees load, and a damaged one is refused", async () => {
  const rows = sample(100);
  const model = await blackboost("y ~ x + g", rows, { mstop: 3 });
  const saved = model.serialize();
  expect(loadModel(saved).predict(rows)).toEqual(model.fitted());
  saved.fit.path.parameters[2] = 2;
  expect(() => loadModel(saved)).toThrow(SavedModelError);
});
