import { callback, optional } from "./options";
/** Something the user should know about a result. Its `code` is stable; its message is not. */
export interface Warning {
  /** A name to test for, such as "ROWS_DROPPED". */
  code: string;
  /** What happened, in words. */
  message: string;
}

export type Warn = (code: string, message: string) => void;

/** Passes each message on once, and those `known` already not at all. */
export function onceEach(
  listener: (warning: Warning) => void,
  known: readonly Warning[] = [],
): Warn {
  const seen = new Set(known.map((warning) => warning.message));
  return (code, message) => {
    if (!seen.has(message)) listener({ code, message });
    seen.add(message);
  };
}

/** A function that adds to `warnings`, each message once. */
export function collectInto(warnings: Warning[]): Warn {
  return onceEach((warning) => warnings.push(warning), warnings);
}

/** The option `onWarning`. */
export const onWarning = optional(callback<(warning: Warning) => void>());

export function warningsTo(listener: ((warning: Warning) => void) | undefined): Warn | undefined {
  return listener && ((code, message) => listener({ code, message }));
}
