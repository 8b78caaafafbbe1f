import { generator, times } from "../support/random";

/** Correlated columns x0, x1 and so on, of which the first `signals` move the response. */
export function simulate(seed, { rows, columns, signals = 3, family = "gaussian", shared = 0.5 }) {
  const random = generator(seed);
  const common = times(rows, random.normal);
  const values = times(columns, () => times(rows, (i) => random.normal() + shared * common[i]));
  const link = (i) => values.slice(0, signals).reduce((sum, x, j) => sum + (-1) ** j * x[i], 0);
  const draw = {
    gaussian: (i) => link(i) + random.normal(),
    binomial: (i) => Number(random.uniform() < 1 / (1 + Math.exp(-link(i)))),
    poisson: (i) => random.poisson(Math.exp(0.5 + link(i) / 3)),
  }[family];
  return { x: Object.fromEntries(values.map((x, j) => [`x${j}`, x])), y: times(rows, draw) };
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const chosen = ({ names, selected }) => names.filter((_, j) => selected[j]);
export const refusal = (code, pattern) => ({
  code,
  message: { asymmetricMatch: (text) => pattern.test(text) },
});
