import { own } from "../arrays";
import type { CvriskOptions } from "../boost/cross-validation";
import type { Explanation } from "../boost/explain";
import type { Data } from "../data/table";
import { quote } from "../errors";
import { optional, record, text } from "../options";
import type { Loader, LoadOptions } from "../persist/loader";
import { readSaved, refuseModel } from "../persist/read";
import type { CrossValidation } from "../resample/risk";
import { loaders } from "./kinds";

/** The kinds of model that can be saved and loaded. */
export type ModelKind = keyof typeof loaders;
/** The type of a model of that kind. */
export type ModelOfKind<Kind extends ModelKind> = ReturnType<(typeof loaders)[Kind]>;
/** Any fitted model. Its `kind` tells which. */
export type AnyModel = ModelOfKind<ModelKind>;

/** The calls that suit a model of any kind, whose own signatures differ too much to be joined. */
interface AnyKind {
  /** As the model's R package predicts. predictRows() is the same for all models. */
  predict(
    newdata?: Data | null,
    options?: object,
  ): Float64Array | Float64Array[] | string[] | Record<string, Float64Array | Float64Array[]>;
  /** What the model predicts of its training rows. */
  fitted(): Float64Array | Float64Array[] | Record<string, Float64Array>;
  /** What each term adds to one row's prediction: for each parameter or time, if there are several. */
  explain(row: object): Explanation | Explanation[] | Record<string, Explanation>;
  /** Refits on folds of the training rows, and judges each number of steps on the rows held out. */
  cvrisk(options?: CvriskOptions): Promise<Pick<CrossValidation, "mean" | "risk" | "warnings">>;
}

/** A loaded model: of one kind if that is known. */
type LoadedModel<Kind extends ModelKind> = ModelOfKind<Kind> &
  (ModelKind extends Kind ? AnyKind : unknown);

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
): LoadedModel<Kind> {
  const { kind: wanted, ...others } = optional(record)(options, "The options of loadModel") ?? {};
  const saved = readSaved(json, optional(text)(wanted, "kind"));
  const loader = own<Loader<AnyModel>>(loaders, String(saved.kind));
  if (!loader)
    refuseModel(`The model is of the kind ${quote(saved.kind)}, which this release does not know.`);
  const { restoreModel }: typeof import("../persist/saved") = require("../persist/saved");
  return restoreModel(saved, (own) => loader(own, others)) as LoadedModel<Kind>;
}
