// The families cindex, gehan and auc, against sums over all pairs.
import fc from "fast-check";
import {
  cv,
  exportModel,
  glmboost,
  IPCweights,
  loadModel,
  plotCalibration,
  plotRoc,
  report,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";
import { asRows, codesOf, expectRefusal, sample, takeRows } from "../support/sample";

const data = sample(200);
const survival = "Surv(time, status) ~ x + z + g";
const classes = "outcome ~ x + z + g";
const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);
const overPairs = (rows, of) => sum(rows, (i) => sum(rows, (j) => of(i, j)));

/** Each takes rows with their weight `w` and predictor `f`, and gives the risk and the gradient. */
const plain = {
  gehan(rows) {
    const all = sum(rows, ({ w }) => w);
    const e = ({ time, f }) => Math.log(time) - f;
    const pull = (i, j) => j.w * (j.status * (e(j) <= e(i)) - i.status * (e(j) >= e(i)));
    return [
      overPairs(rows, (i, j) => i.w * j.w * i.status * Math.max(0, e(j) - e(i))) / all,
      rows.map((i) => (i.w > 0 ? sum(rows, (j) => pull(i, j)) / all : 0)),
    ];
  },
  auc(rows) {
    const all = sum(rows, ({ w }) => w);
    const mean = sum(rows, ({ w, f }) => w * f) / all;
    const spread = Math.sqrt(sum(rows, ({ w, f }) => w * (f - mean) ** 2) / (all - 1));
    const side = (i, j) => (i.outcome === "pos") - (j.outcome === "pos");
    const weight = (i, j) => (side(i, j) > 0 ? i.w * j.w : 0);
    const near = (i, j) => Math.max(0, 1 - Math.abs(i.f - j.f) / spread);
    return [
      1 - overPairs(rows, (i, j) => weight(i, j) * (i.f > j.f)) / overPairs(rows, weight),
      rows.map((i) => sum(rows, (j) => side(i, j) * j.w * near(i, j))),
    ];
  },
  cindex(rows) {
    const fitted = rows.filter(({ w }) => w > 0);
    const censoring = IPCweights("Surv(time, status)", fitted);
    const v = new Map(fitted.map((row, k) => [row, censoring[k]]));
    const weight = (j, k) =>
      j === k ? 0 : ((v.get(j) ?? 0) ** 2 * k.w * (1 + Math.sign(k.time - j.time))) / 2;
    const share = (j, k) => 1 / (1 + Math.exp((j.f - k.f) / 0.1));
    const all = overPairs(rows, weight);
    const slope = (j, k) => (weight(j, k) * share(j, k) * share(k, j)) / all / 0.1;
    return [
      -overPairs(rows, (j, k) => weight(j, k) * share(j, k)) / all,
      rows.map((i) => sum(rows, (j) => slope(j, i) - slope(i, j))),
    ];
  },
};

