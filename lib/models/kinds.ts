import type { Loader } from "../persist/loader";
import type { Model } from "../persist/model";
import { AutoboostModel } from "./autoboost/model";
import { BtModel } from "./bt/model";
import { Compboost, snapshot } from "./compboost/compboost";
import { FdboostModel } from "./fdboost/model";
import { FdboostLssModel } from "./fdboostlss/model";
import { LincdeModel } from "./lincde/model";
import { LssModel } from "./lss/model";
import type { LssKind } from "./lss/summary";
import { GamboostModel } from "./mboost/gamboost-model";
import { GlmboostModel } from "./mboost/glmboost-model";
import { GlmermboostModel } from "./mermboost/glmermboost-model";
import { MermboostModel } from "./mermboost/mermboost-model";

// These hold the schemas, which load valibot, so each waits for a model of its kind.
const mboostSaved = (): typeof import("../boost/saved") => require("../boost/saved");
const autoboostSaved = (): typeof import("./autoboost/saved") => require("./autoboost/saved");
const btSaved = (): typeof import("./bt/saved") => require("./bt/saved");
const compboostSaved = (): typeof import("./compboost/saved") => require("./compboost/saved");
const fdboostSaved = (): typeof import("./fdboost/saved") => require("./fdboost/saved");
const fdboostLssSaved = (): typeof import("./fdboostlss/saved") => require("./fdboostlss/saved");
const lincdeSaved = (): typeof import("./lincde/saved") => require("./lincde/saved");
const lssSaved = (): typeof import("./lss/saved") => require("./lss/saved");
const mermboostSaved = (): typeof import("./mermboost/saved") => require("./mermboost/saved");

function additive<Kind extends "gamboost" | "mboost" | "blackboost">(
  kind: Kind,
): Loader<GamboostModel<Kind>> {
  return (saved, options) => {
    const { fit, origin } = mboostSaved().restoreBoosted(saved, options, false);
    return new GamboostModel(kind, fit, origin);
  };
}

function distributional<Kind extends LssKind>(kind: Kind): Loader<LssModel<Kind>> {
  return (saved, options) => {
    const { fit, origin } = lssSaved().restore(saved, options, kind === "glmboostLSS");
    return new LssModel(kind, fit, origin);
  };
}

/** The loader of each kind of saved model. */
export const loaders = {
  glmboost(saved, options) {
    const { fit, origin } = mboostSaved().restoreBoosted(saved, options, true);
    return new GlmboostModel("glmboost", fit, origin);
  },
  gamboost: additive("gamboost"),
  mboost: additive("mboost"),
  blackboost: additive("blackboost"),
  bt: (saved, options) => new BtModel(btSaved().restore(saved, options)),
  lincde: (saved, options) => new LincdeModel(lincdeSaved().restore(saved, options)),
  compboost: (saved, options) =>
    new Compboost({ [snapshot]: compboostSaved().restore(saved, options) }),
  fdboost: (saved, options): FdboostModel =>
    new FdboostModel(fdboostSaved().restore(saved, options)),
  fdboostLSS: (saved, options): FdboostLssModel =>
    new FdboostLssModel(fdboostLssSaved().restore(saved, options)),
  mermboost: (saved, options) => new MermboostModel(...mermboostSaved().restore(saved, options)),
  glmermboost: (saved, options) =>
    new GlmermboostModel(...mermboostSaved().restore(saved, options)),
  glmboostLSS: distributional("glmboostLSS"),
  gamboostLSS: distributional("gamboostLSS"),
  blackboostLSS: distributional("blackboostLSS"),
  autoboost(saved, options) {
    const { fit, origin } = autoboostSaved().restore(saved, options);
    return new AutoboostModel("autoboost", fit, origin);
  },
} satisfies Record<string, Loader<Model>>;
