import { Compboost } from "statboost";
import { generator, times } from "./random";

export const sum = (values) =>
  Array.from(values).reduce((total: number, value) => total + Number(value), 0);
export const mean = (values) => sum(values) / values.length;
const dot = (a, b) => sum(Array.from(a, (value: number, k) => value * b[k]));

/** Gauss-Jordan elimination, for small positive definite systems. */
export function solve(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows.map((row, k) => row.at(-1) / row[k]);
}

/** The coefficients of weighted, penalised least squares on an array of rows. */
export function leastSquares(design, y, weights = y.map(() => 1), penalty = undefined) {
  const columns = times(design[0].length, (j) => design.map((row) => row[j]));
  const weighted = columns.map((column) => column.map((value, row) => value * weights[row]));
  const gram = weighted.map((a, i) => columns.map((b, j) => dot(a, b) + (penalty?.[i][j] ?? 0)));
  return solve(
    gram,
    weighted.map((column) => dot(column, y)),
  );
}

export const multiply = (design, coefficients) => design.map((row) => dot(row, coefficients));

export const poissonLoss = {
  loss: (y, f) => f.map((score, row) => Math.exp(score) - y[row] * score),
  gradient: (y, f) => f.map((score, row) => Math.exp(score) - y[row]),
  init: (y) => Math.log(mean(y)),
};

export const sinCosLearner = {
  instantiate: (x) => Array.from(x, (value: number) => [1, Math.sin(value), Math.cos(value)]),
  train: (residuals, design, weights) => leastSquares(design, residuals, weights),
  predict: (coefficients, design) => multiply(design, coefficients),
  param: (coefficients) => coefficients,
};

/** Two numeric features, a categorical one, and a target of each kind. */
export function simulate(rows, seed = 1) {
  const { uniform, normal, pick, poisson } = generator(seed);
  return times(rows, () => {
    const [x, z, g] = [uniform(), 2 * uniform() - 1, pick(["west", "east", "north"])];
    const signal = Math.sin(5 * x) + z + x * z + (g === "east" ? 0.7 : 0);
    const label = signal + normal() > 0.4 ? "yes" : "no";
    return { x, z, g, y: signal + normal() / 2, label, count: poisson(Math.exp(signal / 2 + 2)) };
  });
}

/** An untrained model with a spline, a line and a ridge. */
export function standard(data, options = {}) {
  return new Compboost({ data, target: "y", learningRate: 0.2, ...options })
    .addBaselearner("x", "spline", "pSpline", { nKnots: 6, df: 4 })
    .addBaselearner("z", "linear", "polynomial")
    .addBaselearner("g", "ridge", "categoricalRidge", { df: 2 });
}
