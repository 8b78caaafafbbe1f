// Late entry, strata and ties in Cox's model, against sums over each risk set.
import fc from "fast-check";
import {
  autoboost,
  fdboost,
  gamboost,
  glmboost,
  IPCweights,
  loadModel,
  plotSurvival,
  report,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { asRows, codesOf, expectRefusal, sample, takeRows } from "../support/sample";

function followed(rows, seed) {
  const { uniform, pick } = generator(seed);
  const data = sample(rows, seed);
  const time = data.time.map((value) => Math.ceil(value / 3));
  const entry = time.map((stop) => Math.floor(uniform() * (stop + 1)) - 1);
  return { ...data, time, entry, w: times(rows, (row) => (row < 8 ? 1 : pick([0, 1, 2.5]))) };
}

const data = followed(120, 1);
const formula = "Surv(entry, time, status) ~ x + z + strata(g, b)";
const cox = { family: "coxPH", mstop: 20 };
const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);
const together = (one, other) =>
  one.g === other.g && one.b === other.b && other.entry < one.time && one.time <= other.time;

/** The risk, the residuals and each rise of a baseline hazard, from their definitions. */
function plainCox(table, f, weights, ties) {
  const rows = asRows(table).map((row, i) => ({ ...row, w: weights[i], mu: Math.exp(f[i]) }));
  const residuals = new Map(rows.map((row) => [row, row.status]));
  const events = rows.filter(({ status, w }) => status * w > 0);
  const hazardOf = (some) => sum(some, ({ w, mu }) => w * mu);
  let risk = -sum(events, ({ w, mu }) => w * Math.log(mu));
  const rises = events.map((event) => {
    const atRisk = rows.filter((row) => together(event, row));
    const tied = events.filter((row) => row.time === event.time && together(event, row));
    const gone = ties === "efron" ? tied.indexOf(event) / tied.length : 0;
    const [left, weight] = [
      hazardOf(atRisk) - gone * hazardOf(tied),
      sum(tied, ({ w }) => w) / tied.length,
    ];
    risk += weight * Math.log(left);
    for (const row of atRisk)
      residuals.set(
        row,
        residuals.get(row) - (row.mu * weight * (tied.includes(row) ? 1 - gone : 1)) / left,
      );
    return { ...event, rise: weight / left };
  });
  return { risk, residuals: [...residuals.values()], rises };
}

test("risk, residuals, curves and concordance are those of their definitions", async () => {
  const holds = async (seed, size, ties) => {
    const table = followed(size, seed);
    const family = { name: "coxPH", ties };
    const model = await glmboost(formula, table, { family, weights: "w", mstop: 8, nu: 0.5 });
    const [f, rows] = [model.fitted(), asRows(table)];
    const { risk, residuals, rises } = plainCox(table, f, model.extract("weights"), ties);
    expectClose([model.risk().at(-1), model.residuals()], [risk, residuals]);

    const { time, surv } = model.survFit(table);
    const curveOf = ({ g, b }, i) =>
      time.map((until) => {
        const own = rises.filter((one) => one.g === g && one.b === b && one.time <= until);
        return Math.exp(-Math.exp(f[i]) * sum(own, ({ rise }) => rise));
      });
    expectClose(surv, rows.map(curveOf));

    const pairs = rows.flatMap((one, i) =>
      rows.flatMap((other, j) =>
        one.status && together(one, other) && !(other.status && other.time === one.time)
          ? [{ weight: one.w * other.w, right: (1 + Math.sign(f[i] - f[j])) / 2 }]
          : [],
      ),
    );
    const share =
      sum(pairs, ({ weight, right }) => weight * right) / sum(pairs, ({ weight }) => weight);
    expectClose(model.evaluate(table).metrics.concordance, share);
  };
  const [size, ties] = [fc.integer({ min: 20, max: 90 }), fc.constantFrom("breslow", "efron")];
  await fc.assert(fc.asyncProperty(fc.nat(), size, ties, holds), { seed: 1, numRuns: 20 });
});