describe.each([
  ["gehan", survival, [0, 1, 2.5], "concordance"],
  ["cindex", survival, [0, 1, 1], "concordance"],
  ["auc", classes, [0, 1, 2.5], "auc"],
])("%s", (family, formula, choices, measure) => {
  test("has the risk and the gradient of its sums over pairs, in and out of the bag", async () => {
    const holds = async (seed, size, mstop) => {
      const { pick } = generator(seed);
      const table = sample(size, seed);
      // Rounded columns tie the predictor.
      const tied = { ...table, x: table.x.map(Math.round), z: table.z.map(Math.round) };
      const weights = times(size, (row) => (row % 3 ? pick(choices) : 0));
      const model = await glmboost(formula, tied, { family, weights, mstop, risk: "oobag" });
      const [f, own] = [model.fitted(), model.extract("weights")];
      const under = (weight) =>
        asRows(tied).map((row, i) => ({ ...row, f: f[i], w: weight(own[i]) }));
      expectClose(model.residuals(), plain[family](under((w) => w))[1]);
      expectClose(model.risk().at(-1), plain[family](under((w) => Number(w === 0)))[0]);
    };
    const [size, mstop] = [fc.integer({ min: 40, max: 400 }), fc.integer({ min: 1, max: 6 })];
    await fc.assert(fc.asyncProperty(fc.nat(), size, mstop, holds), { seed: 1, numRuns: 4 });
  });

  test("under scaled steps orders new rows as well as a likelihood does, without a warning", async () => {
    const model = await glmboost(formula, data, { family, stepRule: "scaled" });
    const peer = await glmboost(formula, data, { family: family === "auc" ? "binomial" : "coxPH" });
    const fresh = sample(2000, 2);
    expect(model.evaluate(fresh).metrics[measure]).toBeGreaterThan(
      peer.evaluate(fresh).metrics[measure] - 0.02,
    );
    expect(model.warnings).toEqual([]);
  });

  test("goes on from a cut path, on any number of threads, as one straight fit", async () => {
    const large = sample(600);
    for (const stepRule of ["guarded", "scaled"]) {
      const train = (mstop, threads) =>
        glmboost(formula, large, { family, stepRule, mstop, threads });
      const extended = await (await train(3, 1)).setMstop(8);
      expect(extended.fitted()).toEqual((await train(8, 2)).fitted());
    }
  });

  test("cannot be judged on single rows, or by AIC", async () => {
    const model = await glmboost(formula, data, { family, mstop: 2 });
    const folds = cv(model, { type: "kfold", B: 200 });
    await expectRefusal(model.cvrisk({ folds }), "UNSUPPORTED", /one row at a time/);
    await expectRefusal(() => model.AIC(), "UNSUPPORTED", /no likelihood/);
  });
});

describe("cindex", () => {
  const options = { family: "cindex", mstop: 20 };

  test("says that fixed steps are too short, and that a high score is a long life", async () => {
    const model = await glmboost(survival, data, { family: "cindex" });
    expect(codesOf(model)).toEqual(["RISK_STALLED"]);
    expect(model.coef().x).toBeGreaterThan(0);
    expect(await report(model, { folds: 3 })).toContain("a higher prediction is a later event");
  });

  test("resamples without repeating rows, as its refusals advise", async () => {
    const model = await glmboost(survival, data, options);
    expect(await model.cvrisk({ seed: 1 })).toMatchObject({ type: "subsampling", failures: [] });
    const bootstrap = cv(model, { type: "bootstrap" });
    await expectRefusal(model.cvrisk({ folds: bootstrap }), "BAD_OPTION", /subsampling/);
    await expectRefusal(model.confint(), "BAD_OPTION", /bMstop: 0/);
    const folds = cv(model, { type: "subsampling", seed: 1 });
    expect((await model.confint({ folds, bMstop: 0 })).failures).toEqual([]);
    await expectRefusal(
      glmboost(survival, data, { ...options, weights: "w" }),
      "BAD_OPTION",
      /0 and 1/,
    );
  });

  test("takes censoring weights as a column or as numbers, which are not saved", async () => {
    const v = IPCweights("Surv(time, status)", data);
    const { time, status, x } = data;
    const table = { time, status, x };
    const train = (rows, ipcw) =>
      glmboost("Surv(time, status) ~ .", rows, { ...options, family: { name: "cindex", ipcw } });
    const [own, named, given] = [
      await train(table),
      await train({ ...table, v }, "v"),
      await train(table, v),
    ];
    expect([named.coef(), given.coef()]).toEqual([own.coef(), own.coef()]);
    expect(loadModel(named.toJSON(), { data: { ...table, v } }).residuals()).toEqual(
      own.residuals(),
    );
    expect(given.toJSON().fit.family).toEqual({ name: "cindex", sigma: 0.1, ipcw: true });
    await expectRefusal(() => loadModel(given.toJSON(), { data }), "NEEDS_DATA", /ipcw/);
    const again = loadModel(given.toJSON(), { data, family: { name: "cindex", ipcw: v } });
    expect([again.residuals(), loadModel(given.serialize({ data: true })).residuals()]).toEqual([
      own.residuals(),
      own.residuals(),
    ]);
  });

  test("refuses too many pairs, none, and a line search", async () => {
    const many = takeRows(
      data,
      times(40_000, (row) => row % 200),
    );
    await expectRefusal(glmboost(survival, many, options), "TOO_LARGE", /1000000000 pairs/);
    const last = { time: [1, 2, 3], status: [0, 0, 1], x: [1, 2, 4] };
    await expectRefusal(
      glmboost("Surv(time, status) ~ x", last, options),
      "BAD_RESPONSE",
      /outlast/,
    );
    const optimizer = "coordinateDescentLineSearch";
    await expectRefusal(
      glmboost(survival, data, { ...options, optimizer }),
      "BAD_OPTION",
      /no best step/,
    );
  });
});

