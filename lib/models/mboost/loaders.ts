import type { Loader } from "../../persist/loader";
import type { BoostedKind } from "./boosted-model";
import { GamboostModel } from "./gamboost-model";
import { GlmboostModel } from "./glmboost-model";

const saved = (): typeof import("../../boost/saved") => require("../../boost/saved");

const linear: Loader<GlmboostModel> = (json, options) => {
  const { fit, origin } = saved().restore(json, options, true);
  return new GlmboostModel("glmboost", fit, origin);
};

function additive<Kind extends Exclude<BoostedKind, "glmboost">>(
  kind: Kind,
): Loader<GamboostModel<Kind>> {
  return (json, options) => {
    const { fit, origin } = saved().restore(json, options, false);
    return new GamboostModel(kind, fit, origin);
  };
}

export const mboostLoaders = {
  glmboost: linear,
  gamboost: additive("gamboost"),
  mboost: additive("mboost"),
  blackboost: additive("blackboost"),
};
