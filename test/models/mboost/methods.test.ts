import { inspect } from "node:util";
import { bbs, extract, gamboost, glmboost, loadModel, readTable } from "statboost";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { codesOf, expectRefusal, sample } from "../../support/sample";

const data = sample();
const additive = await gamboost(
  "y ~ bols(x) + bbs(x, center = TRUE, df = 1) + bbs(z) + bols(hour) + brandom(g, df = 1)",
  data,
);

describe("moving along the path", () => {
  test("a view leaves the model as it was", async () => {
    const before = JSON.stringify(additive);
    const view = additive.at(10);
    expect(view.mstop).toBe(10);
    await view.setMstop(150);
    expect(JSON.stringify(additive)).toBe(before);
    await expectRefusal(() => additive.at(101), "BAD_OPTION", /setMstop\(101\)/);
  });

  test("only missing steps are computed", async () => {
    const model = await glmboost("y ~ x + z", data, { mstop: 50 });
    const onProgress = vi.fn();
    await model.setMstop(10, { onProgress });
    await model.setMstop(50, { onProgress });
    expect(onProgress).not.toHaveBeenCalled();
    await model.setMstop(60, { onProgress });
    expect(onProgress.mock.calls[0][0].done).toBe(51);
  });

  test("overlapping calls take effect in order", async () => {
    const model = await glmboost("y ~ x + z", data);
    await Promise.all([model.setMstop(3000), model.setMstop(7)]);
    expect(model.mstop).toBe(7);
  });

  test("stopIntern reports the iterations done", async () => {
    const weights = times(120, (row) => Number(row < 40));
    const model = await gamboost("y ~ x + z + hour", data, {
      weights,
      risk: "oobag",
      stopIntern: true,
      mstop: 2000,
      nu: 0.5,
    });
    const risk = model.risk();
    expect(model.mstop).toBeLessThan(2000);
    expect(model.selected()).toHaveLength(model.mstop);
    expect(risk.findIndex((value, m) => value > risk[m - 1])).toBe(model.mstop);
  });

  test("oobWeights weigh the out-of-bag risk", async () => {
    const model = await glmboost("y ~ x + z", data, { risk: "oobag", oobWeights: "w" });
    const risk = model.residuals().reduce((sum, value, row) => sum + data.w[row] * value ** 2, 0);
    expectClose(model.risk().at(-1), risk);
    await expectRefusal(() => model.AIC(), "UNSUPPORTED", /out-of-bag/);
  });
});

describe("which and aggregate", () => {
  test("matches of several strings are joined", () => {
    expect(Object.keys(additive.coef({ which: ["brandom", "(x"] }))).toEqual([
      "brandom(g, df = 1)",
      "bols(x)",
      "bbs(x, df = 1, center = TRUE)",
    ]);
  });

  test("the parts sum to the prediction", () => {
    const parts = Object.values(additive.predict(data, { which: "" }));
    expectClose(
      times(120, (row) => parts.reduce((sum, part) => sum + part[row], additive.offset)),
      additive.fitted(),
    );
  });

  test("a base-learner never selected gives zeros, and needs no column", () => {
    const early = additive.at(1);
    expect(early.predict([{}, {}], { which: "hour" })).toEqual({
      "bols(hour)": new Float64Array(2),
    });
    expect(early.coef({ which: "hour" })).toEqual({ "bols(hour)": new Float64Array(2) });
  });

  test("what matches nothing, or conflicts, is refused", async () => {
    await expectRefusal(
      () => additive.coef({ which: "bols(hoar)" }),
      "BAD_OPTION",
      /Did you mean "bols\(hour\)"/,
    );
    await expectRefusal(() => additive.coef({ which: 5 }), "BAD_OPTION", /below 5/);
    await expectRefusal(
      () => additive.predict(data, { which: 0, type: "response" }),
      "BAD_OPTION",
      /whole predictor/,
    );
    await expectRefusal(() => additive.predict(data, { type: "class" }), "BAD_OPTION", /classes/);
  });
});

