import { own } from "../arrays";
import { quote } from "../errors";
import { optional, record, text } from "../options";
import type { Loader, LoadOptions } from "../persist/loader";
import { readSaved, refuseModel } from "../persist/read";
import { loaders } from "./kinds";

/** The kinds of model that can be saved and loaded. */
export type ModelKind = keyof typeof loaders;
/** The type of a model of that kind. */
export type ModelOfKind<Kind extends ModelKind> = ReturnType<(typeof loaders)[Kind]>;
/** Any fitted model. Its `kind` tells which. */
export type AnyModel = ModelOfKind<ModelKind>;

/**
 * Opens a saved model: its JSON text, the parsed object, or a structured clone of a model.
 * With `kind`, any other kind is refused and the result has that kind's type.
 */
export function loadModel<Kind extends ModelKind = ModelKind>(
  json: string | object,
  options?: LoadOptions & {
    /** Refuses a model of another kind, and narrows the result's type. @default any kind */
    kind?: Kind;
  },
): ModelOfKind<Kind> {
  const { kind: wanted, ...others } = optional(record)(options, "The options of loadModel") ?? {};
  const saved = readSaved(json, optional(text)(wanted, "kind"));
  const loader = own<Loader<AnyModel>>(loaders, String(saved.kind));
  if (!loader)
    refuseModel(`The model is of the kind ${quote(saved.kind)}, which this release does not know.`);
  const { restoreModel }: typeof import("../persist/saved") = require("../persist/saved");
  return restoreModel(saved, (own) => loader(own, others)) as ModelOfKind<Kind>;
}
