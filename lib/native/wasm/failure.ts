/** An error of the core, in the form that the native addon throws it. */
export function coreError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code, native: true });
}

/** Refuses `what` if its bytes are past the limit. */
export function checkMemory(bytes: number, limit: number, what: string): void {
  if (bytes <= limit) return;
  throw coreError(
    "TOO_LARGE",
    `${what} would need about ${Math.ceil(bytes / 1e6)} MB, more than the ` +
      `${Math.floor(limit / 1e6)} MB this process may use.`,
  );
}
