import { isRecord, own } from "../arrays";
import { InputError, quote, SavedModelError } from "../errors";
import { optional, record, text } from "../options";
import type { Loader, LoadOptions } from "../persist/loader";
import { formatVersion } from "../persist/model";
import { loaders } from "./kinds";

/** The kinds of model that can be saved and loaded. */
export type ModelKind = keyof typeof loaders;
/** The type of a model of that kind. */
export type ModelOfKind<Kind extends ModelKind> = ReturnType<(typeof loaders)[Kind]>;
/** Any fitted model. Its `kind` tells which. */
export type AnyModel = ModelOfKind<ModelKind>;

const deepestNesting = 150;

function refuseModel(message: string, cause?: unknown): never {
  throw new SavedModelError("BAD_MODEL", message, { cause });
}

function parse(json: unknown): unknown {
  if (json instanceof Uint8Array) return parse(new TextDecoder().decode(json));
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

/**
 * Opens a saved model: its JSON text, the parsed object, or a structured clone of a model.
 * With `kind`, any other kind is refused and the result has that kind's type.
 */
export function loadModel<Kind extends ModelKind = ModelKind>(
  json: string | object,
  options?: LoadOptions & { kind?: Kind },
): ModelOfKind<Kind> {
  const { kind: wanted, ...others } = optional(record)(options, "The options of loadModel") ?? {};
  const saved = parse(json);
  if (!isRecord(saved) || saved.format !== "statboost")
    refuseModel("This is not a saved statboost model.");
  if (saved.version !== formatVersion) {
    refuseModel(
      `The model has format version ${quote(saved.version)}; this release reads version ${formatVersion}. Upgrade statboost.`,
    );
  }
  const loader = own<Loader<AnyModel>>(loaders, String(saved.kind));
  if (!loader)
    refuseModel(`The model is of the kind ${quote(saved.kind)}, which this release does not know.`);
  if ((optional(text)(wanted, "kind") ?? saved.kind) !== saved.kind) {
    throw new InputError(
      "BAD_OPTION",
      `The model is of the kind ${quote(saved.kind)}, not ${quote(wanted)}.`,
    );
  }
  checkNesting(saved, 0);
  return loader(saved, others) as ModelOfKind<Kind>;
}
