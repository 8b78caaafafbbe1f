import fc from "fast-check";
import {
  bbs,
  bhist,
  cv,
  exportModel,
  fdboostLSS,
  gamboostLSS,
  loadModel,
  plotCoefficients,
  plotCurves,
  stabsel,
} from "statboost";
import { expect, test } from "vitest";
import { dataOf } from "../../plot/support";
import { expectClose } from "../../support/close";
import { times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { flat, formula, lengthen, only, pick, simulate } from "../fdboost/support";

const data = simulate();
const fresh = simulate({ curves: 5, seed: 2 });
const options = { timeformula: "~ bbs(t, knots = 4, df = 3)", mstop: 20 };
const formulas = {
  mu: `${formula} + bhist(X, s, t, knots = 3, df = 6)`,
  sigma: "Y ~ 1 + bsignal(X, s, knots = 3, df = 2) + bconcurrent(X, s, t, df = 6)",
};

const gaussian = {
  parameters: {
    mu: { link: "identity", start: 2, ngradient: (y, { mu, sigma }) => (y - mu) / sigma ** 2 },
    sigma: { link: "log", start: 1, ngradient: (y, { mu, sigma }) => ((y - mu) / sigma) ** 2 - 1 },
  },
  loss: (y, { mu, sigma }) => Math.log(2 * Math.PI * sigma ** 2) / 2 + ((y - mu) / sigma) ** 2 / 2,
};

test("with scalar terms and a scalar response it is gamboostLSS, also for survival times", async () => {
  const table = {
    y: data.y.map(Math.exp),
    seen: times(24, (i) => 1 + Number(i % 4 > 0)),
    z: data.z,
    g: data.g,
  };
  for (const [response, family] of [
    ["y", "GammaLSS"],
    ["Surv(y, seen)", "WeibullLSS"],
  ]) {
    const terms = `${response} ~ bbs(z, knots = 3) + bols(g)`;
    const settings = { family, mstop: 20, weights: times(24, (i) => 1 + (i % 2)) };
    const [own, plain] = [
      await fdboostLSS(terms, table, settings),
      await gamboostLSS(terms, table, settings),
    ];
    expectClose(own.risk(), plain.risk());
    expectClose(own.residuals(), plain.residuals());
    const loaded = loadModel(JSON.stringify(own), { data: table, weights: settings.weights });
    expectClose(
      Object.values(loaded.evaluate(table).metrics),
      Object.values(plain.evaluate(table).metrics),
    );
  }
});

test("a gap, a weight of 0 and a point left out of the long form give one fit", async () => {
  const terms = "Y ~ 1 + bbs(z, knots = 3, df = 3)";
  const holds = async (curve, time) => {
    const Y = data.Y.with(curve, data.Y[curve].with(time, null));
    const gapped = await fdboostLSS(terms, { ...data, Y }, options);
    const weights = times(24 * 18, (point) => Number(point !== time * 24 + curve));
    expectClose((await fdboostLSS(terms, data, { ...options, weights })).risk(), gapped.risk());
    const long = lengthen(data);
    for (const name of ["Y", "t", "id"]) long[name] = long[name].toSpliced(curve * 18 + time, 1);
    expectClose(
      (await fdboostLSS(terms, long, { ...options, id: "id" })).risk(),
      gapped.risk(),
      1e-7,
    );
    expect(gapped.residuals()[curve][time]).toBeNaN();
  };
  await fc.assert(fc.asyncProperty(fc.nat(23), fc.nat(17), holds), { seed: 1, numRuns: 3 });
});

test("each parameter has its own functional terms, which all its methods agree on", async () => {
  const model = await fdboostLSS(formulas, data, { ...options, nu: 0.3 });
  expectClose(Object.values(model.predict(data)), Object.values(model.fitted()));
  const { mu, sigma } = model.predict(fresh, { type: "response" });
  const parts = Object.values(model.predict(fresh, { parameter: "sigma", which: "" })).map(flat);
  const summed = parts.reduce((sum, part) => sum.map((value, k) => value + part[k]));
  expectClose(
    summed.map((f) => Math.exp(f + model.offset.sigma)),
    flat(sigma),
  );

  const z = 1.6448536269514722;
  const upper = mu.map((curve, i) => curve.map((mean, k) => mean + z * sigma[i][k]));
  expectClose(model.intervals(fresh, { level: 0.9 }).upper, upper);
  expectClose(model.quantiles(fresh, [0.5, 0.95])[3][7], [mu[3][7], upper[3][7]]);
  const row = model.predictRows(fresh, { quantiles: 0.95 })[3];
  expectClose(
    [row.prediction, row.parameters.sigma, row.quantiles[0.95]],
    [mu[3], sigma[3], upper[3]],
  );
  const [ribbon] = dataOf(plotCurves(model, fresh, { curves: 3 }));
  expectClose(
    ribbon.map((point) => point.upper),
    upper[3],
  );
  const points = model.explain({ X: fresh.X[3], z: fresh.z[3], g: fresh.g[3] });
  const ofSigma = points.filter(({ parameter }) => parameter === "sigma");
  expectClose(
    ofSigma.map(({ time, response }) => [time, response]),
    data.t.map((t, k) => [t, sigma[3][k]]),
  );

  // One parameter asks only for its own covariates, and has axes of its own.
  expectClose(model.predict({ X: fresh.X }, { parameter: "sigma", type: "response" }), sigma);
  const axes = plotCoefficients(model, { which: "(Intercept)" }).concat.map(
    ({ layer }) => layer[0].encoding.y.scale.domain,
  );
  expect(axes[0]).not.toEqual(axes[1]);
});

test("cvrisk and stabsel hold out whole curves", async () => {
  const settings = { ...options, method: "noncyclic", mstop: 40 };
  const model = await fdboostLSS(formula, data, settings);
  const counts = times(24, (i) => [1, 0, 2, 1][i % 4]);
  const heldOut = pick(
    data,
    counts.flatMap((count, curve) => (count === 0 ? [curve] : [])),
  );
  const refit = await fdboostLSS(formula, data, { ...settings, weights: counts });
  const [mu, sigma] = Object.values(refit.predict(heldOut, { type: "response" })).map(flat);
  const losses = flat(heldOut.Y).map(
    (y, k) => gaussian.loss(y, { mu: mu[k], sigma: sigma[k] }) / mu.length,
  );
  const { risk } = await model.cvrisk({ folds: [counts], grid: [40] });
  expectClose(
    risk[0][0],
    losses.reduce((sum, loss) => sum + loss),
    1e-7,
  );

  const forward = cv(model, { time: times(24, (i) => i), B: 2 });
  const [next, later] = [
    await model.cvrisk({ folds: forward }),
    await model.cvrisk({ folds: forward.weights }),
  ];
  expect(next.risk[0]).not.toEqual(later.risk[0]);
  expect(next.risk[1]).toEqual(later.risk[1]);

  const stable = await stabsel(model, { q: 2, cutoff: 0.9, B: 5, seed: 1 });
  expect(String(stable)).toContain("(Intercept).mu");
});

test("a custom family and a builder's function work, and are given again after saving", async () => {
  const limits = (s, t) => s <= t && s > t - 0.3;
  const built = { response: "Y", terms: ["1", bhist("X", "s", "t", { limits, knots: 2 })] };
  const settings = { timeformula: bbs("t", { knots: 3 }), mstop: 5, offsets: { mu: 2, sigma: 1 } };
  const [custom, known] = [
    await fdboostLSS(built, data, { ...settings, family: gaussian }),
    await fdboostLSS(built, data, settings),
  ];
  expectClose(custom.risk(), known.risk());
  const loaded = loadModel(JSON.stringify(custom), { data, family: gaussian, objects: { limits } });
  expectClose((await loaded.setMstop(8)).risk(), (await known.setMstop(8)).risk());
  expectClose(only(loaded.evaluate(data).metrics), known.risk().at(-1) / known.rows);
  const other = { data: simulate({ seed: 3 }), objects: { limits } };
  await expectRefusal(() => loadModel(JSON.stringify(known), other), "BAD_DATA", /training/);
});

test.each([
  [{ timeformula: { mu: "~ bbs(t)", sigma: null } }, "BAD_FORMULA", /c\(term\)/],
  [{ timeformula: { mu: "~ bbs(t)", sigma: "~ bbs(s)" } }, "BAD_FORMULA", /one time/],
  [{ timeformula: { mu: "~ bbs(t)", sd: "~ bbs(t)" } }, "BAD_OPTION", /sd/],
  [{ timeformula: null }, "BAD_OPTION", /give a timeformula/],
  [{ offset: 0 }, "BAD_OPTION", /offsets/],
  [{ offsets: { mu: "z" } }, "UNSUPPORTED", /by row/],
  [{ family: "DirichletLSS" }, "UNSUPPORTED", /DirichletLSS/],
  [{ family: "WeibullLSS" }, "UNSUPPORTED", /WeibullLSS/],
  [{ family: "NBinomialLSS" }, "BAD_RESPONSE", /count/],
])("%j is refused", (given, code, message) =>
  expectRefusal(() => fdboostLSS(formula, data, { ...options, ...given }), code, message),
);

test("it cannot be exported", async () => {
  const model = await fdboostLSS(formula, data, { ...options, mstop: 1 });
  await expectRefusal(() => exportModel(model, { format: "js" }), "UNSUPPORTED", /fdboostLSS/);
});
