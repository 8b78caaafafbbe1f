import fs from "node:fs";
import fc from "fast-check";
import { autoboost, factor, gamboost, loadModel, StatboostError } from "statboost";
import { describe, expect, it } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const day = 86_400_000;
const rmse = (got, expected) =>
  Math.sqrt(expected.reduce((sum, value, k) => sum + (value - got[k]) ** 2, 0) / expected.length);

function messy(count, seed = 1) {
  const { uniform, normal, pick } = generator(seed);
  return times(count, (row) => {
    const income = uniform() < 0.15 ? null : Math.exp(2 * normal());
    const debt = uniform() < 0.6 ? 0 : 1000 * uniform();
    const region = row % 97 === 5 ? `rare ${row}` : pick(["east", "west", "north", null]);
    const truth =
      (income === null ? 4 : Math.log(income)) +
      (debt > 0 ? 2 : 0) +
      (region === "east" ? 1 : region === null ? -2 : 0);
    const y = truth + 0.3 * normal();
    return {
      id: 500 + row,
      code: `c${row}`,
      same: 7,
      income,
      debt,
      region,
      noise: normal(),
      truth,
      y,
    };
  });
}

const rows = messy(500);
const model = await autoboost(rows, "y", { ignore: "truth" });

describe("autoboost's columns", () => {
  it("fits skew, spikes and gaps as effects of their own", () => {
    const fresh = messy(300, 2);
    expect(
      rmse(
        model.predict(fresh),
        fresh.map(({ truth }) => truth),
      ),
    ).toBeLessThan(0.25);
    expect(model.rows).toBe(500);
    expectClose(model.predict(rows), model.fitted());
  });

  it("leaves out identifiers and constants, with a warning", async () => {
    expect(model.warnings.map(({ code }) => code)).toEqual([
      "IDENTIFIER_LEFT_OUT",
      "IDENTIFIER_LEFT_OUT",
      "CONSTANT_LEFT_OUT",
    ]);
    expect(model.choices.columns.flatMap(({ term }) => term ?? [])).toEqual([
      "income",
      "debt",
      "region",
      "noise",
    ]);
    const kept = await autoboost(rows, "y", { ignore: "truth", keep: "id", interactions: 0 });
    expect(kept.baselearners).toContain("id");
  });

  it("gives every row a prediction", () => {
    const odd = [
      { income: 1e300, debt: -5, region: "mars", noise: null },
      { income: Number.NaN, debt: null, region: "", noise: 0 },
    ];
    expect([...model.predict(odd)].every(Number.isFinite)).toBe(true);
    expectClose(model.predict([{ debt: null, noise: 0 }])[0], model.predict(odd)[1]);
    expect(() => model.predict([{ ...odd[0], income: "high" }])).toThrow(
      /"income" must be numbers/,
    );
    expect(() => model.predict([{ income: 1, noise: 0 }])).toThrow(/no column "debt"/);
    expect(() => model.predict({ debt: [1], noise: [0], region: ["east"] })).toThrow(
      /no column "income"/,
    );
  });

  it("finds trend, season and weekday in dates and in ISO text alike", async () => {
    const { normal } = generator(3);
    const dated = times(1100, (k) => {
      const when = new Date(Date.UTC(2020, 0, 1) + k * day);
      const truth =
        k / 500 + Math.sin((2 * Math.PI * k) / 365.25) + (when.getUTCDay() === 0 ? 2 : 0);
      return { when, truth, y: truth + 0.2 * normal() };
    });
    const options = { ignore: "truth", interactions: 0 };
    const fit = await autoboost(dated, "y", options);
    expect(fit.baselearners).toEqual(["(Intercept)", "when", "yearday(when)", "weekday(when)"]);
    expect(
      rmse(
        fit.fitted(),
        dated.map(({ truth }) => truth),
      ),
    ).toBeLessThan(0.08);
    const sunday = fit.predict([{ when: "2021-01-03" }], { which: "weekday" });
    expect(sunday["weekday(when)"][0]).toBeGreaterThan(1.5);
    const written = dated.map((row) => ({ ...row, when: row.when.toISOString().slice(0, 10) }));
    expect((await autoboost(written, "y", options)).fitted()).toEqual(fit.fitted());
    expect(fit.predict([{ when: null }])[0]).not.toBeNaN();
    expect(() => fit.predict([{ when: "soon" }])).toThrow(/"when" must be dates/);
  });

  it("takes odd names and labels", async () => {
    const labels = ['a"b', "(other)", "\\", "=SUM(A1)"];
    const data = Object.fromEntries([
      ["__proto__", times(60, (k) => labels[k % 4])],
      ["a `b` c", times(60, (k) => (k * 7) % 11)],
      [
        "pi",
        factor(
          times(60, (k) => k % 3),
          { ordered: true },
        ),
      ],
      ["the y", times(60, (k) => (k % 4) + ((k * 7) % 11) + (k % 3))],
    ]);
    const fit = await autoboost(data, "the y");
    expect(rmse(loadModel(JSON.stringify(fit)).predict(data), data["the y"])).toBeLessThan(0.1);
  });

  it("offers its cleaning to any formula", async () => {
    const formula =
      'y ~ bols(fill(income, low = 0, high = 9, gap = 1)) + bols(lump(region, keep = c("east")))';
    expect((await gamboost(formula, rows)).rows).toBe(500);
  });
});

