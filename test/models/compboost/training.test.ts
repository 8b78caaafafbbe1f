import {
  boostComponents,
  boostLinear,
  boostSplines,
  Compboost,
  cv,
  factor,
  gamboost,
} from "statboost";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../support/close";
import { mean, poissonLoss, simulate, sinCosLearner, standard } from "../../support/compboost";
import { times } from "../../support/random";

const data = simulate(160);
const idxOob = times(40, (k) => 4 * k);
const held = idxOob.map((row) => data[row]);
const meanLoss = (f, rows, loss) => mean(rows.map((row, k) => loss(row.y - f[k])));

describe("against gamboost", () => {
  const formula =
    'bbs(x, knots = 6, df = 4) + bols(z) + bols(g, df = 2, contrasts.arg = "contr.dummy")';
  const weights = times(160, (row) => 0.5 + (row % 3));

  test("squared error takes the same path, with weights and in folds", async () => {
    const ours = await standard(data, { weights }).train(50);
    const theirs = await gamboost(`y ~ ${formula}`, data, { weights, nu: 0.2, mstop: 50 });
    expectClose(ours.predict(), theirs.fitted());
    expectClose(
      ours.getInbagRisk().map((risk) => 320 * risk),
      theirs.risk(),
    );
    const folds = cv(ours, { type: "kfold", B: 4, seed: 1 });
    expectClose(
      (await ours.cvrisk({ folds })).mean.map((risk) => 2 * risk),
      (await theirs.cvrisk({ folds })).mean,
    );
  });

  test("the binomial score is twice as large", async () => {
    const learningRate = (4 * 0.05) / Math.LN2;
    const ours = await standard(data, { target: "label", positive: "yes", learningRate }).train(40);
    const theirs = await gamboost(`label ~ ${formula}`, data, {
      family: "binomial",
      nu: 0.05,
      mstop: 40,
    });
    expectClose(
      ours.predict(),
      theirs.fitted().map((f) => 2 * f),
    );
    expect(ours.predict(data, { type: "class" })).toEqual(theirs.fitted({ type: "class" }));
  });
});

test.each(["quadratic", "huber", "absolute"])(
  "whole weights are repeated rows: %s",
  async (loss) => {
    const weights = times(160, (row) => 1 + (row % 3));
    const repeated = data.flatMap((row, k) => times(weights[k], () => row));
    const weighted = await standard(
      data.map((row, k) => ({ ...row, w: weights[k] })),
      { loss, weights: "w" },
    ).train(30);
    const plain = await standard(repeated, { loss }).train(30);
    expectClose(weighted.getInbagRisk(), plain.getInbagRisk());
    expectClose(weighted.predict(data), plain.predict(data));
    expect(weighted.data).not.toHaveProperty("w");
  },
);

test("the cross-product path, with loggers, equals the pass over the rows", async () => {
  const squared = {
    name: "custom",
    loss: (y, f) => f.map((v, k) => (y[k] - v) ** 2 / 2),
    gradient: (y, f) => f.map((v, k) => v - y[k]),
    init: mean,
  };
  const [fast, plain] = await Promise.all(
    ["quadratic", squared].map((loss) =>
      standard(data, { loss, idxOob }).addLogger("inbagRisk", false, "own").train(80),
    ),
  );
  expectClose(fast.logs, plain.logs);
});

test.each(["coordinateDescent", "agbm", "coordinateDescentLineSearch"])(
  "%s has the same bits on any threads",
  async (optimizer) => {
    const many = simulate(12_000);
    const options = { target: "label", optimizer, oobFraction: 0.2, seed: 3 };
    const [one, ...others] = await Promise.all(
      [1, 2, 7].map((threads) => standard(many, options).train(6, { threads })),
    );
    for (const other of others)
      expect([other.logs, other.getCoef()]).toEqual([one.logs, one.getCoef()]);
  },
);

