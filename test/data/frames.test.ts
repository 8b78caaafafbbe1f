import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import pl from "nodejs-polars";
import { autoboost, factor, gamboost, glmboost, readTable, splitData } from "statboost";
import { afterAll, describe, expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { generator } from "../support/random";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-frames-"));
afterAll(() => fs.rmSync(folder, { recursive: true }));
const file = (name) => path.join(folder, name);
const duckdb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();

const { normal, uniform, pick } = generator(17);
const rows = Array.from({ length: 150 }, (_, k) => {
  const day = new Date(Date.UTC(2024, 0, 1 + k));
  const seen = new Date(Date.UTC(2023, 5, 1) + 1000 * Math.floor(3e7 * uniform()));
  const [price, plan] = [Math.round(2000 * normal()) / 100, pick(["basic", "gold", "plus"])];
  const [member, visits] = [uniform() < 0.4, Math.floor(9 * uniform())];
  const mean = 30 * +(day.getUTCDay() === 6) + price / 4 + 9 * +(plan === "gold") + 7 * +member;
  const sales = Math.round(100 * (mean + 2 * visits + normal())) / 100;
  return { day, seen, price: k % 20 ? price : null, plan, member, visits, sales };
});
const names = Object.keys(rows[0]);
const column = (name) => rows.map((row) => row[name]);
const spelled = (cell) => (cell instanceof Date ? cell.toISOString() : (cell ?? ""));
fs.writeFileSync(
  file("t.csv"),
  [names, ...rows.map((row) => Object.values(row).map(spelled))].join("\n"),
);
const types = `{day: 'DATE', seen: 'TIMESTAMP', price: 'DECIMAL(8, 2)', plan: 'VARCHAR', member: 'BOOLEAN', visits: 'BIGINT', sales: 'DOUBLE'}`;
await duckdb.run(`CREATE TABLE t AS FROM read_csv('${file("t.csv")}', columns = ${types})`);
await duckdb.run(`COPY t TO '${file("t.parquet")}'`);

/** 128-bit two's complement, as Arrow stores a decimal's digits. */
const digits = (value) =>
  Uint32Array.from([0n, 32n, 64n, 96n], (shift) => Number(BigInt.asUintN(32, value >> shift)));
const decimals = (cells, scale) =>
  arrow.vectorFromArray(
    cells.map((cell) => (cell === null ? null : digits(cell))),
    new arrow.Decimal(scale, 30),
  );

describe("one table gives one model", async () => {
  const options = { interactions: 0, folds: 2 };
  const expected = await autoboost(rows, "sales", options);
  const workbook = async () => {
    const cell = (value) =>
      value instanceof Date ? { value, format: "yyyy-mm-dd hh:mm:ss" } : value;
    const sheet = [names, ...rows.map((row) => Object.values(row).map(cell))];
    return readTable(await writeWorkbook(sheet).toBuffer());
  };
  const table = new arrow.Table({
    day: arrow.vectorFromArray(column("day"), new arrow.DateDay()),
    seen: arrow.vectorFromArray(column("seen"), new arrow.TimestampMicrosecond()),
    price: decimals(
      column("price").map((price) => (price === null ? null : BigInt(Math.round(100 * price)))),
      2,
    ),
    plan: arrow.vectorFromArray(column("plan")),
    member: arrow.vectorFromArray(column("member")),
    visits: arrow.vectorFromArray(column("visits").map(BigInt)),
    sales: arrow.vectorFromArray(column("sales")),
  });

  test("which has the weekday and the price", () => {
    expect(expected.formula).toMatch(/weekday\(day\)/);
    expect(expected.evaluate(rows).metrics.rmse).toBeLessThan(2.5);
  });

  test.each([
    ["CSV", () => readTable(file("t.csv"))],
    ["xlsx", workbook],
    ["Parquet", () => readTable(file("t.parquet"))],
    ["Arrow", () => arrow.tableFromIPC(arrow.tableToIPC(table))],
    ["Arrow in batches", () => table.slice(0, 70).concat(table.slice(70))],
    ["polars", () => pl.readParquet(file("t.parquet"))],
    ["DuckDB's reader", () => duckdb.runAndReadAll("FROM t")],
    ["DuckDB's result", () => duckdb.run("FROM t")],
    ["DuckDB's rows", async () => (await duckdb.run("FROM t")).getRowObjects()],
    ["DuckDB's columns", async () => (await duckdb.run("FROM t")).getColumnsObject()],
  ])("from %s", async (_, read) => {
    const data = await read();
    expect(JSON.stringify(await autoboost(data, "sales", options))).toBe(JSON.stringify(expected));
    expect(expected.predictRows(data)).toEqual(expected.predictRows(rows));
    expect(expected.evaluate(data)).toEqual(expected.evaluate(rows));
    const split = { test: 30, seed: 1 };
    expect(expected.predict(splitData(data, split).test)).toEqual(
      expected.predict(splitData(rows, split).test),
    );
  });

  test("and one row of DuckDB its prediction", async () => {
    const [, row] = (await duckdb.runAndReadAll("FROM t")).getRowObjects();
    expect(expected.predictRows(row)).toEqual(expected.predictRows(rows[1]));
  });
});

/** The columns as statboost reads them. A split keeps the order of the rows. */
function cellsOf(data) {
  const { train, test } = splitData(data, { time: "k", test: 1 });
  const both = (name) => [...train[name], ...test[name]];
  return Object.fromEntries(Object.keys(train).map((name) => [name, both(name)]));
}

describe("Arrow", () => {
  test("a decimal is the number that its text is", () => {
    const value = fc.bigInt({ min: -(10n ** 29n), max: 10n ** 29n });
    const property = fc.property(value, fc.integer({ min: 0, max: 25 }), (whole, scale) => {
      const text = (whole < 0 ? -whole : whole).toString().padStart(30, "0");
      const pointed = `${whole < 0 ? "-" : ""}${text.slice(0, 30 - scale)}.${text.slice(30 - scale)}`;
      const data = new arrow.Table({
        k: arrow.vectorFromArray([0, 1]),
        x: decimals([whole, null], scale),
      });
      expect(cellsOf(data).x).toEqual([Number(pointed), null]);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test("an ordered dictionary is an ordered factor, and any other is text", async () => {
    const levels = ["small", "medium", "large"];
    const codes = Int8Array.from(rows, (row) => row.visits % 3);
    const sizes = Array.from(codes, (code) => levels[code]);
    const saved = async (data) => JSON.stringify(await gamboost("y ~ bols(size, df = 2)", data));
    const y = column("sales");
    for (const ordered of [true, false]) {
      const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8(), 0, ordered);
      const dictionary = arrow.vectorFromArray(levels, new arrow.Utf8());
      const size = new arrow.Vector([arrow.makeData({ type, data: codes, dictionary })]);
      const table = new arrow.Table({ y: arrow.vectorFromArray(y), size });
      expect(await saved(arrow.tableFromIPC(arrow.tableToIPC(table)))).toBe(
        await saved({ y, size: ordered ? factor(sizes, { levels, ordered }) : sizes }),
      );
    }
  });
});

describe("DuckDB", () => {
  const select = (list) => duckdb.runAndReadAll(`SELECT k, ${list} FROM range(2) AS r(k)`);

  test("every kind of date is a date, and lists hold numbers", async () => {
    const time = "'1960-01-02 03:04:05'";
    const kinds = ["TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP", "TIMESTAMP_NS"];
    const list = kinds.map((kind) => `${time}::${kind} AS ${kind}_`).join();
    const cells = cellsOf(
      await select(
        `${list}, TIMESTAMPTZ '1960-01-02 05:04:05+02' AS zoned, TIME '08:05' AS clock, [1.5, 2] AS curve`,
      ),
    );
    for (const name of [...kinds.map((kind) => `${kind}_`), "zoned"])
      expect(cells[name][0]).toEqual(new Date("1960-01-02T03:04:05Z"));
    expect([cells.clock[0], cells.curve[0]]).toEqual(["08:05:00", [1.5, 2]]);
  });

  test("an enum's first label is the reference", async () => {
    const sql = "SELECT sales, plan::ENUM('plus', 'basic', 'gold') AS plan FROM t";
    const model = await glmboost("sales ~ plan", await duckdb.run(sql));
    expect(Object.keys(model.coef({ which: "plan" }))).toEqual(["planbasic", "plangold"]);
  });

  test("a result of several chunks is read whole", async () => {
    const sql = "SELECT k, 2 * k AS x FROM range(5000) AS r(k)";
    const doubled = Array.from({ length: 5000 }, (_, k) => BigInt(2 * k));
    expect(cellsOf(await duckdb.run(sql)).x).toEqual(doubled);
    expect(cellsOf(await duckdb.runAndReadAll(sql)).x).toEqual(doubled);
  });

  test.each([
    [() => duckdb.stream("FROM t"), /connection\.runAndReadAll/],
    [() => duckdb.streamAndReadUntil("FROM range(9000) AS r(k)", 1), /reader\.readAll/],
    [() => select("INTERVAL 3 DAY AS x"), /"x" has an interval in row 0.*epoch/],
    [() => select("DATE 'infinity' AS x"), /"x" has an infinite date in row 0/],
    [() => select("{a: 1} AS x"), /"x" has an object in row 0/],
    [() => select("1 AS x, 2 AS x"), /Two columns are named "x"/],
  ])("what cannot be read is refused: %#", async (read, message) => {
    await expect(glmboost("k ~ x", await read())).rejects.toThrow(message);
  });
});

describe("polars", () => {
  test("a lazy frame is refused, with advice that works", async () => {
    const frame = pl.scanParquet(file("t.parquet"));
    await expect(glmboost("sales ~ visits", frame)).rejects.toThrow("await frame.collect()");
    const expected = await glmboost("sales ~ visits", rows);
    expect((await glmboost("sales ~ visits", await frame.collect())).coef()).toEqual(
      expected.coef(),
    );
  });

  test("a whole number too large to hold exactly is refused, as it is in rows", async () => {
    const sql = "SELECT k, 9007199254740993 + k AS x FROM range(9) AS r(k)";
    await duckdb.run(`COPY (${sql}) TO '${file("large.parquet")}'`);
    await expect(glmboost("k ~ factor(x)", pl.readParquet(file("large.parquet")))).rejects.toThrow(
      /"x" has 9007199254740993 in row 0/,
    );
  });
});

test("Parquet's bytes stay distinct, and are text where they spell it", async () => {
  const bytes = ["\\xFF", "\\xFE", "\\x00\\x01", "\\x01\\x00", " ", "caf\\xC3\\xA9"];
  const values = bytes.map((text) => `('${text}'::BLOB)`);
  await duckdb.run(`COPY (FROM (VALUES ${values}) AS v(id)) TO '${file("bytes.parquet")}'`);
  expect(await readTable(file("bytes.parquet"))).toEqual({
    id: ["0xff", "0xfe", "0x0001", "0x0100", "0x20", "café"],
  });
});
