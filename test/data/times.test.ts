import fs from "node:fs";
import * as arrow from "apache-arrow";
import {
  autoboost,
  gamboost,
  glmboost,
  loadModel,
  plotEffects,
  readTable,
  splitData,
} from "statboost";
import { expect, test } from "vitest";
import { expectAgreement } from "../export/engines";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { readWarned } from "../support/reading";
import { expectRefusal } from "../support/sample";

const { uniform, normal } = generator(4);
const day = times(400, (k) => new Date(Date.UTC(2023, 0, 1 + k)));
const sales = day.map((date) => (date.getUTCDay() % 6 ? 100 : 20) + normal());
const csv = (text) => new TextEncoder().encode(text);

test("Arrow's dates and timestamps give the model that dates do", async () => {
  const expected = JSON.stringify(await autoboost({ day, sales }, "sales"));
  for (const type of [new arrow.DateDay(), new arrow.TimestampSecond()]) {
    const columns = { day: arrow.vectorFromArray(day, type), sales: arrow.vectorFromArray(sales) };
    expect(JSON.stringify(await autoboost(new arrow.Table(columns), "sales"))).toBe(expected);
  }
});

test("a serial date is converted where the model knows dates", async () => {
  const model = await autoboost({ day, sales }, "sales");
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const table = await readTable(csv("day,shop\n45052,a\n45054.5,b\n"), { model, onWarning });
  expect(table.day).toEqual([new Date("2023-05-06"), new Date("2023-05-08T12:00Z")]);
  expect(codes).toEqual(["SERIAL_DATES"]);
});

test("times of day are a curve in hours, however they are written", async () => {
  const minutes = times(300, () => 480 + Math.floor(600 * uniform()));
  const time = minutes.map((m) => `${Math.floor(m / 60)}:${String(m % 60).padStart(2, "0")}`);
  const queue = minutes.map((m) => 50 + 20 * Math.sin(m / 100) + normal());
  const model = loadModel(JSON.stringify(await autoboost({ time, queue }, "queue")));
  expect(model.heldOutError.error).toBeLessThan(1.3);
  const [plain, ...others] = model.predictRows({ time: ["13:05", "1:05 PM", "13:05:00"] });
  expect(others).toEqual([plain, plain]);
  expect(plain.prediction).toBeCloseTo(50 + 20 * Math.sin(7.85), -0.5);
  expect(model.predictRows(await readTable(csv("time,till\n13:05,a\n"), { model }))).toEqual([
    plain,
  ]);
  await expectRefusal(() => model.predictRows({ time: "25:00" }), "BAD_DATA", /"time".*"25:00"/);
  const written = ["9:05", "09:05:30.25", " 5:05 pm", "12:30AM", "12:30 PM", "24:00", null, ""];
  const wrong = ["24:01", "0:30 pm", "13:00 pm", "9:60", "9", "9:05:", "noon", "9:05:30.x"];
  const rows = (cells) => cells.map((time) => ({ time }));
  expect(await expectAgreement(model, rows([...written, ...wrong]))).toEqual({
    refused: wrong.length,
    blank: 0,
  });
  await expectAgreement(model, rows(["09:05:30", null]), { types: { time: "TIME" } });
});

test("a first row of whole numbers and labels that come again is not taken for names", async () => {
  const rows = "21,baker,100\n22,smith,107\n23,baker,114\n";
  await expectRefusal(readTable(csv(rows)), "BAD_FILE", /header to false/);
  expect(Object.keys(await readTable(csv("job,2019,2021\nbaker,1,2\nsmith,3,4\n")))).toContain(
    "job",
  );
});

test("whole hours are a curve too, and a few shifts are labels", async () => {
  const treatmentOf = async (count) => {
    const time = times(120, (k) => `${k % count}:00`);
    const model = await autoboost({ time, y: times(120, (k) => (k % count) + normal()) }, "y");
    return model.choices.columns[0].treatment;
  };
  expect([await treatmentOf(24), await treatmentOf(3)]).toEqual(["curve", "categories"]);
});

const starts = times(96, (k) => new Date(Date.UTC(2015, k)));
const month = starts.map((date) => date.toISOString().slice(0, 7));
const demand = starts.map((date, k) => k / 4 + 10 * Math.cos(date.getUTCMonth() / 2) + normal());

test("months as text are the dates that they begin with", async () => {
  const model = loadModel(JSON.stringify(await autoboost({ month, demand }, "demand")));
  const dated = await autoboost({ month: starts, demand }, "demand");
  expect(model.predict({ month })).toEqual(dated.predict({ month: starts }));
  expect(model.heldOutError.error).toBeLessThan(2);
  expect(model.formula).not.toMatch(/weekday/);
  expect(JSON.stringify(plotEffects(model))).toContain('"temporal"');

  const april = ["2020-04", "2020/4", "2020M04", "04/2020", "Apr 2020", "APRIL-2020", "2020 Apr"];
  const written = [...april, "Apr-20", "2020Q2", "2020-Q2", "q2 2020", "2020-04-01"];
  const expected = model.predict({ month: [new Date("2020-04")] })[0];
  expect(new Set(model.predict({ month: written }))).toEqual(new Set([expected]));
  for (const cell of ["2020-04", "43922", "1 April 2020"]) {
    const table = await readTable(csv(`month,x\n${cell},1\n`), { model });
    expect(model.predict(table)[0]).toBe(expected);
  }
  const wrong = ["2020-13", "2020Q5", "Apr", "202004", "Mai 2020", "constructor 2020", "4-20"];
  const rows = [...written, "Dec-99", null, ...wrong].map((month) => ({ month }));
  expect(await expectAgreement(model, rows)).toEqual({ refused: wrong.length, blank: 0 });
  await expectAgreement(model, [{ month: starts[5] }]);
});

