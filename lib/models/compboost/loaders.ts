import type { Loader } from "../../persist/loader";
import { Compboost, snapshot } from "./compboost";

const compboost: Loader<Compboost> = (json, options) => {
  const { restore }: typeof import("./saved") = require("./saved");
  return new Compboost({ [snapshot]: restore(json, options) });
};

export const compboostLoaders = { compboost };