test("gehan refuses a time of 0", () =>
  expectRefusal(
    glmboost("Surv(time - 1, status) ~ x", data, { family: "gehan" }),
    "BAD_RESPONSE",
    /above 0/,
  ));

describe("auc", () => {
  const options = { family: "auc", mstop: 30 };

  test("gives scores and classes, and never passes a score off as a probability", async () => {
    const model = await glmboost(classes, data, options);
    const row = asRows(data)[0];
    const [score] = model.predict([row]);
    expect(model.predictRows(row)).toEqual([
      { class: score > 0 ? "pos" : "neg", prediction: score },
    ]);
    const { metrics, baseline } = model.evaluate(data);
    expect(Object.keys(metrics)).toEqual(["auc", "averagePrecision", "accuracy", "confusion"]);
    expectClose([metrics.auc, baseline.auc], [1 - model.risk().at(-1), 0.5]);
    const page = await report(model, { folds: 3 });
    expect(page).toContain("one of each class");
    expect(page + model.explain(row)).not.toMatch(/probability|log loss/i);
    expect(JSON.stringify(plotRoc(model, data))).toContain(
      `AUC ${metrics.auc.toFixed(2).slice(0, 3)}`,
    );
    await expectRefusal(() => model.fitted({ type: "probabilities" }), "UNSUPPORTED", /binomial/);
    await expectRefusal(() => plotCalibration(model, data), "UNSUPPORTED", /no probabilities/);
    await expectRefusal(
      () => exportModel(model, { format: "sql", class: "pos" }),
      "BAD_OPTION",
      /score/,
    );
  });

  test("gives noise no importance for breaking ties", async () => {
    const { uniform, normal } = generator(1);
    const flag = times(2000, (row) => row % 2);
    const table = { flag, noise: flag.map(normal), y: flag.map((on) => uniform() < 0.25 + on / 2) };
    const model = await glmboost("y ~ flag + noise", table, { family: "auc", mstop: 300 });
    expect(model.coef().noise).toBeDefined();
    expect(model.importance()[0]).toEqual({ variable: "flag", share: expect.closeTo(1, 1) });
  });

  test("warns of held-out rows of one class", async () => {
    const weights = data.outcome.map((label, row) => Number(label === "pos" || row > 50));
    const model = await glmboost(classes, data, { ...options, weights, risk: "oobag" });
    expect([codesOf(model), model.risk().at(-1)]).toEqual([["ONE_CLASS"], 0]);
    const judged = await (await glmboost(classes, data, options)).cvrisk({ folds: [weights] });
    expect(codesOf(judged)).toContain("ONE_CLASS");
  });

  const { run, write } = workspace();

  test("predicts a class and a score from the command line", async () => {
    write("rows.csv", toCsv(asRows(data)));
    await run([
      "fit",
      "rows.csv",
      "--model",
      "glmboost",
      "--formula",
      classes,
      "--family",
      "AUC",
      "--out",
      "m.json",
    ]);
    expect((await run(["predict", "m.json", "rows.csv"])).stdout).toMatch(
      /^class,prediction\n(pos,\d|neg,-)/,
    );
    const refused = await run(["predict", "m.json", "rows.csv", "--type", "probabilities"]);
    expect(refused.stderr).toMatch(/--type is one of/);
  });
});
