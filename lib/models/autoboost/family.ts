import { isRecord } from "../../arrays";
import { Family } from "../../families/family";
import type { FamilyOption } from "../../families/options";
import { type Check, oneOf } from "../../options";

const ofClasses = ["binomial", "multinomial"] as const;
const ofLogMeans = ["poisson", "gammaReg", "tweedie"] as const;
const ofOwnScale = ["gaussian", "huber", "quantReg"] as const;
const ofSurvival = ["coxPH", "weibull", "loglog", "lognormal"] as const;
const kinds = { ofOwnScale, ofClasses, ofLogMeans, ofSurvival };
const familyNames = Object.values(kinds).flat();

type Name = (typeof familyNames)[number];

/** The families that autoboost() fits: by name, or for three of them with arguments. */
export type AutoboostFamily =
  Name | Extract<FamilyOption, { name: "tweedie" | "quantReg" | "huber" }>;

export function isFamily(kind: keyof typeof kinds, { name }: Family): boolean {
  return kinds[kind].some((member) => member === name);
}

export function familyOf(name: Name, settings: object = {}): Family {
  return Family.option(
    { ...(name === "binomial" && { type: "glm" }), ...settings, name },
    "family",
  );
}

/** The same family with further arguments, which give way to those that it has. */
export function withArguments({ description }: Family, settings: object): Family {
  return Family.option({ ...settings, ...description }, "family");
}

export const familyOption: Check<Family> = (value, name) =>
  isRecord(value)
    ? familyOf(oneOf("tweedie", "quantReg", "huber")(value.name, `${name}.name`), value)
    : familyOf(oneOf(...familyNames)(value, name));

/**
 * A gamma shape fitted in a fold grows overconfident, and would make its held-out risk rise while
 * the means still improve. The steps do not depend on the shape, so the folds do without one.
 */
export function familyOfFolds(family: Family): Family {
  return family.name === "gammaReg" ? familyOf("tweedie", { power: 2 }) : family;
}

/** A robust mean is judged by absolute error, whose best constant is the median. */
export function familyOfConstant(family: Family): Family {
  return family.name === "huber" ? Family.option("laplace", "family") : family;
}
