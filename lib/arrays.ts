/** The entry at a position that is known to exist. */
export function at<Item>(items: ArrayLike<Item>, position: number): Item {
  const item = items[position];
  if (item === undefined) throw new RangeError(`No entry ${position} among ${items.length}.`);
  return item;
}

/** 0, 1, ..., count - 1. */
export function positions(count: number): number[] {
  return Array.from({ length: count }, (_, position) => position);
}

/** `count` equally spaced values, with both ends exact. */
export function evenlySpaced(low: number, high: number, count: number): number[] {
  const step = (high - low) / (count - 1);
  return positions(count).map((k) => (k === count - 1 ? high : low + k * step));
}

/** The position of the first smallest value; NaN never is. */
export function firstSmallest(values: ArrayLike<number>): number {
  let best = 0;
  for (let k = 1; k < values.length; k++) {
    if (at(values, k) < at(values, best) || Number.isNaN(values[best])) best = k;
  }
  return best;
}

/** Consecutive parts of `size` values each. */
export function split(values: Float64Array, size: number): Float64Array[] {
  const count = size === 0 ? 0 : values.length / size;
  return positions(count).map((k) => values.slice(k * size, (k + 1) * size));
}

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  if (parts.length === 1) return at(parts, 0);
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let start = 0;
  for (const part of parts) {
    whole.set(part, start);
    start += part.length;
  }
  return whole;
}

/** An array or a typed array. */
export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !isArrayLike(value);
}

export function isPromise(value: unknown): boolean {
  return isRecord(value) && typeof value.then === "function";
}

/** The entry of `table` under a user's `key`, which may be "constructor". */
export function own<Item>(table: Readonly<Record<string, Item>>, key: string): Item | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

/** An array for each row, from an array for each column. */
export function transpose(columns: readonly Float64Array[]): Float64Array[] {
  return positions(columns[0]?.length ?? 0).map((row) =>
    Float64Array.from(columns, (column) => at(column, row)),
  );
}

/** Whether two pieces of plain data hold the same values under the same keys. */
export function isSameData(left: unknown, right: unknown): boolean {
  if (isArrayLike(left) && isArrayLike(right)) {
    const same = (k: number): boolean => isSameData(left[k], right[k]);
    return left.length === right.length && positions(left.length).every(same);
  }
  if (!isRecord(left) || !isRecord(right)) return Object.is(left, right);
  return Object.keys({ ...left, ...right }).every((key) => isSameData(left[key], right[key]));
}
