import fc from "fast-check";
import { exportModel, gamboost, glmboost } from "statboost";
import { expect, test } from "vitest";
import { times } from "../support/random";
import { expectAgreement, functionOf, inDuckdb, inSqlite } from "./engines";
import { trainingRows } from "./rows";

const data = trainingRows();
const dated = () =>
  gamboost(
    "y ~ bols(when) + bbs(hour(when)) + brandom(monthday(when)) + bols(weekday(when))",
    data,
    {
      mstop: 200,
    },
  );

test("dates as ISO text in every form, as numbers, and what is no date", async () => {
  const model = await dated();
  const forms = [
    "2022-03-04",
    "2022-03-04T05:06",
    "2022-03-04 05:06:07",
    "2022-03-04T05:06:07.8Z",
    "2022-03-04T05:06:07.891234Z",
    "2022-03-04T23:06:07-08:00",
    "2022-03-04 00:06 +0530",
    "1899-12-31T23:59:59.999Z",
  ];
  const wrong = ["4 March", "2022-13-04", "2022-03-04 junk", "2022-03-04T05:06 EST", "20220304"];
  const rows = [...forms, ...wrong, "", null].map((when) => ({ when }));
  expect(await expectAgreement(model, rows)).toEqual({ refused: wrong.length, blank: 2 });
  const numbers = [0, 1.65e12, -5e11].map((when) => ({ when }));
  for (const when of ["DOUBLE", "BIGINT"])
    await expectAgreement(model, numbers, { types: { when } });
});

test("any time has its calendar's day, in each of DuckDB's types", async () => {
  const model = await dated();
  const when = fc.date({ min: new Date("1600"), max: new Date("2500"), noInvalidDate: true });
  const rows = fc.sample(fc.record({ when }), { seed: 1, numRuns: 300 });
  for (const type of ["TIMESTAMP", "TIMESTAMPTZ", "VARCHAR"])
    await expectAgreement(model, rows, { types: { when: type } });
  const days = times(800, (k) => ({ when: new Date(Date.UTC(2099, 0, k)) }));
  await expectAgreement(model, days, { types: { when: "DATE" } });
});

test("numbers, booleans and dates are labels in any type of column", async () => {
  const days = [new Date("2020-01-01"), new Date("2021-06-30")];
  const labelled = data.map((row, k) => ({
    ...row,
    dose: [0.1 + 0.2, 0.5, 2, 1e21][k % 4],
    said: String(row.flag),
    day: days[Number(row.h === "u")],
  }));
  const terms = "bols(factor(dose)) + bols(said) + bols(factor(n)) + bols(factor(day))";
  const model = await gamboost(`y ~ ${terms}`, labelled, { mstop: 300 });
  const rows = labelled.slice(0, 20).map((row) => ({ ...row, said: row.flag }));
  for (const n of ["INTEGER", "UBIGINT", "DOUBLE", "FLOAT", "DECIMAL(9, 2)", "VARCHAR"])
    expect(await expectAgreement(model, rows, { types: { n } })).toEqual({ refused: 0, blank: 0 });
});

test("labels are matched by their text in an ENUM", async () => {
  const model = await gamboost("y ~ bols(g)", data);
  const rows = ["a", "b", "A", "x", null].map((g) => ({ g }));
  const types = { g: "ENUM('b', 'A', 'x', 'a')" };
  expect(await expectAgreement(model, rows, { types })).toEqual({ refused: 1, blank: 1 });
});

test("whole numbers and decimals are not computed with as such", async () => {
  const model = await glmboost(
    "y ~ I(n / count) + I(n * count)",
    data.filter(({ count }) => count),
  );
  const rows = [1, 3, 2e9].map((n) => ({ n, count: 2_000_000_000 - n + 7 }));
  for (const n of ["INTEGER", "DECIMAL(18, 3)"])
    await expectAgreement(model, rows, { types: { n } });
});

test("NaN is a gap, and text or an infinity among numbers is refused", async () => {
  const model = await glmboost("y ~ x", data);
  const numbers = [Number.NaN, Infinity, -Infinity, 1].map((x) => ({ x }));
  expect(await expectAgreement(model, numbers)).toEqual({ refused: 2, blank: 1 });
  const texts = ["NA", "1.5", ""].map((x) => ({ x }));
  expect(inSqlite(exportModel(model, { format: "sql" }), texts)).toEqual([null, null, null]);
  const predict = functionOf(exportModel(model, { format: "js" }));
  expect(() => predict(texts[0])).toThrow('"x" must be a number');
  expect(() => predict({ x: [1] })).toThrow('"x" is no number or label');
  expect(predict({ x: 2n })).toEqual(predict({ x: 2 }));
});

test("a column that the table lacks is an error, and never a value", async () => {
  const model = await gamboost("y ~ brandom(g)", data);
  const sql = exportModel(model, { format: "sql" });
  await expect(inDuckdb(sql, [{ x: 1 }])).rejects.toThrow(/"g"/);
  expect(() => inSqlite(sql, [{ x: 1 }])).toThrow(/"g"/);
  // Other builds of SQLite read such a name as a text.
  expect(inSqlite(sql.replace(/"(g)"/gi, "'$1'"), [{ x: 1 }])).toEqual([null]);
});

test("a column named pi is a column", async () => {
  const rows = data.map(({ x, y }) => ({ pi: x, y }));
  await expectAgreement(await glmboost("y ~ log(pi)", rows), rows.slice(0, 5));
});
