import { autoboost, gamboost, glmboost } from "statboost";
import { describe, expect, it } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const { uniform, normal, pick, poisson } = generator(1);
const rows = times(120, () => {
  const [x, g] = [1 + 3 * uniform(), pick(["a", "b", "c"])];
  const y = x + (g === "a" ? 1 : 0) + 0.5 * normal();
  const kind = y > 3.5 ? "high" : y > 2.2 ? "mid" : "low";
  return { x, g, y, kind, big: y > 3 ? "yes" : "no", count: poisson(x), exposure: uniform() };
});
const row = rows[4];
const sumOf = ({ offset, contributions }) =>
  contributions.reduce((sum, { contribution }) => sum + contribution, offset);

describe("explain", () => {
  it.each([
    ["a linear model", () => glmboost("y ~ x * g", rows)],
    ["two classes", () => gamboost("big ~ bbs(log(x)) + g", rows, { family: "binomial" })],
    ["an offset", () => gamboost("count ~ x + offset(exposure)", rows, { family: "poisson" })],
    ["no iterations", () => gamboost("y ~ x", rows, { mstop: 0 })],
    ["autoboost", () => autoboost(rows, "y")],
  ])("sums to the prediction with %s", async (_, train) => {
    const model = await train();
    const explained = model.explain(row);
    expectClose(sumOf(explained), explained.link);
    expectClose(explained.link, model.predict([row])[0]);
    expectClose(explained.response, model.predict([row], { type: "response" })[0]);
    expect(structuredClone(explained)).toEqual(model.explain([row]));
  });

  it("shows the raw values, the largest contribution first", async () => {
    const model = await gamboost("big ~ g + bbs(log(x))", rows, { family: "binomial" });
    const explained = model.explain({ x: 1.1, g: "b" });
    expect(explained.contributions.map(({ values }) => values)).toEqual([{ x: 1.1 }, { g: "b" }]);
    expect(String(explained)).toMatch(/Probability of "yes".*half log-odds.*x = 1.1/s);
    expect(model.explain({ x: null, g: "b" }).link).toBeNaN();
    expect(() => model.explain(rows)).toThrow(/one row, got 120/);
    expect(() => model.explain({ x: 2, g: "z" })).toThrow(/unseenLevels/);
  });

  it("explains each of several classes, and the likeliest against the next", async () => {
    const model = await gamboost("kind ~ x + g", rows, { family: "multinomial" });
    const { classes, probabilities, ...best } = model.explain(row);
    expectClose(Object.values(classes).map(sumOf), [...model.predict([row]), 0]);
    expect(best.class).toBe(model.predict([row], { type: "class" })[0]);
    const [first, second] = Object.values(probabilities).sort((a, b) => b - a);
    expectClose(sumOf(best), Math.log(first / second));
  });
});
