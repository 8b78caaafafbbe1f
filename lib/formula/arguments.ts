import { InputError, listed, quote, suggest } from "../errors";
import { completed } from "../options";
import { deparse } from "./deparse";
import type { Call, Expression } from "./syntax";

export function badCall(call: Call, problem: string): InputError {
  return new InputError("BAD_FORMULA", `${deparse(call)} ${problem}`);
}

export type Matched<Name extends string> = Partial<Record<Name, Expression>> & {
  /** Those without a name that were left for `...`. */
  rest: Expression[];
};

/**
 * Sorts a call's arguments as R does: by name or a unique prefix, and then by position. What follows
 * "..." in the `signature` needs its name.
 */
export function matchArguments<const Name extends string>(
  call: Call,
  signature: readonly Name[],
): Matched<Name> {
  const names: string[] = signature.filter((name) => name !== "...");
  const found = new Map<string, Expression>();
  for (const { name: given, value } of call.args) {
    if (given === undefined) continue;
    const name = completed(given, names);
    if (!name) throw badCall(call, `has no argument ${quote(given)}.${suggest(given, names)}`);
    if (found.has(name)) throw badCall(call, `is given ${name} twice.`);
    found.set(name, value);
  }
  const dots = (signature as readonly string[]).indexOf("...");
  const open = (dots < 0 ? names : names.slice(0, dots)).filter((name) => !found.has(name));
  const rest: Expression[] = [];
  for (const { name: given, value } of call.args) {
    if (given !== undefined) continue;
    const name = open.shift();
    if (name) found.set(name, value);
    else if (dots >= 0) rest.push(value);
    else throw badCall(call, `has too many arguments. It takes ${listed(names, 10)}.`);
  }
  return { ...Object.fromEntries(found), rest } as Matched<Name>;
}

/** An argument that has no default. */
export function required(call: Call, argument: Expression | undefined, name: string): Expression {
  if (argument) return argument;
  throw badCall(call, `needs its argument ${name}.`);
}
