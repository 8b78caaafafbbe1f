import { engineFit } from "../../boost/fit";
import type { PathModel } from "../../boost/path-model";
import { coefficientPaths, presentPath, withoutIntercept } from "../../boost/presentation";
import { methods, type Presentation } from "../../contract/presentation";

export function presentAdditive(model: PathModel): Presentation<PathModel> {
  if (model.kind === "blackboost") return presentPath(model, methods.trees);
  const common = presentPath(model, methods.additive);
  return {
    ...common,
    effectChoices: { ...common.effectChoices, confint: "effects" },
    paths: () => [{ curves: coefficientPaths(model[engineFit].predictor) }],
  };
}

export function presentLinear(
  model: PathModel,
  coef: () => Record<string, number>,
): Presentation<PathModel> {
  const common = presentPath(model, methods.linear);
  return {
    ...common,
    effectChoices: { ...common.effectChoices, aggregated: true, confint: "coefficients" },
    paths: () => [{ curves: coefficientPaths(model[engineFit].predictor) }],
    coefficients: () => withoutIntercept(coef()),
  };
}
