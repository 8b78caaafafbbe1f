import fc from "fast-check";
import {
  bbs,
  blackboost,
  bmono,
  bmrf,
  bols,
  brandom,
  bspatial,
  bt,
  btree,
  buser,
  gamboost,
  glmboost,
  glmboostLSS,
  glmermboost,
  joined,
  lincdeBoost,
  mermboost,
  tensor,
} from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { times } from "../support/random";
import { expectRefusal, sample } from "../support/sample";

const data = sample();

test.each([
  ["x * z", ["(Intercept)", "x", "z", "x:z"]],
  ["(x + z + hour)^2 - z:hour", ["(Intercept)", "x", "z", "hour", "x:z", "x:hour"]],
  ["z:x + x + 0", ["x", "z:x"]],
  ["b / x", ["(Intercept)", "byes", "bno:x", "byes:x"]],
  ["b + g - 1", ["bno", "byes", "gnorth", "gsouth", "gwest"]],
  ["-1 + x + x", ["x"]],
  ['o + I(g == "east")', ["(Intercept)", "o.L", "o.Q", 'I(g == "east")']],
  ["sqrt(abs(x))+I( -x^2/2 )", ["(Intercept)", "sqrt(abs(x))", "I(-x^2/2)"]],
  ["factor(w) # a comment", ["(Intercept)", "factor(w)2", "factor(w)3"]],
])("y ~ %s has R's columns", async (right, names) => {
  expect((await glmboost(`y ~ ${right}`, data, { mstop: 0 })).baselearners).toEqual(names);
});

test("arithmetic has R's precedence", async () => {
  const model = await glmboost("y ~ I(-x^2 + 2^-z * 3 - 4 / 2 / hour - 2^x^2) - 1", data, {
    center: false,
    mstop: 1,
  });
  const expected = data.x.map((x, row) => [
    -(x ** 2) + 2 ** -data.z[row] * 3 - 2 / data.hour[row] - 2 ** (x ** 2),
  ]);
  expectClose(Object.values(model.extract("design"))[0], expected);
});

test("builders make the model that the formula makes", async () => {
  const ring = {
    north: ["east"],
    east: ["north", "south"],
    south: ["east", "west"],
    west: ["south"],
  };
  const terms = [
    "z",
    bbs("x", { df: 5, knots: 8, boundaryKnots: [-2, 2] }),
    bols(["x", "g"], { df: 3, by: "b" }),
    brandom("g", { lambda: 2 }),
    bspatial(["x", "z"], { knots: { x: 2, z: 3 } }),
    bmono("hour", { constraint: "convex", knots: 4 }),
    btree(["x", "o"], { treeControls: { maxdepth: 2 } }),
    joined(bols("z", { lambda: 1 }), tensor(bols("o", { lambda: 3 }), bols("hour", { lambda: 4 }))),
  ];
  const built = await gamboost({ response: "y", terms }, data);
  const written = await gamboost(built.formula, data);
  expect(built.baselearners[1]).toBe("bbs(x, knots = 8, boundary.knots = c(-2, 2), df = 5)");
  expect(written.baselearners).toEqual(built.baselearners);
  expect(written.fitted()).toEqual(built.fitted());

  const K = [
    [1, 0],
    [0, 2],
  ];
  const withObjects = await gamboost(
    "y ~ bmrf(g, ring, df = 2) + buser(cbind(x, z), K, df = 1)",
    data,
    { objects: { ring, K } },
  );
  const matrix = { ...data, pair: data.x.map((x, row) => [x, data.z[row]]) };
  const direct = await gamboost(
    { response: "y", terms: [bmrf("g", { bnd: ring, df: 2 }), buser("pair", { K, df: 1 })] },
    matrix,
  );
  expect(direct.predict(matrix)).toEqual(withObjects.fitted());
});

test("any column name survives a built formula and its text", () =>
  fc.assert(
    fc.asyncProperty(fc.string({ minLength: 1, unit: "grapheme" }), async (suffix) => {
      const name = suffix === "y" ? "x" : suffix;
      const columns = Object.fromEntries([
        ["y", data.y],
        [name, data.x],
      ]);
      const built = await gamboost({ response: "y", terms: [bols(name)] }, columns, { mstop: 2 });
      const written = await gamboost(built.formula, columns, { mstop: 2 });
      expect(written.variableNames()).toEqual([name]);
    }),
    { seed: 1, numRuns: 60, examples: [["a`b\\"], ["NULL"], ["."], ["1x"], ["%O%"]] },
  ));

