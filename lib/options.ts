import { isArrayLike, isPromise, isRecord } from "./arrays";
import { InputError, quote } from "./errors";
import { optionAdvice } from "./option-advice";

/** Returns the option's value, or throws an error that names it. */
export type Check<Value> = (value: unknown, name: string) => Value;
export type Checks = Record<string, Check<unknown>>;
export type Checked<Table extends Checks> = { [Name in keyof Table]: ReturnType<Table[Name]> };

export function refuse(name: string, expected: string, value: unknown): never {
  throw new InputError("BAD_OPTION", `${name} must be ${expected}, got ${quote(value)}.`);
}

/** Checks every option against `table`, fills in defaults, and refuses names it does not have. */
export function readOptions<Table extends Checks>(
  subject: string,
  given: unknown,
  table: Table,
): Checked<Table> {
  const options = given ?? {};
  if (!isRecord(options) || isPromise(options))
    refuse(`The options of ${subject}`, "an object", given);
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(table, name) || options[name] === undefined) continue;
    const hint = optionAdvice(name, Object.keys(table));
    throw new InputError("BAD_OPTION", `${subject} has no option ${quote(name)}.${hint}`);
  }
  const checked: Record<string, unknown> = {};
  for (const name in table) checked[name] = table[name]?.(options[name], name);
  return checked as Checked<Table>;
}

export function optional<Value>(check: Check<Value>): Check<Value | undefined> {
  return (value, name) => (value === undefined ? undefined : check(value, name));
}

export function withDefault<Value>(check: Check<Value>, fallback: NoInfer<Value>): Check<Value> {
  return (value, name) => (value === undefined ? fallback : check(value, name));
}

export interface Bounds {
  atLeast?: number;
  above?: number;
  atMost?: number;
  below?: number;
}

function bounded(kind: string, accepts: (value: number) => boolean, bounds: Bounds): Check<number> {
  const { atLeast = -Infinity, above = -Infinity, atMost = Infinity, below = Infinity } = bounds;
  return (value, name) => {
    const inside = (x: number): boolean => x >= atLeast && x > above && x <= atMost && x < below;
    if (typeof value === "number" && accepts(value) && inside(value)) return value;
    const words = Object.entries(bounds).map(
      ([bound, end]) => `${bound.replace(/[LM]/, (letter) => ` ${letter.toLowerCase()}`)} ${end}`,
    );
    return refuse(name, `${kind} ${words.join(" and ")}`.trim(), value);
  };
}

/** A finite number. */
export function number(bounds: Bounds = {}): Check<number> {
  return bounded("a number", Number.isFinite, bounds);
}

export function integer(bounds: Bounds = {}): Check<number> {
  return bounded("a whole number", Number.isSafeInteger, bounds);
}

export const boolean: Check<boolean> = (value, name) =>
  typeof value === "boolean" ? value : refuse(name, "true or false", value);

export const text: Check<string> = (value, name) =>
  typeof value === "string" ? value : refuse(name, "a string", value);

export const record: Check<Record<string, unknown>> = (value, name) =>
  isRecord(value) ? value : refuse(name, "an object", value);

/** For a value that is checked where it is used. */
export const anything: Check<unknown> = (value) => value;

/** Only that it is a function can be checked. */
export function callback<Signature>(): Check<Signature> {
  return (value, name) =>
    typeof value === "function" ? (value as Signature) : refuse(name, "a function", value);
}

export function oneOf<const Choices extends readonly (string | boolean)[]>(
  ...choices: Choices
): Check<Choices[number]> {
  return (value, name) =>
    choices.find((choice) => choice === value) ??
    refuse(name, `one of ${choices.map(quote).join(", ")}`, value);
}

/** The same for a formula's argument, where a prefix of just one choice stands for it, as in R. */
export function choiceOf<const Choices extends readonly (string | boolean)[]>(
  ...choices: Choices
): Check<Choices[number]> {
  return (value, name) => {
    const whole = typeof value === "string" && completed(value, choices.map(String));
    return oneOf(...choices)(choices.find((choice) => whole && choice === whole) ?? value, name);
  };
}

/** The one of `known` that is `given`, or else the only one that begins with it. */
export function completed(given: string, known: readonly string[]): string | undefined {
  if (known.includes(given)) return given;
  const [only, rival] = known.filter((name) => given !== "" && name.startsWith(given));
  return rival === undefined ? only : undefined;
}

/** An array or typed array, copied. */
export function arrayOf<Item>(check: Check<Item>): Check<Item[]> {
  return (value, name) =>
    isArrayLike(value)
      ? Array.from(value, (item, position) => check(item, `${name}[${position}]`))
      : refuse(name, "an array", value);
}

/** The same, where a single item may stand for an array of one. */
export function oneOrMore<Item>(check: Check<Item>): Check<Item[]> {
  return (value, name) => (isArrayLike(value) ? arrayOf(check)(value, name) : [check(value, name)]);
}

/** A nested object of options. */
export function nested<Table extends Checks>(table: Table): Check<Checked<Table>> {
  return (value, name) => readOptions(name, value, table);
}

/** A seed, drawn at random when none is given. */
export const seed: Check<number> = (value, name) =>
  value === undefined ? Math.floor(Math.random() * 2 ** 32) : integer({ atLeast: 0 })(value, name);
