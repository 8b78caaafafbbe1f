import type { Data } from "../data/table";
import type { CustomLssFamily } from "../families/custom-law";
import type { CustomFamily } from "../families/options";

/** What a saved model may need to be given again. Each kind refuses what it has no use for. */
export interface LoadOptions {
  /** The training data, for methods that need the rows and for fitting more iterations. */
  data?: Data;
  /** With `data`: the option weights, if it was an array and not a column. */
  weights?: ArrayLike<number>;
  /** With `data`: the option oobWeights, if it was an array. */
  oobWeights?: ArrayLike<number>;
  /** With `data`: the option offset, if it was an array. */
  offset?: ArrayLike<number>;
  /** For location, scale and shape, with `data`: those of the option offsets that were arrays. */
  offsets?: Readonly<Record<string, ArrayLike<number>>>;
  /** For fdboost, with `data`: the option numInt, if it was an array. */
  numInt?: ArrayLike<number>;
  /** For a mixed model or fdboost: the option `objects` of the fit, which is not saved. */
  objects?: Readonly<Record<string, unknown>>;
  /** The functions of a custom family. */
  family?: CustomFamily | CustomLssFamily;
}

/** Makes a model of one kind from its saved form, of which only the header has been checked. */
export type Loader<Loaded> = (
  saved: Record<string, unknown>,
  options: Record<string, unknown>,
) => Loaded;
