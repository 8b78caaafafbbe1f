import { generator, times } from "../../support/random";

/** A response for each family. x1 and g move the location, x2 the spread, and x3 nothing. */
export function simulate(seed, rows) {
  const { normal, uniform, pick, poisson } = generator(seed);
  const [x1, x2, x3] = times(3, () => times(rows, () => 2 * uniform() - 1));
  const g = times(rows, () => pick(["a", "b", "b", "c"]));
  const draw = (make) =>
    times(rows, (i) => make(x1[i] + (g[i] === "a" ? 0.5 : 0), Math.exp(x2[i])));
  const spread = (scale) => Math.exp(0.4 * scale * normal());
  const unitGamma = (shape) =>
    times(shape, () => -Math.log(uniform())).reduce((sum, wait) => sum + wait) / shape;
  return {
    x1,
    x2,
    x3,
    g,
    w: times(rows, (i) => i % 3),
    GaussianLSS: draw((f, scale) => 2 * f + scale * normal()),
    GammaLSS: draw((f, scale) => Math.exp(f) * unitGamma(Math.ceil(5 / scale))),
    NBinomialLSS: draw((f, scale) => poisson(Math.exp(1 + f) * spread(scale))),
    BetaLSS: draw((f, scale) => 1 / (1 + Math.exp(-f) * spread(scale))),
    StudentTLSS: draw((f, scale) => 2 * f + scale * normal() * spread(1.5)),
    ZIPoLSS: draw((f, scale) => (uniform() < scale / (3 + scale) ? 0 : poisson(Math.exp(1 + f)))),
  };
}

export const families = [
  "GaussianLSS",
  "GammaLSS",
  "NBinomialLSS",
  "BetaLSS",
  "StudentTLSS",
  "ZIPoLSS",
];
export const linear = (response = "GaussianLSS") => `${response} ~ x1 + x2 + x3 + g`;
export const smooth = (response = "GaussianLSS") => `${response} ~ bbs(x1) + bbs(x2) + bols(g)`;
