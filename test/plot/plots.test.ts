import { execFileSync } from "node:child_process";
import fc from "fast-check";
import * as sb from "statboost";
import { describe, expect, test } from "vitest";
import { times } from "../support/random";
import { messy, models, oddNames, plots, rows } from "./gallery";
import { dataOf, entriesOf, linesOf, near, textOf, valuesUnder } from "./support";

const column = (points, field) => points.map((point) => point[field]);
const code = (wanted) => expect.objectContaining({ code: wanted });

test.each(Object.keys(plots))("%s is plain JSON with fixed fields, and renders", async (name) => {
  const spec = await plots[name]();
  expect(JSON.parse(JSON.stringify(spec))).toStrictEqual(spec);
  for (const field of valuesUnder(spec, /^field$/))
    expect(field).toMatch(/^([xy]2?|value|lower|upper|end|key|name|caption|group|series|label)$/);
  for (const expression of valuesUnder(spec, /expr$|^signal$|^calculate$/i))
    expect(expression).toMatch(/^(slice\(datum.value, 7\)|format\(datum.value, ',~g'\))$/);
  const svg = await sb.toSvg(spec);
  expect(svg).toMatch(/^<svg .*<path .*<\/svg>$/s);
  expect(svg).not.toMatch(/NaN|undefined|Infinity/);
});

describe("effects", () => {
  test("a curve is the base-learner's own prediction, with a rug of the rows", async () => {
    const model = await models.gamboost();
    const spec = sb.plotEffects(model, { which: "bbs(age)" });
    const points = linesOf(spec);
    const expected = model.predict({ age: column(points, "x") }, { which: "bbs(age)" });
    expect(near(column(points, "y"), expected["bbs(age)"])).toBe(true);
    expect(column(rows, "age")).toEqual(expect.arrayContaining(column(dataOf(spec).at(-1), "x")));
    const bare = sb.plotEffects(model, { which: "bbs(age)", rug: false });
    expect(dataOf(bare)).toHaveLength(dataOf(spec).length - 1);
  });

  test("center gives a mean of 0 over the rows", async () => {
    const spec = sb.plotEffects(await models.gamboost(), { which: "region", center: true });
    const effect = new Map(entriesOf(spec).map(({ name, value }) => [name, value]));
    expect(rows.reduce((sum, row) => sum + effect.get(row.region), 0)).toBeCloseTo(0, 9);
  });

  test("bands are those of confint()", async () => {
    const model = await models.gamboost();
    const bands = await model.confint({ B: 10, bMstop: 0, seed: 1 });
    const [band] = dataOf(sb.plotEffects(model, { which: "dose", bands }));
    expect(near(column(band, "upper"), bands.intervals["bbs(dose)"].upper)).toBe(true);
    const elsewhere = await model.confint({ B: 2, bMstop: 0, newdata: rows.slice(0, 100) });
    expect(() => sb.plotEffects(model, { bands: elsewhere })).toThrow(/without newdata/);
  });

  test("a linear model's dummies are drawn as one factor", async () => {
    const model = await models.glmboost();
    const entries = entriesOf(sb.plotEffects(model, { which: "region" }));
    const links = model.predict(entries.map(({ name }) => ({ ...rows[0], region: name })));
    const fromFirst = (values) => Array.from(values, (value) => value - values[0]);
    expect(near(fromFirst(column(entries, "value")), fromFirst(links))).toBe(true);
  });

  test("each class of a multinomial model has its curve", async () => {
    const model = await models.multinomial();
    const points = linesOf(sb.plotEffects(model, { which: "dose" }));
    const expected = model.predict({ dose: column(points, "x").slice(0, 100) }, { which: "dose" });
    expect(near(column(points, "y"), expected["bbs(dose)"])).toBe(true);
  });

  test("a surface has its values the right way round", async () => {
    const model = await models.mboost();
    const cells = dataOf(sb.plotEffects(model, { which: "bspatial" }))[0];
    const at = {
      age: cells.map(({ x, x2 }) => (x + x2) / 2),
      dose: cells.map(({ y, y2 }) => (y + y2) / 2),
    };
    const [exact] = Object.values(model.predict(at, { which: "bspatial" }));
    const band = (Math.max(...exact) - Math.min(...exact)) / 15;
    expect(Math.max(...cells.map(({ value }, k) => Math.abs(value - exact[k])))).toBeLessThan(band);
  });

  test("a model on a grid is drawn over its margins, in whatever order they came", async () => {
    const [a, b] = [
      [3, 1, 2, 5, 4, 6],
      ["u", "v"],
    ];
    const y = b.flatMap((_, j) => a.map((value) => value * (j === 0 ? 1 : -1)));
    const model = await sb.mboost("y ~ bols(a) %O% bols(b)", { a, b, y }, { mstop: 200 });
    const points = linesOf(sb.plotEffects(model));
    expect(points.map(({ y }) => Math.round(y))).toEqual([
      1, 2, 3, 4, 5, 6, -1, -2, -3, -4, -5, -6,
    ]);
  });

  test("autoboost is drawn against the original columns", async () => {
    const model = await models.autoboost();
    const size = sb.plotEffects(model, { which: "size" });
    expect(Math.min(...column(linesOf(size), "x"))).toBeGreaterThanOrEqual(0);
    const gap = model
      .explain({ ...messy()[0], size: null })
      .contributions.find(({ term }) => term === "size");
    expect(Number(/missing: (.*)/.exec(size.title.subtitle[0])[1].replace("−", "-"))).toBeCloseTo(
      gap.contribution,
      2,
    );
    expect(textOf(await sb.toSvg(sb.plotEffects(model, { which: "day" })))).toContain("2022");
    const loaded = sb.loadModel(JSON.stringify(model));
    expect(textOf(await sb.toSvg(sb.plotEffects(loaded, { which: "income" })))).toMatch(
      /10,000 .*log scale/,
    );
  });

  test("trees show their partial dependence", async () => {
    const few = rows.slice(0, 80);
    const model = await sb.bt("visits ~ age + region", few, { nIter: 5 });
    const entries = entriesOf(sb.plotEffects(model, { which: "region" }));
    const means = entries.map(({ name }) => {
      const all = model.predict(
        few.map((row) => ({ ...row, region: name })),
        { type: "response" },
      );
      return all.reduce((sum, value) => sum + value) / few.length;
    });
    expect(near(column(entries, "value"), means)).toBe(true);
    const forest = entriesOf(sb.plotImportance(await models.blackboost()));
    expect(forest[0].name).toBe("age");
  });

  test("300 terms give the most important, and say so", async () => {
    const model = await models.wide();
    expect(sb.plotEffects(model).concat).toHaveLength(12);
    const spec = sb.plotImportance(model);
    const ranked = model.varimp().toSorted((a, b) => b.reduction - a.reduction);
    expect(column(entriesOf(spec), "name")).toEqual(column(ranked.slice(0, 25), "name"));
    expect(spec.title.subtitle[0]).toMatch(/^The 25 most important, of \d+/);
  });

  test("a model without steps has plots too", async () => {
    const model = (await models.glmboost()).at(0);
    for (const plot of [sb.plotEffects, sb.plotImportance, sb.plotCoefficients])
      expect(await sb.toSvg(plot(model))).toContain("No term has been selected");
    for (const plot of [sb.plotPaths, sb.plotRisk])
      expect(await sb.toSvg(plot(model))).not.toContain("NaN");
  });
});

