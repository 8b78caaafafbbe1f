import * as sb from "statboost";
import { expect, test } from "vitest";
import { predictionOf } from "../support/every-model";
import { asRows, expectRefusal, sample } from "../support/sample";

const { x, y, g, count } = sample();
const day = x.map((value) => new Date(Date.UTC(2022, 0, 1 + Math.round(200 * value))));
const data = { x, y, g, count, day };
const rows = asRows(data).slice(0, 5);

test.each(
  Object.entries({
    glmboost: () => sb.glmboost("y ~ day", data),
    gamboost: () => sb.gamboost("y ~ day", data),
    blackboost: () => sb.blackboost("y ~ day", data),
    bt: () => sb.bt("count ~ day", data, { nIter: 5 }),
    lincde: () => sb.lincdeBoost("y ~ day", data, { nTrees: 5, alpha: 1 }),
    mermboost: () => sb.mermboost("y ~ day + (1 | g)", data),
    gamboostLSS: () => sb.gamboostLSS("y ~ day", data),
  }),
)("%s remembers that a column held dates, also when saved", async (_, train) => {
  const model = await train();
  const json = JSON.stringify(model);
  for (const each of [model, sb.loadModel(json), sb.loadModel(json, { data })]) {
    expect(JSON.stringify(sb.plotEffects(each))).toContain('"temporal"');
    expect(predictionOf(each, JSON.parse(JSON.stringify(rows)))).toEqual(predictionOf(model, rows));
  }
  await expectRefusal(
    () => predictionOf(model, [{ ...rows[0], day: "May" }]),
    "BAD_DATA",
    /must be dates/,
  );
});

test("the report speaks of dates, not of milliseconds", async () => {
  const page = await sb.report(await sb.glmboost("y ~ day", data), { risk: false });
  expect(page).toMatch(/as day goes from 2020-\d\d-\d\d to 2023-\d\d-\d\d/);
});

test.each([
  ["y ~ day:x", sb.glmboost],
  ["y ~ I(day / 86400000)", sb.glmboost],
  ["y ~ factor(week)", sb.glmboost],
  ["y ~ x + (1 | week)", sb.glmermboost],
])("%s reads dates that JSON has made text", async (formula, train) => {
  const week = day.map((_, row) => new Date(Date.UTC(2022, 0, 1 + 7 * (row % 6))));
  const dated = asRows({ x, day, week, y: y.map((value, row) => value + 3 * (row % 6)) });
  const text = JSON.parse(JSON.stringify(dated));
  const model = await train(formula, dated);
  expect(model.predict(text)).toEqual(model.predict(dated));
  expect(sb.loadModel(JSON.stringify(model), { data: text }).fitted()).toEqual(model.fitted());
});
