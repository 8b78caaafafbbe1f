import fc from "fast-check";
import { gamboostLSS, glmboost, glmboostLSS, loadModel, report } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { logisticLaw } from "../../support/laws";
import { generator, times } from "../../support/random";
import { simulate } from "./data";

function sample(seed, rows) {
  const base = simulate(seed, rows);
  const { uniform, poisson } = generator(seed + 100);
  const { x1, GammaLSS: time } = base;
  const wait = (shape) => times(shape, () => -Math.log(uniform())).reduce((sum, one) => sum + one);
  const parts = x1.map((x) => [wait(x > 0 ? 6 : 2), wait(3), wait(4)]);
  const matrix = parts.map((row) => row.map((part) => part / (row[0] + row[1] + row[2])));
  const years = times(rows, () => Math.exp(3 * uniform()));
  return {
    ...base,
    y: base.GaussianLSS,
    time: time.map((value) => Math.min(value, 1.5)),
    status: time.map((value) => Number(value < 1.5)),
    ...Object.fromEntries(["a", "b", "c"].map((name, k) => [name, matrix.map((row) => row[k])])),
    matrix,
    years,
    days: years.map((value) => 365 * value),
    logYears: years.map(Math.log),
    claims: years.map((value, row) => poisson((value * Math.exp(x1[row]) * wait(3)) / 3)),
    idle: years.map((value) => poisson((value * wait(3)) / 3)),
  };
}

const [data, fresh] = [sample(1, 200), sample(2, 100)];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const codes = ({ warnings }) => warnings.map(({ code }) => code);

const laws = {
  weibull: ["Surv(time, status) ~ x1 + x2", { family: "WeibullLSS" }],
  lognormal: ["Surv(time, status) ~ x1 + x2", { family: "LogNormalLSS" }],
  loglog: ["Surv(time, status) ~ x1 + x2", { family: "LogLogLSS" }],
  zinb: ["ZIPoLSS ~ x1 + x2", { family: "ZINBLSS" }],
  dirichlet: ["cbind(a, b, c) ~ x1 + x2", { family: "DirichletLSS" }],
  custom: ["y ~ x1 + x2", { family: logisticLaw }],
  offsets: [
    { mu: "claims ~ x1 + offset(log(years))", sigma: "claims ~ x2" },
    { family: "NBinomialLSS", offsets: { sigma: "GammaLSS" } },
  ],
};

describe.each(Object.entries(laws))("%s", (name, [formula, options]) => {
  const train = (more, rows = data) => glmboostLSS(formula, rows, { ...options, ...more });
  const functions = name === "custom" ? { family: logisticLaw } : {};

  test("saves, loads and goes on", async () => {
    const model = await train({ mstop: 8, weights: "w" });
    const bare = loadModel(JSON.stringify(model), functions);
    expect(bare.predictRows(fresh)).toEqual(model.predictRows(fresh));
    expect(bare.evaluate(fresh)).toEqual(model.evaluate(fresh));
    expect(String(bare)).toBe(String(model));
    expect(model.predict(data)).toEqual(model.fitted());
    expect(() => loadModel(model, { ...functions, data: sample(3, 200) })).toThrow(/not the rows/);
    const longer = await train({ mstop: 12, weights: "w" });
    for (const copy of [
      loadModel(model, { ...functions, data }),
      loadModel(model.serialize({ data: true }), functions),
    ])
      expect((await copy.setMstop(12)).serialize()).toEqual(longer.serialize());
  });

  test("a fold is the fit with its weights", async () => {
    const fold = times(200, (row) => Number(row % 4 > 0));
    const settings = { method: "noncyclic", mstop: 10 };
    const { risk } = await (await train(settings)).cvrisk({ folds: [fold], grid: [10] });
    const alone = await train({ ...settings, weights: fold, risk: "oobag" });
    expectClose([risk[0][0] * 50], [alone.risk().at(-1)]);
    const resumed = await loadModel(alone.at(4), { ...functions, data, weights: fold }).setMstop(
      10,
    );
    expect(resumed.risk()).toEqual(alone.risk());
  });

  test("scaled steps start at the best constants, and end where guarded ones do", async () => {
    const scaled = await train({
      stepRule: "scaled",
      nu: 0.5,
      mstop: name === "custom" ? 40 : 300,
    });
    const start = scaled.at(0).evaluate(fresh);
    if (name !== "zinb") expect(start.metrics).toEqual(start.baseline);
    const guarded = await train({ nu: 1, mstop: name === "custom" ? 100 : 600 });
    expect(Math.abs(scaled.logLik() - guarded.logLik())).toBeLessThan(name === "zinb" ? 0.5 : 0.05);
  });
});

