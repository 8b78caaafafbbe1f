import fc from "fast-check";
import { bbs, blackboostLSS, cv, gamboostLSS, glmboostLSS, makeGrid, stabsel } from "statboost";
import { describe, expect, test } from "vitest";
import { codesOf, refusal } from "../../stability/data";
import { expectClose } from "../../support/close";
import { families, linear, simulate, smooth } from "./data";

const data = simulate(1, 150);
const count = fc.integer({ min: 0, max: 12 });
const scaled = (name, factor) => ({ ...data, [name]: data[name].map((value) => value * factor) });

describe("moving along the path", () => {
  test("any change of the cyclic counts gives the bits of a fresh fit", async () => {
    const counts = fc.record({ mu: count, sigma: count, df: count }, { noNullPrototype: true });
    const fitTo = (mstop) =>
      gamboostLSS(smooth("StudentTLSS"), data, { family: "StudentTLSS", mstop });
    const property = fc.asyncProperty(counts, counts, counts, async (first, second, third) => {
      const model = await fitTo(first);
      await Promise.all([model.setMstop(second), model.setMstop(third)]);
      expect(model.serialize()).toEqual((await fitTo(third)).serialize());
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test.each(["lagged", "current"])(
    "noncyclic with %s gradients goes on as if never stopped",
    async (gradients) => {
      const fitTo = (mstop) =>
        glmboostLSS(linear(), data, { method: "noncyclic", gradients, mstop, nu: 0.3 });
      const model = await fitTo(0);
      for (let total = 1; total <= 60; total++) await model.setMstop(total);
      const whole = await fitTo(60);
      expect(model.serialize()).toEqual(whole.serialize());
      expect(whole.at(17).serialize()).toEqual((await fitTo(17)).serialize());
    },
  );

  test("current gradients take the update that lowers the risk most", async () => {
    const options = { method: "noncyclic", mstop: 60, nu: 0.3 };
    const lagged = await glmboostLSS(linear(), data, options);
    const current = await glmboostLSS(linear(), data, { ...options, gradients: "current" });
    const parting = lagged.order().findIndex((name, step) => name !== current.order()[step]);
    expect(current.risk()[parting + 1]).toBeLessThan(lagged.risk()[parting + 1]);
  });

  test("a view needs counts that the updates passed through", async () => {
    const model = await glmboostLSS(linear(), data, { mstop: { mu: 20, sigma: 5 } });
    expect(model.at({ mu: 12, sigma: 5 }).order()).toEqual(model.order().slice(0, 17));
    expect(() => model.at({ mu: 3, sigma: 5 })).toThrow(/await setMstop/);
    expect(model.mstop).toEqual({ mu: 20, sigma: 5 });
  });
});

describe.each(families)("%s", (name) => {
  const options = { family: name, mstop: 15, stabilization: "L2" };

  test("whole weights are repeated rows, and the weight 0 hides a row", async () => {
    const repeat = (column) => column.flatMap((value, i) => Array(data.w[i]).fill(value));
    const repeated = Object.fromEntries(
      Object.entries(data).map(([key, column]) => [key, repeat(column)]),
    );
    // Some default offsets look at all rows alike.
    const settings = { ...options, stabilization: "MAD", center: false, offsets: { mu: 0.6 } };
    const weighted = await glmboostLSS(linear(name), data, { ...settings, weights: "w" });
    const plain = await glmboostLSS(linear(name), repeated, settings);
    expectClose([weighted.risk(), weighted.coef()], [plain.risk(), plain.coef()], 1e-9);
  });

  test("the number of threads changes no bit", async () => {
    const many = simulate(2, 9000);
    const run = async (threads) =>
      (await gamboostLSS(smooth(name), many, { ...options, mstop: 2, threads })).serialize();
    const [one, ...others] = await Promise.all([1, 2, 7].map(run));
    for (const other of others) expect(other).toEqual(one);
  });

  test.each([
    [glmboostLSS, linear],
    [gamboostLSS, smooth],
    [blackboostLSS, linear],
  ])("predicts its training rows as fitted (%#)", async (fitter, formula) => {
    const model = await fitter(formula(name), data, options);
    expect(model.risk().at(-1)).toBeLessThan(model.risk()[0]);
    expectClose(model.predict(data, { type: "response" }), model.fitted({ type: "response" }));
  });
});

describe("cvrisk", () => {
  const folds = cv(150, { type: "kfold", B: 3, seed: 1 });
  const heldOutRisk = (model, fold) => {
    const { mu, sigma } = model.fitted({ type: "response" });
    const losses = data.GaussianLSS.flatMap((y, i) =>
      fold[i]
        ? []
        : ((y - mu[i]) / sigma[i]) ** 2 / 2 + Math.log(sigma[i] * Math.sqrt(2 * Math.PI)),
    );
    return losses.reduce((sum, loss) => sum + loss) / losses.length;
  };

  test.each([
    [
      "cyclic",
      [{ mu: 9, sigma: 2 }, { mu: 0, sigma: 4 }, { mu: 2, sigma: 9 }, { mu: 9, sigma: 2 }, 0, 5],
    ],
    ["noncyclic", [7, 0, 12]],
  ])("each %s grid point is a fresh fit with the model's settings", async (method, grid) => {
    const options = { method, nu: { mu: 0.4, sigma: 0.05 }, center: false };
    const model = await glmboostLSS(linear(), data, { ...options, mstop: 1 });
    const { risk } = await model.cvrisk({ folds, grid });
    for (const [k, weights] of folds.weights.entries()) {
      const fits = await Promise.all(
        grid.map((mstop) => glmboostLSS(linear(), data, { ...options, mstop, weights })),
      );
      expectClose(
        risk[k],
        fits.map((fresh) => heldOutRisk(fresh, weights)),
      );
    }
  });

  test("the default grid is makeGrid's, and a search that is too short says for which parameter", async () => {
    const model = await glmboostLSS(linear(), data, { mstop: { mu: 8, sigma: 0 } });
    const run = (threads) => model.cvrisk({ seed: 1, threads });
    const [result, ...others] = await Promise.all([1, 2, 7].map(run));
    for (const other of others) expect(other).toEqual(result);
    expect(result.grid).toEqual(makeGrid(model.mstop));
    expect(result.mstop).toEqual({ mu: 8, sigma: 0 });
    expect(result.warnings).toEqual([refusal("SEARCH_TOO_SHORT", /of mu/)]);
    expect(String(result)).toMatch(/mu 8, sigma 0/);
  });

  test("a fold that cannot be fitted is reported", async () => {
    const model = await glmboostLSS(linear("ZIPoLSS"), data, {
      family: "NBinomialLSS",
      mstop: 3,
    });
    const zeros = data.ZIPoLSS.map((y) => Number(y === 0));
    const { failures, risk } = await model.cvrisk({ folds: [zeros, folds.weights[0]] });
    expect(failures).toEqual([{ fold: 0, reason: expect.stringMatching(/Every count/) }]);
    expect(risk).toHaveLength(1);
  });

  test("makeGrid rounds half to even, and refuses what is too large", () => {
    const grid = makeGrid({ mu: 4 }, { lengthOut: 3, log: false, denseMuGrid: false });
    expect(grid).toEqual([{ mu: 1 }, { mu: 2 }, { mu: 4 }]);
    expect(() => makeGrid({ mu: 5, sigma: 2 }, { min: 3 })).toThrow(/min of sigma/);
    expect(() => makeGrid({ mu: 1e7, sigma: 10 })).toThrow(/the limit is/);
  });
});

test.each(["cyclic", "noncyclic"])("%s stability selection stops at exactly q", async (method) => {
  const model = await glmboostLSS(linear(), simulate(3, 400), {
    method,
    mstop: 200,
    stabilization: "L2",
  });
  for (const q of [1, 3]) {
    const { max, selected } = await stabsel(model, { q, cutoff: 0.8, B: 10, seed: 1 });
    expectClose(
      max.reduce((sum, share) => sum + share),
      q,
    );
    if (q === 3) expect(selected).toEqual(expect.arrayContaining(["x1.mu", "x2.sigma"]));
  }
});

describe("hard responses", () => {
  test("gamma offsets follow the units of the response", async () => {
    const offsetAt = async (factor) =>
      (
        await glmboostLSS(linear("GammaLSS"), scaled("GammaLSS", factor), {
          family: "GammaLSS",
          mstop: 0,
        })
      ).offset;
    const { mu, sigma } = await offsetAt(1);
    for (const factor of [1e-6, 1e6])
      expectClose(await offsetAt(factor), { mu: mu + Math.log(factor), sigma });
  });

  test.each([
    ["NBinomialLSS", "sigma", data.x1.map((_, i) => 3 + (i % 2))],
    ["StudentTLSS", "df", data.x3],
  ])("%s reaches its limiting law where the data have light tails", async (name, parameter, y) => {
    const model = await glmboostLSS("y ~ x1", { ...data, y }, { family: name, mstop: 5 });
    expectClose(model.offset[parameter], Math.log(1e10));
    expect(model.warnings).toEqual([]);
  });

  test("a MAD of 0 gives way to the L2 norm", async () => {
    const fitWith = (stabilization) =>
      glmboostLSS(linear("ZIPoLSS"), data, {
        family: "ZIPoLSS",
        stabilization,
        mstop: { mu: 0, sigma: 1 },
      });
    const model = await fitWith("MAD");
    expect(codesOf(model)).toEqual(["MAD_ZERO"]);
    expect(model.coef()).toEqual((await fitWith("L2")).coef());
  });

  test("units that stall or upset the fit are told of", async () => {
    const fitAt = (factor, options) =>
      glmboostLSS(linear(), scaled("GaussianLSS", factor), options);
    expect(codesOf(await fitAt(1))).toEqual([]);
    expect(codesOf(await fitAt(100))).toEqual(["RISK_STALLED"]);
    const upset = await fitAt(0.01).then(
      ({ warnings }) => warnings[0],
      (error) => error,
    );
    expect(upset.message).toMatch(/stabilization/);
    expect(codesOf(await fitAt(100, { family: "StudentTLSS", stabilization: "L2" }))).toEqual([
      "OFFSET_DOUBTFUL",
    ]);
  });
});

describe("input", () => {
  test("a row missing from one formula is dropped from all", async () => {
    const formula = {
      mu: "GaussianLSS ~ x1",
      sigma: { response: "GaussianLSS", terms: [bbs("x2")] },
    };
    const model = await gamboostLSS(formula, { ...data, x2: data.x2.with(3, null) }, { mstop: 3 });
    expect([model.rows, model.fitted().mu.length, codesOf(model)]).toEqual([
      149,
      149,
      ["ROWS_DROPPED"],
    ]);
  });

  test("a long fit reports progress and can be stopped", async () => {
    const controller = new AbortController();
    const onProgress = ({ total }) => controller.abort(new Error(`${total} updates`));
    await expect(
      glmboostLSS(linear(), data, { mstop: 2e6, signal: controller.signal, onProgress }),
    ).rejects.toThrow("4000000 updates");
  });

  test.each([
    [linear("ZIPoLSS"), { family: "GammaLSS" }, "BAD_RESPONSE", /positive, but row \d+ has 0/],
    [linear("GammaLSS"), { family: "ZIPoLSS" }, "BAD_RESPONSE", /a count, but row 0/],
    [linear("GammaLSS"), { family: "BetaLSS" }, "BAD_RESPONSE", /below 1/],
    ["I(0 * x1) ~ x2", {}, "BAD_RESPONSE", /constant/],
    [{ mu: linear() }, {}, "BAD_FORMULA", /formula.sigma is missing/],
    [{ mu: linear(), sigma: "x1 ~ x2" }, {}, "BAD_FORMULA", /one response/],
    [{ mu: linear(), sigm: linear() }, {}, "BAD_OPTION", /Did you mean "sigma"/],
    [linear(), { families: "GammaLSS" }, "BAD_OPTION", /Did you mean "family"/],
    [linear(), { offsets: { sigma: 0 } }, "BAD_OPTION", /offsets.sigma must be a number above 0/],
    [linear(), { mstop: { mu: 3 } }, "BAD_OPTION", /mstop.sigma/],
    [linear(), { method: "noncyclic", mstop: { mu: 3, sigma: 3 } }, "BAD_OPTION", /noncyclic/],
    [linear(), { gradients: "current" }, "BAD_OPTION", /only to method "noncyclic"/],
  ])("is refused by name (%#)", async (formula, options, code, pattern) => {
    await expect(glmboostLSS(formula, data, options)).rejects.toMatchObject(refusal(code, pattern));
  });
});
