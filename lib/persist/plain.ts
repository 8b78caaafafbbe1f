import { isArrayLike } from "../arrays";
import { StatboostError } from "../errors";

/** What JSON can hold. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** JSON has no NaN, infinity or negative zero, so those are written as text. */
function plainNumber(value: number): number | string {
  if (Object.is(value, -0)) return "-0";
  return Number.isFinite(value) ? value : String(value);
}

/** A deep copy that JSON can hold without losing a bit. lib/persist/schema.ts reads it back. */
function toPlain(value: unknown): Json {
  if (typeof value === "number") return plainNumber(value);
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (value === null || value === undefined) return null;
  if (isArrayLike(value)) return Array.from(value, toPlain);
  const type = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (type === "Object") return toPlainRecord(value);
  throw new StatboostError("INTERNAL", `The model holds a ${type}, which cannot be saved.`);
}

export function toPlainRecord(fields: object): { [key: string]: Json } {
  const present = Object.entries(fields).filter(([, field]) => field !== undefined);
  return Object.fromEntries(present.map(([key, field]) => [key, toPlain(field)]));
}
