import * as v from "valibot";
import { InputError, SavedModelError } from "../errors";

const special: ReadonlyMap<unknown, number> = new Map([
  ["NaN", Number.NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);

function isFiniteNumber(value: unknown): boolean {
  return Number.isFinite(value) || value === "-0";
}

function isDouble(value: unknown): boolean {
  return Number.isFinite(value) || special.has(value);
}

function arrayWhere(
  accepts: (value: unknown) => boolean,
  message: string,
): v.GenericSchema<unknown, Float64Array> {
  return v.pipe(
    v.custom<unknown[]>(
      (values) => Array.isArray(values) && values.findIndex((value) => !accepts(value)) < 0,
      message,
    ),
    v.transform((values) => Float64Array.from(values, Number)),
  );
}

/** These read back what toPlain() wrote. A double may be NaN or infinite. */
export const double: v.GenericSchema<unknown, number> = v.pipe(
  v.custom(isDouble, "Expected a number"),
  v.transform(Number),
);
export const finite: v.GenericSchema<unknown, number> = v.pipe(
  v.custom(isFiniteNumber, "Expected a finite number"),
  v.transform(Number),
);
export const doubles = arrayWhere(isDouble, "Expected an array of numbers");
export const finites = arrayWhere(isFiniteNumber, "Expected an array of finite numbers");
export const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

export const header = { format: v.literal("statboost"), version: v.number() };
export const warnings = v.array(v.strictObject({ code: v.string(), message: v.string() }));

const sourceFields = { name: v.string(), computed: v.optional(v.boolean()) };
export const source = v.strictObject(sourceFields);
export const levels = v.pipe(
  v.array(v.string()),
  v.minLength(1),
  v.check((labels) => new Set(labels).size === labels.length, "Expected distinct levels"),
);
export const variable = v.strictObject({
  ...sourceFields,
  levels: v.optional(levels),
  expression: v.optional(v.string()),
  learnt: v.optional(v.string()),
  logical: v.optional(v.boolean()),
  matrix: v.optional(
    v.strictObject({
      name: v.string(),
      operands: v.optional(v.array(count)),
      boundary: v.optional(v.strictTuple([finite, finite])),
    }),
  ),
  pooled: v.optional(v.array(count)),
  gap: v.optional(finite),
  date: v.optional(v.boolean()),
  ordered: v.optional(v.boolean()),
  range: v.optional(v.strictTuple([finite, finite])),
  margin: v.optional(finites),
});

export const selection = v.strictObject({ given: count, kept: v.optional(finites) });

export function parseSaved<Output>(
  schema: v.GenericSchema<unknown, Output>,
  saved: unknown,
): Output {
  const result = v.safeParse(schema, saved, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  return damaged(`at ${v.getDotPath(issue) ?? "its top level"}: ${issue.message.slice(0, 200)}`);
}

export function damaged(problem: string): never {
  throw new SavedModelError("BAD_MODEL", `The saved model is damaged (${problem}).`);
}

/** For what a schema cannot say, such as that two arrays have one length. */
export function expectSaved(holds: boolean, expectation: string): void {
  if (!holds) damaged(`expected ${expectation}`);
}

/** What an option check refuses in a file is damage. */
export function asSaved<Value>(work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError && error.code !== "NEEDS_DATA") damaged(error.message);
    throw error;
  }
}

/** Of those that are there. */
export function haveLength(
  length: number,
  arrays: readonly (ArrayLike<unknown> | undefined)[],
): boolean {
  return arrays.every((array) => !array || array.length === length);
}
