// What helps a reader of any plot: counts, values on hover, plain numbers, and one row's story.
import * as sb from "statboost";
import { describe, expect, test } from "vitest";
import { models, rows } from "./gallery";
import { entriesOf, linesOf, near, textOf } from "./support";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const titlesOf = (svg) =>
  [...svg.matchAll(/<title>(.*?)<\/title>/g)].map(([, text]) => textOf(text));

test.each(["gamboost", "glmboost", "blackboost", "compboost", "plainBt", "lincde"])(
  "%s counts the rows of each category, if it has them",
  async (name) => {
    const model = await models[name]();
    const fitted = model.idxTrain?.map((row) => rows[row]) ?? rows;
    const east = fitted.filter(({ region }) => region === "east").length;
    const labels = (from, options = {}) =>
      entriesOf(sb.plotEffects(from, { which: "region", aggregate: true, ...options })).map(
        ({ key }) => key.slice(7),
      );
    expect(labels(model)).toContain(`east (${east})`);
    expect(labels(model, { rug: false })).toContain("east");
    expect(labels(sb.loadModel(JSON.stringify(model)))).toContain("east");
  },
);

test("eachClass draws all classes, whose differences are the log-odds", async () => {
  const model = await models.multinomial();
  const curves = (options) =>
    linesOf(sb.plotEffects(model, { which: "dose", ...options })).map(({ y }) => y);
  const [own, against] = [curves({ eachClass: true }), curves({})];
  expect(own).toHaveLength(300);
  expect(
    near(
      against,
      against.map((_, k) => own[k] - own[200 + (k % 100)]),
    ),
  ).toBe(true);
  expect(own[0] + own[100] + own[200]).toBeCloseTo(0, 12);
  const numbers = await models.gamboost();
  expect(() => sb.plotEffects(numbers, { eachClass: true })).toThrow(/eachClass applies only/);
});

test("SVG shows values on hover", async () => {
  const model = await models.gamboost();
  const [{ variable, share }] = model.importance();
  const bars = await sb.toSvg(sb.plotImportance(model, { byColumn: true }));
  expect(titlesOf(bars)[0]).toBe(`${variable}: ${Math.round(100 * share)}%`);
  const curve = await sb.toSvg(sb.plotEffects(model, { which: "dose" }));
  expect(titlesOf(curve)).toHaveLength(30);
  expect(titlesOf(curve).at(-1)).toMatch(/^dose 0\.99\d*: 0\.\d+$/);
  const odd = await sb.toSvg(sb.plotImportance(await models.odd()));
  expect(odd).not.toMatch(/<script|tooltip:/);
  expect(titlesOf(odd).join()).toContain("<script>alert(1)</script>: ");
});

test.each([
  [1e8, /\b\d00M\b/],
  [1e10, /\b\d0B\b/],
  [1e4, /\b\d0,000\b/],
  [1e-4, /\b0\.000\d/],
])("no axis or legend has an exponent in units of %d", async (unit, expected) => {
  const data = rows.map((row) => ({ ...row, y: unit * row.y, dose: 4 * unit * row.dose }));
  const model = await sb.mboost("y ~ bbs(dose) + bspatial(age, dose, knots = 3)", data);
  const svg = await sb.toSvg(sb.plotEffects(model, { which: ["bbs", "bspatial"] }));
  const text = textOf(svg.replace(/<title>.*?<\/title>/g, ""));
  expect(text).toMatch(expected);
  expect(text).not.toMatch(/\de[+−-]\d/);
});

describe("a waterfall", () => {
  test("runs from the start to the predictor, with a step for each column", async () => {
    const model = await models.glmboost();
    const explanation = model.explain(rows[0]);
    const spec = sb.plotWaterfall(explanation);
    const [start, ...steps] = entriesOf(spec);
    const end = steps.pop();
    expect(end.value).toBeCloseTo(explanation.link, 12);
    expect(start.value + sum(steps.map(({ value }) => value))).toBeCloseTo(end.value, 12);
    expect(steps.filter(({ name }) => /region|Intercept/.test(name))).toMatchObject([
      { name: `region = ${rows[0].region}` },
    ]);
    expect(spec.title.subtitle[0]).toMatch(/^Probability of “yes”: [\d.]+%$/);
    expect(sb.plotWaterfall(model, rows[0])).toEqual(spec);
    expect(sb.plotWaterfall(JSON.parse(JSON.stringify(explanation)))).toEqual(spec);
    const brief = entriesOf(sb.plotWaterfall(model, rows[0], { maxTerms: 1 }));
    expect(brief.map(({ name }) => name)).toEqual([
      "Start",
      steps[0].name,
      `${steps.length - 1} more`,
      "Sum",
    ]);
  });

  test("refuses what it cannot draw", async () => {
    const model = await models.gamboost();
    expect(() => sb.plotWaterfall({})).toThrow(/a fitted model, or a result of explain/);
    expect(() => sb.plotWaterfall(model)).toThrow(/row must be/);
    expect(() => sb.plotWaterfall(model, { ...rows[0], age: null })).toThrow(/bbs\(age\)/);
    const curve = { variety: "early", dose: 0, light: new Array(15).fill(0) };
    const points = (await models.fdboost()).explain(curve);
    expect(() => sb.plotWaterfall(points)).toThrow(/one of them/);
    expect(entriesOf(sb.plotWaterfall(points[3])).at(-1).value).toBeCloseTo(points[3].link, 12);
  });
});
