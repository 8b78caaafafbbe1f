import { cv, gamboost, glmboost, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { dot } from "../support/plain-boosting";
import { times } from "../support/random";
import { codesOf, expectRefusal, sample, takeRows } from "../support/sample";

const data = sample();
const survival = "Surv(time, status) ~ x + z";

describe("responses that a family cannot take", () => {
  test.each([
    ["y ~ x", "poisson", /"y" must be a count, but row 0/],
    ["count ~ x", "gammaReg", /must be positive, but row \d+ has 0/],
    ["count ~ x", "hurdle", /at least 1/],
    ["size ~ x", "rcg", /between 0 and 1/],
    ["g ~ x", "gaussian", /needs numbers/],
    ["g ~ x", "binomial", /two classes.*multinomial/],
    ["y ~ x", "binomial", /0 or 1/],
    ["I(0 * status) ~ x", "binomial", /only one class/],
    ["I(0 * count) ~ x", "poisson", /Every response .* is 0/],
    ["g ~ x", "propOdds", /order of the classes/],
    ["time ~ x", "coxPH", /Surv\(time, status\)/],
    ["Surv(time, 0 * status) ~ x", "weibull", /no events/],
    ["Surv(time, count) ~ x", "weibull", /1 for an event/],
    [survival, "gaussian", /coxPH/],
    ["cbind(successes, failures) ~ x", "binomial", /type: "glm"/],
  ])("%s with %s", (formula, family, message) =>
    expectRefusal(glmboost(formula, data, { family }), "BAD_RESPONSE", message),
  );
});

describe("divergence", () => {
  test("an overflow stops with the iteration and advice", () =>
    expectRefusal(
      glmboost("I(1000 * count) ~ x", data, { family: "poisson", nu: 1, stepRule: "fixed" }),
      "DIVERGED",
      /iteration \d.*smaller/,
    ));

  test("a risk that climbs is told of", async () => {
    expect(
      codesOf(
        await glmboost("I(18 * count) ~ x + z", data, {
          family: "poisson",
          mstop: 3,
          stepRule: "fixed",
        }),
      ),
    ).toEqual(["RISK_ROSE"]);
  });

  test("separated classes stay finite", async () => {
    const model = await glmboost("I(x > 0) ~ x", data, { family: "binomial", nu: 1, mstop: 3000 });
    expect(model.fitted({ type: "class" })).toEqual(data.x.map((x) => (x > 0 ? "1" : "0")));
  });
});

describe("offsets", () => {
  const start = async (formula, family, options = {}) =>
    (await glmboost(formula, data, { family, mstop: 0, ...options })).offset;

  test("may be negative", async () => {
    expectClose(
      await start("I(size / 100) ~ x", "gammaReg"),
      (await start("size ~ x", "gammaReg")) - Math.log(100),
    );
    expectClose(
      await start("Surv(time / 1000, status) ~ x", "loglog"),
      (await start(survival, "loglog")) - Math.log(1000),
    );
  });

  test("do not see rows of weight 0", async () => {
    const [weights, half] = [
      times(120, (row) => (row < 60 ? 0.7 : 0)),
      takeRows(data, times(60, Number)),
    ];
    for (const [formula, family] of [
      ["y ~ x", "expectReg"],
      ["y ~ x", "quantReg"],
      ["outcome ~ x", { name: "binomial", type: "glm" }],
    ]) {
      expectClose(
        await start(formula, family, { weights }),
        (await glmboost(formula, half, { family })).offset,
      );
    }
  });

  test("of the absolute loss lie midway in a flat minimum", async () => {
    expect(
      (await glmboost("y ~ x", { y: [1, 2, 4, 9], x: [1, 2, 3, 4] }, { family: "laplace" })).offset,
    ).toBe(3);
  });
});

describe("scales", () => {
  test.each([
    ["y ~ x", "quantReg", (f) => f],
    ["y ~ x", "expectReg", (f) => f],
    ["outcome ~ x", "adaExp", (f) => 1 / (1 + Math.exp(-2 * f))],
    ["outcome ~ x", { name: "binomial", link: "cauchit" }, (f) => 0.5 + Math.atan(f) / Math.PI],
    [survival, "coxPH", Math.exp],
  ])("%s with %j has a response", async (formula, family, expected) => {
    const model = await glmboost(formula, data, { family });
    expectClose(model.fitted({ type: "response" }), model.fitted().map(expected));
  });

  test("classes are cut at one half under every link", async () => {
    const model = await glmboost("outcome ~ x + z", data, {
      family: { name: "binomial", link: "cloglog" },
    });
    const { neg, pos } = model.fitted({ type: "probabilities" });
    expect(model.fitted({ type: "class" })).toEqual(
      Array.from(pos, (p, row) => (p > neg[row] ? "pos" : "neg")),
    );
    expect(model.predict([{ x: null, z: 0 }], { type: "class" })).toEqual([""]);
  });

  test("a multinomial model repeats plain terms for each class, and its risk counts every row", async () => {
    const model = await gamboost("g ~ bols(y) + bbs(x, knots = 3)", data, {
      family: "multinomial",
      mstop: 40,
    });
    const probabilities = model.fitted({ type: "probabilities" });
    expectClose(
      model.logLik(),
      data.g.reduce((sum, level, row) => sum + Math.log(probabilities[level][row]), 0),
    );
    expect(model.variableNames()).toEqual(["y", "x"]);
    expect(model.predict([{ x: 0, y: 9 }], { type: "class" })).toEqual(["east"]);
  });
});

describe("survival curves", () => {
  test("with weights equal those of repeated rows", async () => {
    const repeated = takeRows(
      data,
      data.w.flatMap((weight, row) => Array(weight).fill(row)),
    );
    const options = { family: "coxPH", center: false };
    const [weighted, plain] = [
      await glmboost(survival, data, { ...options, weights: "w" }),
      await glmboost(survival, repeated, options),
    ];
    for (const rows of [undefined, { x: [0, 1], z: [1, 0] }])
      expectClose(weighted.survFit(rows), plain.survFit(rows));
  });

  test("leaving out one row at a time is refused", async () => {
    const model = await glmboost(survival, data, { family: "coxPH" });
    await expectRefusal(
      model.cvrisk({ folds: cv(model, { type: "kfold", B: 120 }) }),
      "UNSUPPORTED",
      /one row/,
    );
  });

  test("need the family coxPH", async () => {
    const model = await glmboost("y ~ x", data);
    await expectRefusal(() => model.survFit(), "UNSUPPORTED", /coxPH/);
    await expectRefusal(() => model.downstreamTest(), "UNSUPPORTED", /rcg/);
  });
});

describe("a family of the user's", () => {
  const poisson = {
    label: "my counts",
    ngradient: (y, f) => y.map((count, row) => count - Math.exp(f[row])),
    loss: (y, f) => y.map((count, row) => Math.exp(f[row]) - count * f[row]),
    response: (f) => f.map(Math.exp),
  };

  test("fits and resamples as the built-in one does", async () => {
    const [own, builtIn] = await Promise.all(
      [poisson, "poisson"].map((family) =>
        gamboost("count ~ x + z", data, { family, weights: "w" }),
      ),
    );
    expectClose(own.fitted({ type: "response" }), builtIn.fitted({ type: "response" }));
    expectClose(own.residuals(), builtIn.residuals());
    const [ours, theirs] = await Promise.all(
      [own, builtIn].map((model) =>
        model.cvrisk({ folds: cv(120, { B: 4, seed: 1 }), threads: 2 }),
      ),
    );
    expect(ours.mstop).toBe(theirs.mstop);
  });

  test("may have its own risk, offset and nuisance", async () => {
    const squares = (y, f, w) =>
      dot(
        w,
        y.map((value, row) => (value - f[row]) ** 2),
      );
    const family = {
      ngradient: (y, f) => y.map((value, row) => value - f[row]),
      risk: (y, f, w, [variance]) => squares(y, f, w) / variance,
      offset: () => 1,
      nuisance: { start: [1], update: (y, f, w) => [squares(y, f, w) / y.length] },
    };
    const model = await glmboost("y ~ x", data, { family, mstop: 10 });
    const plain = await glmboost("y ~ x", data, { offset: 1, mstop: 10 });
    expectClose(
      [model.at(4).nuisance(), model.risk()],
      [[plain.risk()[4] / 120], times(11, () => 120)],
    );
  });

  test("what it throws rejects the fit, from any fold", async () => {
    const failure = new RangeError("mine");
    let budget = 30;
    const family = {
      ...poisson,
      ngradient: (y, f) => {
        if (budget-- < 0) throw failure;
        return poisson.ngradient(y, f);
      },
      offset: () => 0,
    };
    const model = await glmboost("count ~ x", data, { family, mstop: 10 });
    await expect(model.cvrisk({ threads: 2 })).rejects.toBe(failure);
    await expect(glmboost("count ~ x", data, { family })).rejects.toBe(failure);
  });

  test("must return a number for each row", () =>
    expectRefusal(
      glmboost("count ~ x", data, { family: { ...poisson, ngradient: () => [1] } }),
      "BAD_OPTION",
      /ngradient\(\) must return 120 numbers/,
    ));

  test("must be given again after loading, for all but the predictor", async () => {
    const model = await glmboost("count ~ x", data, { family: poisson });
    const bare = loadModel(model.toJSON());
    expect(bare.predict(data)).toEqual(model.fitted());
    await expectRefusal(
      () => bare.predict(data, { type: "response" }),
      "NEEDS_DATA",
      /"my counts"/,
    );
  });
});
