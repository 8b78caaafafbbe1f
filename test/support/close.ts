import assert from "node:assert/strict";

const infinities = { Inf: Infinity, "-Inf": -Infinity };
const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

function largest(value) {
  if (typeof value === "number") return Number.isFinite(value) ? Math.abs(value) : 0;
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce((most, part) => Math.max(most, largest(part)), 0);
}

/** The first place where `got` departs from `expected`, in words; undefined if there is none. */
function departure(got, expected, allowed, place) {
  const differs = `${place} is ${String(got)}, expected ${String(expected)}`;
  if (expected === null || Number.isNaN(expected)) {
    return got === null || got === undefined || Number.isNaN(got) ? undefined : differs;
  }
  if (typeof got === "number" && Object.hasOwn(infinities, expected)) {
    return got === infinities[expected] ? undefined : differs;
  }
  if (typeof expected === "number") {
    const close =
      got === expected || (typeof got === "number" && Math.abs(got - expected) <= allowed);
    return close ? undefined : `${differs} within ${allowed}`;
  }
  if (typeof expected !== "object") return got === expected ? undefined : differs;
  if (typeof got !== "object" || got === null || isList(got) !== isList(expected)) return differs;
  const [keys, gotKeys] = [Object.keys(expected), Object.keys(got)];
  if (keys.length !== gotKeys.length)
    return `${place} has ${gotKeys.length} entries, expected ${keys.length}`;
  for (const key of keys) {
    if (!Object.hasOwn(got, key)) return `${place} has no entry ${key}`;
    const found = departure(got[key], expected[key], allowed, `${place}[${key}]`);
    if (found) return found;
  }
  return undefined;
}

/** Same shape, and each number within `tolerance` times the larger of 1 and the largest expected. */
export function expectClose(got, expected, tolerance = 1e-10, place = "result") {
  const allowed = tolerance * Math.max(1, largest(expected));
  const found = departure(got, expected, allowed, place);
  assert(found === undefined, found);
}
