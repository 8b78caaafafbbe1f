import { generator, times } from "../../support/random";

/** Motor policies with a claim frequency `freq`, a positive `size` and a signed `level`. */
export function portfolio(rows, seed = 1) {
  const { uniform, normal, pick, poisson } = generator(seed);
  return times(rows, () => {
    const [age, power] = [18 + Math.floor(60 * uniform()), 40 + 100 * uniform()];
    const region = pick(["north", "east", "south", "west"]);
    const exposure = 0.2 + 0.8 * uniform();
    const rate = Math.exp((age < 30 ? 0.7 : 0) + power / 200 + (region === "east" ? 0.5 : 0) - 1);
    const freq = poisson(rate * exposure) / exposure;
    const [size, level] = [rate * Math.exp(normal() / 2), rate + normal()];
    return { age, power, weight: power + 20 * normal(), region, exposure, freq, size, level };
  });
}

export const covariates = "age + power + weight + region";
export const formula = `freq ~ ${covariates}`;
export const modest = { weights: "exposure", abt: false, nIter: 8, shrinkage: 0.3, seed: 1 };
export const smallLeaves = { minsplit: 2, minbucket: 10, cp: -Infinity };
export const codesOf = (model) => model.warnings.map(({ code }) => code);
