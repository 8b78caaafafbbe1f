import { at } from "../../arrays";
import { combined, multiplied } from "../../data/values";
import type { ResponseKind } from "../../families/definitions";
import type { Outcome } from "../../families/outcome";
import type { LinkName } from "./links";

/** The TypeScript half of a built-in family. Its other half is a file in native/distributional. */
export interface Definition {
  /** The parameters in order. Absent if there is one, with the log link, for each column of shares. */
  links?: Record<string, LinkName>;
  /** What they stand for, as a clause. */
  meaning: string;
  response: ResponseKind;
  outcome: Outcome;
  /** The response's mean, from the parameters. @default the first */
  mean?(parameters: readonly Float64Array[]): Float64Array;
}

const numbers = { response: { shape: "numbers" }, outcome: { type: "distribution" } } as const;
const positive = {
  shape: "numbers",
  domain: { lowest: 0, open: true },
  expected: "positive",
} as const;
const counts = {
  response: { shape: "numbers", domain: { lowest: 0, whole: true }, expected: "a count" },
  outcome: { type: "distribution", power: 1 },
} as const;
const zeroInflated = {
  ...counts,
  mean: (all: readonly Float64Array[]) =>
    multiplied(at(all, 0), combined([1], "-", at(all, all.length - 1))),
};
const survivalTime = {
  links: { mu: "identity", sigma: "log" },
  meaning: "mu is the location and sigma the spread of the logarithm of the time",
  response: { shape: "survival", positive: true },
  outcome: { type: "survival", rises: "time" },
} as const;
const meanAndShape = "mu is the mean, and a high sigma means less spread";

export const families = {
  GaussianLSS: {
    ...numbers,
    links: { mu: "identity", sigma: "log" },
    meaning: "mu is the mean and sigma the spread",
  },
  GammaLSS: {
    links: { mu: "log", sigma: "log" },
    meaning: meanAndShape,
    response: positive,
    outcome: { type: "distribution", power: 2 },
  },
  NBinomialLSS: { ...counts, links: { mu: "log", sigma: "log" }, meaning: meanAndShape },
  BetaLSS: {
    ...numbers,
    links: { mu: "logit", phi: "log" },
    meaning: "mu is the mean, and a high phi means less spread",
    response: {
      shape: "numbers",
      domain: { lowest: 0, highest: 1, open: true },
      expected: "above 0 and below 1",
    },
  },
  StudentTLSS: {
    ...numbers,
    links: { mu: "identity", sigma: "log", df: "log" },
    meaning: "mu is the centre, sigma the spread, and a low df means more outliers",
  },
  ZIPoLSS: {
    ...zeroInflated,
    links: { mu: "log", sigma: "logit" },
    meaning: "mu is the mean count and sigma the chance of an extra zero",
  },
  ZINBLSS: {
    ...zeroInflated,
    links: { mu: "log", sigma: "log", nu: "logit" },
    meaning:
      "nu is the chance of an extra zero, mu the mean of the other counts, and a high sigma means more spread",
  },
  WeibullLSS: survivalTime,
  LogNormalLSS: survivalTime,
  LogLogLSS: survivalTime,
  DirichletLSS: {
    meaning:
      "a1, a2 and so on belong to the shares in their order: each over their sum is the mean share, and a high sum means less spread",
    response: positive,
    outcome: { type: "likelihood" },
  },
} as const satisfies Record<string, Definition>;

/** The built-in families for location, scale and shape. */
export type LssFamilyName = keyof typeof families;

/**
 * Stands for a custom family in the type of a model. It counts as a name, so that such a model is
 * taken wherever the others are.
 */
export type CustomLssName<Parameter extends string> = LssFamilyName & { parameter: Parameter };

/** What a model calls its family. */
export type NameOf<Family> = Family extends { parameter: string } ? "custom" : Family;

/** The names of a family's parameters. */
export type LssParameter<Family extends LssFamilyName = LssFamilyName> = Family extends {
  parameter: infer Parameter extends string;
}
  ? Parameter
  : (typeof families)[Family] extends { links: infer Links }
    ? keyof Links & string
    : `a${number}`;

export const familyNames = Object.keys(families) as LssFamilyName[];
