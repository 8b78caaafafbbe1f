import type { Loader } from "../../persist/loader";
import type { AutoboostModel } from "./model";

const saved = (): typeof import("./saved") => require("./saved");

const autoboost: Loader<AutoboostModel> = (json, options) =>
  saved().restoreAutoboost(json, options);

export const autoboostLoaders = { autoboost };
