import { isArrayLike, isRecord } from "../arrays";
import type { Presentation } from "../contract/presentation";
import { InputError } from "../errors";
import { type Checked, type Checks, integer, readOptions, refuse } from "../options";
import { Model, presented } from "../persist/model";
import { plotChecks } from "./spec";

export const termCount = integer({ atLeast: 1, atMost: 1000 });

/** Refuses what is no model. */
export function presentationOf(subject: string, model: unknown): Presentation<Model> {
  if (model instanceof Model) return model[presented]();
  return refuse(`The first argument of ${subject}`, "a fitted model", model);
}

/** A part of a presentation that only some models have. `wanted` names those, for the refusal. */
export function capabilityOf<Part extends keyof Presentation<Model>>(
  subject: string,
  model: Model,
  part: Part,
  wanted: string,
): NonNullable<Presentation<Model>[Part]> {
  const capability = presentationOf(subject, model)[part];
  if (capability) return capability;
  throw new InputError("UNSUPPORTED", `${subject} takes ${wanted}, not ${model.kind}.`);
}

/** Refuses a result that lacks one of these arrays. One that went through JSON has objects for them. */
export function checkResult(
  subject: string,
  result: unknown,
  expected: string,
  arrays: readonly string[],
): void {
  if (isRecord(result) && arrays.every((field) => isArrayLike(result[field]))) return;
  refuse(`The first argument of ${subject}`, expected, result);
}

/** A plot's own options, and those that all take. */
export function readPlotOptions<Table extends Checks>(
  subject: string,
  given: unknown,
  checks: Table,
) {
  return readOptions(subject, given, { ...checks, ...plotChecks }) as Checked<Table> &
    Checked<typeof plotChecks>;
}

/** The same from one object of options, or as in R from arguments in the order of `checks`. */
export function readArguments<Table extends Checks>(
  subject: string,
  given: readonly unknown[],
  checks: Table,
) {
  if (given.length === 1 && isRecord(given[0])) return readPlotOptions(subject, given[0], checks);
  const names = Object.keys(checks);
  if (given.length > names.length)
    throw new InputError(
      "BAD_OPTION",
      `${subject} has too many arguments; the last is ${names.at(-1)}.`,
    );
  return readPlotOptions(
    subject,
    Object.fromEntries(given.map((value, k) => [names[k], value])),
    checks,
  );
}
