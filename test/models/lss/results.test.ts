import { gamboostLSS, glmboostLSS } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { families, linear, simulate, smooth } from "./data";

const data = simulate(1, 150);
const sum = (values) => [...values].reduce((total, value) => total + value, 0);

describe("quantiles", () => {
  const levels = [0.001, 0.3, 0.975];

  // From R's qt, qgamma, qbeta, qnbinom and qpois.
  test.each([
    ["StudentTLSS", { mu: 0, sigma: 1, df: 0.5 }, [-102849.11563, -1.0095258786, 164.55767348]],
    ["StudentTLSS", { mu: 0, sigma: 1, df: 3 }, [-10.214531852, -0.58438972744, 3.1824463053]],
    ["StudentTLSS", { mu: 0, sigma: 1, df: 500000 }, [-3.0902486065, -0.52440084701, 1.9599687291]],
    ["StudentTLSS", { mu: 0, sigma: 1, df: 1e10 }, [-3.090232307, -0.52440051272, 1.9599639848]],
    ["GammaLSS", { mu: 2, sigma: 0.05 }, [2.3378528229e-59, 8.1515887549e-10, 22.68695047]],
    ["GammaLSS", { mu: 2, sigma: 30000 }, [1.9645069755, 1.993928671, 2.0226947919]],
    ["GammaLSS", { mu: 2, sigma: 1e9 }, [1.9998045622, 1.9999668335, 2.0001239609]],
    ["BetaLSS", { mu: 0.2, phi: 0.5 }, [5.7224917729e-30, 3.3790118871e-5, 0.99512435325]],
    ["BetaLSS", { mu: 0.5, phi: 50000 }, [0.49309032587, 0.49882740056, 0.50438255044]],
    ["BetaLSS", { mu: 0.3, phi: 1e8 }, [0.29985839917, 0.29997596798, 0.30008982062]],
    ["BetaLSS", { mu: 1e-6, phi: 1e9 }, [9.0512083433e-7, 9.8317845552e-7, 1.0629211183e-6]],
    ["NBinomialLSS", { mu: 5, sigma: 0.1 }, [0, 0, 49]],
    ["NBinomialLSS", { mu: 40, sigma: 1e10 }, [22, 37, 53]],
    ["NBinomialLSS", { mu: 1e6, sigma: 2 }, [22700, 548674, 2785823]],
    ["NBinomialLSS", { mu: 1e6, sigma: 1e7 }, [996761, 999450, 1002056]],
    ["ZIPoLSS", { mu: 4, sigma: 0.2 }, [0, 2, 8]],
    ["ZIPoLSS", { mu: 1e7, sigma: 0.2 }, [0, 9996362, 10005891]],
  ])("of %s at %j", async (name, offsets, expected) => {
    const model = await glmboostLSS(linear(name), data, { family: name, offsets, mstop: 0 });
    const [[...got]] = model.quantiles([{}], levels);
    expectClose(
      got.map((value, k) => (value === expected[k] ? 1 : value / expected[k])),
      [1, 1, 1],
      1e-7,
    );
  });

  test.each(families)("intervals of %s cover new rows about as often as they say", async (name) => {
    const model = await glmboostLSS(linear(name), simulate(2, 800), {
      family: name,
      stabilization: "L2",
    });
    const fresh = simulate(3, 1500);
    const { lower, upper } = model.intervals(fresh, { level: 0.8 });
    const share = (inside) => fresh[name].filter(inside).length / 1500;
    // Counts have mass at their limits.
    expect(share((y, i) => y >= lower[i] && y <= upper[i])).toBeGreaterThan(0.76);
    expect(share((y, i) => y > lower[i] && y < upper[i])).toBeLessThan(0.84);
  });

  test("a missing covariate gives a missing quantile, and a bad level is refused", async () => {
    const model = await glmboostLSS(linear("NBinomialLSS"), data, { family: "NBinomialLSS" });
    const row = { x1: 0, x2: 0, x3: 0, g: "a" };
    expect(model.quantiles([{ ...row, x1: null }, row], 0.5).map(([median]) => median)).toEqual([
      Number.NaN,
      expect.any(Number),
    ]);
    expect(() => model.quantiles([row], 1)).toThrow(/probs must be/);
    expect(() => model.intervals([{ ...row, g: "z" }])).toThrow(/"z" in row 0/);
  });

  test("predint holds the others at their mean or commonest level, before any transformation", async () => {
    const table = { ...data, x10: data.x2, k: data.w.map((value) => Math.min(value, 1)) };
    const model = await glmboostLSS("GaussianLSS ~ x1 * x10 + I(x10^2) + g + factor(k)", table, {
      mstop: 300,
    });
    const { values, median, intervals } = model.predint({ which: "x1", pi: [0.5, 0.9] });
    expect([values.length, values[0], values[149]]).toEqual([
      150,
      Math.min(...data.x1),
      Math.max(...data.x1),
    ]);
    const rows = Array.from(values, (x1) => ({ x1, x10: sum(data.x2) / 150, g: "b", k: 1 }));
    expectClose(
      Array.from(median, (middle, i) => [middle, intervals[0].lower[i], intervals[1].upper[i]]),
      model.quantiles(rows, [0.5, 0.25, 0.95]),
    );
    expectClose(
      model.predint({ which: "x1", newdata: rows.slice(0, 2) }).median,
      median.slice(0, 2),
    );
    expect(() => model.predint({ which: "g" })).toThrow(/numeric covariate/);
  });
});

