import { at } from "../../arrays";
import { columnCoefficients, interceptName } from "../../boost/coefficients";
import { engineFit, type Fit } from "../../boost/fit";
import type { PathModel } from "../../boost/path-model";
import { coefficientPaths, presentPath, withoutIntercept } from "../../boost/presentation";
import { type Groups, methods, type Presentation } from "../../contract/presentation";
import { figure, joined } from "../../text/labels";
import { namedFamily } from "./families";
import type { MixedParts } from "./fitting";
import { countClusters } from "./groupings";
import { randomEffectsAt, variancesAt } from "./state";

const mixed =
  "Rows of the same group share random effects, which set that group apart from the average one.";

function groupsOf(fit: Fit, { design, distribution }: MixedParts): Groups {
  const ranef = randomEffectsAt(fit, design, fit.parts.mstop);
  const variances = variancesAt(fit, design, fit.parts.mstop);
  const spread = [variances, ...(variances.others ?? [])].map(
    ({ group, names, standardDeviation }, position) => {
      const spreads = names.map(
        (name, k) =>
          `${figure(at(standardDeviation, k))} in ${name === interceptName ? "their level" : `their slope on ${name}`}`,
      );
      const count = countClusters(at(design.groupings, position), fit.parts.structure.variables);
      return `The ${count} groups of ${group} typically differ from the average one by ${joined(spreads)}.`;
    },
  );
  if (distribution.name === "gaussian")
    spread.push(`Within a group, rows scatter by ${figure(variances.sigma)}.`);
  return { ranef, spread };
}

function heldOutCaveat({ design: { groupings } }: MixedParts): string {
  const which = groupings.length > 1 ? ` of ${at(groupings, 0).group}` : "";
  const crossed = groupings.filter((grouping) => grouping.crossed).map(({ group }) => group);
  const known = crossed.length > 0 ? `, given what the others tell of ${joined(crossed)}` : "";
  return `Whole groups${which} were held out, so this is how well it does for a new group${known}.`;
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
      caveats: [heldOutCaveat(parts)],
    }),
    paths: () => [{ curves: coefficientPaths(fit.predictor) }],
    coefficients: linear ? () => withoutIntercept(coef()) : undefined,
    groups: () => groupsOf(fit, parts),
  };
}
