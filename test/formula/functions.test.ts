import fs from "node:fs";
import {
  blackboost,
  bt,
  extract,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  glmboostLSS,
  glmermboost,
  lincdeBoost,
  loadModel,
  mermboost,
  plotEffects,
  report,
} from "statboost";
import { describe, expect, test } from "vitest";
import { linesOf, textOf } from "../plot/support";
import { expectClose } from "../support/close";
import { times } from "../support/random";
import { asRows, codesOf, expectRefusal, sample, takeRows } from "../support/sample";

const data = { ...sample(), l: times(120, (row) => row % 3 === 0) };
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe("what is learnt is saved", () => {
  const formula =
    "I(size / mean(size)) ~ poly(x, 2) + cut(z, 3) + I(hour > median(hour)) + as.numeric(g)";
  test.each(
    Object.entries({
      glmboost: () => glmboost(`${formula} + offset(scale(w))`, data),
      gamboost: () =>
        gamboost(`${formula} + bbs(scale(z), knots = quantile(scale(z), 1:3/4))`, data),
      blackboost: () => blackboost(formula, data, { mstop: 10 }),
      bt: () => bt(formula, data, { nIter: 10 }),
      lincdeBoost: () => lincdeBoost(formula, data, { nTrees: 3 }),
      glmboostLSS: () => glmboostLSS(`${formula} + offset(scale(w))`, data, { mstop: 20 }),
      gamboostLSS: () => gamboostLSS(formula, data, { mstop: 20 }),
    }),
  )("by %s", async (_, train) => {
    const model = await train();
    const few = takeRows(data, [0, 1, 2]);
    const predictions = model.predictRows(data).slice(0, 3);
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.predictRows(few)).toEqual(predictions);
    const errors = predictions.map(({ prediction }, row) =>
      Math.abs(prediction - data.size[row] / mean(data.size)),
    );
    expect(loaded.evaluate(few).metrics.mae).toBeCloseTo(mean(errors), 10);
    expect(loadModel(model.toJSON(), { data }).evaluate(data)).toEqual(model.evaluate(data));
  });

  test("by fdboost, of covariates and of the time", async () => {
    const t = times(8, (k) => k / 7);
    const curves = { ...data, curve: data.x.map((x) => t.map((s) => x * x * s)) };
    const options = { objects: { t }, timeformula: "~ bols(ns(t, 2), df = 1.5)", offset: "scalar" };
    const model = await fdboost("curve ~ bolsc(poly(x, 2), df = 1.5)", curves, options);
    const loaded = loadModel(JSON.stringify(model));
    expectClose(loaded.predict({ x: [data.x[5]] })[0], model.fitted()[5]);
    expectClose(
      loaded.predict({ x: [data.x[5]], t: t.slice(2, 4) })[0],
      model.fitted()[5].slice(2, 4),
    );
    expect(Object.keys(Object.values(model.coef())[0].at)).toEqual(["x"]);
  });

  test("in a file that stays readable", () => {
    const file = JSON.parse(fs.readFileSync("test/fixtures/models/formula-functions.json", "utf8"));
    expectClose(loadModel(file.model).predict(file.rows), file.predicted, 1e-12);
  });
});

describe("a model that was saved with an earlier coding keeps it", () => {
  const file = JSON.parse(fs.readFileSync("test/fixtures/formulas/earlier-coding.json", "utf8"));
  const o = { type: "factor", levels: ["a", "b", "c"], ordered: true };
  const rows = { ...file.data, o: { ...o, codes: file.data.g.map((g) => o.levels.indexOf(g)) } };
  test.each(file.models)("$saved.formula", async ({ saved, baselearners, predicted }) => {
    const model = loadModel(saved, { data: rows });
    expect(model.baselearners).toEqual(baselearners);
    expectClose(model.predict(rows), predicted, 1e-12);
    expectClose((await model.setMstop(8)).at(6).predict(rows), predicted, 1e-12);
  });

  test("in the folds of a mixed model too, which build their terms anew", async () => {
    const { saved, cv } = file.models.at(-1);
    expectClose((await loadModel(saved, { data: rows }).cvrisk({ seed: 1 })).mean, cv, 1e-5);
  });
});

test.each([mermboost, glmermboost])(
  "a mixed model of %o learns as the others do",
  async (train) => {
    const clustered = { ...data, x: data.x.with(1, null), id: times(120, (row) => `c${row % 7}`) };
    const filled = await train("y ~ ifelse(is.na(x), 0, x) + (1 | id)", clustered, { mstop: 3 });
    expect(filled.rows).toBe(120);

    const formula = "scale(y) ~ ns(z, 2) + l + scale(y) + offset(z - mean(z)) + (1 | id)";
    const model = await train(formula, clustered, { mstop: 30 });
    expect(codesOf(model)).toContain("RESPONSE_DROPPED");
    const loaded = loadModel(model.toJSON(), { data: clustered });
    expectClose(
      loaded.predict(takeRows(clustered, [0, 2])),
      [0, 2].map((row) => model.predict(clustered)[row]),
    );
    expect((await loaded.cvrisk({ seed: 1 })).mean).toEqual((await model.cvrisk({ seed: 1 })).mean);
  },
);

