// What the core's response() and a family's point() compute, as plain data.
import type { FamilyDescription } from "../../binding";
import { own, positions } from "../arrays";
import type { InverseLink } from "../contract/equation";
import { InputError, quote } from "../errors";
import type { FamilyName } from "../families/definitions";
import type { BinomialLink } from "../families/options";
import type { Fit } from "./fit";

type LinkOf = (family: FamilyDescription, nuisance: number[]) => InverseLink;

const identity: LinkOf = ({ floor }) => ({
  type: "identity",
  floor: typeof floor === "number" ? floor : undefined,
});
const exp: LinkOf = () => ({ type: "exp" });

/** The quadrature of native/loss/correlated_gammas.cpp. */
const gammaRatioMean: LinkOf = (_, [alpha = 0, rho = 0]) => {
  const points = positions(1401)
    .map((k) => {
      const t = (k - 700) / 50;
      const node = Math.sqrt((1 - rho) / (1 + alpha)) * Math.sinh(t);
      const logSpread = Math.log(4) - Math.abs(node) - 2 * Math.log1p(Math.exp(-Math.abs(node)));
      const logQ = Math.log1p(-rho * Math.exp(logSpread)) - Math.log1p(-rho);
      return { node, weight: Math.cosh(t) * Math.exp(alpha * logSpread - (alpha + 0.5) * logQ) };
    })
    .filter(({ weight }) => weight >= 1e-18);
  const mass = points.reduce((sum, { weight }) => sum + weight, 0);
  return {
    type: "logisticMixture",
    nodes: points.map(({ node }) => node),
    weights: points.map(({ weight }) => weight / mass),
  };
};

/** A family without an entry cannot be exported. */
const links: Partial<Record<FamilyName, LinkOf>> = {
  gaussian: identity,
  laplace: identity,
  huber: identity,
  quantReg: identity,
  expectReg: identity,
  binomial: ({ type, link }) => ({
    type: type === "adaboost" && link === "logit" ? "halfLogit" : (link as BinomialLink),
  }),
  adaExp: () => ({ type: "halfLogit" }),
  poisson: exp,
  gammaReg: exp,
  tweedie: exp,
  nBinomial: exp,
  hurdle: (_, [dispersion = 0]) => ({ type: "truncatedMean", dispersion }),
  weibull: exp,
  loglog: exp,
  lognormal: exp,
  coxPH: exp,
  cindex: identity,
  gehan: identity,
  auc: identity,
  propOdds: (_, thresholds) => ({ type: "cumulativeLogit", thresholds }),
  multinomial: () => ({ type: "softmax" }),
  rcg: gammaRatioMean,
};

export function inverseLinkOf(fit: Fit): InverseLink {
  const { family, levels } = fit.parts;
  const link = own<LinkOf | undefined>(links, family.name);
  if (link) return link(family.description, family.nuisance(fit.state));
  if (family.description.hasResponse === false && !levels) return { type: "identity" };
  throw new InputError(
    "UNSUPPORTED",
    `The family ${quote(String(family))} cannot be exported: its response is known only as code.`,
  );
}
