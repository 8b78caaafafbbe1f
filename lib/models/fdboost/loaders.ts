import type { Loader } from "../../persist/loader";
import { FdboostModel } from "./model";

declare module "../../persist/loader" {
  interface LoadOptions {
    /** For fdboost, with `data`: the option numInt, if it was an array. */
    numInt?: ArrayLike<number>;
    /** For fdboost: what its formulas name besides columns, such as grids and functions for limits. */
    objects?: Readonly<Record<string, unknown>>;
  }
}

const saved = (): typeof import("./saved") => require("./saved");

const fdboost: Loader<FdboostModel> = (json, options) =>
  new FdboostModel(saved().restore(json, options));

export const fdboostLoaders = { fdboost };
