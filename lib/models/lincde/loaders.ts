import type { Loader } from "../../persist/loader";
import { LincdeModel } from "./model";

const saved = (): typeof import("./saved") => require("./saved");

const lincde: Loader<LincdeModel> = (json, options) =>
  new LincdeModel(saved().restore(json, options));

export const lincdeLoaders = { lincde };
