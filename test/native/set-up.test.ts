import { boostComponents, fdboost, gamboost, gamboostLSS, glmboost } from "statboost";
import { describe, expect, test } from "vitest";
import { options, simulate } from "../models/fdboost/support";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { sample } from "../support/sample";

const reason = new Error("enough");
const noise = (rows, columns) => {
  const { normal } = generator(1);
  return times(rows, () => Float64Array.from({ length: columns }, normal));
};

// Each would be refused once its set-up had run, so the signal's reason shows that it had not.
describe("an abort just after the call ends the set-up of", () => {
  const curves = simulate();
  const flat = { ...curves, X: curves.X.map((curve) => curve.map(() => 1)) };
  const indefinite = { K: times(2, (i) => times(2, (j) => 2 - Number(i === j))) };
  const data = sample(60);
  const { x, y } = data;
  test.each([
    ["bfpc", /all the same/, (run) => fdboost("Y ~ bfpc(X, s)", flat, { ...options, ...run })],
    [
      "bhist",
      /no interior|knots|df/,
      (run) => fdboost("Y ~ bhist(X, s, t) + bbsc(z, knots = -1)", curves, { ...options, ...run }),
    ],
    [
      "buser",
      /negative eigenvalue/,
      (run) => gamboost("y ~ buser(cbind(x, z), K)", data, { objects: indefinite, ...run }),
    ],
    [
      "boostComponents",
      /cannot be reached/,
      (run) =>
        boostComponents({ data: { x: x.map((_, i) => i % 3), y }, target: "y", df: 6, ...run }),
    ],
  ])("%s", async (_, refusal, start) => {
    await expect(start({})).rejects.toThrow(refusal);
    const controller = new AbortController();
    const fit = start({ signal: controller.signal });
    controller.abort(reason);
    await expect(fit).rejects.toBe(reason);
  });
});

test("a decomposition at the limit of size can be aborted, and gives its place back", async () => {
  const data = { X: noise(1500, 1500), s: times(1500, Number), y: times(1500, Math.sin) };
  const signal = AbortSignal.timeout(300);
  const fits = times(3, () => fdboost("y ~ bfpc(X, s)", data, { signal }));
  for (const { reason } of await Promise.allSettled(fits)) expect(reason.name).toBe("TimeoutError");
  expect((await glmboost("y ~ x", sample())).mstop).toBe(100);
});

test("arguments changed during the set-up have no effect", async () => {
  const data = sample(80);
  const formula = "y ~ buser(cbind(x, z), K, df = 1) + bbs(x, knots = places)";
  const middle = data.x.toSorted((a, b) => a - b).slice(30, 32);
  const objects = () => ({
    K: [
      [2, 1],
      [1, 2],
    ],
    places: [...middle],
  });
  const expected = await gamboost(formula, data, { objects: objects() });
  const changed = objects();
  const fit = gamboost(formula, data, { objects: changed });
  changed.K[0][0] = 50;
  changed.places.pop();
  expect((await fit).fitted()).toEqual(expected.fitted());
});

test("cvrisk judges the model as it was when it was called", async () => {
  const model = await gamboost("y ~ x + z", sample(), { mstop: 20 });
  const risk = model.cvrisk({ seed: 1 });
  await model.setMstop(5);
  expect((await risk).mean).toHaveLength(21);
});

test("a grid changed while the folds are drawn has no effect", async () => {
  const model = await gamboostLSS("y ~ x", sample(), { method: "noncyclic", mstop: 10 });
  const grid = [2, 3, 4];
  const risk = model.cvrisk({ grid, seed: 1 });
  grid.push(9);
  expect((await risk).mean).toHaveLength(3);
});

test("a result of over a million numbers arrives whole", async () => {
  const data = sample(400);
  const model = await gamboost("y ~ bbs(x, knots = 150)", data, { mstop: 7500, nu: 0.001 });
  const short = await gamboost("y ~ bbs(x, knots = 150)", data, { mstop: 3000, nu: 0.001 });
  expect(model.at(3000).fitted()).toEqual(short.fitted());
  const squares = model.residuals().reduce((sum, residual) => sum + residual ** 2, 0);
  expectClose(squares, model.risk().at(-1), 1e-9);
});
