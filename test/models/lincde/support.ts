import { expect } from "vitest";
import { generator, times } from "../../support/random";

/** The mean rises with a, the spread with b, and the levels "p" and "r" of g have two modes. */
export function simulate(rows, seed = 1) {
  const { uniform, normal, pick } = generator(seed);
  const [a, b, c] = times(3, () => times(rows, uniform));
  const g = times(rows, () => pick(["p", "q", "r", "s"]));
  const mode = (row) => ("pr".includes(g[row]) ? pick([-1, 1]) : 0);
  const y = times(rows, (row) => a[row] + mode(row) + normal() * (0.2 + b[row] / 3));
  return { a, b, c, g, y };
}

export const rowsOf = (data, rows) =>
  Object.fromEntries(
    Object.entries(data).map(([name, values]) => [name, rows.map((i) => values[i])]),
  );

export const sum = (values) => Array.from(values).reduce((total, value) => total + value, 0);
export const dot = (left, right) => sum(Array.from(left, (value, k) => value * right[k]));
export const codes = (model) => model.warnings.map(({ code }) => code);

export const failure = (code, message) => ({ code, message: expect.stringMatching(message) });
