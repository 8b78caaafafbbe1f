import { callback, optional } from "./options";
/** Something the user should know about a result. Its `code` is stable; its message is not. */
export interface Warning {
  /** A name to test for, such as "ROWS_DROPPED". */
  code: string;
  /** What happened, in words. */
  message: string;
}

export type Warn = (code: string, message: string) => void;

/** A function that adds to `warnings`, each message once. */
export function collectInto(warnings: Warning[]): Warn {
  const seen = new Set(warnings.map((warning) => warning.message));
  return (code, message) => {
    if (!seen.has(message)) warnings.push({ code, message });
    seen.add(message);
  };
}

/** The option `onWarning`. */
export const onWarning = optional(callback<(warning: Warning) => void>());

export function warningsTo(listener: ((warning: Warning) => void) | undefined): Warn | undefined {
  return listener && ((code, message) => listener({ code, message }));
}
