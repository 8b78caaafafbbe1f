// Jest and node:vm run code in a realm of its own, whose Float64Array, Date and Error are not those
// of Node's modules or of the addon. `instanceof` fails across realms, and these tests do not.

const isOfType = (value: unknown, type: string): boolean =>
  typeof value === "object" && Object.prototype.toString.call(value) === `[object ${type}]`;

export function isFloat64Array(value: unknown): value is Float64Array {
  return ArrayBuffer.isView(value) && Reflect.get(value, Symbol.toStringTag) === "Float64Array";
}

/** A Uint8Array, as a Buffer is too. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && Reflect.get(value, Symbol.toStringTag) === "Uint8Array";
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || isOfType(value, "Date");
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || isOfType(value, "Error") || isOfType(value, "DOMException");
}

export function isUrl(value: unknown): value is URL {
  return isOfType(value, "URL");
}

export function isBlob(value: unknown): value is Blob {
  return isOfType(value, "Blob") || isOfType(value, "File");
}

export function isAbortSignal(value: unknown): value is AbortSignal {
  return value instanceof AbortSignal || isOfType(value, "AbortSignal");
}

function rebuilt(value: unknown): unknown {
  if (isFloat64Array(value)) return new Float64Array(value.buffer, value.byteOffset, value.length);
  if (Array.isArray(value)) return Array.from(value, adopted);
  if (isDate(value)) return new Date(value.getTime());
  if (!isOfType(value, "Object")) return value;
  const fields = Object.entries(value as object);
  return Object.fromEntries(fields.map(([key, field]) => [key, adopted(field)]));
}

/** Plain data as objects of this realm. Numbers in a Float64Array are shared, not copied. */
export function adopted<Value>(value: Value): Value {
  return typeof value !== "object" || value instanceof Object ? value : (rebuilt(value) as Value);
}

/** A deep copy of plain data. structuredClone alone would make it in Node's realm. */
export function copied<Value>(value: Value): Value {
  return adopted(structuredClone(value));
}

export function inOtherRealm(): boolean {
  return !(structuredClone({}) instanceof Object);
}