test("paths start at 0 and end at the coefficients", async () => {
  const model = await models.glmboost();
  const points = linesOf(sb.plotPaths(model)).filter(({ series }) => series.endsWith(" dose"));
  expect([points[0].x, points[0].y, points.at(-1).x]).toEqual([0, 0, 100]);
  expect(points.at(-1).y).toBeCloseTo(model.coef().dose, 12);
});

test("an additive model has a path for each coefficient", async () => {
  const model = await models.gamboost();
  const ends = linesOf(sb.plotPaths(model)).filter(({ x }) => x === model.mstop);
  const coefficients = Object.values(model.coef()).flatMap((values) => [...values]);
  const largest = (values) => Math.max(...values.map(Math.abs));
  expect(largest(column(ends, "y"))).toBeCloseTo(largest(coefficients), 12);
});

test("the cross-validation curve is the mean, on a grid in any order", async () => {
  const risk = await (await models.gamboost()).cvrisk({ grid: [50, 0, 10], seed: 1 });
  const points = linesOf(sb.plotCvrisk(risk));
  expect(column(points, "x")).toEqual([0, 10, 50]);
  expect(column(points, "y")).toEqual([risk.mean[1], risk.mean[2], risk.mean[0]]);
});

test("survival curves step down from 1", async () => {
  const curves = (await models.cox()).survFit();
  expect(column(linesOf(sb.plotSurvival(curves)), "y")).toEqual([1, ...curves.surv[0]]);
  expect(() => sb.plotSurvival(curves, { labels: ["a", "b"] })).toThrow(/length of labels/);
});