describe("autoboost's choices", () => {
  const { uniform, normal, poisson } = generator(4);
  const points = times(600, () => ({ a: uniform(), b: uniform(), c: uniform(), d: uniform() }));
  const fitTo = (target, options) =>
    autoboost(
      points.map((row) => ({ ...row, y: target(row) })),
      "y",
      options,
    );

  it("finds an interaction without main effects, and none where there is none", async () => {
    const crossed = await fitTo(({ b, d }) => 8 * (b - 0.5) * (d - 0.5) + 0.2 * normal());
    expect(crossed.choices.interactions.pairs[0].variables).toEqual(["b", "d"]);
    expect(crossed.choices.validation.error).toBeLessThan(0.25);
    const plain = await fitTo(({ a, b }) => a + b * b + 0.2 * normal());
    expect(plain.choices.interactions.pairs).toEqual([]);
  });

  it("models two classes on the log-odds scale", async () => {
    const fit = await fitTo(({ a }) => (uniform() < 1 / (1 + Math.exp(3 - 6 * a)) ? 2 : 1));
    expect([fit.family.name, fit.levels]).toEqual(["binomial", ["1", "2"]]);
    const odds = [...fit.fitted()].map((f) => 1 / (1 + Math.exp(-f)));
    expectClose(fit.fitted({ type: "response" }), odds);
    expect(
      rmse(
        odds,
        points.map(({ a }) => 1 / (1 + Math.exp(3 - 6 * a))),
      ),
    ).toBeLessThan(0.08);
  });

  it("models several classes, even one of a single row", async () => {
    const label = (row) => (row === points[0] ? "lone" : ["p", "q", "r"][Math.floor(3 * row.a)]);
    const fit = await fitTo(label, { interactions: 0 });
    const wrong = fit.fitted({ type: "class" }).filter((got, k) => got !== label(points[k]));
    expect(fit.family.name).toBe("multinomial");
    expect(wrong.length).toBeLessThan(15);
    expect(loadModel(JSON.stringify(fit)).predict(points)).toEqual(fit.predict(points));
  });

  it("models counts of any size, and products, on the log scale", async () => {
    const counts = await fitTo(({ a, b }) => poisson(Math.exp(3 * a + 3 * b - 1)));
    expect(counts.family.name).toBe("poisson");
    expect(
      rmse(
        counts.fitted(),
        points.map(({ a, b }) => 3 * a + 3 * b - 1),
      ),
    ).toBeLessThan(0.2);
    const products = await fitTo(
      ({ a, b, c }) => 1e6 * Math.exp(2 * (a + b + c) + 0.05 * normal()),
    );
    expect(products.family.name).toBe("gammaReg");
  });

  it("says what it chose", () => {
    const text = String(model);
    for (const part of [
      "Family: gaussian",
      "Stopping: after",
      "a spike of",
      "(missing)",
      "left out",
    ])
      expect(text).toContain(part);
    expect(model.choices.stopping.mstop).toBe(model.mstop);
    expect(model.at(3).choices).toEqual(model.choices);
  });

  it("follows the weights", async () => {
    const data = points.map((row, k) => ({ ...row, w: k % 2, y: k % 2 ? row.a : 50 * normal() }));
    const fit = await autoboost(data, "y", { weights: "w" });
    expect(
      rmse(
        fit.fitted(),
        points.map(({ a }) => a),
      ),
    ).toBeLessThan(0.02);
  });
});

