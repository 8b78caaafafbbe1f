import * as library from "statboost";
import { describe, expect, test } from "vitest";
import { codesOf } from "../support/sample";
import { countsNear, crossings, distance } from "../support/units";

const statboost = { ...library };
const scaled = { stepRule: "scaled" };
const advisesScaling = ({ warnings }) =>
  warnings.some(({ message }) => message.includes('stepRule: "scaled"'));

/** Fixed steps may lag behind scaled ones, as logistic steps do, and trees overfit each in their own way. */
function isNear(usual, apart, right) {
  if (apart < 0.7) return true;
  const [start, end] = [right.risk()[0], right.risk().at(-1)];
  return usual.kind.startsWith("blackboost") && start - usual.risk().at(-1) > 0.5 * (start - end);
}

test.each(crossings)(
  "$name is the same in any unit, and by default near it or warns",
  async (own) => {
    const right = own.link(await own.train(1, scaled), 1);
    for (const unit of [1e-6, 1e-3, 1, 1e3, 1e6]) {
      const model = await own.train(unit, scaled);
      expect(codesOf(model)).toEqual([]);
      expect(distance(own.link(model, unit), right), `scaled in ${unit}`).toBeLessThan(1e-6);
      const usual = await own.train(unit, {});
      const apart = distance(own.link(usual, unit), right);
      expect(advisesScaling(usual) || isNear(usual, apart, model), `${apart} in ${unit}`).toBe(
        true,
      );
    }
  },
);

describe.each([0.01, 1, 25, 1e3, 1e6])("counts near %d", (mean) => {
  const data = countsNear(mean);
  const ends = { x: [-0.8, 0.8], z: [0, 0], id: ["new", "new"] };
  const slopeOf = (model) => {
    const link = model.predict(ends);
    const [low, high] = link.mu ?? link;
    return (high - low) / 1.6;
  };
  // The refits of a mixed model or of a shape take long on the rows that rare events need.
  const rare = mean < 1 ? { nu: 0.5, mstop: 20 } : {};
  test.each([
    ["glmboost", "poisson", ""],
    ["glmboost", "nBinomial", ""],
    ["gamboost", "poisson", ""],
    ["glmermboost", "poisson", " + (1 | id)"],
    ["mermboost", "nBinomial", " + (1 | id)"],
    ["glmboostLSS", "NBinomialLSS", ""],
    ["glmboostLSS", "ZIPoLSS", ""],
  ])("%s, %s has the slope 1, or by default warns", async (kind, family, random) => {
    const train = (options) =>
      statboost[kind](`count ~ x + z${random}`, data, { family, ...rare, ...options });
    const model = await train(scaled);
    expect(codesOf(model)).toEqual([]);
    // Where nearly all counts are 0, the two parts of a zero-inflated law share the effect.
    const mixture = family === "ZIPoLSS" && model.predict(ends, { type: "response" });
    const meanAt = (k) => mixture.mu[k] * (1 - mixture.sigma[k]);
    const slope = mixture ? Math.log(meanAt(1) / meanAt(0)) / 1.6 : slopeOf(model);
    expect(Math.abs(slope - 1)).toBeLessThan(0.2);
    const usual = await train({});
    if (!advisesScaling(usual)) expect(Math.abs(slopeOf(usual) - slope)).toBeLessThan(0.3);
  });
});

test("Poisson counts that are multiplied give the same fit", async () => {
  const data = countsNear(3);
  const train = (factor) =>
    statboost.gamboost(`I(${factor} * count) ~ x + z`, data, { family: "poisson", ...scaled });
  const right = [...(await train(1)).predict()];
  const large = Array.from((await train(1e6)).predict(), (f) => f - Math.log(1e6));
  expect(distance(large, right)).toBeLessThan(1e-9);
});
