import fc from "fast-check";
import {
  bbs,
  blackboost,
  boostComponents,
  boostLinear,
  boostSplines,
  bt,
  Compboost,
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
} from "statboost";
import { describe, expect, test } from "vitest";
import { simulate } from "../models/fdboost/support";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { codesOf, expectRefusal } from "../support/sample";

const { uniform, normal } = generator(7);
const unit = times(300, uniform);
const noise = times(300, normal);
const z = times(300, uniform);
const site = times(300, (row) => `s${row % 10}`);
const messageOf = ({ warnings }, code) =>
  warnings.find((warning) => warning.code === code)?.message;

describe("a squeezed spline", () => {
  const x = unit.with(0, 9999);
  const data = { x, z, site, y: x.map((value, row) => Math.sin(6 * value) + 0.2 * noise[row]) };
  const quantile = 'spacing = "quantile"';

  test("is mended by the term that its warning spells out", async () => {
    const [term] = messageOf(await gamboost("y ~ x", data), "SQUEEZED_SPLINE").match(/bbs\(.*\)/);
    const model = await gamboost(`y ~ ${term}`, data);
    expect(codesOf(model)).toEqual([]);
    expectClose(model.predict({ x: [0.25, 0.75] }), [Math.sin(1.5), Math.sin(4.5)], 0.1);
    const built = await gamboost(
      { response: "y", terms: [bbs("x", { spacing: "quantile" })] },
      data,
    );
    expect(loadModel(JSON.stringify(built)).predict(data)).toEqual(model.predict(data));
  });

  test.each([
    [gamboost, "y ~ bmono(x, SPACING)"],
    [gamboost, "y ~ bspatial(x, z, knots = 8, SPACING)"],
    [gamboost, "y ~ bbs(x, cyclic = TRUE, SPACING)"],
    [gamboost, "y ~ bbs(x, center = TRUE, SPACING)"],
    [gamboostLSS, "y ~ bbs(x, SPACING)"],
    [mermboost, "y ~ bbs(x, SPACING) + (1 | site)"],
    [fdboost, "y ~ bbsc(x, SPACING)"],
  ])("is told of in every model: %#", async (train, formula) => {
    const codes = async (spacing) =>
      codesOf(await train(formula.replace("SPACING", spacing), data, { mstop: 5 }));
    expect(await codes('spacing = "equal"')).toContain("SQUEEZED_SPLINE");
    expect(await codes(quantile)).not.toContain("SQUEEZED_SPLINE");
  });

  test("is told of for the grid of a curve", async () => {
    const curves = simulate();
    curves.s[17] = 500;
    expect(messageOf(await fdboost("y ~ bsignal(X, s)", curves), "SQUEEZED_SPLINE")).toMatch('"s"');
    expect(codesOf(await fdboost(`y ~ bsignal(X, s, ${quantile})`, curves))).not.toContain(
      "SQUEEZED_SPLINE",
    );
  });

  test.each([boostSplines, boostComponents])("is mended in Compboost: %#", async (train) => {
    const model = await train({ data: { x, y: data.y }, target: "y", spacing: "quantile" });
    expectClose(model.predict({ x: [0.25] }), [Math.sin(1.5)], 0.1);
    expect(loadModel(JSON.stringify(model)).predict({ x })).toEqual(model.predict({ x }));
  });

  test.each([
    ["mostly zeros", unit.map((value, row) => (row % 30 ? 0 : value))],
    ["two values", unit.map(Math.round)],
    ["an exponential tail", unit.map((value) => -Math.log(value))],
    ["a lognormal tail", noise.map(Math.exp)],
  ])("is not a column with %s", async (_, column) => {
    expect(codesOf(await gamboost("y ~ x", { ...data, x: column }))).not.toContain(
      "SQUEEZED_SPLINE",
    );
  });

  test("knots at quantiles rise strictly, whatever the ties", () => {
    const value = fc.constantFrom(0, 0, 0, 0.3, 0.1 + 0.2, 1, 2, 9999);
    const property = fc.property(
      fc.array(value, { maxLength: 40 }),
      fc.nat(30),
      (values, nKnots) => {
        const column = [0, 5, ...values];
        const model = new Compboost({ data: { x: column, y: column }, target: "y" });
        model.addBaselearner("x", "s", "pSpline", { nKnots, spacing: "quantile" });
        const factory = model.blFactoryList.x_s;
        const { knots } = factory.getMeta();
        expect(knots.every((knot, k) => k === 0 || knot > knots[k - 1])).toBe(true);
        expectClose(knots[1] - knots[0], knots[4] - knots[3]);
        for (const row of factory.getData())
          expectClose(
            row.reduce((sum, part) => sum + part),
            1,
          );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("spacing is refused where it would do nothing", async () => {
    await expectRefusal(
      () => extract(`bbs(x, knots = c(1, 2), ${quantile})`, data),
      "BAD_OPTION",
      /spacing needs/,
    );
    await expectRefusal(() => extract('bbs(x, spacing = "log")', data), "BAD_OPTION", /spacing/);
    await expectRefusal(
      fdboost(`y ~ bsignal(X, s, inS = "linear", ${quantile})`, simulate()),
      "BAD_OPTION",
      /spacing/,
    );
    const binned = { data: { x, y: data.y }, target: "y", spacing: "quantile", binRoot: 2 };
    await expectRefusal(boostSplines(binned), "BAD_OPTION", /binRoot/);
  });
});

describe("a label that differs in every row", () => {
  const id = times(300, (row) => `p${Math.max(5, row)}`);
  const data = { "case id": id, x: unit, y: unit.map((x, row) => 2 + 3 * x + 0.3 * noise[row]) };

  test.each([gamboost, glmboost, blackboost, gamboostLSS, glmboostLSS, fdboost, bt, lincdeBoost])(
    "is named, with a formula that leaves it out: %#",
    async (train) => {
      const message = messageOf(
        await train(train === fdboost ? "y ~ bolsc(`case id`) + bols(x)" : "y ~ .", data),
        "IDENTIFIER_COLUMN",
      );
      expect(message).toMatch('"case id" has 295 categories in 300 rows');
      const [, formula] = message.match(/as in (.*)\.$/);
      if (train !== fdboost)
        expect(codesOf(await train(formula, data))).not.toContain("IDENTIFIER_COLUMN");
    },
  );

  test("no longer takes the steps once it is left out", async () => {
    const model = await gamboost("y ~ . - `case id`", data);
    expectClose(model.predict({ x: [0.2, 0.8] }), [2.6, 4.4], 0.03);
  });

  test("is told of among a mixed model's fixed effects", async () => {
    const model = await glmermboost("y ~ . + (1 | site)", { ...data, site }, { mstop: 2 });
    expect(codesOf(model)).toContain("IDENTIFIER_COLUMN");
  });

  test("is no fault in a random effect, a margin or a curve", async () => {
    const curves = { ...simulate(), g: id.slice(10, 34) };
    const models = [
      await gamboost("y ~ brandom(`case id`) + bols(`case id`, df = 4)", data),
      await gamboost("y ~ bols(g) %O% bols(t)", {
        g: id.slice(10, 40),
        t: z.slice(0, 10),
        y: data.y,
      }),
      await fdboost("Y ~ 1 + bolsc(g)", curves, { timeformula: "~ bols(t)", mstop: 2 }),
    ];
    expect(models.flatMap(codesOf)).not.toContain("IDENTIFIER_COLUMN");
  });
});

describe("an uncentred column without an intercept", () => {
  const year = times(300, (row) => 2000 + (row % 20));
  const data = {
    year,
    site,
    x: unit,
    one: year.map(() => 1),
    y: year.map((value, row) => 0.5 * (value - 2000) + noise[row]),
  };
  const slope = (model) =>
    model.predict({ year: [2000, 2019] }).reduce((first, last) => (last - first) / 19);

  test("gets its slope after either remedy", async () => {
    const warned = await gamboost("y ~ 1 + bols(year, intercept = FALSE)", data);
    expect(messageOf(warned, "UNCENTRED_COLUMN")).toMatch(/"year" .* remove intercept = FALSE/);
    const linear = await glmboost("y ~ year", data, { center: false });
    expect(messageOf(linear, "UNCENTRED_COLUMN")).toMatch(/"year" .* center to true/);
    for (const model of [
      await gamboost("y ~ 1 + bols(year)", data),
      await gamboost("y ~ 1 + bols(I(year - 2009.5), intercept = FALSE)", data),
      await glmboost("y ~ year", data, { center: true }),
    ]) {
      expect(codesOf(model)).toEqual([]);
      expectClose(slope(model), 0.5, 0.03);
    }
  });

  test.each([
    [gamboost, "y ~ bols(x, intercept = FALSE)", {}, true],
    [gamboost, "y ~ bols(x, intercept = FALSE) + bols(site)", {}, false],
    [gamboost, "y ~ bols(one, intercept = FALSE) + bols(x, intercept = FALSE)", {}, false],
    [gamboost, "y ~ bols(year, intercept = FALSE) %+% bols(x)", {}, false],
    [gamboost, "y ~ bols(site, intercept = FALSE)", {}, false],
    [glmboost, "y ~ x - 1", { center: false }, true],
    [glmboost, "y ~ x - 1", { center: false, offset: 0 }, false],
    [glmermboost, "y ~ x + (1 | site)", { center: false }, false],
    [glmboost, "y ~ x + site", { center: false }, false],
    [gamboostLSS, "y ~ bols(year, intercept = FALSE)", {}, true],
    [glmboostLSS, "y ~ year", { center: false }, true],
    [mermboost, "y ~ bols(year, intercept = FALSE) + (1 | site)", {}, true],
    [fdboost, "y ~ 1 + bols(year, intercept = FALSE)", {}, true],
  ])("is judged by what else fits a constant: %#", async (train, formula, options, warned) => {
    const model = await train(formula, data, { ...options, mstop: 2 });
    expect(codesOf(model).includes("UNCENTRED_COLUMN")).toBe(warned);
  });
});

describe("a nearly singular term", () => {
  const near = (gap) => ({
    a: unit,
    b: unit.map((value, row) => 1e6 * (value + gap * z[row])),
    y: noise,
  });

  test.each(["bols(a, b)", "bols(a) %+% bols(b)", "buser(cbind(a, b))"])(
    "%s is told of",
    async (term) => {
      const model = await gamboost(`y ~ ${term}`, near(1e-4));
      expect(messageOf(model, "NEARLY_SINGULAR")).toContain(term);
      expect(loadModel(JSON.stringify(model)).warnings).toEqual(model.warnings);
      const sound = await gamboost(`y ~ ${term}`, near(0.1));
      expect(codesOf(sound)).toEqual([]);
      expect(JSON.stringify(sound)).not.toContain("collinear");
    },
  );

  test("is told of in other models, and beside a wide factor", async () => {
    const data = { ...near(1e-4), g: times(300, (row) => `g${row % 220}`) };
    expect(codesOf(await gamboostLSS("y ~ bols(a, b)", data))).toContain("NEARLY_SINGULAR");
    expect(codesOf(await gamboost("y ~ bols(g, a, b)", data))).toEqual(["NEARLY_SINGULAR"]);
  });

  test("is mended by fewer df, and differs from a singular one", async () => {
    expect(codesOf(await gamboost("y ~ bols(a, b, df = 2)", near(1e-4)))).toEqual([]);
    expect(codesOf(await gamboost("y ~ bols(a, b)", near(0)))).toEqual(["RANK_DEFICIENT"]);
  });

  test("is not a factor whose first level is rare", async () => {
    const weights = site.map((level) => (level === "s0" ? 1e-7 : 1));
    expect(codesOf(await gamboost("y ~ bols(site)", { site, y: noise }, { weights }))).toEqual([]);
  });
});

test("Compboost tells of the base-learners that cannot learn", async () => {
  const codes = async (train, columns, options) =>
    codesOf(await train({ data: { ...columns, y: noise }, target: "y", ...options }));
  const [x, id] = [unit.with(0, 9999), times(300, (row) => `p${row}`)];
  expect(await codes(boostSplines, { x })).toEqual(["SQUEEZED_SPLINE"]);
  expect(await codes(boostComponents, { x })).toEqual(["SQUEEZED_SPLINE"]);
  expect(await codes(boostSplines, { x }, { spacing: "quantile" })).toEqual([]);
  expect(await codes(boostLinear, { id }, { dfCat: 0 })).toEqual(["IDENTIFIER_COLUMN"]);
  expect(await codes(boostLinear, { id })).toEqual([]);
  expect(await codes(boostLinear, { z }, { intercept: false })).toEqual(["UNCENTRED_COLUMN"]);
  expect(await codes(boostLinear, { z, site }, { intercept: false })).toEqual([]);
});