test("cutting each row's time in two changes nothing", async () => {
  const cut = data.time.map((time, row) => (time + data.entry[row]) / 2);
  const twice = takeRows(
    data,
    times(240, (row) => row % 120),
  );
  const halves = {
    ...twice,
    entry: [...data.entry, ...cut],
    time: [...cut, ...data.time],
    status: [...cut.map(() => 0), ...data.status],
  };
  const options = { family: { name: "coxPH", ties: "efron" }, mstop: 400, nu: 1 };
  const [whole, split] = [
    await glmboost(formula, data, options),
    await glmboost(formula, halves, options),
  ];
  expectClose([split.coef().x, split.logLik()], [whole.coef().x, whole.logLik()], 1e-8);
});

test("huge hazards that enter late, or lie in another stratum, leave the others exact", async () => {
  const late = { ...data, o: data.entry.map((entry) => (entry > 2 ? 40 : 0)) };
  const model = await glmboost(formula, late, { ...cox, mstop: 0, offset: "o" });
  const { risk, residuals } = plainCox(data, late.o, model.extract("weights"));
  expectClose([model.risk()[0], model.residuals()], [risk, residuals]);

  const apart = await glmboost(formula, data, {
    ...cox,
    offset: data.b.map((b) => (b === "no" ? 2000 : 0)),
  });
  expectClose(apart.risk(), (await glmboost(formula, data, cox)).risk());
});

describe("strata", () => {
  test("are no part of the dot, and are not needed to predict", async () => {
    const { time, status, x, g } = data;
    const model = await gamboost("Surv(time, status) ~ . + strata(g)", { time, status, x, g }, cox);
    expect(model.formula).toBe("Surv(time, status) ~ . + strata(g)");
    expect(model.variableNames()).toEqual(["x"]);
    expect(model.predict({ x })).toEqual(model.fitted());
    await expectRefusal(() => model.survFit({ x }), "BAD_DATA", /"g"/);
  });

  test("may be written apart, and lose the rows that lack them", async () => {
    const gaps = { ...data, b: data.b.map((b, row) => (row < 5 ? null : b)) };
    const model = await glmboost(
      "Surv(entry, time, status) ~ strata(g) + x + z + strata(b)",
      gaps,
      cox,
    );
    const complete = await glmboost(
      formula,
      takeRows(
        data,
        times(115, (row) => row + 5),
      ),
      cox,
    );
    expect([codesOf(model), model.risk()]).toEqual([["ROWS_DROPPED"], complete.risk()]);
    expect(model.evaluate(gaps).rows).toBe(115);
  });

  test("name their curves, and one that training lacks has none", async () => {
    const model = await glmboost("Surv(time, status) ~ x + strata(b, z > 0)", data, cox);
    const { strata, surv } = model.survFit();
    expect(new Set(strata.map((name) => name.split(",")[0]))).toEqual(new Set(["b=no", "b=yes"]));
    expect(surv).toHaveLength(4);
    expect(JSON.stringify(plotSurvival(model.survFit()))).toContain(strata[3]);
    const rows = ["yes", null, "maybe"].map((b) => ({ x: 0, z: 1, b }));
    await expectRefusal(() => model.survFit(rows), "BAD_DATA", /Row 2 .*b=maybe/);
    const curves = model.survFit(rows, { unseenLevels: "missing" });
    expect(curves.strata).toEqual([strata[3], "", ""]);
    expect(curves.surv.map((curve) => curve.every(Number.isNaN))).toEqual([false, true, true]);
  });

  test("of intervals are named after the column that was cut", async () => {
    const terms = "x + strata(cut(z, c(-Inf, 0, Inf)), factor(b))";
    const model = await glmboost(`Surv(time, status) ~ ${terms}`, data, cox);
    expect(model.survFit([{ x: 0, z: -1, b: "no" }]).strata).toEqual(["z=(-Inf,0], b=no"]);
  });

  test("that leave most rows alone earn a warning", async () => {
    const train = (site) =>
      glmboost("Surv(time, status) ~ x + strata(site)", { ...data, site }, cox);
    expect(codesOf(await train(times(120, (row) => Math.max(row, 20))))).toContain("LONE_STRATA");
    expect(codesOf(await train(times(120, (row) => row % 60)))).not.toContain("LONE_STRATA");
  });

  test("come back with the rows of a saved model, and edited ones are refused", async () => {
    const model = await glmboost(formula, data, cox);
    for (const loaded of [
      loadModel(model.serialize({ data: true })),
      loadModel(model.toJSON(), { data }),
    ])
      expect(loaded.survFit(data)).toEqual(model.survFit(data));
    const edits = [
      ({ training }) => delete training.strata,
      ({ training }) => training.strata.pop(),
      ({ training }) => training.strata[1].pop(),
      ({ training }) => training.response.columns.pop(),
    ];
    for (const edit of edits) {
      const saved = model.serialize({ data: true });
      edit(saved.fit);
      await expectRefusal(() => loadModel(saved).survFit(), "BAD_MODEL", /strat/);
    }
  });

  test("are told in the report", async () => {
    const model = await glmboost(formula, data, cox);
    expect(await report(model, { folds: 3 })).toContain("Of two new rows of one stratum");
  });

  test("work in a model of curves, as start times do in autoboost", async () => {
    const terms = "Surv(entry, time, status) ~ bols(x) + strata(g)";
    const [curves, plain] = [await fdboost(terms, data, cox), await gamboost(terms, data, cox)];
    expectClose(curves.risk(), plain.risk());
    expectClose(
      loadModel(curves.toJSON(), { data }).evaluate(data).metrics,
      plain.evaluate(data).metrics,
    );
    const { entry, time, status, x } = data;
    const automatic = await autoboost({ entry, time, status, x }, "Surv(entry, time, status)");
    const same = await glmboost(
      { response: { start: "entry", time: "time", status: "status" }, terms: ["x"] },
      data,
      cox,
    );
    expectClose(automatic.risk()[0], same.risk()[0]);
  });
});

