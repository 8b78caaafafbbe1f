// Boosting as the textbook has it, with dense matrices and no shortcut, to hold the engine against.

export const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
export const transpose = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
export const multiply = (a, b) => {
  const columns = transpose(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
};

export function invert(matrix) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let k = 0; k < size; k++) {
    const pivot = rows[k].map((value) => value / rows[k][k]);
    for (let i = 0; i < size; i++) {
      const factor = rows[i][k];
      rows[i] = i === k ? pivot : rows[i].map((value, j) => value - factor * pivot[j]);
    }
  }
  return rows.map((row) => row.slice(size));
}

/** Each base-learner of a model as its design X and its map (X'WX + lambda K)^-1 X'W. */
export function plainLearners(model) {
  const [designs, penalties, lambdas] = ["design", "penalty", "lambda"].map((what) =>
    Object.values(model.extract(what, { which: "" })),
  );
  const weights = model.extract("weights");
  return designs.map((design, k) => {
    const weighted = transpose(design.map((row, i) => row.map((value) => value * weights[i])));
    const system = multiply(weighted, design).map((row, i) =>
      row.map((value, j) => value + lambdas[k] * penalties[k][i][j]),
    );
    return { design, solver: multiply(invert(system), weighted) };
  });
}

export function plainBoost(model, gradientAt) {
  const [learners, weights] = [plainLearners(model), model.extract("weights")];
  let f = Array.from(model.extract("offset"));
  const selected: number[] = [];
  for (let m = 0; m < model.mstop; m++) {
    const u = f.map(gradientAt);
    const fits = learners.map(({ design, solver }) => {
      const coefficients = solver.map((row) => dot(row, u));
      return design.map((row) => dot(row, coefficients));
    });
    const errors = fits.map((fit) =>
      dot(
        weights,
        fit.map((value, row) => (u[row] - value) ** 2),
      ),
    );
    const best = errors.indexOf(Math.min(...errors));
    selected.push(best);
    f = f.map((value, row) => value + model.nu * fits[best][row]);
  }
  return { selected, fitted: f };
}
