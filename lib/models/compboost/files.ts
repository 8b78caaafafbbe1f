import fs from "node:fs";
import { InputError, messageOf, quote } from "../../errors";

function onFile<Value>(file: string, verb: string, work: () => Value): Value {
  try {
    return work();
  } catch (cause) {
    const reason = messageOf(cause);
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
