import fc from "fast-check";
import { clr, fdboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { codes, flat, formula, lengthen, options, pick, simulate } from "./support";

const data = simulate();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;

test("in long form the measures are by curve, as on a grid without overTime", async () => {
  const [grid, long] = [
    await fdboost(formula, data, options),
    await fdboost(formula, lengthen(data), { ...options, id: "id" }),
  ];
  for (const measure of ["funRsquared", "funMSE", "funMRD"])
    expectClose(long[measure](), grid[measure]({ overTime: false }), 1e-6);
  expectClose(grid.funRsquared({ global: true }), grid.evaluate(data).metrics.r2);
});

test("R² is missing where the curves agree or most are missing, in any unit", async () => {
  const Y = data.Y.map((curve, i) =>
    curve.map((y, k) => (k === 0 ? 1e-7 : k === 1 && i > 10 ? null : y * 1e-6)),
  );
  const shares = (await fdboost(formula, { ...data, Y }, options)).funRsquared();
  expect([...shares].map(Number.isNaN)).toEqual(times(18, (k) => k < 2));
});

test("two classes are compared with the probability of the second", async () => {
  const high = data.y.map((y) => (y > 2 ? "yes" : "no"));
  const model = await fdboost("high ~ bbs(z)", { ...data, high }, { family: "binomial" });
  const p = model.fitted({ type: "response" });
  const squares = high.map((label, i) => (Number(label === "yes") - p[i]) ** 2);
  expectClose(model.funMSE(), squares);
  expect([...model.funRsquared()]).toEqual([model.funRsquared({ global: true })]);
});

test("the measures refuse what they cannot tell", async () => {
  const model = await fdboost(formula, data, options);
  await expectRefusal(
    () => model.funMSE({ global: true, overTime: true }),
    "BAD_OPTION",
    /overTime/,
  );
  await expectRefusal(() => loadModel(JSON.stringify(model)).funMRD(), "NEEDS_DATA", /funMRD/);
  const ordered = await fdboost('ordered(g, levels = c("a", "b", "c")) ~ bbs(z)', data, {
    family: "propOdds",
    mstop: 2,
  });
  await expectRefusal(() => ordered.funMSE(), "UNSUPPORTED", /propOdds/);
});

const counts = times(24, (i) => [1, 0, 2, 1][i % 4]);
const heldOut = counts.flatMap((count, curve) => (count === 0 ? [curve] : []));

test("validateFDboost is a fit by weights with its own smooth offset, judged on the response's scale", async () => {
  const curves = {
    ...data,
    Y: data.Y.map((curve) => curve.map((y) => Math.round(2 * Math.abs(y)))),
  };
  const settings = { ...options, offset: undefined, family: "poisson" };
  const model = await fdboost(formula, curves, settings);
  const refit = await fdboost(formula, curves, { ...settings, weights: counts });
  const [y, mu] = [
    pick(curves, heldOut).Y,
    refit.predict(pick(curves, heldOut), { type: "response" }),
  ].map(flat);
  const request = { folds: [counts], grid: [0, 30] };
  const result = await model.validateFDboost(request);
  expectClose(result.oobmse[0][1], mean(y.map((value, k) => (value - mu[k]) ** 2)), 1e-7);
  const { values } = await model.validateFDboost({ ...request, fun: (each) => each.fitted() });
  expectClose(values[0], refit.fitted(), 1e-7);

  const kept = await model.validateFDboost({ ...request, refitSmoothOffset: false });
  expectClose(kept.oobrisk, (await model.cvrisk(request)).risk, 1e-7);
  expect(kept.oobrisk[0][0]).not.toBeCloseTo(result.oobrisk[0][0], 4);
});

test("validateFDboost can choose by the median, and reports a fold that holds nothing out", async () => {
  const model = await fdboost(formula, data, { ...options, nu: 1 });
  const folds = [...times(5, (k) => times(24, (i) => Number(i % 5 !== k))), times(24, () => 1)];
  const result = await model.validateFDboost({ folds, riskopt: "median" });
  const medians = result.grid.map(
    (_, k) => result.oobrisk.map((fold) => fold[k]).sort((a, b) => a - b)[2],
  );
  expect(result.mstop).toBe(1 + medians.indexOf(Math.min(...medians)));
  expect(result.failures).toEqual([{ fold: 5, reason: "It holds out no curve." }]);
  expect(codes(result)).toContain("FOLDS_FAILED");
  expect(String(result)).toContain(`Best iteration: ${result.mstop} of 30`);
  await expectRefusal(
    () => model.validateFDboost({ refitSmoothOffset: true }),
    "BAD_OPTION",
    /smooth offset/,
  );
});

test("clr and its inverse undo each other, under any weights", () => {
  const positive = fc.double({ min: 1e-6, max: 1e3, noNaN: true });
  const holds = (pairs) => {
    const w = pairs.map(([, weight]) => weight);
    const whole = sum(pairs.map(([height, weight]) => height * weight));
    const f = pairs.map(([height]) => height / whole);
    const onWarning = ({ message }) => expect.unreachable(message);
    const [ratios] = clr([f], { w, onWarning });
    expectClose(clr(ratios, { w, inverse: true, onWarning }), f, 1e-9);
  };
  fc.assert(fc.property(fc.array(fc.tuple(positive, positive), { minLength: 1 }), holds), {
    seed: 1,
  });
  expect([...clr([1000, -1000], { inverse: true })]).toEqual([1, 0]);
});

test("clr names what is no density", async () => {
  const messages = [];
  clr(
    [
      [0.5, 0.5],
      [1, 2],
    ],
    { onWarning: ({ message }) => messages.push(message) },
  );
  expect(messages).toEqual([expect.stringMatching(/f\[1\] integrates to 3/)]);
  await expectRefusal(() => clr([[1], [1, 0]]), "BAD_DATA", /f\[1\] must be positive.*position 1/);
  await expectRefusal(() => clr([1, null], { inverse: true }), "BAD_DATA", /missing at position 1/);
  await expectRefusal(() => clr([1, 1], { w: [1, 1, 1] }), "BAD_OPTION", /w has 3 values/);
});