test.each(["weibull", "dirichlet", "offsets"])("auto and the report judge %s", async (name) => {
  const [formula, options] = laws[name];
  const model = await glmboostLSS(formula, data, { ...options, mstop: "auto", folds: 4 });
  const measure = { weibull: "concordance", dirichlet: "logLoss", offsets: "crps" }[name];
  expect(model.heldOutError).toMatchObject({ measure, beatsBaseline: true });
  expect(model.importance()[0].variable).toBe("x1");
  const page = await report(model, { maxEffects: 0, examples: name === "offsets" });
  expect(page).not.toMatch(/NaN|true class|lacks the model's offset/);
});

test("the log loss of times counts a censored row by its chance to last", async () => {
  const model = await glmboostLSS(laws.weibull[0], data, { family: "WeibullLSS" });
  const { mu, sigma } = model.predict(fresh, { type: "response" });
  const losses = fresh.time.map((time, row) => {
    const z = (Math.log(time) - mu[row]) / sigma[row];
    return Math.exp(z) + fresh.status[row] * (Math.log(sigma[row]) - z);
  });
  const { metrics, baseline } = model.evaluate(fresh);
  expect(Object.keys(metrics)).toEqual(["concordance", "logLoss"]);
  expectClose([metrics.logLoss, baseline.concordance], [mean(losses), 0.5]);
  expectClose([model.predictRows(fresh)[0].prediction], [Math.exp(mu[0]) * Math.LN2 ** sigma[0]]);

  const own = model.fitted({ type: "response" });
  const hazards = data.time.map(
    (time, row) => (time / Math.exp(own.mu[row])) ** (1 / own.sigma[row]),
  );
  expectClose(
    model.residuals(),
    hazards.map((hazard, row) => data.status[row] - hazard),
  );
});

test("a status of 1 and 2 is read in new rows as in training", async () => {
  const recoded = (rows) => ({ ...rows, status: rows.status.map((event) => event + 1) });
  const train = (rows) => glmboostLSS(laws.weibull[0], rows, { family: "LogNormalLSS", mstop: 5 });
  const [plain, other] = [await train(data), await train(recoded(data))];
  const censored = { ...fresh, status: fresh.status.map(() => 0) };
  expect(other.evaluate(recoded(censored)).metrics).toEqual(plain.evaluate(censored).metrics);
});

test("shares may be a matrix or percentages, and are predicted by name", async () => {
  const options = { family: "DirichletLSS", mstop: 20 };
  const model = await glmboostLSS(laws.dirichlet[0], data, options);
  const ofMatrix = await glmboostLSS("matrix ~ x1 + x2", data, options);
  const percent = await glmboostLSS("cbind(100 * a, 100 * b, 100 * c) ~ x1 + x2", data, options);
  expect(ofMatrix.risk()).toEqual(model.risk());
  expectClose(percent.risk(), model.risk());
  expect(codes(percent)).toContain("SHARES_RESCALED");
  expect(codes(model)).not.toContain("SHARES_RESCALED");

  const [{ shares, parameters, ...rest }] = model.predictRows({ x1: 1, x2: 0 });
  const { a1, a2, a3 } = parameters;
  expect([Object.keys(shares), rest]).toEqual([["a", "b", "c"], {}]);
  expectClose(
    Object.values(shares),
    [a1, a2, a3].map((own) => own / (a1 + a2 + a3)),
  );
  expectClose([200 * model.evaluate(data).metrics.logLoss], [-model.logLik()]);
  expect(model.evaluate({ ...fresh, c: fresh.c.with(3, null) }).rows).toBe(99);
  expectClose([model.residuals()[200]], [data.b[0] - model.predictRows(data)[0].shares.b]);
  expect(() => model.intervals(fresh)).toThrow(/no quantiles/);
});

test("any number of shares fit alike in any order", async () => {
  const parts = ["a", "b", "c", "years", "time", "GammaLSS", "BetaLSS"];
  const train = (names) =>
    glmboostLSS(`cbind(${names}) ~ 1`, data, {
      family: "DirichletLSS",
      stepRule: "scaled",
      mstop: 0,
    });
  const property = fc.asyncProperty(fc.shuffledSubarray(parts, { minLength: 2 }), async (names) => {
    const [one, other] = [await train(names), await train(names.toReversed())];
    expect(one.parameters).toHaveLength(names.length);
    expectClose(Object.values(one.offset), Object.values(other.offset).reverse(), 1e-6);
  });
  await fc.assert(property, { seed: 1, numRuns: 8, examples: [[parts]] });
});

describe("offsets by row", () => {
  const family = "NBinomialLSS";
  const train = (formula, options, rows = data) =>
    glmboostLSS(formula, rows, { family, mstop: 20, ...options });

  test("every way to give an exposure fits and predicts alike", async () => {
    const model = await train("claims ~ x1 + offset(log(years))");
    const expected = model.predict(fresh).mu;
    for (const [options, later] of [
      [{ offsets: { mu: "years" } }, {}],
      [{ offset: "logYears" }, {}],
      [{ offsets: { mu: data.years } }, { offsets: { mu: fresh.years } }],
      [{ offset: data.logYears }, { offset: "logYears" }],
    ]) {
      const other = await train("claims ~ x1", options);
      expectClose(other.predict(fresh, later).mu, expected);
      const arrays = Object.keys(later).length > 0 ? options : {};
      expectClose(loadModel(other, { data, ...arrays }).fitted().mu, model.fitted().mu);
    }
    const rates = model.predict(fresh, { offset: 0 }).mu;
    expectClose(
      rates.map((rate, row) => rate + fresh.logYears[row]),
      expected,
    );
    const { mu } = model.explain({ x1: fresh.x1[0], years: fresh.years[0] });
    expectClose([mu.offset, mu.link], [fresh.logYears[0], expected[0]]);
    expect(model.predint({ which: "years" }).median.at(-1)).toBeGreaterThan(10);
  });

  test("a dropped row takes its offset along", async () => {
    const first = await train(
      "claims ~ x1",
      { offsets: { mu: data.years.with(1, null) } },
      { ...data, x1: data.x1.with(0, null) },
    );
    const rest = Object.fromEntries(
      Object.entries(data).map(([name, cells]) => [name, cells.slice(2)]),
    );
    expect(first.risk()).toEqual(
      (await train("claims ~ x1", { offsets: { mu: "years" } }, rest)).risk(),
    );
  });

  test("with scaled steps the unit of the exposure does not matter", async () => {
    const reference = await train("claims ~ x1 + offset(log(years))", { stepRule: "scaled" });
    const property = fc.asyncProperty(fc.integer({ min: -12, max: 12 }), async (power) => {
      const offsets = { mu: data.years.map((value) => value * 10 ** power) };
      const model = await train("claims ~ x1", { stepRule: "scaled", offsets });
      expectClose(model.risk(), reference.risk(), 1e-7);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
    expect(codes(await train("claims ~ x1 + offset(log(days))"))).not.toEqual([]);
  });

  test("the exposure alone is no signal", async () => {
    const model = await train("idle ~ x3 + offset(log(years))", { mstop: "auto", folds: 4 });
    expect(codes(model)).toContain("NO_SIGNAL");
  });

  test("the best mean follows a size that varies by row", async () => {
    const model = await train("claims ~ x1", { mstop: 0, offsets: { sigma: "GammaLSS" } });
    const mu = Math.exp(model.offset.mu);
    const scores = data.claims.map((y, row) => (y - mu) / (1 + mu / data.GammaLSS[row]));
    expect(mean(scores)).toBeCloseTo(0, 10);
  });

  test("new rows need their own, and only such a model takes them", async () => {
    const model = await train("claims ~ x1", { offsets: { mu: data.years } });
    expect(() => model.predictRows(fresh)).toThrow(/Give that of these rows as offsets.mu/);
    expect(() => model.predict(fresh, { offsets: { mu: [1] } })).toThrow(
      /1 values, but there are 100/,
    );
    expect(() => model.predict(fresh, { offsets: { sigma: 1 } })).toThrow(
      /offsets.sigma applies only/,
    );
    expect(() => model.fitted({ offset: 0 })).toThrow(/only together with new data/);
    expect(model.predictRows({ x1: 0 }, { offsets: { mu: [null] } })[0].prediction).toBeNull();
    const plain = await train("claims ~ x1");
    expect(() => plain.predictRows(fresh, { offset: 0 })).toThrow(/offset applies only/);
    const single = await glmboost("claims ~ x1", data);
    expect(() => single.predictRows(fresh, { offsets: { mu: 1 } })).toThrow(/no option "offsets"/);
  });
});

describe("a family of your own", () => {
  const { location, scale } = logisticLaw.parameters;
  const train = (changes, options) =>
    glmboostLSS("y ~ x1 + x2", data, {
      family: { ...logisticLaw, ...changes },
      mstop: 10,
      ...options,
    });

  test("a link may be two functions, which a loaded model needs again", async () => {
    const parameters = {
      location,
      scale: { ...scale, link: { link: Math.log, inverse: Math.exp } },
    };
    const [own, named] = [await train({ parameters }), await train()];
    expectClose(own.intervals(fresh).upper, named.intervals(fresh).upper);
    const theta = named.predictRows(data)[0].parameters;
    expectClose([own.residuals()[0]], [location.ngradient(data.y[0], theta)]);
    expect([own.family, codes(own)]).toEqual(["custom", codes(named)]);
    expect(loadModel(named).predictRows(fresh)).toEqual(named.predictRows(fresh));
    expect(() => loadModel(named).evaluate(fresh)).toThrow(/loadModel\(json, \{ family \}\)/);
    expect(() => loadModel(own).predictRows(fresh)).toThrow(/custom family "logistic"/);
    expect(() => loadModel(own, { family: logisticLaw })).toThrow(/scale \(own link\)/);
  });

  test("it gets the further columns of its response", async () => {
    const z = (time, { mu, sigma }) => (Math.log(time) - mu) / sigma;
    const slope = (time, theta, status) => Math.exp(z(time, theta)) - status;
    const family = {
      parameters: {
        mu: {
          link: "identity",
          start: 0,
          ngradient: (t, theta, d) => slope(t, theta, d) / theta.sigma,
        },
        sigma: {
          link: "log",
          start: 1,
          ngradient: (t, theta, d) => z(t, theta) * slope(t, theta, d) - d,
        },
      },
      loss: (t, theta, d) => Math.exp(z(t, theta)) + d * (Math.log(theta.sigma) - z(t, theta)),
    };
    const rows = sample(4, 700);
    const options = { offsets: { mu: 0, sigma: 1 }, mstop: 5, stabilization: "MAD" };
    const builtIn = await gamboostLSS(laws.weibull[0], rows, { ...options, family: "WeibullLSS" });
    const expected = builtIn.evaluate(fresh);
    for (const response of ["Surv", "cbind"]) {
      const own = await gamboostLSS(`${response}(time, status) ~ x1 + x2`, rows, {
        ...options,
        family,
      });
      expectClose(own.risk(), builtIn.risk());
      const { metrics, baseline } = own.evaluate(fresh);
      expectClose(
        [metrics.logLoss, baseline.logLoss],
        [expected.metrics.logLoss, expected.baseline.logLoss],
        1e-6,
      );
    }
  });

  test("a gradient by the parameter, and not by its predictor, is told", async () => {
    const ngradient = (y, theta) => scale.ngradient(y, theta) / theta.scale;
    const { warnings } = await train({ parameters: { location, scale: { ...scale, ngradient } } });
    expect(warnings[0]).toMatchObject({
      code: "GRADIENT_DOUBTFUL",
      message: expect.stringMatching(/of scale/),
    });
    expect(codes(await train())).not.toContain("GRADIENT_DOUBTFUL");
  });

  test.each([
    [{ check: (y) => y > 0 }, /does not take row \d+ of "y"/],
    [{ loss: (y) => Math.log(y) }, /loss\(\) is NaN for row/],
    [{ loss: () => [1] }, /loss\(\) must return a number/],
    [{ parameters: {} }, /an entry for each parameter/],
    [{ parameters: { location, scale: { ...scale, start: () => -1 } } }, /start of scale must be/],
  ])("a fault in it is named (%#)", async (changes, message) => {
    await expect(train(changes)).rejects.toThrow(message);
  });
});

test("a step length of 0 holds a parameter still", async () => {
  for (const stepRule of ["guarded", "scaled"]) {
    const options = { family: "LogLogLSS", stepRule, nu: { mu: 0, sigma: 0.2 }, mstop: 20 };
    const model = await glmboostLSS(laws.loglog[0], data, options);
    expect(new Set(model.fitted().mu)).toEqual(new Set([model.offset.mu]));
    expect(new Set(model.fitted().sigma).size).toBe(200);
  }
});

test.each([
  ["time ~ x1", { family: "WeibullLSS" }, /needs the response Surv/],
  ["Surv(time, status) ~ x1", {}, /needs the family WeibullLSS/],
  ["Surv(time * status, status) ~ x1", { family: "LogLogLSS" }, /above 0, but row/],
  [
    "Surv(time, status) ~ x1",
    { family: "LogLogLSS", weights: data.status.map((d) => 1 - d) },
    /No event/,
  ],
  ["y ~ x1", { family: 'as.families("NO")' }, /"NO" is "GaussianLSS"/],
  ["Surv(time, time == 1.5) ~ x1", { family: "WeibullLSS" }, /no scale to fit/],
  ["cbind(a, a) ~ x1", { family: "DirichletLSS" }, /the same shares/],
  ["a ~ x1", { family: "DirichletLSS" }, /two or more columns/],
  ["cbind(a, status) ~ x1", { family: "DirichletLSS" }, /"status" must be above 0/],
  ["y ~ x1", { family: "ZINBLSS" }, /must be a count/],
  ["y ~ x1 + offset(x2)", { offsets: { mu: 1 } }, /offset of mu once/],
  ["y ~ x1", { offsets: { sigma: "w" } }, /offset of sigma in row 0 must be a number above 0/],
  ["y ~ x1", { oobWeights: "w" }, /only with risk/],
])("%s is refused (%#)", async (formula, options, message) => {
  await expect(glmboostLSS(formula, data, options)).rejects.toThrow(message);
});
