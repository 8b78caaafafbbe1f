import fc from "fast-check";
import { Compboost, factor, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import {
  leastSquares,
  mean,
  multiply,
  simulate,
  sinCosLearner,
  standard,
  sum,
} from "../../support/compboost";
import { times } from "../../support/random";

const data = simulate(120);
const y = data.map((row) => row.y);
const bare = (rows = data, options = {}) =>
  new Compboost({ data: rows, target: "y", learningRate: 1, ...options });

/** One whole step of a lone base-learner is its penalised least squares fit. */
async function expectLeastSquares(model, name) {
  const { factory } = model.baselearnerList[name];
  const [lambda, ...others] = factory.getPenalty();
  const penalty = factory
    .getPenaltyMat()
    .map((row) => row.map((entry) => (others.length > 0 ? 1 : lambda) * entry));
  const coefficients = leastSquares(
    factory.getData(),
    y.map((value) => value - mean(y)),
    undefined,
    penalty,
  );
  await model.train(1);
  expectClose(Object.values(model.getCoef()[name]), coefficients, 1e-7);
  expectClose(
    model.predict().map((f) => f - mean(y)),
    multiply(factory.getData(), coefficients),
    1e-8,
  );
}

test.each(["cholesky", "inverse"])(
  "a centred spline solves its own system under %s",
  async (cacheType) => {
    const model = bare()
      .addComponents("x", { nKnots: 5, df: 5, cacheType })
      .rmBaselearner("x_linear");
    await expectLeastSquares(model, "x_x_spline_centered");
    const effect = model.predictIndividual(data).x_x_spline_centered;
    expectClose([sum(effect), sum(effect.map((value, row) => value * data[row].x))], [0, 0]);
    expect(model.blFactoryList.x_x_spline_centered.getMeta().rotation).toHaveLength(9);
  },
);

test.each([
  ["x_a", "x", "polynomial", { degree: 4 }],
  ["x_a", "x", "polynomial", { degree: 2, intercept: false, binRoot: 2 }],
  ["x_a", "x", "pSpline", { nKnots: 4, differences: 0, df: 2 }],
  ["g_a", "g", "categoricalRidge", { df: 1.5 }],
  ["x_a", "x", "custom", sinCosLearner],
  ["x_z_a", ["x", "z"], "tensor", { parts: ["polynomial", { name: "pSpline", nKnots: 2, df: 3 }] }],
  [
    "x_g_a",
    ["x", "g"],
    "tensor",
    {
      parts: [
        { name: "custom", ...sinCosLearner },
        { name: "categoricalBinary", level: "east" },
      ],
    },
  ],
  ["x_x_a", ["x", "z"], "centered", { parts: [{ name: "pSpline", nKnots: 3 }, "polynomial"] }],
])("%s of %s is penalised least squares: %s", async (name, feature, type, options) => {
  await expectLeastSquares(bare().addBaselearner(feature, "a", type, options), name);
});

test("differences 0 penalises the coefficients themselves", () => {
  const { x_a } = bare().addBaselearner("x", "a", "pSpline", {
    nKnots: 0,
    degree: 1,
    differences: 0,
  }).blFactoryList;
  expect(x_a.getPenaltyMat()).toEqual([
    [1, 0],
    [0, 1],
  ]);
});

test("a factory tells what it took from the training rows", () => {
  const rows = { x: [3, 9, 1, 2], g: ["b", "z", "c", "a"], y: [1, 2, 3, 4] };
  const model = bare(rows, { idxOob: [1] }).addTensor("x", "g", {
    nKnots: 1,
    degree: 1,
    differences: 1,
  });
  const { feature, factory } = model.baselearnerList.x_g_tensor;
  expect([feature, factory.getMinMax(), factory.getValueNames()]).toEqual([
    "x_g",
    [[1, 3]],
    [["b", "c", "a"]],
  ]);
  expect(factory.getMeta()).toEqual({
    margins: [{ knots: [0, 1, 2, 3, 4] }, { levels: ["b", "c", "a"] }],
  });
  expect(factory.getPenalty()).toEqual([2, 0]);
});

test("an unseen level contributes 0, leaves other rows alone, and warns", async () => {
  const model = await standard(data).train(60);
  const rows = [{ ...data[0], g: "south" }, data[1], data[2]];
  const { g_ridge } = model.predictIndividual(rows);
  expect([...g_ridge]).toEqual([0, ...rows.slice(1).map(({ g }) => model.getCoef().g_ridge[g])]);
  expect(model.warnings).toEqual([
    { code: "UNSEEN_LEVELS", message: expect.stringContaining('"g"') },
  ]);
  expect(() => model.predict(rows, { unseenLevels: "error" })).toThrow(/"south" in row 0/);
  expect(model.predict(rows, { unseenLevels: "missing" })[0]).toBeNaN();
});

test("a tie goes to the first name, and a name added again replaces its learner", async () => {
  const model = bare()
    .addBaselearner("x", "b", "pSpline")
    .addBaselearner("x", "a", "polynomial")
    .addBaselearner("x", "b", "polynomial");
  expect(model.getBaselearnerNames()).toEqual(["x_b", "x_a"]);
  expect(model.blFactoryList.x_b.type).toBe("polynomial");
  expect((await model.train(1)).getSelectedBaselearner()).toEqual(["x_a"]);
});

test("a removed base-learner is gone, and the intercept is named by its id", async () => {
  const model = standard(data).addIntercept().rmBaselearner("x_spline");
  expect([model.getBaselearnerNames(), model.boostIntercept]).toEqual([
    ["z_linear", "g_ridge", "intercept_"],
    true,
  ]);
  expect((await model.train(20)).predict([{ z: 0, g: "east" }])).toHaveLength(1);
  const named = await bare(data, { loss: { name: "quadratic", offset: 0 } })
    .addIntercept("level")
    .train(1);
  expectClose(loadModel(JSON.stringify(named)).getCoef().level_, [mean(y)]);
});

test("a polynomial of a date is as accurate as one of a small number", async () => {
  const dated = data.map((row) => ({ ...row, x: 1.7e12 + Math.round(row.x * 1e6) }));
  const small = dated.map((row) => ({ ...row, x: (row.x - 1.7e12) / 1e6 }));
  const predictions = async (rows) =>
    (await bare(rows).addBaselearner("x", "a", "polynomial", { degree: 3 }).train(1)).predict(rows);
  expectClose(await predictions(dated), await predictions(small));
});

describe("binning", () => {
  test("takes the exact root of the number of rows", () => {
    const points = (rows, binRoot) => {
      const model = bare({ x: times(rows, (row) => row), y: times(rows, () => 0) });
      model.addBaselearner("x", "a", "polynomial", { intercept: false, binRoot });
      return new Set(model.blFactoryList.x_a.getData().flat()).size;
    };
    expect([points(1000, 3), points(999, 3), points(50, 1)]).toEqual([10, 9, 50]);
  });

  test.each(["quadratic", "huber"])(
    "of a tensor and a spline is a fit to the rounded rows: %s",
    async (loss) => {
      const many = simulate(400);
      const fitted = (rows, binRoot) =>
        bare(rows, { loss, learningRate: 0.3 })
          .addTensor("x", "z", { nKnots: 2, df: 3, binRoot })
          .addBaselearner("x", "a", "pSpline", { nKnots: 5, binRoot })
          .train(10);
      const rounded = (name) =>
        bare(many)
          .addBaselearner(name, "a", "polynomial", { intercept: false, binRoot: 2 })
          .blFactoryList[`${name}_a`].getData()
          .flat();
      const binned = await (await fitted(many, 2)).train(30);
      const plain = await (
        await fitted({ x: rounded("x"), z: rounded("z"), y: many.map((row) => row.y) }, 0)
      ).train(30);
      expectClose(binned.predict(), plain.predict());
      expectClose(binned.predict(many), plain.predict(many));
    },
  );
});

describe("a base-learner that cannot be built is refused, and the others stay", () => {
  const odd = data.map((row, k) => ({ ...row, same: 1, few: k % 3 }));
  test.each([
    [
      (model) => model.addBaselearner("x", "a", "pSpline", { df: 2 }),
      /x_a: df = 2 cannot be reached/,
    ],
    [(model) => model.addBaselearner("few", "a", "pSpline", { df: 4 }), /only 3 independent/],
    [(model) => model.addBaselearner("g", "a", "categoricalRidge", { df: 4 }), /3 levels/],
    [(model) => model.addTensor("x", "z", { isotrop: true, df1: 3 }), /df of both/],
    [(model) => model.addComponents("same"), /"same" is constant/],
    [(model) => model.addBaselearner("x", "a", "pSpline", { binRoot: 8 }), /fewer than 2 bins/],
    [(model) => model.addBaselearner("g", "a", "pSpline"), /"g" is categorical/],
    [(model) => model.addBaselearner("x", "a", "categoricalBinary"), /"x" is numeric/],
    [(model) => model.addBaselearner("x", "a", "pSpline", { nknots: 3 }), /Did you mean "nKnots"/],
    [(model) => model.addBaselearner("y", "a", "pSpline"), /no feature "y"/],
    [
      (model) => model.addBaselearner("x", "a", "tensor", { parts: ["pSpline", "pSpline"] }),
      /takes 2/,
    ],
    [
      (model) => model.addBaselearner("x", "a", "centered", { parts: ["polynomial", "pSpline"] }),
      /leaves none/,
    ],
    [
      (model) =>
        model.addBaselearner("x", "a", "custom", { ...sinCosLearner, instantiate: () => [] }),
      /120 rows/,
    ],
    [(model) => model.rmBaselearner("x_splin"), /Did you mean "x_spline"/],
  ])("case %#", (change, message) => {
    const model = standard(odd);
    expect(() => change(model)).toThrow(message);
    expect(model.getBaselearnerNames()).toEqual(["x_spline", "z_linear", "g_ridge"]);
  });
});

test("the parts of any model sum to its predictions, which on its own rows are its scores", async () => {
  const optimizer = fc.constantFrom(
    "coordinateDescent",
    "agbm",
    "cosineAnnealing",
    "coordinateDescentLineSearch",
  );
  const loss = fc.constantFrom("quadratic", "absolute", "huber", {
    name: "quantile",
    quantile: 0.8,
  });
  await fc.assert(
    fc.asyncProperty(
      fc.nat(1000),
      optimizer,
      loss,
      fc.nat(25),
      async (seed, optimizer, loss, steps) => {
        const rows = simulate(40, seed);
        const model = standard(rows, { optimizer, loss })
          .addBaselearner("g", "level", "categoricalBinary")
          .addComponents("z", { nKnots: 3 });
        await model.train(steps);
        const parts = Object.values(model.predictIndividual(rows));
        const scores = rows.map((_, row) => model.offset + sum(parts.map((part) => part[row])));
        expectClose(model.predict(rows), scores);
        expectClose(model.predict(), scores);
        expectClose(model.response.calculateEmpiricalRisk(), model.getInbagRisk()[steps]);
      },
    ),
    { seed: 1, numRuns: 20 },
  );
});

test("a declared level that no training row has gets no column", () => {
  const g = factor(["b", "a", "b"], { levels: ["a", "b", "c"] });
  const model = bare({ g, y: [1, 2, 3] }).addBaselearner("g", "is", "categoricalBinary");
  expect(model.getBaselearnerNames()).toEqual(["g_b_is", "g_a_is"]);
});
