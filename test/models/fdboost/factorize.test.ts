import { fdboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { everyTerm, formula, lengthen, only, options, simulate } from "./support";

const data = simulate();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const product = ({ u, v, times: grid }, curves) =>
  times(curves, (i) => [...grid].map((_, t) => sum(u.map((one, k) => one[i] * v[k][t]))));

test.each([true, false])(
  "with blwise %s the products give each term back, at new curves and times too",
  async (blwise) => {
    // No curve is seen at one time, which so has no weight.
    const Y = data.Y.map((curve) => curve.with(5, null));
    const terms = `${formula} + bsignal(X, s, knots = 3, df = 2)`;
    const settings = { ...options, weights: times(24, (i) => i % 3), mstop: 60, nu: 0.5 };
    const model = await fdboost(terms, { ...data, Y }, settings);
    const newdata = { ...simulate({ curves: 5, seed: 2 }), t: [0.1, 0.55, 0.8] };
    const ofTraining = model.factorize({ blwise });
    expect(Object.keys(ofTraining)).toEqual(model.baselearners);
    const ofNew = model.factorize({ blwise, newdata, times: newdata.t });
    for (const [which, name] of model.baselearners.entries()) {
      expectClose(product(ofTraining[name], 24), only(model.fitted({ which })), 1e-5);
      expectClose(product(ofNew[name], 5), only(model.predict(newdata, { which })), 1e-5);
      expect(ofNew[name].variance).toEqual(ofTraining[name].variance);
    }
  },
);

test("the functions of time are orthonormal, and an intercept has one", async () => {
  const factors = Object.values((await fdboost(formula, data, options)).factorize());
  expect(factors[0].v).toHaveLength(1);
  const v = factors[2].v.slice(0, 3);
  const inner = v.map((left) => v.map((right) => sum(left.map((value, t) => value * right[t]))));
  expectClose(
    inner,
    times(3, (j) => times(3, (k) => Number(j === k))),
    1e-8,
  );
});

test("curves in long form have the factors of the same curves on a grid", async () => {
  const grid = await fdboost(formula, data, options);
  const long = await fdboost(formula, lengthen(data), { ...options, id: "id" });
  const factors = only(long.factorize({ which: 2, times: data.t }));
  expectClose(product(factors, 24), only(grid.fitted({ which: 2 })), 1e-5);
  const lead = ({ variance }) => variance[0] / sum(variance);
  expect(lead(factors)).toBeCloseTo(lead(only(grid.factorize({ which: 2 }))), 2);
});

test("a term that was never selected has no components, and one along the time is refused", async () => {
  const model = await fdboost(everyTerm, data, options);
  expect(only(model.at(0).factorize({ which: 1 }))).toMatchObject({ u: [], v: [] });
  expect(model.at(0).factorize({ blwise: false })).toEqual({});
  expect(Object.keys(model.factorize()).join()).not.toMatch(/bhist|bconcurrent/);
  await expectRefusal(() => model.factorize({ which: "bhist" }), "UNSUPPORTED", /^bhist/);
  const scalar = await fdboost("y ~ bbs(z)", data, { mstop: 2 });
  await expectRefusal(() => scalar.factorize(), "UNSUPPORTED", /functional response/);
});
