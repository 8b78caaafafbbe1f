import { isRecord } from "../../arrays";
import { InputError, listed, quote } from "../../errors";
import { definitions, type FamilyDefinition } from "../../families/definitions";
import { Family } from "../../families/family";
import { type Check, number, optional, readOptions, refuse, text } from "../../options";
import type { Warn } from "../../warnings";
import type { MixedLoss } from "./operations";

/** A GLM family with its link. Unlike mboost's, "binomial" models the full log-odds. */
export type MixedFamily =
  | {
      name: "gaussian";
      /** @default "identity" */
      link?: "identity";
    }
  | {
      name: "binomial";
      /** @default "logit" */
      link?: "logit" | "probit" | "cloglog" | "cauchit";
    }
  | {
      name: "poisson" | "gamma" | "inverseGaussian";
      /** @default "log" */
      link?: "log";
    }
  | {
      name: "nBinomial";
      /** @default "log" */
      link?: "log";
      /** The shape. @default estimated once, in the model without covariates */
      theta?: number;
    };

/** A family with its link settled, as it is saved. */
export type Distribution = {
  /** The family. */
  name: MixedFamily["name"];
  /** The link that was used. */
  link: string;
  /** For nBinomial, the shape that was given or estimated. */
  theta?: number;
};

/** The default link comes first. `like` is mboost's family that takes the same responses. */
const distributions = {
  gaussian: { links: ["identity"], like: "gaussian" },
  binomial: { links: ["logit", "probit", "cloglog", "cauchit"], like: "binomial" },
  poisson: { links: ["log"], like: "poisson" },
  gamma: { links: ["log"], like: "gammaReg" },
  inverseGaussian: { links: ["log"], like: "gammaReg" },
  nBinomial: { links: ["log"], like: "nBinomial" },
} as const;

const names = Object.keys(distributions) as Distribution["name"][];

/** Names match in any case, and without dots, so R's "Gamma" and "inverse.gaussian" work too. */
export function readDistribution(value: unknown, warn: Warn): Distribution {
  const given = typeof value === "string" ? { name: value } : value;
  if (!isRecord(given)) return refuse("family", "a name or { name, link }", value);
  const wanted = text(given.name, "family.name");
  const name = names.find((known) => known.toLowerCase() === wanted.replace(".", "").toLowerCase());
  if (!name) {
    const problem = `A mixed model has no family ${quote(wanted)}. Choose from ${listed(names)}.`;
    throw new InputError("UNSUPPORTED", problem);
  }
  const links: readonly string[] = distributions[name].links;
  const [usual] = distributions[name].links;
  const link: Check<string> = (chosen = usual) => {
    if (name === "gamma" && chosen === "inverse") {
      warn("LINK_REPLACED", "The family gamma is fitted with the log link, not the inverse.");
      return usual;
    }
    const known = links.find((other) => other === chosen);
    return known ?? refuse(`The link of the family ${name}`, `one of ${listed(links)}`, chosen);
  };
  const shape = name === "nBinomial" && { theta: optional(number({ above: 0, atMost: 1e8 })) };
  return { ...readOptions(`The family ${name}`, given, { name: text, link, ...shape }), name };
}

function glmOf({ name, link }: Distribution) {
  return { name: distributions[name].like, type: "glm", link };
}

function definitionOf(distribution: Distribution): FamilyDefinition {
  const glm = glmOf(distribution);
  const like = glm.name;
  return {
    response: () => definitions[like].response(glm),
    scale: () => definitions[like].scale(glm),
    unit: () => definitions[like].unit?.(glm),
    outcome: definitions[like].outcome,
    privateState: true,
  };
}

/** The family as users name it: for reading the response, printing and saving, but not to fit with. */
export function namedFamily(distribution: Distribution): Family {
  return Family.defined({ ...distribution }, definitionOf(distribution));
}

/** mboost's family with the same inverse link. */
export function familyOfLink(distribution: Distribution): Family {
  return Family.defined(glmOf(distribution), definitionOf(distribution));
}

/** The loss that refits the mixed model. */
export function mixedLoss(
  distribution: Distribution,
  design: Pick<MixedLoss, "fixedIntercept" | "trials" | "terms" | "covariateLevels">,
): Family {
  const { name, ...settings } = distribution;
  const loss: MixedLoss = { name: "mixed", distribution: name, ...settings, ...design };
  return Family.defined(loss, definitionOf(distribution));
}
