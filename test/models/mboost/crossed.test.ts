import { blackboost, cv, gamboost, glmboost, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { asRows, sample, takeRows } from "../../support/sample";

const data = sample(96);
const objects = {
  ring: {
    north: ["east", "west"],
    east: ["north", "south"],
    south: ["east", "west"],
    west: ["south", "north"],
  },
  K: [
    [2, -1],
    [-1, 2],
  ],
};

const terms = [
  "bols(x) + bols(g) + bols(z, by = b)",
  "bbs(x, knots = 6) + bbs(z, knots = 5, by = b)",
  "bbs(x, knots = 6, center = TRUE, df = 2) + bbs(hour, knots = 5, cyclic = TRUE, boundary.knots = c(0, 24))",
  "brandom(g, df = 2) + bols(o, df = 2)",
  "bspatial(x, z, knots = 2)",
  'bmono(x, knots = 4) + bmono(o, df = 2, constraint = "decreasing")',
  "bmrf(g, bnd = ring, df = 2) + buser(cbind(x, z), K, df = 1)",
  "bols(z, df = 1) %+% bbs(x, knots = 4, center = TRUE, df = 2) + bbs(x, knots = 3, df = 3) %X% brandom(b, df = 1.5)",
  "btree(x, g) + btree(z, by = b)",
];

const fronts = [
  ...terms.map((right) => ({
    right,
    boost: (formula, rows, options) => gamboost(formula, rows, { ...options, objects }),
  })),
  // Centring uses unweighted means, so only without it do weights equal repeated rows.
  {
    right: "x * g + o + I(z^2)",
    boost: (formula, rows, options) => glmboost(formula, rows, { ...options, center: false }),
  },
  { right: "x + z + g + o", boost: blackboost },
];

const squaredError = {
  ngradient: (y, f) => y.map((value, row) => value - f[row]),
  loss: (y, f) => y.map((value, row) => (value - f[row]) ** 2),
};

const survival = "Surv(time, status)";
const families = [
  ["y", "gaussian"],
  ["y", "laplace"],
  ["y", "huber"],
  ["y", { name: "huber", d: 0.5 }],
  ["y", { name: "quantReg", tau: 0.8 }],
  ["y", { name: "expectReg", tau: 0.3 }],
  ["outcome", "binomial"],
  ["outcome", { name: "binomial", link: "probit" }],
  ["cbind(successes, failures)", { name: "binomial", type: "glm" }],
  ["outcome", "adaExp"],
  ["count", "poisson"],
  ["size", "gammaReg"],
  ["count", "nBinomial"],
  ["visits", "hurdle"],
  [survival, "weibull"],
  [survival, "loglog"],
  [survival, "lognormal"],
  [survival, "coxPH"],
  ["grade", "propOdds"],
  ["grade", "multinomial"],
  ["share", "rcg"],
  ["y", squaredError],
].map(([response, family]) => ({
  response,
  family,
  label: JSON.stringify(family) === "{}" ? "custom" : JSON.stringify(family),
}));

const repeated = takeRows(
  data,
  data.w.flatMap((weight, row) => Array(weight).fill(row)),
);

describe.each(families)("$label", ({ response, family }) => {
  test.each(fronts)("$right", async ({ right, boost }) => {
    const run = (options, rows = data) =>
      boost(`${response} ~ ${right}`, rows, { family, mstop: 12, ...options });
    const servesClasses = boost !== blackboost && !/btree|\*/.test(right);
    if (family === "multinomial" && !servesClasses) {
      await expect(run({})).rejects.toMatchObject({ code: "UNSUPPORTED" });
      return;
    }
    const model = await run({ weights: "w" });
    expect(model.risk().at(-1)).toBeLessThan(model.risk()[0] * (model.risk()[0] > 0 ? 1.2 : 0.8));
    expect(model.predict(data)).toEqual(model.fitted());
    expect(model.predict(asRows(data), { type: "response" })).toEqual(
      model.fitted({ type: "response" }),
    );

    const again = { family: family === squaredError ? family : undefined };
    const loaded = loadModel(JSON.stringify(model), again);
    expect(loaded.predict(data, { type: "response" })).toEqual(
      model.predict(data, { type: "response" }),
    );
    expect(loaded.toJSON()).toEqual(model.toJSON());

    const resumed = loadModel(JSON.stringify(model.at(5)), { ...again, data });
    await resumed.setMstop(2);
    await resumed.setMstop(12);
    expect(resumed.toJSON()).toEqual(model.toJSON());
    expect(resumed.residuals()).toEqual(model.residuals());

    const none = await run({ weights: "w", mstop: 0 });
    expect(none.fitted().every((value) => value === none.offset)).toBe(true);
    expect([none.selected(), none.coef(), none.risk()]).toEqual([[], {}, model.risk().slice(0, 1)]);
    expect(none.predict(data, { aggregate: "cumsum" })).toEqual([]);

    // Huber's own threshold is an unweighted median.
    if (family !== "huber")
      expectClose((await run({}, repeated)).predict(data), model.fitted(), 1e-7);

    const validation = await model.cvrisk({ folds: cv(model, { type: "kfold", B: 3, seed: 1 }) });
    expect(validation.risk).toHaveLength(3);
    expect(validation.mean.every(Number.isFinite)).toBe(true);
  });
});
