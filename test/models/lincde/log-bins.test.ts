import fs from "node:fs";
import fc from "fast-check";
import { lincdeBoost, loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { codes, sum } from "./support";

const { uniform, normal } = generator(3);
const x = times(2000, uniform);
const data = { x, cost: x.map((value) => Math.exp(7 + value + 1.5 * normal())) };
const few = { x: [0.2, 0.5, 0.9], cost: [150, 2000, 40000] };
const log = { binScale: "log" };
const exp = (values) => Array.from(values, Math.exp);
const meanLog = (values) => sum(values.map(Math.log)) / values.length;
const advice = (model) => model.warnings.map(({ message }) => message).join(" ");

describe("bins that do not suit the response", () => {
  test("skewed costs are told to take a log scale, which gives their quantiles", async () => {
    const coarse = await lincdeBoost("cost ~ x", data);
    expect(codes(coarse)).toEqual(["SQUEEZED_DENSITY", "MASS_BELOW_ZERO"]);
    for (const { message } of coarse.warnings) expect(message).toMatch(/"cost".*binScale to "log"/);
    const model = await lincdeBoost("cost ~ x", data, log);
    expect(codes(model)).toEqual([]);
    expectClose(model.quantiles({ x: [0.2] }, [0.05]), [[114]], 0.15);
  });

  test("with zeros the advice keeps them", async () => {
    const zeros = { x, cost: data.cost.with(0, 0) };
    expect(advice(await lincdeBoost("cost ~ x", zeros))).toMatch(/log1p\(cost\).*minY to 0/);
    expect(codes(await lincdeBoost("log1p(cost) ~ x", zeros, { minY: 0 }))).toEqual([]);
    const waits = { x, y: x.map((value) => Math.floor(-10 * (1 + value) * Math.log(uniform()))) };
    expect(advice(await lincdeBoost("y ~ x", waits))).toMatch(
      /below 0. Set the option minY to 0.$/,
    );
    const centred = { centering: true, centeringMethod: "linearRegression" };
    expect(advice(await lincdeBoost("y ~ x", waits, centred))).toMatch(/Leave out centering/);
    const model = await lincdeBoost("y ~ x", waits, { minY: 0 });
    expect(codes(model)).toEqual([]);
    expect(model.intervals({ x: [0.2] }).lower[0]).toBeGreaterThan(0);
  });

  test("a log scale is offered only where it helps", async () => {
    const outlier = x.map((value) => 100 + value).with(0, 9999);
    expect(advice(await lincdeBoost({ y: outlier }))).toMatch(/without the outliers/);
    expect(advice(await lincdeBoost({ y: x }, { minY: 0, maxY: 100 }))).toMatch(/maxY nearer/);
    expect(advice(await lincdeBoost({ y: x.map(Math.round) }))).toMatch(/model of classes/);
    expect(advice(await lincdeBoost({ y: data.cost.with(0, -5) }))).toMatch(/asinh\(y\)/);
    expect(
      codes(await lincdeBoost("y ~ x", { x, y: x.map((value) => value * 5 + uniform()) })),
    ).toEqual([]);
  });
});

describe.each([
  ["plain", {}],
  ["centred", { centering: true, centeringMethod: "linearRegression" }],
  ["Gaussian", { basis: "Gaussian", prior: "uniform", minY: 0.5 }],
])("a %s density on log bins", async (_, options) => {
  const model = await lincdeBoost("cost ~ x", data, { ...options, ...log, nTrees: 20 });
  const minY = options.minY && Math.log(options.minY);
  const logged = await lincdeBoost("log(cost) ~ x", data, { ...options, minY, nTrees: 20 });
  const perCost = (values, costs = few.cost) => Array.from(values, (value, k) => value / costs[k]);

  test("is that of the logarithm, carried back", () => {
    expectClose(model.predict(few), perCost(logged.predict(few)), 1e-13);
    expectClose(model.predict(few, { type: "cdf" }), logged.predict(few, { type: "cdf" }));
    expectClose(model.quantiles(few, [0, 0.3, 1]), logged.quantiles(few, [0, 0.3, 1]).map(exp));
    expectClose(model.intervals(few).upper, exp(logged.intervals(few).upper));
    expectClose(model.sample(few, { seed: 1 }), logged.sample(few, { seed: 1 }).map(exp));
    expectClose(model.prior(few), perCost(logged.prior(few)), 1e-13);
    expectClose(model.splitMidPointY, exp(logged.splitMidPointY));
    const { cellProb, ...places } = logged.cellProb(few);
    const carried = Object.entries(places).map(([name, values]) => [name, exp(values)]);
    expectClose(model.cellProb(few), { cellProb, ...Object.fromEntries(carried) });
    const edges = [0.01, 1, 300, 1e4];
    expectClose(
      model.cellProb(few, { splitPointYTest: edges }).cellProb,
      logged.cellProb(few, { splitPointYTest: edges.map(Math.log) }).cellProb,
    );
    const [curves, ofLog] = [model.densityCurves(few), logged.densityCurves(few)];
    expectClose(curves.y, exp(ofLog.y));
    expectClose(curves.density[1].slice(20, 80), perCost(ofLog.density[1], curves.y).slice(20, 80));
  });

  test("is judged on the response's scale", async () => {
    const expected = logged.logLikelihood() - meanLog(data.cost);
    const history = model.logLikelihoodHistory();
    for (const found of [model.logLikelihood(), model.summary().logLikelihood, history.at(-1)])
      expectClose(found, expected);
    expectClose(model.errorReduction, logged.errorReduction, 1e-8);
    const folds = [0, 1].map((side) => x.map((_, row) => Number(row % 2 === side)));
    const [risk, ofLog] = [await model.cvrisk({ folds }), await logged.cvrisk({ folds })];
    expectClose(
      risk.mean,
      ofLog.mean.map((value) => value + meanLog(data.cost)),
    );
  });

  test("has the moments of its own quantiles", () => {
    const row = { x: [0.5] };
    const {
      edges,
      centres: [centre] = [1],
      cellProb: [shares],
    } = model.cellProb(row);
    const moment = (power) =>
      sum(
        shares.map((share, bin) => {
          const within = times(
            2000,
            (k) => centre * edges[bin] * (edges[1] / edges[0]) ** ((k + 0.5) / 2000),
          );
          return (share * sum(within.map((y) => y ** power))) / 2000;
        }),
      );
    expectClose(model.predict(row, { type: "mean" }), [moment(1)], 1e-7);
    expectClose(model.predict(row, { type: "variance" }), [moment(2) - moment(1) ** 2], 1e-7);
    const property = fc.property(fc.double({ min: 1e-6, max: 0.999, noNaN: true }), (share) => {
      const [[y]] = model.quantiles(row, share);
      expectClose(model.predict(row, { type: "cdf", y }), [share]);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test("gives nothing to what is not positive", () => {
    const y = [0, -1, Number.NaN];
    for (const type of ["density", "cdf"])
      expectClose(model.predict(few, { type, y }), [0, 0, Number.NaN]);
  });

  test("is saved", () => {
    const loaded = loadModel(JSON.stringify(model), { data });
    expect(loaded.binScale).toBe("log");
    expect(loaded.predict()).toEqual(model.predict());
    expect(JSON.stringify(logged)).not.toContain("binScale");
  });
});

test("a user's prior is a density of the response itself", async () => {
  const prior = (_, y) => y.map((value) => Math.exp(-value / 3000) / 3000);
  const model = await lincdeBoost("cost ~ x", data, { ...log, prior, nTrees: 0, numberBin: 400 });
  // An exponential law that starts at the lowest edge.
  const [low] = model.cellProb(few).edges;
  expectClose(model.predict({ x: [0.5] }, { type: "mean" }), [low + 3000], 1e-3);
  expectClose(model.prior(few), prior(few, few.cost));
});

test("log bins refuse what has no logarithm", async () => {
  await expectRefusal(
    lincdeBoost("cost ~ x", { x, cost: data.cost.with(3, 0) }, log),
    "BAD_RESPONSE",
    /log1p\(cost\)/,
  );
  await expectRefusal(lincdeBoost("cost ~ x", data, { ...log, minY: 0 }), "BAD_OPTION", /minY/);
  const model = await lincdeBoost("cost ~ 1", data, log);
  await expectRefusal(
    () => model.cellProb({}, { splitPointYTest: [0, 1] }),
    "BAD_OPTION",
    /positive/,
  );
});

test("a file with log bins still predicts the same", () => {
  const file = new URL("../../fixtures/models/lincde-log.json", import.meta.url);
  const model = loadModel(fs.readFileSync(file, "utf8"), { kind: "lincde" });
  expectClose(
    model.predict(few, { type: "logDensity" }),
    [-7.8242661548642705, -9.021615803936172, -13.205794787286104],
  );
});
