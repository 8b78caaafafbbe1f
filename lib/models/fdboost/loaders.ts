import type { Loader } from "../../persist/loader";
import { FdboostModel } from "./model";

const saved = (): typeof import("./saved") => require("./saved");

const fdboost: Loader<FdboostModel> = (json, options) =>
  new FdboostModel(saved().restore(json, options));

export const fdboostLoaders = { fdboost };