describe("linear models", () => {
  test("converge to least squares", async () => {
    const cars = await readTable("test/reference/cases/data/cars.csv");
    const model = await glmboost("dist ~ speed", cars, { mstop: 1000 });
    expectClose(
      model.coef({ off2int: true }),
      { "(Intercept)": -17.579094890511, speed: 3.932408759124 },
      1e-12,
    );
  });

  test("the intercept is corrected for all columns, whichever are asked for", async () => {
    const model = await glmboost("y ~ x + z + g", data);
    expect(model.coef({ which: ["z", "Intercept"] })["(Intercept)"]).toBe(
      model.coef()["(Intercept)"],
    );
  });

  test("a matrix takes its constant column as the intercept", async () => {
    const rows = times(120, (row) => [data.x[row], 2, data.z[row]]);
    const [matrix, formula] = await Promise.all([
      glmboost({ x: rows, y: data.y }),
      glmboost("y ~ x + z", data),
    ]);
    const { V1, V2, V3 } = matrix.coef({ off2int: true });
    expectClose({ "(Intercept)": 2 * V2, x: V1, z: V3 }, formula.coef({ off2int: true }));
    expectClose(matrix.predict(rows), formula.fitted());
    expect(loadModel(matrix.toJSON(), { data: { x: rows, y: data.y } }).fitted()).toEqual(
      matrix.fitted(),
    );
  });

  test("without an intercept, centring is told of, and off2int gives the implied one", async () => {
    const model = await glmboost({ x: { x: data.x, hour: data.hour }, y: data.y }, { mstop: 300 });
    expect(codesOf(model)).toEqual(["NO_INTERCEPT"]);
    const { "(Intercept)": intercept, x, hour } = model.coef({ off2int: true, which: "" });
    expectClose(model.predict([{ x: 1, hour: 2 }]), [intercept + x + 2 * hour]);
  });

  test("contrasts change the coding, not the limit", async () => {
    const boost = (contrasts) => glmboost("y ~ g", data, { contrasts, nu: 1, mstop: 400 });
    const [sum, treatment] = [await boost({ g: "contr.sum" }), await boost({})];
    expect(sum.baselearners).toEqual(["(Intercept)", "g1", "g2", "g3"]);
    expectClose(sum.fitted(), treatment.fitted());
    await expectRefusal(boost({ x: "contr.sum" }), "BAD_OPTION", /"x"/);
  });
});

describe("information criteria", () => {
  test("the method must suit the family", async () => {
    await expectRefusal(() => additive.AIC({ method: "classical" }), "BAD_OPTION", /corrected/);
    await expectRefusal(() => additive.AIC({ df: "actset" }), "BAD_OPTION", /glmboost/);
    await expectRefusal(() => additive.AIC({ k: 3 }), "BAD_OPTION", /classical/);
  });

  test("the active set of single columns is counted in an additive model as in a linear one", async () => {
    const lines = await gamboost(
      "y ~ bols(x, intercept = FALSE) + bols(z, intercept = FALSE)",
      data,
    );
    const linear = await glmboost("y ~ x + z - 1", data, { center: false });
    expectClose(lines.AIC({ df: "actset" }).path, linear.AIC({ df: "actset" }).path);
  });

  test("the active set counts the lines' intercepts once", async () => {
    const lines = await gamboost("y ~ bols(x) + bols(z)", data, { offset: 0, mstop: 300 });
    expect(new Set(lines.selected()).size).toBe(2);
    expect(lines.AIC({ df: "actset" }).df.at(-1)).toBe(3);
  });

  test("a minimum at the end, and a hat matrix that is only approximate, are told of", async () => {
    expect(codesOf(additive.at(5).AIC())).toEqual(["SEARCH_TOO_SHORT"]);
    const model = await glmboost("size ~ x", data, { family: "gammaReg" });
    expect(codesOf(model.AIC())).toContain("APPROXIMATE_HAT");
  });

  test("the corrected criterion never rewards more df than rows", async () => {
    const small = sample(8);
    const { path, df, mstop } = (
      await gamboost("y ~ bbs(x, df = 7) + bbs(z, df = 7)", small, { nu: 1 })
    ).AIC();
    expect(df.at(-1)).toBeGreaterThan(6);
    expect(path.at(-1)).toBe(Infinity);
    expect(mstop).toBe(1);
  });

  test("zero iterations have a value", () => {
    expect(additive.at(0).AIC()).toMatchObject({ mstop: 0, path: new Float64Array(0) });
    expect(additive.at(0).hatvalues().diagonal).toEqual(new Float64Array(120));
  });
});

