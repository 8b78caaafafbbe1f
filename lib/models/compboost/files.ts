import { InputError, messageOf, quote } from "../../errors";
import { files } from "../../system";

function onFile<Value>(file: string, verb: string, work: () => Value): Value {
  try {
    return work();
  } catch (cause) {
    const reason = messageOf(cause);
    throw new InputError("BAD_FILE", `Cannot ${verb} ${quote(file)}: ${reason}`, { cause });
  }
}

export function readText(file: string): string {
  return onFile(file, "read", () => files().readText(file));
}

export function replaceFile(file: string, content: string): void {
  onFile(file, "write", () => files().replace(file, content));
}