test("quarters are time, and order the rows; seasons and days of a year are no months", async () => {
  const quarter = times(40, (k) => `Q${1 + (k % 4)} ${2010 + (k >> 2)}`);
  const y = times(40, (k) => k + normal());
  const model = await autoboost({ quarter, y }, "y", { time: "quarter" });
  expect(model.choices.columns[0]).toMatchObject({ treatment: "curve", term: "quarter" });
  expect(splitData({ quarter }, { time: "quarter", test: 2 }).test.quarter).toEqual(
    quarter.slice(-2),
  );
  for (const labels of [
    ["2008-09", "2009-10", "2010-11"],
    ["Mar-01", "Mar-15", "Apr-30"],
  ]) {
    const other = await autoboost({ g: times(40, (k) => labels[k % 3]), y }, "y");
    expect(other.choices.columns[0].treatment).toBe("categories");
  }
});

test("a saved model of months and times of day opens with its predictions", () => {
  const { model, rows, predictions } = JSON.parse(
    fs.readFileSync("test/fixtures/models/autoboost-periods.json", "utf8"),
  );
  expectClose(loadModel(model).predict(rows), predictions, 1e-12);
});

const declared = async (type, cells) =>
  (
    await readTable(csv(`id\tx\n${cells.map((cell) => `a\t${cell}\n`).join("")}`), {
      types: type && { x: type },
    })
  ).x;

test("times, months and quarters stay text unless they are declared", async () => {
  for (const cells of [
    ["8:30", "9:00"],
    ["2024-01", "2024-02"],
    ["2024Q1", "2024Q2"],
  ])
    expect(await declared(undefined, cells)).toEqual(cells);
  const hours = Float64Array.of(8.5, 17, 18, 0.25, Number.NaN);
  expect(await declared("time", ["8:30", "5 p.m.", "18.00.00", "0h15", "-"])).toEqual(hours);
  expect(await declared("date", ["8:30", "17:00"])).toEqual(hours.slice(0, 2));
  const april = new Date("2024-04");
  for (const type of ["date", "month", "quarter"])
    expect(
      await declared(type, ["2024-04", "2024 Q2", "202404", "20240401", "1 Apr 2024", "NA"]),
    ).toEqual([...times(5, () => april), null]);
  expect(await declared("month", ["04/01/2024"])).toEqual([april]);
  for (const [type, cell] of [
    ["time", "0.35"],
    ["month", "2024-04-15"],
    ["quarter", "2024-2"],
  ])
    await expectRefusal(
      declared(type, [cell]),
      "BAD_FILE",
      new RegExp(`"${cell}" in row 0.* ${type}s`),
    );
});

test("a model of declared times reads them from new files", async () => {
  const hours = times(60, (k) => k / 3);
  const model = await gamboost("y ~ time", { time: hours, y: hours.map(Math.sin) });
  expect(await readWarned("time\n8:30\n", { model })).toMatchObject({
    table: { time: Float64Array.of(8.5) },
    codes: ["READ_AS_HOURS"],
  });
  const seconds = await gamboost("y ~ time", { time: hours.map((h) => 60 * h), y: hours });
  await expectRefusal(readWarned("time\n8:30\n", { model: seconds }), "BAD_FILE", /"8:30"/);
});

test.each(["sales ~ day", "sales ~ weekday(day)"])(
  "in %s no small number is a date of 1970",
  async (formula) => {
    const model = await glmboost(formula, { day, sales });
    const read = (cells) => readTable(csv(`day;x\n${cells.join(";1\n")};1\n`), { model });
    const may = new Date("2023-05-06");
    expect((await read(["45052", "2023-05-06", "20230506"])).day).toEqual([may, may, may]);
    expect((await read([may.getTime()])).day[0]).toBe(may.getTime());
    await expectRefusal(read([may.getTime() / 1000]), "BAD_FILE", /among dates/);
  },
);

test("dates are not taken for milliseconds where training had smaller numbers", async () => {
  const trained = (first) => glmboost("sales ~ day", { day: times(400, (k) => first + k), sales });
  expect(await readWarned("day\n2023-05-06\n", { model: await trained(45_000) })).toMatchObject({
    table: { day: Float64Array.of(45_052) },
    codes: ["SERIAL_DATES"],
  });
  const model = await trained(1);
  await expectRefusal(readWarned("day\n2023-05-06\n", { model }), "BAD_FILE", /from 1 to 400/);
});