test("a formula may have thousands of terms", async () => {
  const columns = Object.fromEntries(
    times(5000, (j) => [`v${j}`, times(10, (row) => Math.sin(j * row + j))]),
  );
  const model = await glmboost(`v0 ~ ${Object.keys(columns).slice(1).join(" + ")}`, columns, {
    mstop: 5,
  });
  expect(model.baselearners).toHaveLength(5000);
});

test.each([
  ["y x", /needs "~", or backticks around a name with spaces, at "x"/],
  ["~ x", /response/],
  ["y ~", /at its end/],
  ["y ~ bbs(x", /needs "\)"/],
  ["y ~ two words", /backticks/],
  ["y ~ x$z", /character/],
  ["y ~ `x", /never closed/],
  ["y ~ bbz(x)", /Did you mean "bbs"/],
  ["y ~ bss(x)", /Use bbs/],
  ["y ~ bbs()", /takes 1 to 2 variables/],
  ["y ~ bbs(x, df = 3, df = 4)", /twice/],
  ["y ~ bbs(x) + bbs(x)", /twice/],
  ["y ~ bbs(x, knots = process.exit(1))", /cannot be an argument/],
  ["y ~ bbs(x, knots = constructor)", /not in the option objects/],
  ["y ~ x * z", /%X%/],
  ["y ~ x + (1 | g)", /brandom/],
  ["y ~ bols(log(g))", /needs numbers/],
  ["y ~ bbs(x) %X% bols(x)", /share a variable/],
  ["y ~ x - x", /no terms/],
])("%s is refused", (formula, message) =>
  expectRefusal(gamboost(formula, data), "BAD_FORMULA", message),
);

test("a linear model refuses what only looks like its syntax", async () => {
  await expectRefusal(glmboost("y ~ x^2", data), "BAD_FORMULA", /I\(x\^2\)/);
  await expectRefusal(glmboost("y ~ bbs(x)", data), "BAD_FORMULA", /gamboost/);
});

test.each([
  ["nesting", `y ~ ${"(".repeat(5000)}x${")".repeat(5000)}`],
  ["a chain", `y ~ I(${"x + ".repeat(5000)}x)`],
  ["length", `y ~ ${"x + ".repeat(300_000)}x`],
  [
    "an explosion of terms",
    `y ~ ${times(8, (k) => `(${times(30, (j) => `I(x + ${30 * k + j})`).join(" + ")})`).join(" * ")}`,
  ],
])("a formula past the limit on %s is refused", (_, formula) =>
  expectRefusal(glmboost(formula, data), "TOO_LARGE", /limit/),
);

test.each([glmboost, blackboost, glmboostLSS, bt, lincdeBoost])(
  "%o does not take a random term for a condition",
  async (train) => {
    for (const term of ["(1 | z)", "(x || z)", "x:(1 | z)"])
      await expectRefusal(train(`I(y^2) ~ x + ${term}`, data), "BAD_FORMULA", /use glmermboost/);
  },
);

test("a mixed model of random terms alone is told how to be fitted", async () => {
  for (const train of [glmermboost, mermboost])
    await expectRefusal(train("y ~ (1 | g)", data), "BAD_FORMULA", /give mermboost the term 1/);
  await expectRefusal(glmermboost("y ~ 1 + (1 | g)", data), "BAD_FORMULA", /give mermboost/);
  expect((await mermboost("y ~ 1 + (1 | g)", data, { mstop: 2 })).groups).toEqual(["g"]);
});

test("in a mixed model, a bar inside I() or ifelse() is a condition", async () => {
  const either = data.x.map((x, row) => Number(x > 0.5 || data.z[row] > 0));
  const train = (term) => glmermboost(`y ~ ${term} + (1 | g)`, { ...data, either }, { mstop: 3 });
  const expected = (await train("either")).fitted();
  for (const term of ["I(1 * (x > 0.5 | z > 0))", "ifelse(x > 0.5 | z > 0, 1, 0)"])
    expect((await train(term)).fitted()).toEqual(expected);
});
