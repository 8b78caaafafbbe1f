import { fdboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { everyTerm, formula, lengthen, options, pick, simulate } from "./support";

const data = simulate();
const row = { X: data.X[3], z: data.z[3], g: data.g[3] };
const total = ({ offset, contributions }) =>
  contributions.reduce((sum, { contribution }) => sum + contribution, offset);

test("a scalar response has one explanation, whose parts are those of predict()", async () => {
  const model = await fdboost("y ~ bsignal(X, s, knots = 4) + bbs(z)", data, { mstop: 40 });
  const explained = model.explain(row);
  const parts = model.predict(pick(data, [3]), { which: "" });
  expect(explained.contributions).toHaveLength(2);
  for (const { term, values, contribution } of explained.contributions) {
    expectClose(contribution, parts[term][0]);
    expect(values).toEqual(term.startsWith("bbs") ? { z: row.z } : {});
  }
  expectClose([total(explained), explained.link], [model.fitted()[3], model.fitted()[3]]);
  expect(model.explain([row])).toEqual(explained);
  expect(() => model.explain([row, row])).toThrow(/one curve/);
  expect(() => model.explain({ z: 1 })).toThrow(/"X"/);
});

test("a curve on a grid has one for each time, with the smooth offset", async () => {
  const model = await fdboost(everyTerm, data, { ...options, offset: undefined });
  const points = model.explain(row);
  expect(points.map(({ time }) => time)).toEqual(data.t);
  expectClose(
    points.map(({ offset }) => offset),
    model.offset,
  );
  expectClose(points.map(total), model.fitted()[3]);
});

test.each([
  ["on a grid", data, {}],
  ["in long form", lengthen(data), { id: "id" }],
])("a curve %s is explained at the times that the row gives", async (_, given, shape) => {
  const model = await fdboost(formula, given, { ...options, ...shape });
  const points = model.explain({ ...row, t: [data.t[2], data.t[7]] });
  const fitted = shape.id ? model.fitted().subarray(3 * data.t.length) : model.fitted()[3];
  expect(points.map(({ time }) => time)).toEqual([data.t[2], data.t[7]]);
  expectClose(points.map(total), [fitted[2], fitted[7]]);
  expect(model.explain(row, { objects: { t: [data.t[2], data.t[7]] } })).toEqual(points);
});