describe("reading a model", () => {
  test("parts, steps and explanations add up to the predictor", async () => {
    const model = await gamboostLSS(smooth(), data, { mstop: { mu: 30, sigma: 20 } });
    const row = { x1: 0.2, x2: -0.4, g: "a" };
    for (const parameter of model.parameters) {
      const [link] = model.predict([row])[parameter];
      const offset = model.offset[parameter];
      const parts = Object.values(model.predict([row], { parameter, which: "" }));
      const steps = model.predict([row], { parameter, aggregate: "none" });
      const explained = model.explain(row)[parameter];
      const totals = [parts, steps].map((list) => sum(list.map(([value]) => value)));
      totals.push(sum(explained.contributions.map(({ contribution }) => contribution)));
      expectClose(totals, [link - offset, link - offset, link - offset]);
      expect(steps).toHaveLength(model.mstop[parameter]);
      expectClose(
        [explained.link, explained.response],
        [link, model.predict([row], { parameter, type: "response" })[0]],
      );
    }
    expect(() => model.predict([row], { which: 0 })).toThrow(/which needs parameter/);
    expect(Object.keys(model.coef({ parameter: "sigma", which: "x2" }))).toEqual(["bbs(x2)"]);
  });

  test("importances share out the fall in risk", async () => {
    const model = await glmboostLSS(linear(), data, { method: "noncyclic" });
    const reductions = Object.values(model.varimp())
      .flat()
      .map(({ reduction }) => reduction);
    expectClose(150 * sum(reductions), model.risk()[0] + model.logLik());
    const own = model.risk().filter((_, k) => k === 0 || model.order()[k - 1] === "sigma");
    expect(model.risk({ parameter: "sigma" })).toEqual(own);
  });

  test("a model without updates has results of the usual shape", async () => {
    const model = await glmboostLSS(linear(), data, { mstop: 0, offsets: { mu: 1, sigma: 2 } });
    expect(model.coef()).toEqual({ mu: {}, sigma: {} });
    expect(model.coef({ off2int: true }).sigma).toEqual({ "(Intercept)": Math.log(2) });
    expectClose(model.predict([{}], { type: "response" }), { mu: [1], sigma: [2] });
    expect([model.order(), model.selected().mu, model.risk().length]).toEqual([[], [], 1]);
    expect(String(model)).toMatch(/Predictor: log of sigma/);
    expect(structuredClone(model.summary()).parameters.mu).toMatchObject({
      mstop: 0,
      selection: [],
    });
  });
});