describe("the validation risk", () => {
  test("starts from its own constant, or with oobOffset from the model's", async () => {
    const own = await standard(data, { idxOob }).train(20);
    const honest = await standard(data, { idxOob, stopArgs: { oobOffset: "train" } }).train(20);
    const f = own.predict(own.dataOob);
    const shift = mean(held.map(({ y }) => y)) - own.offset;
    expectClose(
      honest.logs.oob_risk[20],
      meanLoss(f, held, (e) => (e * e) / 2),
    );
    expectClose(
      own.logs.oob_risk[20],
      meanLoss(f, held, (e) => (e - shift) ** 2 / 2),
    );
    expectClose(own.responseOob.calculateEmpiricalRisk(), own.logs.oob_risk[20]);
  });

  test.each([
    [{ name: "quantile", quantile: 0.9 }, (e) => 2 * e * (0.9 - +(e < 0))],
    [
      { name: "huber", delta: 0.2 },
      (e) => (Math.abs(e) < 0.2 ? (e * e) / 2 : 0.2 * Math.abs(e) - 0.02),
    ],
  ])("keeps the arguments of %o, under momentum too", async (loss, formula) => {
    const optimizer = { name: "agbm", accIters: 8 };
    const model = await standard(data, {
      loss,
      optimizer,
      idxOob,
      stopArgs: { oobOffset: "train" },
    }).train(15);
    for (const m of [5, 15])
      expectClose(model.logs.oob_risk[m], meanLoss(model.at(m).predict(held), held, formula));
  });

  test("may be custom and negative, and still stops only when it levels off", async () => {
    const loss = { name: "custom", ...poissonLoss };
    const stopArgs = { patience: 2, epsForBreak: 1e-4 };
    const model = await standard(data, {
      target: "count",
      loss,
      learningRate: 0.02,
      idxOob,
      earlyStop: true,
      stopArgs,
    }).train(500);
    const risk = model.logs.oob_risk;
    const idle = (m) => risk[m - 1] - risk[m] <= 1e-4 * Math.abs(risk[m - 1]);
    expect(risk[1]).toBeLessThan(0);
    expect(model.mstop).toBeGreaterThan(10);
    expect(risk.findIndex((_, m) => m > 2 && idle(m) && idle(m - 1))).toBe(model.mstop);
  });
});

test("after accIters, momentum is plain descent from where it stands", async () => {
  const model = await standard(data, { optimizer: { name: "agbm", accIters: 10 } }).train(25);
  const loss = { name: "quadratic", offset: model.at(10).predict() };
  expectClose(model.predict(), (await standard(data, { loss }).train(15)).predict());
  expect(model.optimizer.getSelectedMomentumBaselearner()).toHaveLength(10);
});

test("the hybrid is momentum up to its switch, and stops early only after that", async () => {
  const stopArgs = { patience: 2 };
  const model = await standard(data, {
    optimizer: { name: "hcwb", patience: 4 },
    idxOob,
    earlyStop: true,
    stopArgs,
  }).train(400);
  const accIters = model.switchIteration;
  expect(model.mstop).toBeGreaterThanOrEqual(accIters + 2);
  expect(model.mstop).toBeLessThan(400);
  const same = await standard(data, { optimizer: { name: "agbm", accIters }, idxOob }).train(
    model.mstop,
  );
  expect(model.logs).toEqual(same.logs);
  expect(model.logs.oob_risk[model.bestIteration]).toBe(Math.min(...model.logs.oob_risk.slice(1)));
});

describe("stoppers", () => {
  test("under stopAll, one that fired early still agrees later", async () => {
    const model = standard(data);
    model.stopAll = true;
    model.addLogger("inbagRisk", true, "soon", { epsForBreak: 0.5, patience: 1 });
    expect((await model.train(30)).mstop).toBe(30);
  });

  test("a user's iteration logger wins, with a warning", async () => {
    const model = await standard(data)
      .addLogger("iteration", true, "count", { maxIterations: 7 })
      .train(50);
    expect([model.mstop, model.warnings[0].code]).toEqual([7, "OPTION_OVERRIDDEN"]);
    expect(Object.keys(model.logs)).toEqual(["count", "baselearner", "train_risk"]);
    expect((await model.train(12)).mstop).toBe(12);
  });

  test("time ends the first run, and adds up over later ones", async () => {
    const model = await standard(data)
      .addLogger("time", true, "time", { maxTime: 300 })
      .train(1_000_000);
    const stopped = model.mstop;
    expect(model.logs.time.findIndex((time) => time >= 300)).toBe(stopped);
    const { time } = (await model.train(stopped + 20)).logs;
    expect([...time.slice(1)]).toEqual([...time.slice(1)].sort((a, b) => a - b));
    expect(time[1]).toBe(0);
  });

  test("a logger takes prepared rows as it takes plain ones", async () => {
    const model = standard(data, { target: "label", positive: "yes" });
    const response = model.prepareResponse(held.map(({ label }) => label));
    model.addLogger("oobRisk", false, "prepared", { data: model.prepareData(held), response });
    await model.addLogger("oobRisk", false, "plain", { data: held }).train(10);
    expect(model.logs.prepared).toEqual(model.logs.plain);
    expect([...response.getResponse()]).toEqual(
      held.map(({ label }) => (label === "yes" ? 1 : -1)),
    );
    expect(Object.keys(model.prepareData(held))).toEqual(["x", "z", "g"]);
  });
});

