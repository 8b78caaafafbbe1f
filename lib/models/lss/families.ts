import { at } from "../../arrays";
import type { TrainingRequest } from "../../boost/training";
import { combined, multiplied } from "../../data/values";
import type { ResponseKind } from "../../families/definitions";
import type { Outcome } from "../../families/outcome";
import { type Bounds, type Check, number, oneOf } from "../../options";

const links = {
  identity: { bounds: {}, apply: (value: number) => value },
  log: { bounds: { above: 0 }, apply: Math.log },
  logit: {
    bounds: { above: 0, below: 1 },
    apply: (value: number) => Math.log(value / (1 - value)),
  },
} satisfies Record<string, { bounds: Bounds; apply(value: number): number }>;

type LinkName = keyof typeof links;

const counts = { domain: { lowest: 0, whole: true }, expected: "a count" };
const meanAndShape = "mu is the mean, and a high sigma means less spread";

/** Each family's parameters in order, their links and meaning, and what it takes as a response. Counts
 * and costs have the `power` of their deviance, and the `mean` is mu unless it is given. */
const families = {
  GaussianLSS: {
    links: { mu: "identity", sigma: "log" },
    meaning: "mu is the mean and sigma the spread",
    response: {},
  },
  GammaLSS: {
    links: { mu: "log", sigma: "log" },
    meaning: meanAndShape,
    response: { domain: { lowest: 0, open: true }, expected: "positive" },
    power: 2,
  },
  NBinomialLSS: {
    links: { mu: "log", sigma: "log" },
    meaning: meanAndShape,
    response: counts,
    power: 1,
  },
  BetaLSS: {
    links: { mu: "logit", phi: "log" },
    meaning: "mu is the mean, and a high phi means less spread",
    response: { domain: { lowest: 0, highest: 1, open: true }, expected: "above 0 and below 1" },
  },
  StudentTLSS: {
    links: { mu: "identity", sigma: "log", df: "log" },
    meaning: "mu is the centre, sigma the spread, and a low df means more outliers",
    response: {},
  },
  ZIPoLSS: {
    links: { mu: "log", sigma: "logit" },
    meaning: "mu is the mean count and sigma the chance of an extra zero",
    response: counts,
    power: 1,
    mean: (all: readonly Float64Array[]) => multiplied(at(all, 0), combined([1], "-", at(all, 1))),
  },
} as const;

/** The families for location, scale and shape. */
export type LssFamilyName = keyof typeof families;

/** The names of a family's parameters. */
export type LssParameter<Family extends LssFamilyName = LssFamilyName> =
  Family extends LssFamilyName ? keyof (typeof families)[Family]["links"] : never;

export const familyNames = Object.keys(families) as LssFamilyName[];
export const familyName: Check<LssFamilyName> = oneOf(...familyNames);

export interface ParameterDefinition {
  name: string;
  link: LinkName;
}

export function parametersOf(family: LssFamilyName): ParameterDefinition[] {
  return Object.entries(families[family].links).map(([name, link]) => ({ name, link }));
}

/** What the parameters stand for, as a clause. */
export function meaningOf(family: LssFamilyName): string {
  return families[family].meaning;
}

/** Reads a value of a parameter, and gives it on the link scale. */
export function onLinkScale(link: LinkName): Check<number> {
  return (value, name) => links[link].apply(number(links[link].bounds)(value, name));
}

/** What a parameter's predictor is, in words. */
export function scaleOf({ name, link }: ParameterDefinition): string {
  return link === "identity" ? name : `${link} of ${name}`;
}

export function trainingFamily(name: LssFamilyName): TrainingRequest["family"] {
  const responseKind: ResponseKind = { shape: "numbers", ...families[name].response };
  return { name, responseKind, predictors: () => 1 };
}

export function outcomeOf(name: LssFamilyName): Outcome {
  const family = families[name];
  return { type: "distribution", power: "power" in family ? family.power : undefined };
}

export function meanOfLaw(name: LssFamilyName, parameters: readonly Float64Array[]): Float64Array {
  const family = families[name];
  return "mean" in family ? family.mean(parameters) : at(parameters, 0);
}
