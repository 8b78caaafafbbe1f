import { closest, distance } from "fastest-levenshtein";
import { isPromise } from "./arrays";
import { isError } from "./realm";

const inputCodes = [
  "BAD_OPTION",
  "BAD_FORMULA",
  "BAD_DATA",
  "BAD_RESPONSE",
  "BAD_FILE",
  "NEEDS_DATA",
  "UNSUPPORTED",
  "TOO_LARGE",
] as const;

/** The codes of an InputError. */
export type InputErrorCode = (typeof inputCodes)[number];
/** The codes of a FitError. */
export type FitErrorCode = "DIVERGED" | "FOLDS_FAILED" | "EXECUTOR_FAILED";
/** What went wrong, in a form that does not change between releases. */
export type ErrorCode = InputErrorCode | FitErrorCode | "BAD_MODEL" | "NO_ADDON" | "INTERNAL";

/** The base of every error that statboost raises. Its `code` is stable; its message is not. */
export class StatboostError<Code extends ErrorCode = ErrorCode> extends Error {
  /** What went wrong; docs/servers.md lists the codes. */
  readonly code: Code;

  /** Errors come from the library. */
  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.name = new.target.name;
  }
}

/** The formula, data or options cannot be used. The message names the column, term or option. */
export class InputError extends StatboostError<InputErrorCode> {}

/** The input was sound, but the fit did not come to a usable end. */
export class FitError extends StatboostError<FitErrorCode> {}

/** A saved model is damaged, or comes from a newer release. */
export class SavedModelError extends StatboostError<"BAD_MODEL"> {}

// A bundler renames classes, but not keys.
for (const [value, type] of Object.entries({
  StatboostError,
  InputError,
  FitError,
  SavedModelError,
}))
  Object.defineProperty(type, "name", { value });

/** An error of the class that belongs to `code`. */
export function errorWithCode(code: string, message: string): StatboostError {
  const inputCode = inputCodes.find((known) => known === code);
  if (inputCode) return new InputError(inputCode, message);
  if (code === "DIVERGED" || code === "FOLDS_FAILED" || code === "EXECUTOR_FAILED")
    return new FitError(code, message);
  if (code === "BAD_MODEL") return new SavedModelError(code, message);
  return new StatboostError("INTERNAL", message);
}

/** Runs `work`, and puts `subject` in front of the message of an InputError it raises. */
export function naming<Value>(subject: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw named(subject, error);
  }
}

export function named(subject: string, error: unknown): unknown {
  if (!(error instanceof InputError) || error.message.startsWith(subject)) return error;
  return new InputError(error.code, `${subject}: ${error.message}`);
}

/** A sentence offering the nearest of the `known` names, or else a few of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "";
  const probe = name.slice(0, 100);
  const lower = probe.toLowerCase();
  const nearest = known.find((other) => other.toLowerCase() === lower) ?? closest(probe, known);
  // Any two short names are a few edits apart, so most of the name must survive, or half and its start.
  const surviving = probe.length / 2 - distance(lower, nearest.toLowerCase());
  if (surviving > 0 || (surviving === 0 && nearest[0] === probe[0])) return didYouMean(nearest);
  const [longer, rival] = known.filter((other) => other.toLowerCase().startsWith(lower));
  if (longer !== undefined && rival === undefined) return didYouMean(longer);
  return ` Choose from ${listed(known, 30)}.`;
}

export function didYouMean(name: string): string {
  return ` Did you mean ${quote(name)}?`;
}

/** What was thrown, in words. */
export function messageOf(thrown: unknown): string {
  return isError(thrown) ? thrown.message : String(thrown);
}

/** A user's value as it appears in a message. */
export function quote(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "an array";
  if (typeof value === "function") return "a function";
  if (isPromise(value)) return "a promise; await it first";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** The first few names, quoted. */
export function listed(names: readonly string[], most = 5): string {
  const shown = names.slice(0, most).map(quote).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** The training rows, which a loaded model may lack. */
export function neededFor<Rows>(purpose: string, rows: Rows | undefined): Rows {
  if (rows) return rows;
  throw new InputError(
    "NEEDS_DATA",
    `${purpose} needs the training rows. Load the model with loadModel(json, { data }).`,
  );
}
