import fs from "node:fs";
import { InputError, quote } from "../../errors";
import type { State } from "./state";

function onFile<Value>(file: string, verb: string, work: () => Value): Value {
  try {
    return work();
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new InputError("BAD_FILE", `Cannot ${verb} ${quote(file)}: ${reason}`, { cause });
  }
}

export function readText(file: string): string {
  return onFile(file, "read", () => fs.readFileSync(file, "utf8"));
}

/** A reader sees the old file or the new one, never a part. */
export function replaceFile(file: string, content: string): void {
  const { sync }: typeof import("write-file-atomic") = require("write-file-atomic");
  onFile(file, "write", () => sync(file, content));
}

/** What saved.ts reads back. Every stored iteration is kept, not only those up to the current one. */
export function savedState(
  { setup, rows, inputs, learners, loggers, fit }: State,
  withData: boolean,
): object {
  const losses = [
    setup.loss,
    setup.stopArgs.lossOob,
    ...loggers.map((logger) => "loss" in logger && logger.loss),
  ];
  const read = new Set(learners.flatMap((learner) => learner.inputs));
  if (
    losses.some((loss) => loss && loss.name === "custom") ||
    inputs.some(({ custom }, position) => custom && read.has(position))
  ) {
    throw new InputError(
      "UNSUPPORTED",
      "A model with a custom loss or base-learner cannot be saved.",
    );
  }
  const { path, offset, optimizer, mstop: iteration } = fit?.parts ?? {};
  return {
    setup,
    inputs: inputs.map((input) => ({ ...input, custom: undefined })),
    learners,
    loggers: withData ? loggers : loggers.map((logger) => ({ ...logger, rows: undefined })),
    fit: fit && { iteration, offset, optimizer, path },
    rows: withData ? rows : undefined,
  };
}
