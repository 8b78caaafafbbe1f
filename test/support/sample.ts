import { factor } from "statboost";
import { expect } from "vitest";
import { generator, times } from "./random";

/** Columns of every kind, and a response for every family. */
export function sample(rows = 120, seed = 1) {
  const { uniform, normal, pick, poisson } = generator(seed);
  const x = times(rows, () => 4 * uniform() - 2);
  const z = times(rows, normal);
  const g = times(rows, (row) => ["north", "east", "south", "west"][row % 4]);
  const effect = times(
    rows,
    (row) => Math.sin(x[row]) / 2 + z[row] / 4 + (g[row] === "east" ? 0.4 : 0),
  );
  const from = (make) => effect.map(make);
  const grades = ["low", "mid", "high"];
  const grade = from((f) => grades[Math.max(0, Math.min(2, Math.round(1 + f + 0.7 * normal())))]);
  return {
    x,
    z,
    g,
    hour: times(rows, () => 24 * uniform()),
    b: times(rows, () => pick(["no", "yes"])),
    o: factor(
      times(rows, () => pick(grades)),
      { levels: grades, ordered: true },
    ),
    w: times(rows, () => pick([1, 1, 2, 3])),
    y: from((f) => 2 + f + normal() / 2),
    outcome: from((f) => (uniform() < 1 / (1 + Math.exp(-2 * f)) ? "pos" : "neg")),
    successes: from((f) => poisson(Math.exp(f))),
    failures: from(() => 1 + poisson(1)),
    count: from((f) => poisson(Math.exp(f + normal() / 2))),
    visits: from((f) => 1 + poisson(Math.exp(f + normal() / 2))),
    size: from((f) => Math.exp(f + normal() / 2)),
    share: from((f) => 1 / (1 + Math.exp(f + normal()))),
    time: from((f) => Math.ceil(-10 * Math.log(uniform()) * Math.exp(f))),
    status: from(() => Number(uniform() < 0.7)),
    grade: factor(grade, { levels: grades, ordered: true }),
  };
}

/** The rows of a table of columns at `positions`, which may repeat. */
export function takeRows(data, positions) {
  const take = (values) => positions.map((row) => values[row]);
  const column = (values) =>
    values.type === "factor"
      ? { ...values, codes: Float64Array.from(take(values.codes)) }
      : take(values);
  return Object.fromEntries(Object.entries(data).map(([name, values]) => [name, column(values)]));
}

export function asRows(data) {
  const cell = (values, row) =>
    values.type === "factor" ? values.levels[values.codes[row]] : values[row];
  return times(data.x.length, (row) =>
    Object.fromEntries(Object.entries(data).map(([name, values]) => [name, cell(values, row)])),
  );
}

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** Expects a promise to reject, or a function to throw, with this code and a matching message. */
export async function expectRefusal(attempt, code, message) {
  const outcome = typeof attempt === "function" ? Promise.resolve().then(attempt) : attempt;
  await expect(outcome).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
}