test.each([
  [
    "Surv(time, time, status) ~ x",
    "coxPH",
    "BAD_RESPONSE",
    /"time" must be a time before the stop, but row 0/,
  ],
  ["Surv(g, time, status) ~ x", "coxPH", "BAD_RESPONSE", /"g" must be a number/],
  ["Surv(entry, time, status) ~ x", "weibull", "BAD_RESPONSE", /start time.*coxPH, not weibull/],
  [
    "Surv(time, status) ~ x + strata(g)",
    "gehan",
    "BAD_RESPONSE",
    /strata\(\) needs the family coxPH/,
  ],
  ["Surv(time, status) ~ x + strata(z)", "coxPH", "BAD_RESPONSE", /a stratum of its own/],
  ["y ~ x + strata(g)", "gaussian", "BAD_FORMULA", /strata\(\) needs the response Surv/],
  ["Surv(time, status) ~ x * strata(g)", "coxPH", "BAD_FORMULA", /a term of its own/],
  ["Surv(time, status) ~ x + strata(g, na.group = TRUE)", "coxPH", "BAD_FORMULA", /nothing else/],
  ["Surv(time, status) ~ x", { name: "coxPH", ties: "exact" }, "BAD_OPTION", /efron/],
])("%s with %j is refused", (text, family, code, message) =>
  expectRefusal(glmboost(text, data, { family }), code, message),
);

test("censoring weights skip incomplete rows, and count the censorings at an event's time", async () => {
  const table = { time: [1, 2, 2, null, 3, 4], status: [0, 1, 0, 1, 1, null] };
  const response = { time: "time", status: "status" };
  expectClose(IPCweights(response, table), [0, 2, 0, null, 2, null]);
  expectClose(IPCweights("Surv(time, status)", table, { maxweight: 1.5 }), [
    0,
    1.5,
    0,
    null,
    1.5,
    null,
  ]);
  for (const wrong of ["time", "Surv(entry, time, status)"])
    await expectRefusal(() => IPCweights(wrong, data), "BAD_OPTION", /Surv\(time, status\)/);
});