describe("moving along the path", () => {
  test.each(["coordinateDescent", "coordinateDescentLineSearch", "agbm", "hcwb"])(
    "%s: back and on is one run",
    async (optimizer) => {
      const straight = await standard(data, { optimizer, idxOob }).train(70);
      const model = await standard(data, { optimizer, idxOob }).train(8);
      expect((await model.train(3)).logs.oob_risk).toEqual(straight.logs.oob_risk.slice(0, 4));
      await model.train(70);
      expect([model.logs, model.predict()]).toEqual([straight.logs, straight.predict()]);
    },
  );

  test("a clone, and a model with the same optimizer, share nothing", async () => {
    const model = await standard(data, { optimizer: "coordinateDescentLineSearch" }).train(10);
    const steps = model.optimizer.getStepSize();
    await model.clone().train(30);
    const other = await standard(held, { optimizer: model.optimizer }).train(10);
    expect([model.model, model.optimizer.getStepSize()]).toEqual([
      { iteration: 10, storedIterations: 10 },
      steps,
    ]);
    expect(other.optimizer.getStepSize()).not.toEqual(steps);
  });

  test("at 0 iterations every method has its usual shape", async () => {
    const model = standard(data);
    expect([
      model.getInbagRisk(),
      model.getSelectedBaselearner(),
      model.offset,
      model.model,
      model.logs,
    ]).toEqual(times(5, () => null));
    expect(() => model.predict(data)).toThrow(/await train/);
    await model.train(0);
    expect([
      model.getCoef(),
      model.calculateFeatureImportance(),
      model.predictIndividual(data),
    ]).toEqual([{ offset: model.offset }, [], {}]);
    expect([...model.predict([{}])]).toEqual([model.offset]);
    expect(model.plotData.peUni("x", 10).effect).toEqual(new Float64Array(10));
  });

  test("an aborted run leaves the model as it was, and nothing is added during one", async () => {
    const [model, controller] = [standard(data, { loss: "absolute" }), new AbortController()];
    const run = model.train(5_000_000, {
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    expect(() => model.addIntercept()).toThrow(/only before training/);
    await expect(run).rejects.toThrow(/abort/);
    expect((await model.addIntercept().train(3)).mstop).toBe(3);
  });
});

test("the data are copied, and what the fields return too", async () => {
  const columns = {
    x: Float64Array.from(data, ({ x }) => x),
    y: Float64Array.from(data, ({ y }) => y),
  };
  const [model, same] = [columns, structuredClone(columns)].map(
    (rows) => new Compboost({ data: rows, target: "y" }),
  );
  for (const values of [columns.x, columns.y, model.data.x, model.response.getResponse()])
    values.fill(1);
  for (const each of [model, same]) await each.addComponents("x").train(5);
  expect(model.predict()).toEqual(same.predict());
});

test("classes: the first level is positive unless another is named, and any offset works", async () => {
  const label = factor(
    data.map((row) => row.label),
    { levels: ["yes", "no"] },
  );
  const columns = { label, x: data.map(({ x }) => x) };
  const make = (options) =>
    new Compboost({ data: columns, target: "label", ...options }).addComponents("x");
  const [first, named] = [await make({}).train(9), await make({ positive: "no" }).train(9)];
  expect([first.positive, named.positive]).toEqual(["yes", "no"]);
  expectClose(
    first.predict().map((f) => -f),
    named.predict(),
  );
  expect((await make({ loss: { name: "binomial", offset: -3 } }).train(1)).offset).toBe(-3);
  first.response.setThreshold(0);
  expect(new Set(first.response.getPredictionResponse())).toEqual(new Set(["yes"]));
  expect(first.response.getClassTable().yes).toBe(data.filter((row) => row.label === "yes").length);
});

test("the quantile's start is R's order statistic, kept within the rows", async () => {
  const start = async (quantile) =>
    (
      await new Compboost({
        data: { y: [5, 3, 1, 2, 4] },
        target: "y",
        loss: { name: "quantile", quantile },
      })
        .addIntercept()
        .train(0)
    ).offset;
  expect([await start(0.5), await start(0.4), await start(0.1)]).toEqual([2, 2.5, 1]);
});

test("an offset for each row is in the scores, and is left out of new rows with a warning", async () => {
  const model = await standard(data, { idxOob, loss: { name: "absolute", offset: "count" } }).train(
    5,
  );
  const rows = model.idxTrain.map((row) => data[row]);
  expectClose(
    model.predict(),
    model.predict(rows).map((f, k) => f + rows[k].count),
  );
  expect(model.warnings.map(({ code }) => code)).toEqual(["OFFSET_LEFT_OUT"]);
});

test("a custom base-learner is resampled only if it takes weights", async () => {
  const risks = async (type, options) =>
    (
      await (
        await standard(data)
          .addBaselearner("z", "a", type, options)
          .rmBaselearner("z_linear")
          .train(8)
      ).cvrisk({ folds: cv(160, { B: 2, seed: 1 }) })
    ).mean;
  const line = { ...sinCosLearner, instantiate: (x) => Array.from(x, (value) => [1, value]) };
  expectClose(await risks("custom", line), await risks("polynomial", {}));
  const train = (residuals, design) => line.train(residuals, design, undefined);
  await expect(risks("custom", { ...line, train })).rejects.toThrow(/third argument/);
});

test("nothing prints unless trace asks", async () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  await standard(data).train(10);
  await standard(data, { idxOob }).train(10, 5);
  const lines = write.mock.calls.map(([line]) => line);
  write.mockRestore();
  expect(lines.map((line) => line.split(" ")[0])).toEqual(["1/10", "5/10", "10/10", "Trained"]);
  expect(lines[1]).toMatch(/risk = [\d.]+ {2}oob_risk = [\d.]+/);
});

test("the wrappers log and stop as each should", async () => {
  const rows = data.map(({ x, z, g, y }) => ({ x, z, g, y }));
  const options = { data: rows, target: "y", idxOob, iterations: 600, learningRate: 0.5 };
  const additionalRiskLogs = { Mae: { loss: "absolute", data: held } };
  const splines = await boostSplines({ ...options, additionalRiskLogs });
  expect(Object.keys(splines.logs)).toEqual([
    "_iterations",
    "oob_risk",
    "riskMae",
    "time",
    "baselearner",
    "train_risk",
  ]);
  expect(splines.mstop).toBe(600);
  expect((await boostSplines({ ...options, stopArgs: {} })).mstop).toBeLessThan(600);
  const components = await boostComponents({ ...options, stopTime: null });
  expect([components.mstop < 600, "time" in components.logs]).toEqual([true, false]);
  expect((await boostLinear({ ...options, iterations: 0 })).model).toBeNull();
  const few = rows.map((row, k) => ({ ...row, z: k % 3 }));
  await expect(boostSplines({ data: few, target: "y", df: 4 })).rejects.toThrow(
    /z_spline: df = 4 cannot/,
  );
});

test.each([
  [{ earlyStop: true }, /earlyStop needs validation rows/],
  [{ optimizer: "hcwb" }, /needs validation rows/],
  [{ loss: "binomial" }, /two classes/],
  [{ target: "label", loss: "huber" }, /numeric target/],
  [{ target: "g" }, /must have two classes/],
  [{ target: "label", positive: "maybe" }, /positive must be one of/],
  [{ positive: "yes" }, /needs classes/],
  [{ data: [...data, { ...data[0], z: null }] }, /"z" is missing in row 160/],
  [{ data: [...data, { ...data[0], x: Infinity }] }, /"x" is infinite/],
  [{ data: [] }, /no rows/],
  [{ weights: times(160, () => 0) }, /weight 0/],
  [{ loss: { name: "quadratic", offset: [1, 2] } }, /has 2 values/],
  [{ learningrate: 1 }, /Did you mean "learningRate"/],
])("the constructor refuses bad input, case %#", (options, message) => {
  expect(() => new Compboost({ data, target: "y", ...options })).toThrow(message);
});
