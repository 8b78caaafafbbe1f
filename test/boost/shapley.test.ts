import fc from "fast-check";
import { blackboost, blackboostLSS, bt, gamboost, lincdeBoost, loadModel } from "statboost";
import { describe, expect, test, vi } from "vitest";
import { formula, modest, portfolio, smallLeaves } from "../models/bt/portfolio";
import { expectClose } from "../support/close";
import { internal } from "../support/internal";
import { generator, times } from "../support/random";
import { asRows, expectRefusal, sample } from "../support/sample";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const byTerm = ({ contributions }) =>
  Object.fromEntries(contributions.map(({ term, contribution }) => [term, contribution]));

/** Shapley's definition, over every coalition. */
function enumerated(names, worth) {
  const members = (set) => names.filter((_, j) => (set >> j) & 1);
  const worths = times(2 ** names.length, (set) => worth(members(set)));
  const value = (j) =>
    sum(
      worths.map((without, set) => {
        const size = members(set).length;
        const orders = factorial(size) * factorial(names.length - size - 1);
        return ((worths[set | (1 << j)] - without) * orders) / factorial(names.length);
      }),
    );
  return { base: worths[0], values: Object.fromEntries(names.map((name, j) => [name, value(j)])) };
}

describe("bt", () => {
  function place({ variable, cut, below, left, right }, row) {
    const x = row[variable];
    if (x === null) return undefined;
    if (cut !== undefined) return Number(x < cut !== (below === "left"));
    return left.includes(x) ? 0 : right.includes(x) ? 1 : undefined;
  }

  function expected(nodes, number, row, known) {
    const [node, ...children] = [number, 2 * number, 2 * number + 1].map((wanted) =>
      nodes.find((one) => one.node === wanted),
    );
    if (!node.variable) return Math.log(node.value);
    const below = (side) => expected(nodes, 2 * number + side, row, known);
    const rule = [node, ...node.surrogates].find((one) => place(one, row) !== undefined);
    const [left, right] = children.map(({ size }) => size);
    if (!known.includes((rule ?? node).variable))
      return (left * below(0) + right * below(1)) / (left + right);
    if (rule) return below(place(rule, row));
    return left === right ? Math.log(node.value) : below(Number(right > left));
  }

  test("the values are those of enumeration, with gaps, surrogates and new levels", () => {
    const orGap = (values) => fc.option(values, { freq: 3 });
    const rows = fc.record({
      age: orGap(fc.integer({ min: 18, max: 80 })),
      power: orGap(fc.integer({ min: 40, max: 140 })),
      weight: orGap(fc.integer({ min: 40, max: 140 })),
      region: orGap(fc.constantFrom("north", "east", "south", "abroad")),
    });
    const property = fc.asyncProperty(rows, fc.nat(), async (row, seed) => {
      const model = await bt(formula, portfolio(64, seed), {
        ...modest,
        interactionDepth: 1 + (seed % 12),
        treeControl: { ...smallLeaves, minbucket: 2, maxsurrogate: seed % 3 },
      });
      const trees = times(model.nIter, (k) => model.tree(k));
      const { base, values } = enumerated(
        model.variableNames(),
        (known) =>
          Math.log(model.init.fit) + 0.3 * sum(trees.map((tree) => expected(tree, 1, row, known))),
      );
      const result = model.explain({ ...row }, { unseenLevels: "zero" });
      expectClose([result.offset, byTerm(result)], [base, values], 1e-12);
      expect(result.link).toBe(model.predict([row], { unseenLevels: "zero" })[0]);
      expectClose(result.offset + sum(Object.values(values)), result.link, 1e-12);
    });
    return fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("explain() takes predict()'s options, and works after loading", async () => {
    const data = portfolio(300);
    const model = await bt(formula, data, { ...modest, treeControl: smallLeaves });
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.explain(data[0], { nIter: 3 })).toEqual(model.at(3).explain(data[0]));
    expectClose(model.explain(data[0]).offset, sum(model.fitted()) / 300, 1e-12);
    expect(model.explain(data[0], { nIter: 0 }).offset).toBe(Math.log(model.init.fit));
    const abroad = { ...data[0], region: "abroad" };
    const blank = model.explain(abroad, { unseenLevels: "missing" });
    expect([blank.link, byTerm(blank).region]).toEqual([NaN, NaN]);
    await expectRefusal(() => model.explain(abroad), "BAD_DATA", /"abroad"/);
    await expectRefusal(() => model.explain(data), "BAD_DATA", /one row/);
  });
});

describe("tree terms", () => {
  const { treeContributions, treeRiskFalls } = internal("boost/tree-shares.ts");
  const { Predictor } = internal("boost/predictor.ts");
  const data = sample(200);
  /** The predictor that explain() asks, found by watching it code the row. */
  function predictorsOf(model, row) {
    const spy = vi.spyOn(Predictor.prototype, "code");
    model.explain(row);
    const found = [...spy.mock.contexts];
    spy.mockRestore();
    return found;
  }
  function split(predictor, row, options?) {
    const table = predictor.table([row]);
    const coded = predictor.code(table, options);
    const parts = treeContributions(predictor, table, coded);
    const whole = sum(parts.learners.map((k) => predictor.evaluate(coded, undefined, k)[0]));
    expectClose(parts.base + sum(Object.values(byTerm(parts))), whole, 1e-12);
    return parts;
  }

  test("on a full grid the values are those of averaging the predictions", async () => {
    const { normal } = generator(1);
    const grid = times(64, (k) => ({ a: k & 1, b: (k >> 1) & 1, c: "uv"[(k >> 2) & 1] }));
    const rows = grid.map((one) => ({ ...one, y: one.a * (one.b + (one.c === "u")) + normal() }));
    const model = await blackboost("y ~ a + b + c", rows, { treeControls: { maxdepth: 3 } });
    for (const row of grid.slice(0, 8)) {
      const { base, values } = enumerated(["a", "b", "c"], (known) => {
        const alike = grid.filter((other) => known.every((name) => other[name] === row[name]));
        return sum(model.predict(alike)) / alike.length;
      });
      const parts = split(predictorsOf(model, row)[0], row);
      expectClose([parts.base + model.explain(row).offset, byTerm(parts)], [base, values], 1e-12);
    }
  });

  test("they sum to the terms, with by, gaps and new levels, and in each parameter", async () => {
    const mixed = "y ~ bols(z) + btree(x, g) + btree(x, o, by = b)";
    const model = await gamboost(mixed, data, { mstop: 300 });
    const lss = await blackboostLSS("y ~ x + z + g", data, { mstop: 20 });
    const rows = asRows(data).slice(0, 6);
    const predictors = [model, lss].flatMap((one) => predictorsOf(one, rows[0]));
    expect(predictors).toHaveLength(3);
    for (const predictor of predictors) {
      for (const row of [...rows, { ...rows[0], x: null }]) split(predictor, row);
      const row = { ...rows[0], g: "abroad" };
      split(predictor, row, { unseenLevels: "zero" });
      expect(byTerm(split(predictor, row, { unseenLevels: "missing" })).g).toBeNaN();
    }
  });

  test("the fall in risk is shared out among the variables", async () => {
    const model = (await blackboost("y ~ hour + x + z", data, { mstop: 50 })).at(30);
    const { falls } = treeRiskFalls(predictorsOf(model, asRows(data)[0])[0]);
    const [hour, x, z] = falls.map(({ fall }) => fall);
    expectClose(hour + x + z, model.risk()[0] - model.risk()[30]);
    expect(Math.min(x, z)).toBeGreaterThan(3 * hour);
  });
});

describe("lincde", () => {
  const explain = (model, row) => model.explain(row);
  function table(width) {
    const { normal } = generator(2);
    return times(600, () => {
      const x = times(width, normal);
      const y = sum(x) + x[0] * x[1] + normal() / 2;
      return { ...Object.fromEntries(x.map((value, j) => [`x${j}`, value])), y };
    });
  }

  /** The mean of the row's density with its coefficients replaced by their expectation. */
  function worthFor(model, row) {
    const density = internal("models/lincde/saved.ts").restore(model.serialize({ data: true }), {});
    const { basis, settings } = density;
    const trees = internal("models/lincde/fit.ts").predictorOf(density)({
      what: "trees",
    });
    const at = (nodes, { left, variable, cut, beta }, known) => {
      if (left === 0) return [...beta];
      const name = `x${variable}`;
      if (known.includes(name)) return at(nodes, nodes[left + Number(row[name] > cut)], known);
      const [one, other] = [nodes[left], nodes[left + 1]];
      const [first, second] = [at(nodes, one, known), at(nodes, other, known)];
      return first.map((b, k) => (one.size * b + other.size * second[k]) / (one.size + other.size));
    };
    const tilts = (known) => {
      const betas = trees.map((nodes) => at(nodes, nodes[0], known));
      const beta = times(basis.size, (k) => settings.shrinkage * sum(betas.map((one) => one[k])));
      const { rows, values } = basis.z;
      return times(rows, (bin) => sum(beta.map((b, k) => b * values[k * rows + bin])));
    };
    const { cellProb, yDiscretized } = model.cellProb([row]);
    const own = tilts(Object.keys(row));
    return (known) => {
      const masses = tilts(known).map((tilt, bin) => cellProb[0][bin] * Math.exp(tilt - own[bin]));
      return sum(masses.map((mass, bin) => mass * yDiscretized[bin])) / sum(masses);
    };
  }

  test.each([
    ["exact for 4 covariates", 4, 1e-10],
    ["close for 13", 13, 0.005],
  ])("the values are %s", async (_, width, tolerance) => {
    const rows = table(width);
    const model = await lincdeBoost("y ~ .", rows, {
      nTrees: 30,
      depth: 2,
      df: 2,
      shrinkage: 0.5,
      seed: 1,
    });
    const names = times(width, (j) => `x${j}`);
    const { base, values } = enumerated(names, worthFor(model, rows[0]));
    const result = explain(model, rows[0]);
    expect(Object.values(byTerm(result))).not.toContain(0);
    expectClose(byTerm(result), values, tolerance);
    expectClose(result.offset, base);
    expect(result.response).toBe(model.predict([rows[0]], { type: "mean" })[0]);
  });

  test.each([
    ["linearRegression", "linearRegression"],
    ["randomForest", "randomForest"],
    ["a function", () => ({ predict: ({ x }) => x })],
  ])("centering by %s leaves the same offset for every row", async (_, centeringMethod) => {
    const data = sample(200);
    const options = { nTrees: 10, centering: true, centeringMethod, seed: 1 };
    const model = await lincdeBoost("y ~ x + g + o + z", data, options);
    const rows = asRows(data).slice(0, 5);
    const offsets = rows.map((row) => explain(model, row).offset);
    expectClose(
      offsets,
      rows.map(() => offsets[0]),
    );
    expect(explain(model, { ...rows[0], x: null }).link).toBeNaN();
  });
});
