import type { Loader } from "../../persist/loader";
import { GlmermboostModel } from "./glmermboost-model";
import { MermboostModel } from "./mermboost-model";

const saved = (): typeof import("./saved") => require("./saved");

const mermboost: Loader<MermboostModel> = (json, options) =>
  new MermboostModel(...saved().restoreMixed(json, options));

const glmermboost: Loader<GlmermboostModel> = (json, options) =>
  new GlmermboostModel(...saved().restoreMixed(json, options));

export const mermboostLoaders = { mermboost, glmermboost };
