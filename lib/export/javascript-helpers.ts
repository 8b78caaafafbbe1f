// The functions that an exported JavaScript function may hold. They read a cell by the rules of
// lib/data/column.ts and lib/data/dates.ts.
import { clockForm, periodForm, periodWords } from "../data/dates";

/** Each may use those before it. */
export const helpers = {
  refuse: `(message) => {
    throw Object.assign(new Error(message + "."), { code: "BAD_DATA" });
  }`,
  cell: `(name, optional) => {
    const present = name in Object.prototype ? Object.hasOwn(row, name) : name in row;
    if (!present && !optional) refuse("The row has no column " + JSON.stringify(name));
    const value = present ? row[name] : null;
    if (value === null || value === undefined || value === "") return NaN;
    if (typeof value === "string" || typeof value === "number") return value;
    const exact = typeof value === "bigint" && Number.isSafeInteger(Number(value));
    const date = Object.prototype.toString.call(value) === "[object Date]";
    if (exact || date || typeof value === "boolean") return Number(value);
    return refuse(JSON.stringify(name) + " is no number or label");
  }`,
  number: `(name, optional, lenient) => {
    const value = cell(name, optional);
    if (typeof value === "number") return value;
    return lenient ? NaN : refuse(JSON.stringify(name) + " must be a number, not text");
  }`,
  time: String.raw`(name, optional, lenient) => {
    const value = cell(name, optional);
    const iso = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s?(Z|[+-]\d\d:?\d\d)?)?$/;
    const [, day, clock = "00:00", zone = "Z"] = (typeof value === "string" && iso.exec(value)) || [];
    const result = day ? Date.parse(day + "T" + clock + zone) : typeof value === "string" ? NaN : value;
    if (lenient || Number.isFinite(result) || Number.isNaN(value)) return result;
    return refuse(JSON.stringify(name) + " must be a finite number, or a date such as 2024-12-31");
  }`,
  period: `(name, optional) => {
    const parts = ${periodForm}.exec(String(cell(name, optional)).toLowerCase());
    const months = ${JSON.stringify(Object.fromEntries(periodWords))};
    const month = parts && months[parts[2] ?? parts[3] ?? parts[5]];
    if (typeof month !== "number") return time(name, optional);
    const year = Number(parts[1] ?? parts[4] ?? parts[6]);
    return Date.UTC(year + (year > 99 ? 0 : year < 69 ? 2000 : 1900), month - 1);
  }`,
  clock: `(name, optional) => {
    const value = cell(name, optional);
    const [, hour, minute, second = 0, half] = ${clockForm}.exec(value) || [];
    const whole = !half ? Number(hour) : hour >= 1 && hour <= 12 ? (hour % 12) + (/p/i.test(half) ? 12 : 0) : NaN;
    const hours = whole + minute / 60 + second / 3600;
    if (hours <= 24 || Number.isNaN(value)) return hours;
    return refuse(JSON.stringify(name) + " must be a time of day such as 17:05");
  }`,
  label: `(value) => (Number.isNaN(value) ? NaN : String(value))`,
  spelling: `(text) => typeof text !== "string" ? NaN : text
    .replace(/[\\u00a0\\u2007\\u202f\\u3000\\t\\n\\r]/g, " ")
    .replace(/[\\uff01-\\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/^ +|([^ ]) +$/g, "$1")
    .toLowerCase()
    .replaceAll("\\u03c2", "\\u03c3")`,
  hash: `(text) => {
    let bits = 0x811c9dc5;
    for (let k = 0; k < text.length; k++) bits = Math.imul(bits ^ text.charCodeAt(k), 0x01000193);
    return bits >>> 0;
  }`,
};

export type Helper = keyof typeof helpers;
