export const codesOf = (model) => model.warnings.map(({ code }) => code);

export const mean = (values) =>
  Array.from(values).reduce((sum, value) => sum + value, 0) / values.length;

/** The root mean squared error of a model against a column of the rows. */
export function errorOn(model, rows, column = "y") {
  const predicted = model.predict(rows, { type: "response" });
  return Math.sqrt(mean(rows.map((row, k) => (row[column] - predicted[k]) ** 2)));
}

/** The variables of each term that has more than one. */
export function interactionsOf({ choices: { interactions } }) {
  return [...interactions.pairs, ...interactions.trees].map(({ variables }) => variables);
}
