import { own } from "../../arrays";
import { InputError } from "../../errors";
import type { AnyModel, ModelKind, ModelOfKind } from "../../models/load";
import { blackboostLSS, gamboostLSS, glmboostLSS, type LssModel } from "../../models/lss";
import { blackboost, type GlmboostModel, gamboost, glmboost, mboost } from "../../models/mboost";
import { glmermboost, mermboost } from "../../models/mermboost";
import type { Printed } from "../output";
import { automatic } from "./automatic";
import { boosted, describeLinear } from "./boosted";
import { distributional, lincde } from "./distributions";
import { type Kind, printed } from "./kind";
import { tweedieTrees } from "./trees";

/** One entry for each kind of model that the command line fits and reads. */
export const kinds = {
  glmboost: boosted<GlmboostModel>(glmboost, describeLinear),
  gamboost: boosted(gamboost),
  mboost: boosted(mboost),
  blackboost: boosted(blackboost),
  glmboostLSS: distributional<LssModel<"glmboostLSS">>(glmboostLSS),
  gamboostLSS: distributional<LssModel<"gamboostLSS">>(gamboostLSS),
  blackboostLSS: distributional<LssModel<"blackboostLSS">>(blackboostLSS),
  bt: tweedieTrees,
  lincde,
  mermboost: boosted(mermboost),
  glmermboost: boosted(glmermboost, describeLinear),
  autoboost: automatic,
} satisfies { [Name in ModelKind]?: Kind<ModelOfKind<Name>> };

export function kindNamed(name: string): Kind<AnyModel> {
  const kind = own<Kind<AnyModel>>(kinds, name);
  if (kind) return kind;
  throw new InputError("UNSUPPORTED", `A ${name} model can be used only through the library.`);
}

/** Any model can at least be described, also one that only the library fits. */
export function describe(model: AnyModel): Printed {
  const kind = own<Kind<AnyModel>>(kinds, model.kind);
  return kind ? kind.describe(model) : printed(model.summary());
}
