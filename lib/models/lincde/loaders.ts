import type { Loader } from "../../persist/loader";
import { LincdeModel } from "./model";
import type { BasisFunction, CenteringModel, PriorFunction } from "./options";

declare module "../../persist/loader" {
  interface LoadOptions {
    /** The functions that a density was fitted with. Its saved form lists them under `needs`. */
    basis?: BasisFunction;
    prior?: PriorFunction;
    /** What the user's centeringMethod returned. */
    centeringModel?: CenteringModel;
  }
}

const saved = (): typeof import("./saved") => require("./saved");

const lincde: Loader<LincdeModel> = (json, options) =>
  new LincdeModel(saved().restore(json, options));

export const lincdeLoaders = { lincde };
