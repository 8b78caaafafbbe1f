import { at } from "../../arrays";
import { columnCoefficients, interceptName } from "../../boost/coefficients";
import { engineFit, type Fit } from "../../boost/fit";
import type { PathModel } from "../../boost/path-model";
import { coefficientPaths, presentPath, withoutIntercept } from "../../boost/presentation";
import { type Groups, methods, type Presentation } from "../../contract/presentation";
import { figure, joined } from "../../text/labels";
import { namedFamily } from "./families";
import type { MixedParts } from "./fitting";
import { randomEffectsAt, variancesAt } from "./state";

const mixed =
  "Rows of the same group share random effects, which set that group apart from the average one.";

function groupsOf(fit: Fit, { design, distribution }: MixedParts): Groups {
  const ranef = randomEffectsAt(fit, design, fit.parts.mstop);
  const { group, names, standardDeviation, sigma } = variancesAt(fit, design, fit.parts.mstop);
  const spreads = names.map(
    (name, k) =>
      `${figure(at(standardDeviation, k))} in ${name === interceptName ? "their level" : `their slope on ${name}`}`,
  );
  const spread = [
    `The ${ranef.clusters.length} groups of ${group} typically differ from the average one by ${joined(spreads)}.`,
  ];
  if (distribution.name === "gaussian")
    spread.push(`Within a group, rows scatter by ${figure(sigma)}.`);
  return { ranef, spread };
}

export function present(model: PathModel, parts: MixedParts): Presentation<PathModel> {
  const fit = model[engineFit];
  const linear = parts.design.fixed.kind === "glmermboost";
  const method = `${linear ? methods.linear : methods.additive} ${mixed}`;
  const common = presentPath(model, method, namedFamily(parts.distribution));
  const coef = () => columnCoefficients(fit.predictor, fit.constant, {}) as Record<string, number>;
  return {
    ...common,
    effectChoices: { ...common.effectChoices, aggregated: linear },
    words: (target) => ({
      ...common.words(target),
      caveats: ["Whole groups were held out, so this is how well it does for a new group."],
    }),
    paths: () => [{ curves: coefficientPaths(fit.predictor) }],
    coefficients: linear ? () => withoutIntercept(coef()) : undefined,
    groups: () => groupsOf(fit, parts),
  };
}