describe("Compboost", () => {
  test("R's order of arguments and named options give the same plot", async () => {
    const model = await models.compboost();
    const raster = sb.plotTensor(model, "age_dose_tensor", 12, null);
    expect(raster).toEqual(sb.plotTensor(model, "age_dose_tensor", { npoints: 12, nbins: null }));
    expect(column(raster.data.values, "value")).toEqual([
      ...model.plotData.tensor("age_dose_tensor", 12).effect,
    ]);
    const bands = sb.plotTensor(model, "age_dose_tensor", 50, 4).data.values;
    expect(new Set(column(bands, "value")).size).toBe(4);
    expect(entriesOf(sb.plotFeatureImportance(model, 2, false))).toMatchObject(
      model.calculateFeatureImportance(2),
    );
  });

  test("the risk starts at iteration 0, and traces name the highest", async () => {
    const model = await models.compboost();
    expect(linesOf(sb.plotRisk(model))[0]).toMatchObject({ x: 0, y: model.getInbagRisk()[0] });
    expect(new Set(column(linesOf(sb.plotBaselearnerTraces(model, 1, 2)), "series")).size).toBe(2);
  });

  test("a partial effect shows its parts unless told not to", async () => {
    const model = await models.components();
    const count = (spec) => new Set(column(linesOf(spec), "series")).size;
    expect([
      count(sb.plotPEUni(model, "age")),
      count(sb.plotPEUni(model, "age", 20, false)),
    ]).toEqual([3, 1]);
  });

  test("contributions are sorted, coloured by right-closed intervals, and sum to the score", async () => {
    const model = await models.compboost();
    const spec = sb.plotIndividualContribution(model, rows[0], { nround: 3 });
    const values = column(entriesOf(spec), "value");
    const [score] = model.predict([rows[0]]);
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    expect(values.reduce((sum, value) => sum + value)).toBeCloseTo(score, 9);
    expect(spec.title.subtitle).toEqual([`Score: ${Number(score.toFixed(3))}`]);
    for (const { value, group } of entriesOf(spec))
      expect(group).toContain(value > 0 ? "positive" : "negative");
    const bare = sb.plotIndividualContribution(model, rows[0], true, null, null, 2, false);
    expect(column(entriesOf(bare), "name")).not.toContain("offset");
    expect(() =>
      sb.plotIndividualContribution(model, rows[0], { colbreaks: [0, 1], collabels: ["a", "b"] }),
    ).toThrow(/collabels/);
  });
});

describe("names stay text", () => {
  test("as columns and as categories", async () => {
    const model = await models.odd();
    const svg = await sb.toSvg(sb.plotEffects(model, { width: 400 }));
    expect(svg).not.toContain("<script");
    for (const name of oddNames) expect(textOf(svg).split(name).length).toBeGreaterThan(2);
  });

  test("whatever they are", async () => {
    const words = fc.constantFrom(
      "toString",
      "datum.x",
      "'+a+'",
      "\\",
      "]]>",
      "{{x}}",
      "\0",
      "\ud800",
      "null",
      "",
    );
    const curves = { time: Float64Array.of(1), surv: [Float64Array.of(0.5)] };
    await fc.assert(
      fc.asyncProperty(fc.oneof(words, fc.string({ maxLength: 20 })), async (name) => {
        const svg = await sb.toSvg(sb.plotSurvival(curves, { title: name, labels: [name] }));
        expect(svg).not.toMatch(/[\p{Cc}\p{Cs}]/u);
        const seen = name
          .replace(/[\p{Cc}\p{Cs}]/gu, "\uFFFD")
          .replace(/ +/g, " ")
          .trim();
        expect(textOf(svg).split(seen).length).toBeGreaterThan(2);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("and those that are cut to the same label stay apart", async () => {
    const clusters = times(3, (k) => `${"a".repeat(40)}${k}${"b".repeat(40)}`);
    const spec = sb.plotRanef({ group: "g", clusters, effects: { x: Float64Array.of(1, 2, 3) } });
    expect(new Set(column(dataOf(spec)[0], "key")).size).toBe(3);
  });
});

test("wrong arguments are refused by name", async () => {
  const model = await models.gamboost();
  expect(() => sb.plotEffects({})).toThrow(/must be a fitted model/);
  expect(() => sb.plotEffects(model, { which: "bbs(agee)" })).toThrow(/Did you mean "bbs\(age\)"/);
  expect(() => sb.plotRisk(model, { widht: 100 })).toThrow(/Did you mean "width"/);
  for (const plot of [sb.plotPerformance, sb.plotDensity, sb.plotTensor])
    expect(() => plot(model)).toThrow(code("UNSUPPORTED"));
  for (const plot of [
    sb.plotCvrisk,
    sb.plotStability,
    sb.plotSurvival,
    sb.plotRanef,
    sb.plotPredint,
    sb.plotPaths,
  ])
    for (const wrong of [undefined, null, {}, 1])
      expect(() => plot(wrong)).toThrow(code("BAD_OPTION"));
  await expect(sb.toSvg({ mark: "nothing" })).rejects.toThrow(code("BAD_OPTION"));
  await expect(sb.toSvg({ data: { url: "examples/bodyfat.csv" }, mark: "point" })).rejects.toThrow(
    /inline/,
  );
});

test("toSvg gives the same text every time, and leaves the specification alone", async () => {
  const spec = await plots.contours();
  const before = structuredClone(spec);
  const [first, second] = await Promise.all([sb.toSvg(spec), sb.toSvg(spec)]);
  expect(first).toBe(second);
  expect(first).toContain("linearGradient");
  expect(spec).toEqual(before);
});

test("Vega is not loaded before toSvg is called", () => {
  const program = `
    const { plotSurvival, toSvg } = require("statboost");
    const isLoaded = () => Object.keys(require.cache).some((file) => /vega[\\w-]*\\.js$/.test(file));
    const spec = plotSurvival({ time: [1], surv: [[0.5]] });
    const before = isLoaded();
    toSvg(spec).then(() => console.log(before, isLoaded()));`;
  const env = { ...process.env, FORCE_COLOR: "0" };
  expect(execFileSync(process.execPath, ["-e", program], { encoding: "utf8", env })).toBe(
    "false true\n",
  );
});