describe("autoboost as a model", () => {
  const classes = rows.map(({ truth, y, ...row }) => ({ ...row, y: y > 1 }));

  it("gives the same bits on any number of threads", async () => {
    const fits = await Promise.all(
      [1, 2, 7].map((threads) => autoboost(classes, "y", { threads })),
    );
    for (const fit of fits) expect(JSON.stringify(fit)).toBe(JSON.stringify(fits[0]));
  });

  it("saves, loads and goes on as one uninterrupted fit", async () => {
    const fit = await autoboost(classes, "y");
    const [early, later] = [fit.at(0), loadModel(JSON.stringify(fit.at(0)), { data: classes })];
    await early.setMstop(fit.mstop + 150);
    for (const mstop of [5, 37, 64, 101, early.mstop]) await later.setMstop(mstop);
    expect(later.predict(classes)).toEqual(early.predict(classes));
    expect(later.choices).toEqual(fit.choices);
    expect(loadModel(fit.serialize({ data: true })).fitted()).toEqual(fit.fitted());
    expect((await fit.cvrisk({ grid: [0, 20], seed: 1 })).mstop).toBe(20);
  });

  it("loads a stored model", () => {
    const stored = JSON.parse(fs.readFileSync("test/fixtures/models/autoboost.json", "utf8"));
    expectClose(loadModel(stored.model).predict(stored.rows), stored.predictions);
    expect(() => loadModel({ ...stored.model, choices: 1 })).toThrow(/damaged/);
  });

  it("copies its input, reports progress and can be stopped", async () => {
    const data = { x: Float64Array.from(rows, ({ debt }) => debt), y: rows.map(({ y }) => y) };
    const expected = JSON.stringify(await autoboost(data, "y"));
    const seen = [];
    const pending = autoboost(data, "y", {
      onProgress: ({ done, total }) => seen.push(done / total),
    });
    data.x.fill(0);
    expect(JSON.stringify(await pending)).toBe(expected);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
    const controller = new AbortController();
    const options = {
      signal: controller.signal,
      onProgress: () => controller.abort(new Error("enough")),
    };
    await expect(autoboost(rows, "y", options)).rejects.toThrow("enough");
  });

  it.each([
    [rows, "why", {}, /no column "why"/],
    [rows, "same", {}, /does not vary/],
    [rows, "code", {}, /number of classes/],
    [rows, "y", { ignore: "incom" }, /"income"/],
    [rows, "y", { keep: "y" }, /keep has "y"/],
    [rows, "y", { family: "poisson" }, /must be a count/],
    [rows.slice(0, 3), "y", {}, /needs 5 rows/],
    [[], "y", {}, /no rows/],
    [rows.map(({ same, y }) => ({ same, y })), "y", {}, /no column to predict/],
    [[...rows, { ...rows[0], debt: Infinity }], "y", {}, /"debt" is infinite/],
  ])("refuses what it cannot fit: %#", async (data, target, options, message) => {
    await expect(autoboost(data, target, options)).rejects.toThrow(message);
  });

  it("predicts every row of any tiny table that it accepts", async () => {
    const value = fc.option(fc.constantFrom(0, 0, 1, 2.5, -1e9, 1e-9));
    const label = fc.option(fc.constantFrom("a", "b", "c"));
    const table = (y) =>
      fc.array(fc.record({ x: value, z: value, g: label, y }), { minLength: 8, maxLength: 30 });
    const property = fc.asyncProperty(
      fc.oneof(table(value), table(label), table(fc.nat(9))),
      async (data) => {
        const fit = await autoboost(data, "y").catch((error) => {
          expect(error).toBeInstanceOf(StatboostError);
          expect(error.message).toMatch(/does not vary|needs 5 rows|no column to predict/);
        });
        if (fit)
          expect([...fit.predict(data, { type: "response" })].every(Number.isFinite)).toBe(true);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
