import { DuckDBInstance } from "@duckdb/node-api";
import sqlite from "node-sqlite3-wasm";
import { exportModel } from "statboost";
import { expect } from "vitest";

const duckdb = DuckDBInstance.create(":memory:", { threads: "1" }).then((made) => made.connect());

const named = (name) => `"${name.replaceAll('"', '""')}"`;
const columnsOf = (rows) => [...new Set<string>(rows.flatMap(Object.keys))];
const cellOf = (row, name) => (Object.hasOwn(row, name) ? (row[name] ?? null) : null);

/** The type that a user of DuckDB would give the column. */
function typeOf(cells) {
  const present = cells.filter((cell) => cell !== null);
  if (present[0] instanceof Date) return "TIMESTAMP";
  if (typeof present[0] === "string") return "VARCHAR";
  if (typeof present[0] === "boolean") return "BOOLEAN";
  return present.every((cell) => cell === (cell | 0)) ? "INTEGER" : "DOUBLE";
}

/** Text goes in as bytes, which no driver cuts short at a NUL. */
export function inSqlite(sql, rows) {
  const database = new sqlite.Database();
  try {
    const names = columnsOf(rows);
    database.exec(`CREATE TABLE t (${["position_", ...names].map(named)})`);
    for (const [position, row] of rows.entries()) {
      const cells = names
        .map((name) => cellOf(row, name))
        .map((cell) => (cell instanceof Date ? cell.toISOString() : cell));
      const slots = cells.map((cell) => (typeof cell === "string" ? "CAST(? AS TEXT)" : "?"));
      const values = cells.map((cell) => (typeof cell === "string" ? Buffer.from(cell) : cell));
      database.run(`INSERT INTO t VALUES (${[position, ...slots]})`, values);
    }
    return database.all(`SELECT ${sql} AS result FROM t ORDER BY position_`).map((r) => r.result);
  } finally {
    database.close();
  }
}

/** `types` gives columns other types, to which their cells are cast. */
export async function inDuckdb(sql, rows, types = {}) {
  const connection = await duckdb;
  const names = columnsOf(rows);
  const columns = names.map((name) => {
    const type = cellOf(types, name) ?? typeOf(rows.map((row) => cellOf(row, name)));
    return `${named(name)} ${type}`;
  });
  await connection.run(`CREATE OR REPLACE TABLE t (${["position_ INTEGER", ...columns]})`);
  const appender = await connection.createAppender("t");
  for (const [position, row] of rows.entries()) {
    appender.appendInteger(position);
    for (const cell of names.map((name) => cellOf(row, name))) {
      if (cell === null) appender.appendNull();
      else appender.appendVarchar(cell instanceof Date ? cell.toISOString() : String(cell));
    }
    appender.endRow();
  }
  appender.closeSync();
  const result = await connection.runAndReadAll(`SELECT ${sql} FROM t ORDER BY position_`);
  return result.getRowsJS().map(([value]) => value);
}

export const functionOf = (text) => new Function(`return ${text}`)();

const refused = Symbol("refused");

function attempt(work) {
  try {
    return work();
  } catch (error) {
    if (error.code === "BAD_DATA") return refused;
    throw error;
  }
}

/** Equal in all but their numbers, which agree to 1e-9 of the expected one. */
function expectSame(actual, expected, where) {
  if (typeof expected === "number" && typeof actual === "number") {
    const within = 1e-9 * Math.abs(expected);
    if (!(Math.abs(actual - expected) <= within)) expect(actual, where).toBe(expected);
  } else if (typeof expected === "object" && expected !== null) {
    expect(Object.keys(actual), where).toEqual(Object.keys(expected));
    for (const key of Object.keys(expected)) expectSame(actual[key], expected[key], where);
  } else expect(actual, where).toBe(expected);
}

function sqlValue(result, wanted, levels) {
  if (result === refused) return null;
  if (!result.probabilities) return result.prediction;
  if (wanted !== undefined) return result.probabilities[wanted];
  if (levels.length > 2) return result.class;
  return result.probabilities[typeof result.class === "string" ? levels[1] : "true"] ?? null;
}

/** Checks both formats against predictRows(), row by row, and counts the kinds of result. */
export async function expectAgreement(model, rows, settings = {}) {
  const { class: wanted, types, ...options } = settings;
  const expected = rows.map((row) => attempt(() => model.predictRows(row, options)[0]));
  const predict = functionOf(exportModel(model, { format: "js", ...options }));
  const sql = exportModel(model, { format: "sql", class: wanted, ...options });
  const engines = { SQLite: inSqlite(sql, rows), DuckDB: await inDuckdb(sql, rows, types) };
  for (const [k, row] of rows.entries()) {
    const where = JSON.stringify(row);
    expectSame(
      attempt(() => predict(row)),
      expected[k],
      `JavaScript ${where}`,
    );
    for (const [engine, values] of Object.entries(engines))
      expectSame(values[k], sqlValue(expected[k], wanted, model.levels), `${engine} ${where}`);
  }
  const isBlank = (result) => result.prediction === null || result.class === null;
  return {
    refused: expected.filter((result) => result === refused).length,
    blank: expected.filter(isBlank).length,
  };
}
