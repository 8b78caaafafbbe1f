import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { factor, readTable } from "statboost";
import { expectClose } from "../support/close";

// It uses no test framework, so that standalone.ts can run it on any platform.
export const casesFolder = process.env.STATBOOST_CASES ?? path.join(import.meta.dirname, "cases");

export function findCases(system) {
  const folder = path.join(casesFolder, system);
  if (!fs.existsSync(folder)) return [];
  const files = fs.readdirSync(folder, { recursive: true, encoding: "utf8" });
  return files.filter((file) => file.endsWith(".json")).sort();
}

/** Hands `use` the fields, and fails if it leaves one unread: nothing in a case may be skipped. */
async function readingAll(fields, place, use) {
  const unread = new Set(Object.keys(fields));
  const watched = new Proxy(fields, {
    get(target, key) {
      unread.delete(key);
      return target[key];
    },
  });
  const result = await use(watched);
  assert(unread.size === 0, `Unknown fields of ${place}: ${[...unread]}.`);
  return result;
}

/** Reads a case's CSV file. Its factors get the case's level order, followed by any others. */
async function readData(file, { factors = {}, ordered = [] }) {
  const table = await readTable(path.join(casesFolder, "data", file));
  for (const [name, declared] of Object.entries(factors)) {
    if (!Object.hasOwn(table, name)) continue;
    const labels = cells(table[name]).map((cell) => (cell === null ? null : String(cell)));
    const levels = [
      ...new Set([...declared.map(String), ...labels.filter((label) => label !== null)]),
    ];
    table[name] = factor(labels, { levels, ordered: ordered.includes(name) });
  }
  return table;
}

/** A column of any kind as plain values, with null where it is missing. */
export function cells(column) {
  if (column.type === "factor")
    return Array.from(column.codes, (code) => column.levels[code] ?? null);
  return Array.from(column, (cell) => (Number.isNaN(cell) ? null : cell));
}

/** The entries at `positions`, or all of them. */
export const keep = (values, positions) =>
  positions ? positions.map((position) => values[position]) : Array.from(values);

export const transpose = (matrix) =>
  Array.from(matrix[0] ?? [], (_, j) => Array.from(matrix, (row) => row[j]));

function judge(got, check, place) {
  const { atMost, atLeast, expect: expected, tol = 0 } = check;
  if (atMost === undefined && atLeast === undefined) {
    assert(expected !== undefined, `${place} expects nothing.`);
    return expectClose(got, expected, tol, place);
  }
  const values = [got].flatMap((value) =>
    typeof value === "number" ? [value] : Array.from(value),
  );
  assert(values.length > 0, `${place} gave no number.`);
  values.forEach((value, k) => {
    const [low, high] = [atLeast?.[k] ?? atLeast ?? -Infinity, atMost?.[k] ?? atMost ?? Infinity];
    assert(value >= low && value <= high, `${place} is ${value}, outside ${low} to ${high}.`);
  });
}

/**
 * Runs one case. A system is { fit(fields, run), calls: { name(run, args) } }, where `run` holds
 * the case's `fields`, its `data`, `read(file)` and, once fitted, `model`. A call may replace `run.model`.
 */
export async function runCase(system, file) {
  const whole = JSON.parse(fs.readFileSync(file, "utf8"));
  await readingAll(whole, "the case", async (fields) => {
    const { about, source, data, factors, ordered, fit, checks } = fields;
    const read = (name) => readData(name, { factors, ordered });
    const run = { fields, read, data: data && (await read(data)) };
    if (fit) run.model = await readingAll(fit, "fit", (watched) => system.fit(watched, run));
    assert(checks.length > 0, `"${about}" (${source}) has no checks.`);
    for (const [position, entry] of checks.entries()) {
      const place = `check ${position} (${entry.call})`;
      await readingAll(entry, place, async (check) => {
        const { call, args = {}, source: origin } = check;
        assert(Object.hasOwn(system.calls, call), `Unknown call ${call}.`);
        const got = await readingAll(args, place, (watched) => system.calls[call](run, watched));
        judge(got, check, origin ? `${place}, from ${origin}` : place);
      });
    }
  });
}