describe("gaps", () => {
  const gappy = {
    ...data,
    y: data.y.with(0, null),
    x: data.x.with(1, null),
    g: data.g.with(2, null),
  };
  const centreOf = (model) => {
    const [column] = Object.values(model.extract("design", { which: "mean" }));
    return data.z.at(-1) - column.at(-1).at(-1);
  };

  test("a linear model learns from all rows, and drops those whose results are missing", async () => {
    const model = await glmboost('y ~ I(z - mean(z)) + x + I(g %in% "east")', gappy, {
      center: false,
    });
    expect(model.rows).toBe(118);
    expect(centreOf(model)).toBeCloseTo(mean(data.z), 12);
  });

  test("an additive model drops rows by their raw columns first", async () => {
    const formula = 'y ~ bols(I(z - mean(z)), intercept = FALSE) + x + I(g %in% "east")';
    const model = await gamboost(formula, gappy);
    expect(model.rows).toBe(117);
    expect(centreOf(model)).toBeCloseTo(mean(data.z.slice(3)), 12);
    expect(loadModel(model.toJSON(), { data: gappy }).fitted()).toEqual(model.fitted());
  });

  test("but not by a column that is.na() tests", async () => {
    const model = await gamboost("y ~ is.na(x) + ifelse(is.na(x), 0, x)", gappy);
    expect(model.baselearners).toEqual(["bols(is.na(x))", "bbs(ifelse(is.na(x), 0, x))"]);
    expect(model.rows).toBe(119);
  });

  test("a value in no interval is missing", async () => {
    const model = await glmboost("y ~ cut(x, 3)", data);
    expect([...model.predict({ x: [0, 9, null] })].map(Number.isNaN)).toEqual([false, true, true]);
  });
});