describe("extract", () => {
  test("names each coefficient", () => {
    expect(additive.extract("coefficientNames", { which: [0, 4] })).toEqual({
      "bols(x)": ["(Intercept)", "x"],
      "brandom(g, df = 1)": ["geast", "gnorth", "gsouth", "gwest"],
    });
  });

  test("the design is the default, and its distinct rows and their index make it up", async () => {
    const which = "brandom";
    const [[whole], [distinct], [index]] = [
      additive.extract(undefined, { which }),
      additive.extract("design", { which, expand: false }),
      additive.extract("index", { which }),
    ].map(Object.values);
    expect(distinct).toHaveLength(4);
    expect(index.map((row) => distinct[row])).toEqual(whole);
    expect(extract("brandom(g)", data)).toEqual(whole);
    expect(extract("brandom(g)", data, "index")).toEqual(index);
    expect(extract("brandom(g)", data, "design", { expand: false })).toEqual(distinct);
    await expectRefusal(() => additive.extract("df", { expand: true }), "BAD_OPTION", /expand/);
  });

  test("a bare base-learner agrees with the fitted one, and weights move its lambda", () => {
    const [fitted] = Object.values(additive.extract("lambda", { which: "bbs(z)" }));
    expect(extract(bbs("z"), data, "lambda")).toBe(fitted);
    expectClose(extract("bbs(z)", data, "lambda", { weights: times(120, () => 2) }), 2 * fitted);
  });
});

describe("printing", () => {
  test("a model says its scale and its positive class", async () => {
    const model = await glmboost("outcome ~ x + g", data, { family: "binomial" });
    expect(inspect(model)).toBe(String(model));
    expect(String(model)).toMatch(/half log-odds of "pos" against "neg".*coefficient.*x/s);
  });

  test("a summary ranks the base-learners, and is plain data", () => {
    const summary = additive.summary();
    const frequencies = summary.selection.map(({ frequency }) => frequency);
    expect(frequencies).toEqual(frequencies.toSorted((a, b) => b - a));
    expect(String(summary)).toContain("share of steps");
    expect(structuredClone(summary)).toEqual({ ...summary });
  });

  test("nothing is written unless trace asks", async () => {
    const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
    await glmboost("y ~ x", data);
    const silent = write.mock.calls.length;
    await glmboost("y ~ x", data, { trace: true });
    const last = write.mock.lastCall[0];
    write.mockRestore();
    expect(silent).toBe(0);
    expect(last).toMatch(/\[100\/100\] {2}risk \d/);
  });
});

test.each([
  [{ mStop: 5 }, /no option "mStop". Did you mean "mstop"/],
  [{ mstop: -1 }, /mstop must be a whole number at least 0/],
  [{ mstop: "10" }, /mstop .* got "10"/],
  [{ nu: Number.NaN }, /nu must be a number above 0 and at most 1/],
  [{ family: "poison" }, /Did you mean "poisson"/],
  [{ family: { name: "quantReg", tau: 1 } }, /tau/],
  [{ family: { name: "gaussian", tau: 0.5 } }, /gaussian has no option "tau"/],
  [{ stopIntern: true }, /oobag/],
  [{ risk: "oobag" }, /held-out rows/],
  [{ baselearner: "bols", dfbase: 3 }, /dfbase/],
  [{ threads: 0 }, /threads/],
  [{ center: false }, /no option "center"/],
])("the options %j are refused", (options, message) =>
  expectRefusal(gamboost("y ~ x", data, options), "BAD_OPTION", message),
);
