import { isRecord } from "../arrays";
import { InputError, quote, SavedModelError } from "../errors";
import { isBytes } from "../realm";
import { formatVersion } from "./model";

const deepestNesting = 150;

export function refuseModel(message: string, cause?: unknown): never {
  throw new SavedModelError("BAD_MODEL", message, { cause });
}

function parse(json: unknown): unknown {
  if (isBytes(json)) return parse(new TextDecoder().decode(json));
  if (typeof json !== "string") return isRecord(json) && "saved" in json ? json.saved : json;
  try {
    return JSON.parse(json.replace(/^\uFEFF/, ""));
  } catch (cause) {
    return refuseModel(
      "The saved model is not whole JSON. loadModel() takes a file's content, not its name.",
      cause,
    );
  }
}

/** Before a schema recurses into it. */
function checkNesting(value: unknown, depth: number): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > deepestNesting) refuseModel("The saved model is damaged (it is nested too deeply).");
  for (const part of Array.isArray(value) ? value : Object.values(value))
    checkNesting(part, depth + 1);
}

/** A saved model whose header has been checked: that it is ours, of this version, and of any `kind` wanted. */
export function readSaved(json: unknown, kind?: string): Record<string, unknown> {
  const saved = parse(json);
  if (!isRecord(saved) || saved.format !== "statboost")
    refuseModel("This is not a saved statboost model.");
  if (saved.version !== formatVersion) {
    refuseModel(
      `The model has format version ${quote(saved.version)}; this release reads version ${formatVersion}. Upgrade statboost.`,
    );
  }
  if ((kind ?? saved.kind) !== saved.kind) {
    throw new InputError(
      "BAD_OPTION",
      `The model is of the kind ${quote(saved.kind)}, not ${quote(kind)}.`,
    );
  }
  checkNesting(saved, 0);
  return saved;
}