describe("the columns of one call are told as one effect of its variable", () => {
  test.each(["poly(x, 3)", "ns(x, df = 4)", "bs(x, df = 5)", "FP(x, p = 2)"])(
    "%s",
    async (term) => {
      for (const train of [glmboost, gamboost]) {
        const model = await train(`y ~ ${term}`, data, { mstop: 200 });
        const points = linesOf(plotEffects(loadModel(model.toJSON())));
        const predicted = model.predict({ x: points.map(({ x }) => x) });
        expect(points.map(({ x }) => x)).toContain(Math.max(...data.x));
        expectClose(
          points.map(({ y }) => y - points[0].y),
          [...predicted].map((value) => value - predicted[0]),
          1e-5,
        );
      }
    },
  );

  test("in explanations and the report", async () => {
    const formula = "y ~ ns(x, 3) + cut(z, 4) + poly(hour, 2):b";
    const model = await glmboost(formula, data, { mstop: 1000 });
    const { contributions, offset, link } = model.explain(asRows(data)[0]);
    const terms = contributions.map(({ term }) => term).filter((term) => term !== "(Intercept)");
    expect(terms.sort()).toEqual(["cut(z, 4)", "ns(x, 3)", "poly(hour, 2):b"]);
    expect(contributions.reduce((sum, part) => sum + part.contribution, offset)).toBeCloseTo(
      link,
      12,
    );
    expect(textOf(await report(model))).toContain("hour × b");

    const trees = await blackboost("y ~ poly(x, 2) + z", data);
    const told = trees.explain(asRows(data)[0]).contributions.map(({ term }) => term);
    expect(told.sort()).toEqual(["poly(x, 2)", "z"]);
    expect(trees.importance().map(({ variable }) => variable)).toEqual(["x", "z"]);
  });

  test.each([glmboost, gamboost])("bs() warns once beyond its boundary in %o", async (train) => {
    const model = await train("y ~ bs(x, df = 5)", data);
    const warnings = [];
    model.predict({ x: [0, 3] }, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([
      { code: "EXTRAPOLATION", message: expect.stringMatching(/"x" is 3/) },
    ]);
  });
});

test("a product of three variables is drawn for each of them", async () => {
  const model = await glmboost("y ~ g * b * ns(x, 2)", data, { mstop: 300 });
  expect(textOf(await report(model))).toContain("x in g × b × x");
});

test("polynomials of a date are as accurate as those of a small number", async () => {
  const when = data.x.map((x) => new Date(1.7e12 + Math.round(x * 1000)));
  const shifted = { ...data, when, small: when.map((date) => date - 1.7e12) };
  const [dated, plain] = await Promise.all(
    ["when", "small"].map((name) => glmboost(`y ~ poly(${name}, 4)`, shifted)),
  );
  expectClose(dated.fitted(), plain.fitted(), 1e-6);
});

test.each([
  ["seq(-1, 1, by = 0.5)", [-1, -0.5, 0, 0.5, 1]],
  ["seq(-1, 1, len = 3)", [-1, 0, 1]],
  ["seq(-1, by = 0.25, length.out = 2)", [-1, -0.75]],
  ["(-1:1) / 2 + rep(c(0, 0.1), c(2, 1))", [-0.5, 0, 0.6]],
  ["round(sqrt(c(1, 2)), 1) - rep(1, each = 2)", [0, 1.4 - 1]],
  ["ifelse(c(T, F), -pi / 4, diff(range(1, k)) %% 2)", [-Math.PI / 4, 1]],
  ["c(0.5)", [0.5]],
  ["c(2)", 2],
])("the argument %s", (written, knots) => {
  const options = { objects: { k: [2, 4], knots } };
  expect(extract(`bbs(x, kno = ${written})`, data, "design", options)).toEqual(
    extract("bbs(x, knots = knots)", data, "design", options),
  );
});

test("a linear model takes objects, and contrasts as a matrix or of a logical", async () => {
  const options = { objects: { places: [-1, 1], limit: 0.5 }, contrasts: { b: [[-1], [1]] } };
  const model = await glmboost("y ~ ns(x, knots = places) + I(z > limit) + b", data, options);
  const plain = await glmboost('y ~ ns(x, knots = c(-1, 1)) + I(z > 0.5) + I(b == "yes")', data);
  expectClose(loadModel(model.toJSON()).predict(data), plain.fitted());
  const summed = await glmboost("y ~ l", data, { contrasts: { l: "contr.sum" } });
  expect(summed.coef().l1).toBeCloseTo(-(await glmboost("y ~ l", data)).coef().l / 2, 12);
});

test("a logical keeps its name where it has one column", async () => {
  const names = async (right) => (await glmboost(`y ~ ${right}`, data)).baselearners;
  expect(await names("x * l")).toEqual(["(Intercept)", "x", "l", "x:l"]);
  expect(await names("x:l")).toEqual(["(Intercept)", "x:lFALSE", "x:lTRUE"]);
  const model = await glmboost("y ~ x:l", data);
  expect(model.predict({ x: [1, 1], l: [0, 1] })).toEqual(
    model.predict({ x: [1, 1], l: [false, true] }),
  );
});

test("the response is no term", async () => {
  for (const train of [glmboost, gamboost, blackboost]) {
    const model = await train("y ~ x + y", data, { mstop: 5 });
    expect(codesOf(model)).toEqual(["RESPONSE_DROPPED"]);
    expect(model.fitted()).toEqual((await train("y ~ x", data, { mstop: 5 })).fitted());
  }
  expect(codesOf(await gamboost("y ~ bols(y)", data))).toEqual(["RESPONSE_AS_TERM"]);
});

test.each([
  ["s(x)", "BAD_FORMULA", /bbs\(x\) in gamboost, or ns/],
  ["lag(x)", "BAD_FORMULA", /a column of the data/],
  ["data$x", "BAD_FORMULA", /write x/],
  ["x > 0", "BAD_FORMULA", /I\(\) around/],
  ['g %in% c("east")', "BAD_FORMULA", /write I\(g %in% c\("east"\)\)/],
  ["I(w == c(1, 2))", "BAD_FORMULA", /%in%/],
  ["factor(g:b)", "BAD_FORMULA", /interaction\(a, b\)/],
  ["log(poly(x, 2))", "BAD_FORMULA", /term of its own/],
  ["poly(x, 2, TRUE)", "BAD_FORMULA", /needs names/],
  ["poly(w, 3)", "BAD_DATA", /below 3/],
  ["poly(x, z, hour, degree = 100)", "TOO_LARGE", /limit/],
  ["ns(x, knots = 3)", "BAD_OPTION", /give df/],
  ["ns(count, df = 9)", "BAD_DATA", /Lower df/],
  ["bs(g)", "BAD_FORMULA", /needs numbers/],
  ["scale(x, centre = 1)", "BAD_FORMULA", /Did you mean "center"/],
  ["scale(x * 0)", "BAD_DATA", /no spread/],
  ["scale(log(x))", "BAD_DATA", /"log\(x\)" is infinite or undefined/],
  ["cut(x, 3, labels = 1:2)", "BAD_FORMULA", /each of its 3 intervals/],
  ["relevel(o, 2)", "BAD_FORMULA", /factor\(o, ordered = FALSE\)/],
  ['relevel(g, "up")', "BAD_DATA", /"up" is not among/],
  ["FP(x, scaling = FALSE)", "BAD_DATA", /positive/],
  ["cut(x, seq(0, 1, by = 1e-9))", "TOO_LARGE", /limit/],
])("%s is refused with advice", (term, code, message) =>
  expectRefusal(glmboost(`y ~ ${term}`, data), code, message),
);

test.each([
  ["bbs(poly(x, 2))", "BAD_FORMULA", /bols\(poly\(x, 2\)\)/],
  ['bols(g, contrasts.arg = list(g = "contr.dummy"))', "BAD_OPTION", /contr.SAS/],
  ['bols(g, contrasts.arg = list(b = "contr.sum"))', "BAD_OPTION", /"b", which is no factor/],
  ["bols(g, contrasts.arg = diag(3))", "BAD_OPTION", /each of its 4 levels/],
  ['bmono(x, constraint = "con")', "BAD_OPTION", /convex/],
])("%s is refused in an additive model", (term, code, message) =>
  expectRefusal(gamboost(`y ~ ${term}`, data), code, message),
);
