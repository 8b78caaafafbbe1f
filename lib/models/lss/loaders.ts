import type { Loader } from "../../persist/loader";
import { LssModel } from "./model";
import type { LssKind } from "./summary";

const saved = (): typeof import("./saved") => require("./saved");

function loader<Kind extends LssKind>(kind: Kind): Loader<LssModel<Kind>> {
  return (json, options) => {
    const { fit, origin } = saved().restore(json, options, kind === "glmboostLSS");
    return new LssModel(kind, fit, origin);
  };
}

export const lssLoaders = {
  glmboostLSS: loader("glmboostLSS"),
  gamboostLSS: loader("gamboostLSS"),
  blackboostLSS: loader("blackboostLSS"),
};
