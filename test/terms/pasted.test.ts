import { blackboost, buser, extract, gamboost, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { codesOf, expectRefusal, sample } from "../support/sample";

// Other ways in which R's users write a model.

const data = sample();

test.each([
  [
    "(bbs(x, knots = 2) + bols(z)) %X% (bols(g) + bols(b) %+% bols(o)) - bols(z) %X% bols(g)",
    "bbs(x, knots = 2) %X% bols(g) + bbs(x, knots = 2) %X% (bols(b) %+% bols(o)) + bols(z) %X% (bols(b) %+% bols(o))",
  ],
  ["(x + bols(z))", "x + bols(z)"],
  ["bspatial(x, z, knots = c(3, 3))", "bspatial(x, z, knots = 3)"],
  ["buser(x, K = 2, lambda = 5)", "bols(x, intercept = FALSE, lambda = 10)"],
  [
    "btree(x, z, o, b, tree_controls = list(teststat = 'max', mincriterion = 3, saveinfo = FALSE))",
    "btree(x, z, o, b, tree_controls = list(teststat = 'quad', mincriterion = 9))",
  ],
])("%s is %s", async (...forms) => {
  const spelled = forms.map((terms) => terms.replace(/bbs\(x, knots = 2/g, "$&, lambda = 1"));
  const [one, other] = await Promise.all(spelled.map((terms) => gamboost(`y ~ ${terms}`, data)));
  expect(one.selected()).toEqual(other.selected());
  expectClose(one.fitted(), other.fitted(), 1e-10);
});

test("the distinct rows of a design and their index make the same term in buser", async () => {
  const term = "bols(o, df = 2)";
  const X = extract(term, data, "design", { expand: false });
  const rows = { ...data, row: extract(term, data, "index") };
  const objects = { X, K: extract(term, data, "penalty") };
  const expected = (await gamboost(`y ~ ${term}`, data)).fitted();
  const built = { response: "y", terms: [buser("X", { K: objects.K, df: 2, index: "row" })] };
  for (const formula of ["y ~ buser(X, K, df = 2, index = row)", built]) {
    const model = loadModel(JSON.stringify(await gamboost(formula, rows, { objects })));
    expectClose(model.predict({ row: rows.row }), expected, 1e-10);
  }
  const fromOne = gamboost("y ~ buser(X, index = I(row + 1))", rows, { objects });
  await expectRefusal(fromOne, "BAD_DATA", /from 0 to 2, but has 3/);
});

test.each([
  ["Surv", "time", "status", { name: "coxPH" }],
  ["cbind", "successes", "failures", { name: "binomial", type: "glm" }],
] as const)("a response of pairs is %s(%s, %s)", async (call, first, second, family) => {
  const y = data[first].map((value, row) => [value, data[second][row]]);
  const x = { x: data.x, z: data.z };
  const plain = await glmboost(`${call}(${first}, ${second}) ~ x + z - 1`, data, { family });
  for (const [model, rows] of [
    [await glmboost({ x, y }, { family }), { x, y }],
    [await glmboost("y ~ . - 1", { ...x, y }, { family }), { ...x, y }],
  ] as const) {
    const loaded = loadModel(JSON.stringify(model), { data: rows });
    expect(loaded.fitted()).toEqual(plain.fitted());
    expect(loaded.evaluate(rows).metrics).toEqual(plain.evaluate(data).metrics);
  }
});

test("a column of arrays is several variables, and alone in bols the whole design", async () => {
  const [M, withOnes] = [[], [1]].map((ones) =>
    data.x.map((x, row) => [...ones, x + 5, data.z[row]]),
  );
  const rows = { ...data, M, withOnes, a: M.map(([a]) => a) };
  for (const terms of [
    ["bols(M)", "bols(a, z, intercept = FALSE)"],
    ["bols(withOnes)", "bols(a, z)"],
    ["bols(M, g)", "bols(a, z, g)"],
    ["brad(M, knots = 9)", "brad(a, z, knots = 9)"],
  ]) {
    const [one, other] = await Promise.all(terms.map((term) => gamboost(`y ~ ${term}`, rows)));
    expectClose(one.predict(rows), other.fitted(), 1e-9);
    expect(codesOf(one)).toEqual(codesOf(other));
  }
  expect((await gamboost("y ~ bols(M)", rows)).warnings[0].message).toMatch(/a column of ones/);
});

test("one censoring weight is that of every row", async () => {
  const train = (ipcw) =>
    glmboost("Surv(time, status) ~ x", data, { family: { name: "cindex", ipcw }, mstop: 5 });
  const loaded = loadModel(JSON.stringify(await train(1)), { data });
  const each = await train(data.x.map(() => 1));
  expect((await loaded.setMstop(9)).risk()).toEqual((await each.setMstop(9)).risk());
});

test("what cannot be followed is refused", async () => {
  const trees = blackboost("y ~ x + g", data, { treeControls: { teststat: "max" } });
  await expectRefusal(trees, "UNSUPPORTED", /cannot judge "g"/);
  const product = Array(20).fill("(x + z)").join(" %X% ");
  await expectRefusal(gamboost(`y ~ ${product}`, data), "TOO_LARGE", /product of sums/);
});
