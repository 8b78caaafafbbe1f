import * as arrow from "apache-arrow";
import { autoboost, exportModel, loadModel, readTable } from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../support/random";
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
  await expectRefusal(
    () => exportModel(model, { format: "js" }),
    "UNSUPPORTED",
    /timeofday\(time\)/,
  );
});

test("a first row of whole numbers and labels that come again is not taken for names", async () => {
  const rows = "21,baker,100\n22,smith,107\n23,baker,114\n";
  await expectRefusal(readTable(csv(rows)), "BAD_FILE", /header to false/);
  expect(Object.keys(await readTable(csv("job,2019,2021\nbaker,1,2\nsmith,3,4\n")))).toContain(
    "job",
  );
});
